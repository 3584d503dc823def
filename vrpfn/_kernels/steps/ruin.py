"""Removal: the first half of ruin and recreate. A shared customer leaves all of its routes."""

import math

from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.edits import withdraw
from vrpfn._kernels.state.random import below, between, lot_of, uniform
from vrpfn._kernels.state.routes import Place, Route, Visit
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import step

_ONWARDS = 0.9  # the chance that a cluster that needs more customers goes on from its edge
_AT_TROUBLE = 0.3  # the chance that strings begin in a route that breaks a rule, if there is one
_AT_UNSERVED = 0.5  # or by an unserved customer, for whom room is needed
_LOOK = 100  # routes among which such a one is looked for
_SPLIT = 0.5  # the chance that a string keeps some visits in its middle
_KEEP_ENDS = 0.07  # and that it keeps no further one


@kernel
def _visit_of(w: Work, route: Route) -> Visit:
    visit = route.head.next
    for _ in range(below(w, route.count)):
        visit = visit.next
    return visit


@kernel
def _visit_to(w: Work, place: Place) -> Visit:
    visit = place.visit
    if not visit:
        visit = _visit_of(w, w.plan.routes[below(w, w.plan.count)])
    while visit.sibling and uniform(w) < 0.5:
        visit = visit.sibling
    return visit


@kernel
def any_visit(w: Work) -> Visit:
    """A visit of a plan that has one."""
    return _visit_to(w, w.problem.places[w.problem.depots + below(w, w.problem.customers)])


@kernel
def random_visit(w: Work) -> Visit:
    """Where a step begins: at or near the centre, if the search has one."""
    if not w.prices.centre:
        return any_visit(w)
    near = w.problem.places[w.prices.centre].near
    i = below(w, len(near) + 1)
    return _visit_to(w, w.problem.places[near[i] if i < len(near) else w.prices.centre])


@step()
def remove_random(w: Work, fewest: int, most: int) -> None:
    left = max(w.plan.served - between(w, fewest, most), 0)
    while w.plan.served > left:
        withdraw(w, w.problem.places[w.problem.depots + below(w, w.problem.customers)])


@step()
def remove_nearby(w: Work, fewest: int, most: int) -> None:
    """Remove a customer and those nearest to it; past the end of its neighbours, go on from another customer."""
    left = max(w.plan.served - between(w, fewest, most), 0)
    seed = random_visit(w).place
    while w.plan.served > left:
        withdraw(w, seed)
        for i in range(len(seed.near)):
            if w.plan.served > left:
                withdraw(w, w.problem.places[seed.near[i]])
        farthest = w.problem.places[seed.near[len(seed.near) - 1]] if len(seed.near) else seed
        seed = farthest if uniform(w) < _ONWARDS else w.problem.places[w.problem.depots + below(w, w.problem.customers)]


@step()
def remove_route(w: Work, among: int) -> None:
    empty_route(w, light_route(w, among))


@kernel
def light_route(w: Work, among: int) -> Route:
    """The route with the least load, and then the fewest visits, among some random ones."""
    route = w.plan.routes[below(w, w.plan.count)]
    for _ in range(among - 1):
        other = w.plan.routes[below(w, w.plan.count)]
        if other.figures.load < route.figures.load or (not route.figures.load and other.count < route.count):
            route = other
    return route


@kernel
def empty_route(w: Work, route: Route) -> None:
    while route.count:
        withdraw(w, route.head.next.place)


@inlined
def _has_trouble(w: Work) -> bool:
    totals = w.plan.totals
    return totals.overloaded + totals.late + totals.exceeding + totals.faults > 0


@kernel
def _troubled_visit(w: Work) -> Visit:
    """A visit of a route that breaks a rule, if a short look finds one; otherwise of any route."""
    r = below(w, w.plan.count)
    for _ in range(min(w.plan.count, _LOOK)):
        r = r + 1 if r + 1 < w.plan.count else 0
        if w.plan.routes[r].penalty:
            return _visit_of(w, w.plan.routes[r])
    return random_visit(w)


@kernel
def any_unserved(w: Work) -> Place:
    """A random one of the customers that must be served and are not; with none, the nowhere."""
    place, first = w.problem.nowhere, math.inf
    for i in range(w.plan.unserved_count):
        if lot_of(w, w.problem.places[w.plan.unserved[i]]) < first:
            place = w.problem.places[w.plan.unserved[i]]
            first = lot_of(w, place)
    return place


@step()
def remove_strings(w: Work, mean: float, longest: float) -> None:
    cut_strings(w, mean, longest)


@kernel
def cut_strings(w: Work, mean: float, longest: float) -> int:
    """Remove a string of visits from each of a few routes near one customer (Christiaens and Vanden Berghe).

    Gives the number of gaps. The visits that came before them are on the shortlist.
    """
    longest = min(longest, w.plan.served / w.plan.count + 1)
    strings = int(uniform(w) * (4 * mean / (1 + longest) - 1) + 1)
    visit = _troubled_visit(w) if _has_trouble(w) and uniform(w) < _AT_TROUBLE else random_visit(w)
    seed: Place = visit.place
    if w.plan.unserved_count and uniform(w) < _AT_UNSERVED:
        seed = any_unserved(w)
        visit = seed.visit
    w.scratch.stamp += 1
    gaps = 0
    for i in range(len(seed.near) + 1):
        if visit and visit.route.seen != w.scratch.stamp:
            visit.route.seen = w.scratch.stamp
            size = int(uniform(w) * min(longest, visit.route.count) + 1)
            w.scratch.shortlist[gaps].visit = _remove_string(w, visit, size)
            gaps += 1
        if gaps >= strings or i == len(seed.near):
            break
        visit = w.problem.places[seed.near[i]].visit
        while visit and visit.sibling and uniform(w) < 0.5:
            visit = visit.sibling
    return gaps


@kernel
def _remove_string(w: Work, visit: Visit, size: int) -> Visit:
    """Gives the visit that came before it."""
    route, kept = visit.route, 0
    size = min(size, route.count)
    if 1 < size < route.count and uniform(w) < _SPLIT:
        kept = 1
        while size + kept < route.count and uniform(w) > _KEEP_ENDS:
            kept += 1
    position = min(visit.position, route.count)  # sharing may have shortened the route already
    first = max(1, position - size - kept + 1)
    first += below(w, min(position, route.count - size - kept + 1) - first + 1)
    for _ in range(position - first):
        visit = visit.prev if visit.prev is not route.head else visit
    gap = 1 + below(w, size - 1) if kept else size
    count, before = 0, visit.prev
    for i in range(size + kept):
        if visit is route.tail:
            break
        if not gap <= i < gap + kept:
            w.scratch.order[count] = visit.place.index
            count += 1
        visit = visit.next
    for i in range(count):  # only now, as a shipment takes its other end along
        withdraw(w, w.problem.places[w.scratch.order[i]])
    return before
