"""Finding the best place for one visit."""

import math

from vrpfn._kernels.pricing.drafts import begin_draft, cheapest_vehicle, extend_draft, rent
from vrpfn._kernels.pricing.formula import grown, with_terms, worth
from vrpfn._kernels.rules.arcs import distance, greater, leg_time, lesser, travel
from vrpfn._kernels.rules.compatibility import may_visit
from vrpfn._kernels.rules.time import earliest_end, join, service, stay
from vrpfn._kernels.rules.windows import delay_of
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import (
    appraise,
    assign,
    attach,
    no_place,
    no_vehicle,
    no_visit,
    open_route,
    settle,
    touch,
)
from vrpfn._kernels.state.random import uniform
from vrpfn._kernels.state.routes import Figures, Place, Route, Vehicle, Visit
from vrpfn._kernels.state.work import Offer, Work
from vrpfn.evaluation._timetable import SLACK


@kernel
def figures_with(w: Work, before: Visit, place: Place, amount: float) -> Figures:
    """The figures that a route would have with one more visit."""
    if w.problem.day:
        return w.problem.day_figures(w, before, place, amount)
    if w.problem.walked:
        return _walk_with(w, before, place, amount)
    figures = _joined_with(w, before, place, amount)
    return with_terms(figures, w.problem.own_terms(w, before, place, amount)) if len(w.problem.own_rules) else figures


@inlined
def _joined_with(w: Work, before: Visit, place: Place, amount: float) -> Figures:
    route, after = before.route, before.next
    old, vehicle, faults = route.figures, route.vehicle, route.figures.faults
    there, onwards = distance_to(w, before.place, place), distance(w, place, after.place)
    if w.problem.gapped:
        faults += (there == math.inf) + (onwards == math.inf)
        faults -= route.count > 0 and distance(w, before.place, after.place) == math.inf
        there, onwards = there if there < math.inf else 0.0, onwards if onwards < math.inf else 0.0
    length, lateness, duration, finish = old.length + there + onwards - before.leg, 0.0, 0.0, 0.0
    if w.problem.timed:
        there, onwards = travel(w, vehicle, before.place, place, there), travel(w, vehicle, place, after.place, onwards)
        if w.problem.windowed:
            whole = join(join(before.ahead, there, stay(vehicle, place, amount)), onwards, after.behind)
            lateness, duration, finish = whole.lateness, whole.duration, whole.earliest + whole.duration
        else:
            added = there + onwards - leg_time(w, vehicle, before) + service(vehicle, place, amount)
            duration, finish = old.duration + added, old.finish + added
            lateness = greater(finish - route.closes, 0.0)
    return Figures(length, old.load + amount, lateness, duration, finish, faults, 0.0, 0.0, 0.0)


@kernel
def _walk_with(w: Work, before: Visit, place: Place, amount: float) -> Figures:
    route = before.route
    begin_draft(w, w.scratch.draft, route.vehicle, route.head.place)
    visit = route.head
    while visit is not route.tail:
        if visit is not route.head:
            extend_draft(w, w.scratch.draft, visit.place, visit.amount, NULL)
        if visit is before:
            extend_draft(w, w.scratch.draft, place, amount, NULL)
        visit = visit.next
    w.problem.measure(w, w.scratch.draft)
    return w.scratch.draft.figures


@inlined
def waiting_price(w: Work, route: Route, time: float) -> float:
    """The least that so much more time adds under makespan, where no wait can hide it."""
    if not w.problem.makespan or w.problem.windowed or len(w.problem.durations) or w.problem.profiled:
        return 0.0
    return route.vehicle.weight * time + greater(time - greater(w.scratch.ceiling - route.figures.finish, 0.0), 0.0)


@inlined
def price_of(w: Work, route: Route, vehicle: Vehicle, figures: Figures) -> float:
    """What it adds to change a route to these figures."""
    price = worth(w, vehicle, figures) - route.value
    if w.scratch.lending:
        price += rent(w, vehicle, route.vehicle if route.index >= 0 else no_vehicle())
    if w.problem.makespan:
        price += max(figures.finish - max(w.scratch.ceiling, route.figures.finish if route.count else 0.0), 0.0)
    return price


@inlined
def _rebate(w: Work, route: Route) -> float:
    return route.rebate + w.scratch.doubt * route.own_rebate


@inlined
def floor_of(w: Work, route: Route, amount: float) -> float:
    """The least that so much more load adds to a route."""
    old, new = greater(-route.room, 0.0), greater(amount - route.room, 0.0)
    overloading = route.load_price * (new - old) * (1 + w.prices.steepness * (new + old))
    return lesser(overloading, route.upgrade if w.scratch.upgrading else math.inf) - _rebate(w, route)


@kernel
def size_up(w: Work, route: Route, place: Place, amount: float) -> None:
    """Choose the vehicle that the route would need for a visit, and set the least that the visit would add."""
    vehicle, old, route.last_hope = route.vehicle, route.figures, route.count
    route.floor, route.offered = floor_of(w, route, amount) if may_visit(w, route, place) else math.inf, vehicle
    if route.floor < w.scratch.offer.price and amount > route.room and w.scratch.upgrading and route.upgrade < math.inf:
        figures = grown(old, 0.0, amount, 0.0, old.lateness)
        route.offered = cheapest_vehicle(w, vehicle, figures, vehicle)
        route.floor = (
            worth(w, route.offered, figures) - route.value + rent(w, route.offered, vehicle) - _rebate(w, route)
        )


