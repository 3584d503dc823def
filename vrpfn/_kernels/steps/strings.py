"""Exchanging short strings, or tails, between two routes, priced with windows and the makespan in mind.

A try joins a visit to a neighbour in another route. Most such joints come at the wrong time, and end there.
"""

import math

from vrpfn._kernels.pricing.formula import grown, worth
from vrpfn._kernels.pricing.moves import attempt, replace_string
from vrpfn._kernels.rules.arcs import distance, greater, travel, way
from vrpfn._kernels.rules.compatibility import belongs
from vrpfn._kernels.rules.time import earliest_end, join, stay
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.edits import latest_finish, tidy
from vrpfn._kernels.state.random import below, uniform
from vrpfn._kernels.state.routes import Place, Route, Stretch, Vehicle, Visit
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.ruin import cut_strings, random_visit
from vrpfn._kernels.steps.trades import beats, slope, tolerated

_LATE_FINISH = 0.6  # the price of each unit by which a route ends after the bar
_TO_DEPOT = 0.1  # the chance that a try joins the first visit's predecessor, which may be the depot


@inlined
def _quick_price(w: Work, route: Route, longer: float) -> float:
    """The least that so much more distance adds."""
    price = slope(w, route.vehicle) * longer - route.penalty
    if w.problem.makespan:
        late = route.figures.finish - w.scratch.ceiling
        price += _LATE_FINISH * (greater(late + longer * route.vehicle.slowness, 0.0) - greater(late, 0.0))
    return price


@inlined
def _then(w: Work, vehicle: Vehicle, times: Stretch, origin: Place, target: Place, rest: Stretch) -> Stretch:
    return join(times, way(w, vehicle, origin, target).time, rest)


@kernel
def _price(w: Work, before: Visit, first: Visit, last: Visit, after: Visit, longer: float) -> float:
    """About what it adds to put another route's visits from `first` to `last` between two of this route's.

    There may be none. If `after` is the other route's tail, they are all the rest of that route.
    """
    route, whole_tail = before.route, after.route is not before.route
    vehicle, old, size = route.vehicle, route.figures, last.position - first.position + 1
    if not size and before is route.head and (whole_tail or after is route.tail):
        return -route.value
    load = last.load - first.prev.load - ((old.load if whole_tail else after.prev.load) - before.load)
    times, origin, visit = before.ahead, before.place, first
    for _ in range(size if w.problem.restricted or not whole_tail else 0):
        if w.problem.restricted and not belongs(route, visit.place):
            return math.inf
        if w.problem.windowed and not whole_tail:
            times, origin = (
                _then(w, vehicle, times, origin, visit.place, stay(vehicle, visit.place, visit.amount)),
                visit.place,
            )
        visit = visit.next
    new = grown(old, longer, load, longer * vehicle.slowness, old.lateness)
    if w.problem.windowed and not w.problem.walked:
        rest = after if not whole_tail else first if size else route.tail
        times = _then(w, vehicle, times, origin, rest.place, rest.behind)
        new = grown(old, longer, load, times.duration - old.duration, times.lateness)
    price = worth(w, vehicle, new) - route.value
    if w.problem.makespan:
        price += _LATE_FINISH * (
            greater(new.finish - w.scratch.ceiling, 0.0) - greater(old.finish - w.scratch.ceiling, 0.0)
        )
    return price


@inlined
def _longer(w: Work, before: Visit, first: Visit, last: Visit, after: Visit) -> float:
    if last.position < first.position:
        return distance(w, before.place, after.place) - (after.length - before.length)
    joints = distance(w, before.place, first.place) + distance(w, last.place, after.place)
    return joints + (last.length - first.length) - (after.length - before.length)


