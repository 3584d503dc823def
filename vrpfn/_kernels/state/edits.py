"""Edits to the working plan. An edit marks its route stale, and each step ends with `tidy`.

After `tidy`, all that a kernel can see follows from the routes alone, not from how they came about. That is why a
step gives the same routes on a freshly loaded solution as in the middle of a search.
"""

import math

from vrpfn._kernels.pricing.formula import cost, overload, overload_price, penalty, time_warp, worth
from vrpfn._kernels.rules.arcs import distance, greater, lesser
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.routes import Place, Route, Totals, Vehicle, Visit
from vrpfn._kernels.state.work import Snapshot, Work
from vrpfn.evaluation._timetable import SLACK


@kernel
def no_vehicle() -> Vehicle:
    return NULL


@kernel
def no_place() -> Place:
    return NULL


@kernel
def no_visit() -> Visit:
    return NULL


@kernel
def no_route() -> Route:
    return NULL


@inlined
def reload_of(w: Work, visit: Visit) -> Place:
    return visit.extra.reload if w.problem.reloading else no_place()


@kernel
def _book(w: Work, route: Route, sign: float) -> None:
    """Add the route to the plan's totals, or take it out."""
    if route.count:
        vehicle, figures, totals = route.vehicle, route.figures, w.plan.totals
        load, time = overload(vehicle, figures), time_warp(vehicle, figures)
        moving = (
            vehicle.slowness if w.problem.makespan else vehicle.rate + vehicle.time_cost * vehicle.slowness
        ) * figures.length
        w.plan.totals = Totals(
            totals.cost + sign * (vehicle.weight * figures.finish if w.problem.makespan else cost(vehicle, figures)),
            totals.travel + sign * (moving + abs(route.own.cost) + route.late_cost),
            totals.finish + sign * figures.finish,
            totals.surcharge + sign * figures.surcharge,
            totals.overload + sign * load,
            totals.time_warp + sign * time,
            totals.excess + sign * figures.excess,
            totals.overloaded + sign * (load > 0),
            totals.late + sign * (time > 0),
            totals.exceeding + sign * (figures.excess > 0),
            totals.faults + sign * figures.faults,
            totals.penalty + sign * route.penalty,
        )


@inlined
def _mark(snapshot: Snapshot, index: int) -> None:
    if not snapshot.routes[index].dirty:
        snapshot.routes[index].dirty = True
        snapshot.dirty[snapshot.dirty_count] = index
        snapshot.dirty_count += 1


@kernel
def touch(w: Work, route: Route) -> None:
    """Call this before changing a route."""
    route.settled = False
    if not route.stale:
        _book(w, route, -1.0)
        route.stale = True
        w.plan.stale[w.plan.stale_count] = route.index
        w.plan.stale_count += 1
        _mark(w.search.kept, route.index)
        _mark(w.search.best, route.index)


@inlined
def _unchart(w: Work, route: Route) -> None:
    if w.problem.charted and not route.uncharted:
        route.uncharted, w.chart.uncharted[w.chart.uncharted_count] = True, route.index
        w.chart.uncharted_count += 1


@kernel
def appraise(w: Work, route: Route) -> None:
    """Price the route from its figures, and note what other vehicles of its family would make of it."""
    _unchart(w, route)
    vehicle, figures = route.vehicle, route.figures
    route.value, route.penalty, route.upgrade = worth(w, vehicle, figures), penalty(w, vehicle, figures), math.inf
    route.room, route.load_price = vehicle.capacity - figures.load + SLACK, overload_price(w, vehicle, figures.length)
    route.rebate = route.penalty - route.load_price * overload(vehicle, figures) if w.problem.shortcuts else 0.0
    if w.problem.profiled:  # the instance's own distances then bound nothing
        route.rebate = 2 * route.value
    elif w.problem.reloading:
        route.rebate = route.penalty
    route.own_rebate = abs(route.own.cost) + w.prices.excess * route.own.excess
    if len(vehicle.family) > 1:
        misfit = False
        for k in range(len(vehicle.family)):
            other = vehicle.family[k]
            change = worth(w, other, figures) - route.value
            misfit |= change < 0
            if other.capacity > vehicle.capacity:
                route.upgrade = min(route.upgrade, change)
        word, bit = route.index >> 6, route.index & 63
        w.plan.misfits[word] = w.plan.misfits[word] & ~(1 << bit) | (misfit << bit)


