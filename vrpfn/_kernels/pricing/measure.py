"""A route's figures under the rules of the five papers. `rules.day` measures under the others."""

from vrpfn._kernels.rules.arcs import distance, measure_backwards, missing_arcs
from vrpfn._kernels.rules.compatibility import misplaced
from vrpfn._kernels.rules.time import join_stretches, service_time, travel_time
from vrpfn._kernels.rules.windows import bracket, least_walk
from vrpfn._kernels.runtime.jit import entry, inlined, kernel
from vrpfn._kernels.state.routes import Figures, Route, Visit
from vrpfn._kernels.state.work import Work


@inlined
def _add_up(route: Route, visit: Visit) -> None:
    """Set the lengths, loads and positions after this visit."""
    length, load, position = visit.length, visit.load, visit.position
    while visit is not route.tail:
        length += visit.leg
        visit = visit.next
        load += visit.amount
        position += 1
        visit.length, visit.load, visit.position = length, load, position


@kernel
def _measure_around(w: Work, route: Route, new: Visit) -> None:
    """A new visit changes no prefix before it, and no suffix after it."""
    _add_up(route, new.prev)
    lateness, duration, finish = join_stretches(w, route, new.prev, new)
    route.region = route.region or new.place.region
    route.figures = Figures(
        route.tail.length, route.tail.load, lateness, duration, finish, route.figures.faults, 0.0, 0.0, 0.0
    )


@kernel
def _measure_whole(w: Work, route: Route) -> None:
    head, tail = route.head, route.tail
    tail.prev.leg = distance(w, tail.prev.place, tail.place)
    head.leg = distance(w, head.place, head.next.place) if route.count else 0.0
    faults = misplaced(w, route) + (missing_arcs(w, route) if w.problem.gapped else 0.0)
    _add_up(route, head)
    vehicle, length, load = route.vehicle, tail.length, tail.load
    lateness, duration, finish = 0.0, 0.0, 0.0
    if w.problem.walked:
        lateness, duration, finish = least_walk(w, route)
        if route.index >= 0:
            bracket(w, route)
    elif w.problem.windowed:
        lateness, duration, finish = join_stretches(w, route, head, tail.prev)
    elif w.problem.timed:
        duration = service_time(route) + (
            travel_time(w, route) if len(w.problem.durations) else length * vehicle.slowness
        )
        finish = route.opens + duration
        lateness = max(finish - route.closes, 0.0)
    route.figures = Figures(length, load, lateness, duration, finish, faults, 0.0, 0.0, 0.0)


@entry
def measure_classic(w: Work, route: Route) -> None:
    """Bring the route's figures, and the summaries that its visits hold, up to date."""
    if route.inserted and w.problem.windowed and not (w.problem.walked or w.problem.gapped):
        _measure_around(w, route, route.inserted)
    else:
        _measure_whole(w, route)
    if not w.problem.symmetric:
        measure_backwards(w, route)
    if len(w.problem.own_rules):
        w.problem.fold_rules(w, route)