@kernel
def _try(w: Work, u: Visit, given: Visit, v: Visit, taken: Visit, least: float) -> float:
    """Lay out the exchange of the visits after `u` up to `given` for those from `v` to `taken`, if it beats `least`."""
    one, two = u.route, v.route
    first, second = _longer(w, u, v, taken, given.next), _longer(w, v.prev, u.next, given, taken.next)
    if not _quick_price(w, one, first) + _quick_price(w, two, second) < least:
        return least
    tails = given.next is one.tail and taken.next is two.tail
    price = _price(w, u, v, taken, two.tail if tails else given.next, first)
    if price + _quick_price(w, two, second) < least:
        price += _price(w, v.prev, u.next, given, one.tail if tails else taken.next, second)
        if beats(price, least, one):
            w.scratch.change_count = 0
            replace_string(w, u.next, given, v, taken, False)
            replace_string(w, v, taken, u.next, given, False)
            return price
    return least


@inlined
def _may_move(w: Work, visit: Visit, route: Route) -> bool:
    return visit is not visit.route.tail and (not w.problem.restricted or belongs(route, visit.place))


@kernel
def _try_joint(w: Work, u: Visit, v: Visit, longest: int, least: float) -> float:
    one, two, joint = u.route, v.route, distance(w, u.place, v.place)
    if not _may_move(w, v, one):
        return least
    if w.problem.windowed and not w.problem.walked:
        late = earliest_end(u.ahead) + travel(w, one.vehicle, u.place, v.place, joint) - v.place.closes
        if w.prices.time * late - one.penalty - two.penalty > least + tolerated(w):
            return least
    # Unless the first route gives nothing back, the second gets a new joint too. A good trade has one short pair.
    joints, rate = joint - u.leg + distance(w, v.prev.place, u.next.place) - v.prev.leg, slope(w, one.vehicle)
    crossing = _may_move(w, u.next, two) and rate * joints < tolerated(w)
    if crossing or u.next is one.tail:
        least = _try(w, u, one.tail.prev, v, two.tail.prev, least)
    by_joints = rate == slope(w, two.vehicle) and not w.problem.makespan  # the strings then cost the same in either
    taken = v
    for _ in range(longest):
        least, given = _try(w, u, u, v, taken, least), u.next
        for _ in range(longest if crossing else 0):
            ends = distance(w, taken.place, given.next.place) + distance(w, given.place, taken.next.place)
            if not by_joints or rate * (joints + ends - taken.leg - given.leg) - one.penalty - two.penalty < least:
                least = _try(w, u, given, v, taken, least)
            given = given.next
            if not _may_move(w, given, two):
                break
        taken = taken.next
        if not _may_move(w, taken, one):
            break
    return least


@step()
def exchange_strings(w: Work, tries: int, longest: int, neighbours: int) -> None:
    if w.problem.makespan:
        w.scratch.ceiling = w.prices.bar if w.prices.relaxed else latest_finish(w)
    least = limit = tolerated(w)
    for _ in range(tries):
        u = random_visit(w)
        near = u.place.near
        v = w.problem.places[near[below(w, min(len(near), neighbours))]].visit if len(near) else u
        if v and v.route is not u.route:
            least = _try_joint(w, u.prev if u.position == 1 and uniform(w) < _TO_DEPOT else u, v, longest, least)
    if least < limit:
        attempt(w, w.scratch.changes[0].route.head)


@step()
def cross_strings(w: Work, mean: float, longest: float) -> None:
    """Remove strings, and then let the two routes that it suits best exchange their tails at the gaps."""
    gaps, routes = cut_strings(w, mean, longest), w.plan.count
    tidy(w)
    if w.plan.count < routes or w.problem.paired or w.problem.sharing:  # the visits may have moved or gone
        return
    if w.problem.makespan:
        w.scratch.ceiling = w.prices.bar if w.prices.relaxed else latest_finish(w)
    least = 0.0
    for i in range(gaps):
        for j in range(i):
            u, v = w.scratch.shortlist[i].visit, w.scratch.shortlist[j].visit.next
            if u.next is not u.route.tail or v is not v.route.tail:
                least = _try(w, u, u.route.tail.prev, v, v.route.tail.prev, least)
    if least < 0:
        attempt(w, w.scratch.changes[0].route.head)