@kernel
def settle(w: Work, route: Route) -> None:
    w.problem.measure(w, route)
    appraise(w, route)
    route.settled, route.inserted = True, NULL


@kernel
def hire(w: Work, vehicle: Vehicle, vehicles: int) -> None:
    w.plan.surplus += max(vehicles - vehicle.spare, 0) - max(-vehicle.spare, 0)
    vehicle.spare -= vehicles


@inlined
def station(w: Work, route: Route, vehicle: Vehicle, depot: Place) -> None:
    route.vehicle, route.head.place = vehicle, depot
    route.tail.place = end = vehicle.end if vehicle.end else depot
    route.opens = greater(depot.opens, vehicle.opens)
    route.closes = lesser(depot.closes if end is w.problem.nowhere else end.closes, vehicle.closes)


@kernel
def assign(w: Work, route: Route, vehicle: Vehicle, depot: Place) -> None:
    """Give a route of the plan another vehicle or depot."""
    touch(w, route)
    hire(w, route.vehicle, -1)
    hire(w, vehicle, 1)
    station(w, route, vehicle, depot)


@kernel
def open_route(w: Work, vehicle: Vehicle, depot: Place) -> Route:
    route = w.plan.routes[w.plan.count]
    w.plan.count += 1
    touch(w, route)
    hire(w, vehicle, 1)
    station(w, route, vehicle, depot)
    route.region = 0
    return route


@kernel
def has_room(w: Work) -> bool:
    """Whether there is memory for one more visit and route, besides those that the unserved will need."""
    return min(w.plan.free_count, len(w.plan.routes) - w.plan.count) > w.problem.customers - w.plan.served + 2


@inlined
def _note_served(w: Work, place: Place) -> None:
    plan = w.plan
    plan.served += 1
    if w.problem.optional:
        if place.order.prize < math.inf:
            plan.forfeited -= place.order.prize
            return
        place = place.order.leader
        place.order.members += 1
        if place.order.members > 1:
            plan.doubled += 1
            return
    plan.unserved_count -= 1
    moved = plan.unserved[plan.unserved_count]
    plan.unserved[place.waiting], w.problem.places[moved].waiting = moved, place.waiting


@inlined
def _note_unserved(w: Work, place: Place) -> None:
    plan = w.plan
    plan.served -= 1
    if w.problem.optional:
        if place.order.prize < math.inf:
            plan.forfeited += place.order.prize
            return
        place = place.order.leader
        place.order.members -= 1
        if place.order.members:
            plan.doubled -= 1
            return
    place.waiting, plan.unserved[plan.unserved_count] = plan.unserved_count, place.index
    plan.unserved_count += 1


@kernel
def attach(w: Work, before: Visit, place: Place, amount: float, reload: Place) -> Visit:
    """Put a new visit after `before`, in a touched route. The caller sets its leg, unless it is the last."""
    visit = w.plan.free
    if visit:
        w.plan.free = visit.next
    else:
        visit = w.plan.visits[w.plan.visits_used]
        w.plan.visits_used += 1
    w.plan.free_count -= 1
    route = before.route
    visit.place, visit.amount, visit.route, visit.prev, visit.next = place, amount, route, before, before.next
    before.next.prev = visit
    before.next = visit
    before.leg = distance(w, before.place, place)
    route.count += 1
    route.settled = False
    if w.problem.reloading:
        visit.extra.reload = reload
    if not place.visit:
        _note_served(w, place)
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
        _note_unserved(w, place)
    if w.problem.charted:
        place.block.base[place.lane] = math.inf
    visit.next, w.plan.free = w.plan.free, visit
    w.plan.free_count += 1


@kernel
def detach(w: Work, visit: Visit) -> None:
    touch(w, visit.route)
    before, after = visit.prev, visit.next
    before.next, after.prev, before.leg = after, before, distance(w, before.place, after.place)
    if reload_of(w, visit) and after is not visit.route.tail and not after.extra.reload:
        after.extra.reload = visit.extra.reload
    visit.route.count -= 1
    _release(w, visit)


