"""Finding the best place for one visit."""

import math

from vrpfn._kernels._data import SLACK, Figures, Kind, Place, Route, Visit, Work
from vrpfn._kernels._drafts import begin_draft, cheapest_kind, extend_draft, no_kind
from vrpfn._kernels._jit import inlined, kernel
from vrpfn._kernels._measure import distance, join, measure, service, stay, travel, worth
from vrpfn._kernels._plan import appraise, assign, attach, open_route, settle, touch
from vrpfn._kernels._random import below, uniform
from vrpfn._kernels._structs import NULL

_SHORT = 40  # a longer route is tried only beside the customer's neighbours
_NEIGHBOURS = 24
_OTHERS = 48  # how many routes are tried that pass no neighbour


@kernel
def figures_with(w: Work, before: Visit, place: Place, amount: float) -> Figures:
    """The figures that a route would have with one more visit."""
    route, after = before.route, before.next
    if w.walked:
        return _walk_with(w, before, place, amount)
    old, kind = route.figures, route.kind
    there, onwards = distance(w, before.place, place), distance(w, place, after.place)
    length, load = old.length + there + onwards - before.leg, old.load + amount
    if not w.timed:
        return Figures(length, load, 0.0, 0.0, 0.0, old.faults)
    there, onwards = travel(w, kind, before.place, place, there), travel(w, kind, place, after.place, onwards)
    if w.windowed:
        whole = join(join(before.ahead, there, stay(kind, place, amount)), onwards, after.behind)
        return Figures(length, load, whole.lateness, whole.duration, whole.earliest + whole.duration, old.faults)
    added = there + onwards - travel(w, kind, before.place, after.place, before.leg) + service(kind, place, amount)
    lateness = max(old.finish + added - route.head.place.closes, 0.0)
    return Figures(length, load, lateness, old.duration + added, old.finish + added, old.faults)


@kernel
def _walk_with(w: Work, before: Visit, place: Place, amount: float) -> Figures:
    route = before.route
    begin_draft(w, w.draft, route.kind, route.head.place)
    visit = route.head
    while visit is not route.tail:
        if visit is not route.head:
            extend_draft(w, w.draft, visit.place, visit.amount)
        if visit is before:
            extend_draft(w, w.draft, place, amount)
        visit = visit.next
    measure(w, w.draft)
    return w.draft.figures


@inlined
def price_of(w: Work, route: Route, kind: Kind, figures: Figures) -> float:
    """What it adds to change a route to these figures."""
    price = worth(w, kind, figures) - route.value
    if w.makespan:
        price += max(figures.finish - max(w.ceiling, route.figures.finish if route.count else 0.0), 0.0)
    return price


@inlined
def may_visit(w: Work, route: Route, place: Place) -> bool:
    if w.picky:
        if route.kind.paces[place.skill] < 0 or (place.region and route.region and place.region != route.region):
            return False
    visit = place.visit
    while visit:
        if visit.route is route:
            return False
        visit = visit.sibling
    return True


@inlined
def size_up(w: Work, route: Route, place: Place, amount: float) -> None:
    """Choose the vehicle that the route would need, and set the least that the visit would add."""
    kind, old = route.kind, route.figures
    route.floor, route.offered = 0.0, kind
    excess = old.load + amount - kind.capacity
    if not may_visit(w, route, place):
        route.floor = math.inf
    elif excess > SLACK:
        route.floor = min(w.load_price * min(excess, amount), route.upgrade)
        if route.floor < w.offer.price:
            figures = Figures(old.length, old.load + amount, old.lateness, old.duration, old.finish, old.faults)
            route.offered = cheapest_kind(w, kind, figures, kind)
            route.floor = worth(w, route.offered, figures) - route.value
    if w.shortcuts and (old.faults or old.lateness or old.duration > kind.longest):
        route.floor -= route.penalty


