"""Finding the best place for one visit."""

import math

from vrpfn._kernels._data import SLACK, Figures, Kind, Place, Route, Visit, Work
from vrpfn._kernels._drafts import begin_draft, cheapest_kind, extend_draft, no_kind, toll
from vrpfn._kernels._measure import (
    distance,
    first_start,
    greater,
    join,
    lesser,
    measure,
    service,
    stay,
    travel,
    worth,
)
from vrpfn._kernels._plan import appraise, assign, attach, open_route, settle, touch
from vrpfn._kernels._random import uniform
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.structs import NULL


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
    if w.lending:
        price += toll(w, kind, route.kind if route.index >= 0 else no_kind())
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
def floor_of(w: Work, route: Route, amount: float) -> float:
    """The least that so much more load adds to a route."""
    old, new = greater(-route.room, 0.0), greater(amount - route.room, 0.0)
    overloading = route.load_price * (new - old) * (1 + w.steepness * (new + old))
    return lesser(overloading, route.upgrade if w.upgrading else math.inf) - route.rebate


@kernel
def size_up(w: Work, route: Route, place: Place, amount: float) -> None:
    """Choose the vehicle that the route would need for a visit, and set the least that the visit would add."""
    kind, old = route.kind, route.figures
    route.floor, route.offered = floor_of(w, route, amount) if may_visit(w, route, place) else math.inf, kind
    if route.floor < w.offer.price and amount > route.room and w.upgrading and route.upgrade < math.inf:
        figures = Figures(old.length, old.load + amount, old.lateness, old.duration, old.finish, old.faults)
        route.offered = cheapest_kind(w, kind, figures, kind)
        route.floor = worth(w, route.offered, figures) - route.value + toll(w, route.offered, kind) - route.rebate


@kernel
def _delay_of(w: Work, before: Visit, place: Place, amount: float) -> float:
    kind, after = before.route.kind, before.next
    there, onwards = distance(w, before.place, place), distance(w, place, after.place)
    start = first_start(place, before.ends + travel(w, kind, before.place, place, there))
    arrival = start + service(kind, place, amount) + travel(w, kind, place, after.place, onwards)
    return greater(start - place.windows[place.high].closes, arrival - after.due)


@inlined
def lateness_of(w: Work, before: Visit, place: Place, amount: float) -> float:
    """About the least lateness that a visit after `before` adds. Most positions are far too early or too late."""
    if w.walked:
        late = _delay_of(w, before, place, amount) if before.route.index >= 0 else 0.0
    else:
        leaves = before.ahead.earliest + before.ahead.duration - before.ahead.lateness
        late = greater(leaves - place.closes, place.opens + place.service - before.next.behind.latest)
    return greater(late - SLACK, 0.0)


@inlined
def try_arc(w: Work, before: Visit, place: Place, amount: float) -> None:
    """Price a visit after `before` in full, in a route that has been sized up."""
    route, offer = before.route, w.offer
    if w.blink == 0 or uniform(w) >= w.blink:
        price = price_of(w, route, route.offered, figures_with(w, before, place, amount))
        if price < offer.price:
            offer.price, offer.before, offer.kind = price, before, route.offered


@kernel
def try_positions(w: Work, route: Route, place: Place, amount: float) -> None:
    """Try every arc of a route. Only those whose detour is short enough are priced in full."""
    before, slope, shortest = route.head, route.offered.rate, math.inf
    while before is not route.tail:
        detour = distance(w, before.place, place) + distance(w, place, before.next.place) - before.leg
        bound = route.floor + (slope * detour if detour < math.inf else w.fault_price)
        if w.windowed:
            bound += w.time_price * lateness_of(w, before, place, amount)
        if bound < w.offer.price and (detour < shortest or not w.plain):
            try_arc(w, before, place, amount)
            shortest = detour
        before = before.next


@kernel
def try_route(w: Work, route: Route, place: Place, amount: float) -> None:
    size_up(w, route, place, amount)
    if route.floor < w.offer.price:
        try_positions(w, route, place, amount)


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
    if not w.relaxed:
        w.ceiling = max(w.ceiling, route.figures.finish)
    return visit
