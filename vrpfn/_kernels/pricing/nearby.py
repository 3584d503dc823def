"""The quick search for a good insertion, whose time does not grow with the instance.

Arcs are first bounded in a loop without branches, which is quicker than one that skips what it can; only the few
that could win are priced in full.
"""

import math

from vrpfn._kernels.pricing.formula import lowered, penalty
from vrpfn._kernels.pricing.offers import (
    detour_price,
    distance_to,
    figures_with,
    floor_of,
    lateness_of,
    price_of,
    propose,
    reset_offer,
    size_up,
    try_arc,
    try_blank,
    try_route,
)
from vrpfn._kernels.rules.arcs import distance, lesser
from vrpfn._kernels.rules.compatibility import may_visit
from vrpfn._kernels.rules.time import service
from vrpfn._kernels.runtime.jit import entry, inlined, kernel
from vrpfn._kernels.state.edits import no_vehicle, no_visit
from vrpfn._kernels.state.random import below, uniform
from vrpfn._kernels.state.routes import Place, Route, Visit
from vrpfn._kernels.state.work import Work

_BATCH = 12  # neighbours that are bounded together
_NEIGHBOURS = 36
_ROUTES = 48  # whose ends are tried
_TIMED_ROUTES = 64  # the same, under windows
_TRY_ENDS = 0.3  # the chance of trying them when the neighbours have settled the matter
_TRY_ALL = 0.2  # the chance of trying every arc when they have not
_SMALL = 1000  # customers, up to which that is done
_LEAST_SHARE = 0.05  # of a new route's price that its first customer is charged when investing


@inlined
def _bound(w: Work, before: Visit, there: float, onwards: float, floor: float, place: Place, amount: float) -> float:
    route = before.route
    serving = service(route.vehicle, place, amount) if w.problem.makespan else place.service
    bound = floor + detour_price(w, route, there + onwards - before.leg, serving)
    if w.problem.windowed:
        bound += w.prices.time * lateness_of(w, before, place, amount, there, onwards)
    return bound


@kernel
def _try_shortlist(w: Work, count: int, place: Place, amount: float, stamp: int) -> None:
    """Try both arcs at each of the first `count` visits of the shortlist, the most promising first."""
    best, least = 0, math.inf
    for i in range(count):
        candidate = w.scratch.shortlist[i]
        visit = candidate.visit
        floor, before = floor_of(w, visit.route, amount), visit.prev
        there = distance(w, place, visit.place)
        back = there if w.problem.symmetric else distance(w, visit.place, place)
        candidate.inward = _bound(w, before, distance_to(w, before.place, place), there, floor, place, amount)
        candidate.onward = _bound(w, visit, back, distance(w, place, visit.next.place), floor, place, amount)
        candidate.bound = lesser(candidate.inward, candidate.onward)
        best, least = i if candidate.bound < least else best, lesser(candidate.bound, least)
    if least >= w.scratch.offer.price:
        return
    for i in range(-1, count):
        candidate = w.scratch.shortlist[best if i < 0 else i]
        while candidate.bound < lowered(w.scratch.offer.price, 1e-9):
            route, inward = candidate.visit.route, candidate.inward <= candidate.onward
            if route.seen != stamp:
                route.seen = stamp
                size_up(w, route, place, amount)
            if route.floor < w.scratch.offer.price:
                try_arc(w, candidate.visit.prev if inward else candidate.visit, place, amount)
            candidate.inward, candidate.onward = (
                math.inf if inward else candidate.inward,
                candidate.onward if inward else math.inf,
            )
            candidate.bound = lesser(candidate.inward, candidate.onward)


@kernel
def _try_neighbours(w: Work, place: Place, amount: float, stamp: int) -> bool:
    """Try the nearest visits, a batch at a time. Says whether the rest are too far to beat the offer."""
    most = min(len(place.near), _NEIGHBOURS)
    for first in range(0, most, _BATCH):
        count, other = 0, place
        for i in range(first, min(first + _BATCH, most)):
            other = w.problem.places[place.near[i]]
            visit = other.visit
            w.scratch.shortlist[count].visit = visit
            count += bool(visit)
            while w.problem.sharing and visit and visit.sibling and count + _BATCH < len(w.scratch.shortlist):
                visit = w.scratch.shortlist[count].visit = visit.sibling
                count += 1
        _try_shortlist(w, count, place, amount, stamp)
        if w.scratch.offer.price < w.problem.absent:
            vehicle = w.scratch.offer.vehicle
            if (
                2 * distance(w, place, other) * max(vehicle.rate, vehicle.weight * vehicle.slowness)
                >= w.scratch.offer.price
            ):
                return True
    return False


@kernel
def _try_depot_arcs(w: Work, place: Place, amount: float, stamp: int) -> None:
    """Under windows, few ends come at the right time, and only those go on the shortlist."""
    tried, count = min(w.plan.count, _TIMED_ROUTES), 0
    r = below(w, w.plan.count) if tried < w.plan.count else 0
    latest, earliest = (
        place.closes + w.scratch.offer.price / w.prices.time,
        place.opens - w.scratch.offer.price / w.prices.time,
    )
    for _ in range(tried):
        route = w.plan.routes[r]
        r = r + 1 if r + 1 < w.plan.count else 0
        first, last, roomy = (
            route.head.next,
            route.tail.prev,
            (floor_of(w, route, amount) < w.scratch.offer.price) & (route.count > 0),
        )
        w.scratch.shortlist[count].visit = first
        count += roomy & (first.place.closes >= earliest) & _on_the_way(w, route, route.head, place)
        w.scratch.shortlist[count].visit = last
        count += roomy & (last.place.opens <= latest) & _on_the_way(w, route, last, place)
    _try_shortlist(w, count, place, amount, stamp)