@kernel
def try_positions(w: Work, before: Visit, stop: Visit, place: Place, amount: float) -> None:
    """Try the arcs from `before` up to `stop`. Only those whose detour is short enough are priced in full."""
    route, offer = before.route, w.offer
    kind = route.offered
    slope = kind.rate + w.weight * kind.slowness if w.plain else kind.rate
    limit = (offer.price - route.floor) / slope
    there = distance(w, before.place, place)
    while before is not stop:
        after = before.next
        onwards = distance(w, place, after.place)
        detour = there + onwards - before.leg
        if (detour < limit or detour == math.inf) and (w.blink == 0 or uniform(w) >= w.blink):
            price = price_of(w, route, kind, figures_with(w, before, place, amount))
            if price < offer.price:
                offer.price, offer.before, offer.kind = price, before, kind
            limit = detour if w.plain else (offer.price - route.floor) / slope
        before = after
        there = onwards if w.symmetric else distance(w, before.place, place)


@kernel
def try_route(w: Work, route: Route, place: Place, amount: float) -> None:
    size_up(w, route, place, amount)
    if route.floor < w.offer.price:
        try_positions(w, route.head, route.tail, place, amount)


@kernel
def try_blank(w: Work, blank: Route, place: Place, amount: float) -> None:
    if may_visit(w, blank, place):
        figures = figures_with(w, blank.head, place, amount)
        kind = cheapest_kind(w, blank.kind, figures, no_kind())
        if kind and price_of(w, blank, kind, figures) < w.offer.price:
            w.offer.price, w.offer.before, w.offer.kind = price_of(w, blank, kind, figures), blank.head, kind


@kernel
def reset_offer(w: Work, price: float) -> None:
    w.offer.price = price
    w.offer.before = NULL


@kernel
def find_offer(w: Work, place: Place, amount: float, skipped: Route) -> None:
    """Leave the best insertion found in `offer`: in the neighbours' routes, in some others, or in a new route."""
    offer = w.offer
    reset_offer(w, w.absent)
    w.stamp += 1
    stamp = w.stamp
    if skipped:
        skipped.seen, skipped.floor = stamp, math.inf
    for i in range(min(len(place.near), _NEIGHBOURS)):
        visit = w.places[place.near[i]].visit
        while visit:
            route = visit.route
            fresh = route.seen != stamp
            if fresh:
                route.seen = stamp
                size_up(w, route, place, amount)
            if route.floor < offer.price:
                if route.count > _SHORT:
                    try_positions(w, visit.prev, visit.next, place, amount)
                elif fresh:
                    try_positions(w, route.head, route.tail, place, amount)
            visit = visit.sibling
    if place.alone < offer.price:
        for b in range(len(w.blanks)):
            try_blank(w, w.blanks[b], place, amount)
    stranded = not offer.before
    r = below(w, w.count) if w.count > _OTHERS else 0
    for _ in range(w.count if stranded else min(w.count, _OTHERS)):
        route = w.routes[r]
        r = r + 1 if r + 1 < w.count else 0
        if route.count > _SHORT or route.seen != stamp:
            if route.seen != stamp:
                size_up(w, route, place, amount)
            if route.floor >= offer.price:
                continue
            if route.count <= _SHORT or stranded or (w.windowed and offer.price > place.remoteness * route.kind.rate):
                try_positions(w, route.head, route.tail, place, amount)
            else:
                try_positions(w, route.head, route.head.next, place, amount)
                try_positions(w, route.tail.prev, route.tail, place, amount)


@kernel
def take_offer(w: Work, before: Visit, kind: Kind, place: Place, amount: float) -> Visit:
    route, figures = before.route, figures_with(w, before, place, amount) if w.plain else before.route.figures
    if route.index < 0:
        route = open_route(w, kind, before.place)
        before = route.head
    elif kind is route.kind:
        touch(w, route)
    else:
        assign(w, route, kind, route.head.place)
    visit = attach(w, before, place, amount)
    visit.leg = distance(w, place, visit.next.place)
    if w.plain:
        route.figures, route.region = figures, route.region or place.region
        appraise(w, route)
    else:
        settle(w, route)
    w.ceiling = max(w.ceiling, route.figures.finish)
    return visit
