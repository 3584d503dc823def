"""Edits to the working plan. An edit marks its route stale, and each step ends with `tidy`.

After `tidy`, all that a kernel can see follows from the routes alone, not from how they came about. That is why a
step gives the same routes on a freshly loaded solution as in the middle of a search.
"""

import math

from vrpfn._kernels._data import SLACK, Copy, Kind, Place, Route, Totals, Visit, Work
from vrpfn._kernels._measure import distance, measure, overload, overload_price, overtime, penalty, worth
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.structs import NULL


@kernel
def _book(w: Work, route: Route, sign: float) -> None:
    """Add the route to the plan's totals, or take it out."""
    if route.count:
        kind, figures, totals = route.kind, route.figures, w.totals
        load, time, moving = overload(kind, figures), overtime(kind, figures), kind.rate * figures.length
        w.totals = Totals(
            totals.cost + sign * (kind.fixed + moving),
            totals.travel + sign * (figures.length * kind.slowness if w.makespan else moving),
            totals.finish + sign * figures.finish,
            totals.overload + sign * load,
            totals.overtime + sign * time,
            totals.overloaded + sign * (load > 0),
            totals.late + sign * (time > 0),
            totals.faults + sign * figures.faults,
            totals.penalty + sign * route.penalty,
        )


@inlined
def _mark(copy: Copy, index: int) -> None:
    if not copy.sheets[index].dirty:
        copy.sheets[index].dirty = True
        copy.dirty[copy.dirty_count] = index
        copy.dirty_count += 1


@kernel
def touch(w: Work, route: Route) -> None:
    """Call this before changing a route."""
    if not route.stale:
        _book(w, route, -1.0)
        route.stale = True
        w.stale[w.stale_count] = route.index
        w.stale_count += 1
        _mark(w.kept, route.index)
        _mark(w.best, route.index)


@kernel
def appraise(w: Work, route: Route) -> None:
    """Price the route from its figures, and note what other vehicles of its family would make of it."""
    kind, figures = route.kind, route.figures
    route.value, route.penalty, route.upgrade = worth(w, kind, figures), penalty(w, kind, figures), math.inf
    route.room, route.load_price = kind.capacity - figures.load + SLACK, overload_price(w, kind, figures.length)
    route.rebate = route.penalty - route.load_price * overload(kind, figures) if w.shortcuts else 0.0
    if len(kind.family) > 1:
        misfit = False
        for k in range(len(kind.family)):
            other = kind.family[k]
            change = worth(w, other, figures) - route.value
            misfit |= change < 0
            if other.capacity > kind.capacity:
                route.upgrade = min(route.upgrade, change)
        word, bit = route.index >> 6, route.index & 63
        w.misfits[word] = w.misfits[word] & ~(1 << bit) | (misfit << bit)


@kernel
def settle(w: Work, route: Route) -> None:
    measure(w, route)
    appraise(w, route)


@kernel
def hire(w: Work, kind: Kind, vehicles: int) -> None:
    w.surplus += max(vehicles - kind.spare, 0) - max(-kind.spare, 0)
    kind.spare -= vehicles


@inlined
def station(w: Work, route: Route, kind: Kind, depot: Place) -> None:
    route.kind, route.head.place = kind, depot
    route.tail.place = depot if kind.returns else w.nowhere


@kernel
def assign(w: Work, route: Route, kind: Kind, depot: Place) -> None:
    """Give a route of the plan another vehicle or depot."""
    touch(w, route)
    hire(w, route.kind, -1)
    hire(w, kind, 1)
    station(w, route, kind, depot)


@kernel
def open_route(w: Work, kind: Kind, depot: Place) -> Route:
    route = w.routes[w.count]
    w.count += 1
    touch(w, route)
    hire(w, kind, 1)
    station(w, route, kind, depot)
    route.region = 0
    return route


@kernel
def has_room(w: Work) -> bool:
    """Whether there is memory for one more visit and route, besides those that the unserved will need."""
    return min(w.free_count, len(w.routes) - w.count) > w.unserved_count + 2


@kernel
def attach(w: Work, before: Visit, place: Place, amount: float) -> Visit:
    """Put a new visit after `before`, in a touched route. The caller sets its leg, unless it is the last."""
    visit = w.free
    if visit:
        w.free = visit.next
    else:
        visit = w.visits[w.visits_used]
        w.visits_used += 1
    w.free_count -= 1
    route = before.route
    visit.place, visit.amount, visit.route, visit.prev, visit.next = place, amount, route, before, before.next
    before.next.prev = visit
    before.next = visit
    before.leg = distance(w, before.place, place)
    route.count += 1
    if not place.visit:
        w.unserved_count -= 1
        moved = w.unserved[w.unserved_count]
        w.unserved[place.waiting], w.places[moved].waiting = moved, place.waiting
    if not place.visit or place.visit.route.index > route.index:
        visit.sibling, place.visit = place.visit, visit
    else:
        earlier = place.visit
        while earlier.sibling and earlier.sibling.route.index < route.index:
            earlier = earlier.sibling
        visit.sibling, earlier.sibling = earlier.sibling, visit
    return visit