@inlined
def _on_the_way(w: Work, route: Route, before: Visit, place: Place) -> bool:
    detour = distance_to(w, before.place, place) + distance(w, place, before.next.place) - before.leg
    return w.problem.profiled or route.vehicle.rate * detour - route.rebate - route.own_rebate < w.scratch.offer.price


@kernel
def _try_ends(w: Work, place: Place, amount: float, stamp: int) -> None:
    """Try the ends of some routes with room, wherever they go: an arc at a depot can pass close to anyone."""
    if w.problem.windowed and not w.problem.reloading:
        _try_depot_arcs(w, place, amount, stamp)
        return
    tried, count = min(w.plan.count, _ROUTES), 0
    r = below(w, w.plan.count) if tried < w.plan.count else 0
    for _ in range(tried):
        route = w.plan.routes[r]
        r = r + 1 if r + 1 < w.plan.count else 0
        w.scratch.shortlist[count].visit, w.scratch.shortlist[count + 1].visit = route.head.next, route.tail.prev
        count += 2 * ((floor_of(w, route, amount) < w.scratch.offer.price) & (route.count > 0))
        first = route.head.extra.next_trip if w.problem.reloading and route.count else no_visit()
        while first and count + 2 * _ROUTES < len(w.scratch.shortlist):
            w.scratch.shortlist[count].visit, first = first, first.extra.next_trip
            count += 1
    _try_shortlist(w, count, place, amount, stamp)


@kernel
def _try_investing(w: Work, blank: Route, place: Place, amount: float) -> None:
    """Try a new route in the vehicle nearest to the wanted size, charging only this customer's share of its load."""
    vehicle, miss = no_vehicle(), math.inf
    for k in range(len(blank.vehicle.family)):
        other = blank.vehicle.family[k]
        spare = other.spare > 0 or (other is w.scratch.wanted and w.scratch.lending)
        if spare and other.capacity >= amount and abs(other.per_load - w.scratch.wanted.per_load) < miss:
            vehicle, miss = other, abs(other.per_load - w.scratch.wanted.per_load)
    if vehicle and w.plan.count < w.prices.most_routes and may_visit(w, blank, place):
        figures = figures_with(w, blank.head, place, amount)
        price = price_of(w, blank, vehicle, figures) * max(amount / min(vehicle.capacity, w.scratch.left), _LEAST_SHARE)
        if price < w.scratch.offer.price and not penalty(w, vehicle, figures):
            propose(w, w.scratch.offer, price, blank.head, vehicle)


@kernel
def begin_offer(w: Work, skipped: Route, limit: float) -> int:
    """Gives the stamp of the routes that have been sized up."""
    reset_offer(w, limit)
    w.scratch.offer.vehicle = w.problem.vehicles[0]
    w.scratch.stamp += 1
    if skipped:
        skipped.seen, skipped.floor = w.scratch.stamp, math.inf
    return w.scratch.stamp


@inlined
def _can_open(w: Work, blank: Route) -> bool:
    family = blank.vehicle.family
    return w.plan.count < w.prices.most_routes and (w.scratch.lending or len(family) > 1 or family[0].spare > 0)


@inlined
def try_new_routes(w: Work, place: Place, amount: float) -> None:
    offer = w.scratch.offer
    if w.scratch.investing and (not offer.before or offer.before.route.floor > 0):
        for b in range(len(w.problem.blanks)):
            _try_investing(w, w.problem.blanks[b], place, amount)
    if place.alone < offer.price:
        for b in range(len(w.problem.blanks)):
            if _can_open(w, w.problem.blanks[b]):
                try_blank(w, w.problem.blanks[b], place, amount)


@kernel
def try_every_route(w: Work, place: Place, amount: float, skipped: Route) -> None:
    """A last look, at every arc."""
    w.scratch.upgrading |= not w.scratch.offer.before
    for r in range(w.plan.count):
        if w.plan.routes[r] is not skipped:
            try_route(w, w.plan.routes[r], place, amount)


@entry
def find_offer(w: Work, place: Place, amount: float, skipped: Route, limit: float) -> None:
    """Leave the best insertion found under `limit` in `offer`: by a neighbour, at a route's end, or in a new one."""
    offer, stamp = w.scratch.offer, begin_offer(w, skipped, limit)
    settled = _try_neighbours(w, place, amount, stamp)
    content = w.scratch.far < 1 and offer.price < w.problem.absent and uniform(w) >= w.scratch.far
    settled |= content
    if not content and (not settled or uniform(w) < _TRY_ENDS):
        _try_ends(w, place, amount, stamp)
    try_new_routes(w, place, amount)
    desperate = not offer.before and limit >= w.problem.absent
    if desperate or (
        not settled
        and w.problem.customers <= _SMALL
        and uniform(w) < (1.0 if w.problem.paired and place.order.partner else _TRY_ALL)
    ):
        try_every_route(w, place, amount, skipped)
