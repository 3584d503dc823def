"""A route's figures under the rules of the five papers. `rules.day` measures under the others."""

from vrpfn._kernels.rules.arcs import distance, measure_backwards, missing_arcs
from vrpfn._kernels.rules.compatibility import misplaced
from vrpfn._kernels.rules.time import join_stretches, service, travel_time
from vrpfn._kernels.rules.windows import bracket, least_walk
from vrpfn._kernels.runtime.jit import entry
from vrpfn._kernels.state.routes import Figures, Route
from vrpfn._kernels.state.work import Work


@entry
def measure_classic(w: Work, route: Route) -> None:
    """Bring the route's figures, and the summaries that its visits hold, up to date."""
    head, tail = route.head, route.tail
    tail.prev.leg = distance(w, tail.prev.place, tail.place)
    head.leg = distance(w, head.place, head.next.place) if route.count else 0.0
    faults = misplaced(w, route) + (missing_arcs(w, route) if w.problem.gapped else 0.0)
    vehicle, length, load, serving, position, visit = route.vehicle, 0.0, 0.0, 0.0, 0, head
    while visit is not tail:
        length += visit.leg
        visit = visit.next
        load += visit.amount
        position += 1
        if w.problem.timed:
            serving += service(vehicle, visit.place, visit.amount)
        visit.length, visit.load, visit.position = length, load, position
    if not w.problem.symmetric:
        measure_backwards(w, route)
    lateness, duration, finish = 0.0, 0.0, 0.0
    if w.problem.walked:
        lateness, duration, finish = least_walk(w, route)
        if route.index >= 0:
            bracket(w, route)
    elif w.problem.windowed:
        lateness, duration, finish = join_stretches(w, route)
    elif w.problem.timed:
        duration = serving + (travel_time(w, route) if len(w.problem.durations) else length * vehicle.slowness)
        finish = route.opens + duration
        lateness = max(finish - route.closes, 0.0)
    route.figures = Figures(length, load, lateness, duration, finish, faults, 0.0, 0.0, 0.0)
    if len(w.problem.own_rules):
        w.problem.fold_rules(w, route)