@kernel
def _release(w: Work, visit: Visit) -> None:
    place = visit.place
    if place.visit is visit:
        place.visit = visit.sibling
    else:
        earlier = place.visit
        while earlier.sibling is not visit:
            earlier = earlier.sibling
        earlier.sibling = visit.sibling
    if not place.visit:
        place.waiting, w.unserved[w.unserved_count] = w.unserved_count, place.index
        w.unserved_count += 1
    visit.next, w.free = w.free, visit
    w.free_count += 1


@kernel
def detach(w: Work, visit: Visit) -> None:
    touch(w, visit.route)
    before, after = visit.prev, visit.next
    before.next, after.prev, before.leg = after, before, distance(w, before.place, after.place)
    visit.route.count -= 1
    _release(w, visit)


@kernel
def withdraw(w: Work, place: Place) -> None:
    """Take out every visit of a customer."""
    while place.visit:
        detach(w, place.visit)


@kernel
def clear(w: Work, route: Route) -> None:
    touch(w, route)
    visit = route.head.next
    while visit is not route.tail:
        after = visit.next
        _release(w, visit)
        visit = after
    route.head.next, route.tail.prev, route.count = route.tail, route.head, 0


@kernel
def adopt(w: Work, route: Route, source: Route) -> None:
    """Make a route of the plan a copy of another route."""
    clear(w, route)
    assign(w, route, source.kind, source.head.place)
    visit = source.head.next
    while visit is not source.tail:
        attach(w, route.tail.prev, visit.place, visit.amount)
        visit = visit.next


@kernel
def drop_last(w: Work) -> None:
    w.count -= 1
    route = w.routes[w.count]
    clear(w, route)
    hire(w, route.kind, -1)
    route.kind = NULL


@kernel
def tidy(w: Work) -> None:
    """Close the empty routes, and bring the figures of the changed ones up to date."""
    i = 0
    while i < w.stale_count:
        route = w.routes[w.stale[i]]
        while route.index < w.count and not route.count:
            if w.routes[w.count - 1].count:
                adopt(w, route, w.routes[w.count - 1])
            drop_last(w)
        i += 1
    if w.synchronised and w.stale_count:
        _agree_on_windows(w)
    w.clock += 1
    for i in range(w.stale_count):
        route = w.routes[w.stale[i]]
        route.stale, route.changed = False, w.clock
        if route.count:
            settle(w, route)
            _book(w, route, 1.0)
    w.stale_count = 0


@kernel
def _agree_on_windows(w: Work) -> None:
    """Pin each shared customer to the first window in which all of its vehicles can start."""
    for i in range(w.depots, w.depots + w.customers):
        place = w.places[i]
        place.low, place.high = 0, len(place.windows) - 1
    raised = True
    while raised:
        raised = False
        for r in range(w.count):
            route = w.routes[r]
            touch(w, route)
            measure(w, route)
            visit = route.head.next
            while visit is not route.tail:
                if visit.place.visit.sibling and visit.window > visit.place.low:
                    visit.place.low, raised = visit.window, True
                visit = visit.next
    for i in range(w.depots, w.depots + w.customers):
        place = w.places[i]
        if place.visit and place.visit.sibling:
            place.high = place.low


@kernel
def reprice(w: Work) -> None:
    """Price every route anew, which also clears the rounding errors that the totals gather."""
    w.totals = Totals(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for r in range(w.count):
        appraise(w, w.routes[r])
        _book(w, w.routes[r], 1.0)


@kernel
def latest_finish(w: Work) -> float:
    finish = 0.0
    for r in range(w.count):
        finish = max(finish, w.routes[r].figures.finish)
    return finish


@kernel
def objective(w: Work) -> float:
    return latest_finish(w) if w.makespan else w.totals.cost


@kernel
def breaches(w: Work) -> float:
    """The price of all that the plan breaks: zero if it is feasible."""
    totals = w.totals
    price = w.absent * w.unserved_count
    for k in range(len(w.kinds) if w.surplus else 0):
        price += max(-w.kinds[k].spare, 0) * (w.kinds[k].toll if w.relaxed else w.fault_price)
    return price + totals.penalty if totals.overloaded or totals.late or totals.faults else price
