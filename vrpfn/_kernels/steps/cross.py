"""Exchanging strings of any length between two routes: the CROSS exchange of Taillard et al. (1997).

Two neighbours fix where the strings begin. Between full vehicles only strings of about equal load can change places, so
one pass along both routes finds where they best end.
"""

from typing import NamedTuple

from vrpfn._kernels.pricing.moves import attempt, replace_string
from vrpfn._kernels.rules.arcs import distance
from vrpfn._kernels.rules.compatibility import may_visit
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.random import below, uniform
from vrpfn._kernels.state.routes import Route, Vehicle, Visit
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.ruin import random_visit
from vrpfn._kernels.steps.trades import added, beats, intake, partner, slope, tolerated

_ENDS = 8  # of the second string, for each end of the first


class _Side(NamedTuple):
    """Where a string begins, which way it grows, and the vehicle that its route would get."""

    first: Visit
    forward: bool
    vehicle: Vehicle


@inlined
def _next(visit: Visit, forward: bool) -> Visit:
    return visit.next if forward else visit.prev


@inlined
def _inside(visit: Visit) -> bool:
    return 0 < visit.position <= visit.route.count


@inlined
def _relinked(w: Work, old: Visit, new: Visit, forward: bool) -> float:
    """How much longer the arc that leaves `old` gets if it leaves `new`."""
    after = _next(old, forward)
    length = distance(w, new.place, after.place) if forward else distance(w, after.place, new.place)
    return length - abs(after.length - old.length)


@inlined
def _refitted(route: Route, vehicle: Vehicle) -> float:
    return vehicle.fixed - route.vehicle.fixed + (vehicle.rate - route.vehicle.rate) * route.figures.length


@kernel
def _lay_out(w: Work, side: _Side, last: Visit, other: _Side, other_last: Visit) -> None:
    old, old_end = (side.first, last) if side.forward else (last, side.first)
    new, new_end = (other.first, other_last) if other.forward else (other_last, other.first)
    change = replace_string(w, old, old_end, new, new_end, side.forward != other.forward)
    change.vehicle, change.forced = (
        side.vehicle,
        side.vehicle is not last.route.vehicle or other.vehicle is not other_last.route.vehicle,
    )


@kernel
def _scan(w: Work, one: _Side, two: _Side, least: float) -> float:
    """Lay out the best exchange of strings that begin on these sides, if it adds less than `least`; give the lesser."""
    u, v = one.first, two.first
    most, fewest = intake(w, u.route, one.vehicle), -intake(w, v.route, two.vehicle)
    floor = _refitted(u.route, one.vehicle) + _refitted(v.route, two.vehicle) - u.route.penalty - v.route.penalty
    if most < fewest or floor > 3 * tolerated(w):
        return least
    into_one, into_two = _relinked(w, u, v, not one.forward), _relinked(w, v, u, not two.forward)
    a, low, surplus, longer, best_a, best_b, before = u, v, v.amount, v.place.service, u, v, least
    while _inside(a) and (not w.problem.restricted or may_visit(w, v.route, a.place)):
        surplus, longer = surplus - a.amount, longer - a.place.service
        while surplus < fewest and _inside(low):
            low = _next(low, two.forward)
            surplus, longer = surplus + low.amount, longer + low.place.service
        b, load, serving = low, surplus, longer  # what the first route gains if the strings end at `a` and `b`
        for _ in range(_ENDS):
            if load > most or not _inside(b) or (w.problem.restricted and not may_visit(w, u.route, b.place)):
                break
            moved = abs(b.length - v.length) - abs(a.length - u.length)
            first = into_one + moved + _relinked(w, a, b, one.forward)
            second = into_two - moved + _relinked(w, b, a, two.forward)
            if floor + slope(w, one.vehicle) * first + slope(w, two.vehicle) * second < least:
                price = added(w, u.route, one.vehicle, first, load, serving)
                price += added(w, v.route, two.vehicle, second, -load, -serving)
                if beats(price, least, u.route):
                    least, best_a, best_b = price, a, b
            b = _next(b, two.forward)
            load, serving = load + b.amount, serving + b.place.service
        a = _next(a, one.forward)
    if least < before:
        w.scratch.change_count = 0
        _lay_out(w, one, best_a, two, best_b)
        _lay_out(w, two, best_b, one, best_a)
    return least


@kernel
def _scan_refitted(w: Work, one: _Side, two: _Side, least: float) -> float:
    """Scan again with the two vehicles exchanged, and with random spare ones of their family."""
    if one.vehicle is not two.vehicle:
        least = _scan(w, _Side(one.first, one.forward, two.vehicle), _Side(two.first, two.forward, one.vehicle), least)
    family = one.vehicle.family
    first = family[below(w, len(family))]
    second = family[below(w, len(family))] if uniform(w) < 0.5 else two.vehicle
    new_first, new_second, needed = first is not one.vehicle, second is not two.vehicle, 1 + (first is second)
    if (new_first and first.spare < needed) or (new_second and second.spare < needed) or not (new_first or new_second):
        return least
    return _scan(w, _Side(one.first, one.forward, first), _Side(two.first, two.forward, second), least)


@step()
def cross_exchange(w: Work, tries: int) -> None:
    least = limit = tolerated(w)
    for _ in range(tries):
        start, forward = random_visit(w), uniform(w) < 0.5
        u, v = _next(start, forward), partner(w, start)
        if u.route is v.route or not _inside(u):
            continue
        one, two = (
            _Side(u, forward, u.route.vehicle),
            _Side(v, uniform(w) < 0.5 if w.problem.symmetric else forward, v.route.vehicle),
        )
        joint = slope(w, one.vehicle) * _relinked(w, u, v, not one.forward)
        # A good exchange has a short joint at one end at least, and can be found from that end.
        if joint + slope(w, two.vehicle) * _relinked(w, v, u, not two.forward) < 0.75 * limit:
            least = _scan(w, one, two, least)
            if len(one.vehicle.family) > 1 and one.vehicle.family[0] is two.vehicle.family[0]:
                least = _scan_refitted(w, one, two, least)
    if least < limit:
        attempt(w, w.scratch.changes[0].route.head)