@kernel
def withdraw(w: Work, place: Place) -> None:
    """Take out every visit of a customer, and the other end of its shipment."""
    while place.visit:
        detach(w, place.visit)
    if w.problem.paired and place.order.partner and place.order.partner.visit:
        detach(w, place.order.partner.visit)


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
    assign(w, route, source.vehicle, source.head.place)
    visit = source.head.next
    while visit is not source.tail:
        attach(w, route.tail.prev, visit.place, visit.amount, reload_of(w, visit))
        visit = visit.next


@kernel
def drop_last(w: Work) -> None:
    w.plan.count -= 1
    route = w.plan.routes[w.plan.count]
    clear(w, route)
    hire(w, route.vehicle, -1)
    route.vehicle = NULL
    _unchart(w, route)


@kernel
def tidy(w: Work) -> None:
    """Close the empty routes, and bring the figures of the changed ones up to date."""
    i = 0
    while i < w.plan.stale_count:
        route = w.plan.routes[w.plan.stale[i]]
        while route.index < w.plan.count and not route.count:
            if w.plan.routes[w.plan.count - 1].count:
                adopt(w, route, w.plan.routes[w.plan.count - 1])
            drop_last(w)
        i += 1
    if w.problem.synchronised and w.plan.stale_count:
        _agree_on_windows(w)
    w.plan.clock += 1
    for i in range(w.plan.stale_count):
        route = w.plan.routes[w.plan.stale[i]]
        route.stale, route.changed = False, w.plan.clock
        if route.count:
            if not route.settled:
                settle(w, route)
            _book(w, route, 1.0)
    w.plan.stale_count = 0


@kernel
def _agree_on_windows(w: Work) -> None:
    """Pin each shared customer to the first window in which all of its vehicles can start."""
    for i in range(w.problem.depots, w.problem.depots + w.problem.customers):
        place = w.problem.places[i]
        place.low, place.high = 0, len(place.windows) - 1
    raised = w.scratch.agreeing = True
    while raised:
        raised = False
        for r in range(w.plan.count):
            route = w.plan.routes[r]
            touch(w, route)
            w.problem.measure(w, route)
            visit = route.head.next
            while visit is not route.tail:
                if visit.place.visit.sibling and visit.window > visit.place.low:
                    visit.place.low, raised = visit.window, True
                visit = visit.next
    w.scratch.agreeing = False
    for i in range(w.problem.depots, w.problem.depots + w.problem.customers):
        place = w.problem.places[i]
        if place.visit and place.visit.sibling:
            place.high = place.low


@kernel
def reprice(w: Work) -> None:
    """Price every route anew, which also clears the rounding errors that the totals gather."""
    w.plan.totals = Totals(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    w.plan.forfeited = 0.0
    for c in range(w.problem.customers if w.problem.optional else 0):
        place = w.problem.places[w.problem.depots + c]
        w.plan.forfeited += 0.0 if place.visit or place.order.prize == math.inf else place.order.prize
    for r in range(w.plan.count):
        appraise(w, w.plan.routes[r])
        _book(w, w.plan.routes[r], 1.0)


@kernel
def latest_finish(w: Work) -> float:
    finish = 0.0
    for r in range(w.plan.count):
        finish = max(finish, w.plan.routes[r].figures.finish)
    return finish


@kernel
def objective(w: Work) -> float:
    return latest_finish(w) + w.plan.totals.surcharge if w.problem.makespan else w.plan.totals.cost + w.plan.forfeited


@kernel
def breaches(w: Work) -> float:
    """The price of all that the plan breaks, but for leaving customers unserved."""
    totals = w.plan.totals
    price = w.prices.fault * w.plan.doubled
    for k in range(len(w.problem.vehicles) if w.plan.surplus else 0):
        price += max(-w.problem.vehicles[k].spare, 0) * (
            w.problem.vehicles[k].rent if w.prices.relaxed else w.prices.fault
        )
    return price + totals.penalty if totals.overloaded or totals.late or totals.exceeding or totals.faults else price