@inlined
def lateness_of(w: Work, before: Visit, place: Place, amount: float, there: float, onwards: float) -> float:
    """About the least lateness that a visit after `before` adds, with arcs of these lengths to it and from it."""
    if w.problem.walked:
        return greater(delay_of(w, before, place, amount) - SLACK, 0.0) if before.route.index >= 0 else 0.0
    if w.problem.profiled:
        return 0.0
    vehicle, after, leaves = before.route.vehicle, before.next, earliest_end(before.ahead)
    start = greater(leaves + travel(w, vehicle, before.place, place, there), place.opens)
    arrival = lesser(start, place.closes) + place.service + travel(w, vehicle, place, after.place, onwards)
    late = greater(start - place.closes, 0.0) + greater(arrival - after.behind.latest, 0.0)
    return greater(late - greater(leaves + leg_time(w, vehicle, before) - after.behind.latest, 0.0) - SLACK, 0.0)


@inlined
def detour_price(w: Work, route: Route, detour: float, serving: float) -> float:
    """The least that so much more distance and service add to a route, lateness aside."""
    vehicle = route.vehicle
    price = vehicle.rate * detour
    if w.problem.gapped:
        price = lesser(price, 0.0 if w.problem.reloading else w.prices.fault)
    if w.problem.makespan:
        price += waiting_price(w, route, detour * vehicle.slowness + serving)
    if w.problem.day:
        price += vehicle.wage * greater(
            lesser(detour, w.problem.absent) * vehicle.slowness + serving - route.slack, 0.0
        )
        return 0.0 if w.problem.profiled else price
    return price


@inlined
def distance_to(w: Work, origin: Place, place: Place) -> float:
    """As `distance`, but where it can from the matrix row of `place`, which is at hand while that is being inserted."""
    return distance(w, place, origin) if w.problem.symmetric else distance(w, origin, place)


@kernel
def propose(w: Work, offer: Offer, price: float, before: Visit, vehicle: Vehicle) -> None:
    """Make it an offer of an insertion after `before` that leaves the reloads as they are."""
    offer.price, offer.before, offer.vehicle = price, before, vehicle
    if w.problem.day:
        offer.second, offer.reload_in, offer.reload_out = before, no_place(), before.next.extra.reload


@kernel
def copy_offer(offer: Offer, into: Offer) -> None:
    into.price, into.before, into.vehicle = offer.price, offer.before, offer.vehicle
    into.second, into.reload_in, into.reload_out = offer.second, offer.reload_in, offer.reload_out


@inlined
def try_arc(w: Work, before: Visit, place: Place, amount: float) -> None:
    """Price a visit after `before` in full, in a route that has been sized up."""
    route, offer = before.route, w.scratch.offer
    if w.scratch.blink > 0 and uniform(w) < w.scratch.blink:
        return
    if w.problem.day:
        w.problem.day_arc(w, before, place, amount)
        return
    price = price_of(w, route, route.offered, figures_with(w, before, place, amount))
    if price < offer.price:
        offer.price, offer.before, offer.vehicle = price, before, route.offered


@kernel
def try_positions(w: Work, route: Route, place: Place, amount: float) -> None:
    """Try every arc of a route. Only those whose detour is short enough are priced in full."""
    before, slope, shortest = route.head, route.offered.rate, math.inf
    while before is not route.tail:
        there, onwards = distance_to(w, before.place, place), distance(w, place, before.next.place)
        detour = there + onwards - before.leg
        bound = route.floor + (slope * detour if w.problem.plain else detour_price(w, route, detour, place.service))
        if w.problem.windowed and bound < w.scratch.offer.price:
            bound += w.prices.time * lateness_of(w, before, place, amount, there, onwards)
        if bound < w.scratch.offer.price and (detour < shortest or not w.problem.plain):
            try_arc(w, before, place, amount)
            shortest = detour
        before = before.next


@kernel
def try_route(w: Work, route: Route, place: Place, amount: float) -> None:
    size_up(w, route, place, amount)
    if route.floor < w.scratch.offer.price:
        try_positions(w, route, place, amount)


@kernel
def try_blank(w: Work, blank: Route, place: Place, amount: float) -> None:
    if may_visit(w, blank, place):
        figures = figures_with(w, blank.head, place, amount)
        vehicle = cheapest_vehicle(w, blank.vehicle, figures, no_vehicle())
        if vehicle and price_of(w, blank, vehicle, figures) < w.scratch.offer.price:
            propose(w, w.scratch.offer, price_of(w, blank, vehicle, figures), blank.head, vehicle)


@kernel
def reset_offer(w: Work, price: float) -> None:
    w.scratch.offer.price = price
    w.scratch.offer.before = NULL


@kernel
def take_offer(w: Work, offer: Offer, place: Place, amount: float) -> Visit:
    before, vehicle, route = offer.before, offer.vehicle, offer.before.route
    figures = _joined_with(w, before, place, amount) if w.problem.plain else route.figures
    intact = route.settled and vehicle is route.vehicle and route.count > 0
    if route.index < 0:
        route = open_route(w, vehicle, before.place)
        before = route.head
    elif vehicle is route.vehicle:
        touch(w, route)
    else:
        assign(w, route, vehicle, route.head.place)
    visit = last = attach(w, before, place, amount, offer.reload_in)
    visit.leg = distance(w, place, visit.next.place)
    if w.problem.paired and place.order.partner:
        partner = place.order.partner
        last = attach(w, visit if offer.second is offer.before else offer.second, partner, partner.demand, NULL)
    if w.problem.reloading:
        visit.next.extra.reload = NULL
        last.next.extra.reload = offer.reload_out
    if w.problem.plain:
        route.figures, route.region = figures, route.region or place.region
        appraise(w, route)
    else:
        route.inserted = visit if intact and last is visit else no_visit()
        settle(w, route)
    if not w.prices.relaxed:
        w.scratch.ceiling = max(w.scratch.ceiling, route.figures.finish)
    return visit
