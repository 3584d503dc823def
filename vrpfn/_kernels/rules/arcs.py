"""Distances and travel times."""

import math

import numpy as np

from vrpfn._kernels._codes import EUCLIDEAN, HAVERSINE, ROUNDED
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.routes import Place, Route, Vehicle, Visit, Way
from vrpfn._kernels.state.work import Work
from vrpfn.model._metrics import EARTH_RADIUS

_RADIAN = math.pi / 180


@inlined
def lesser(a: float, b: float) -> float:
    """One instruction, where `min` takes several to handle NaN."""
    return a if a < b else b


@inlined
def greater(a: float, b: float) -> float:
    return a if a > b else b


@kernel
def _great_circle(a: Place, b: Place) -> float:
    across = math.cos(a.y * _RADIAN) * math.cos(b.y * _RADIAN) * math.sin((b.x - a.x) * _RADIAN / 2) ** 2
    return 2 * EARTH_RADIUS * math.asin(math.sqrt(min(math.sin((b.y - a.y) * _RADIAN / 2) ** 2 + across, 1.0)))


@inlined
def distance(w: Work, a: Place, b: Place) -> float:
    """By the instance's own matrix or metric."""
    problem = w.problem
    if len(problem.distances):
        return problem.distances[a.index * len(problem.places) + b.index]
    if b is problem.nowhere:
        return 0.0
    if problem.metric == HAVERSINE:
        return _great_circle(a, b)
    x, y = a.x - b.x, a.y - b.y
    straight = math.sqrt(x * x + y * y)
    if problem.metric == EUCLIDEAN:
        return straight
    return np.floor(straight + 0.5) if problem.metric == ROUNDED else np.floor(10 * straight) / 10


@inlined
def travel(w: Work, vehicle: Vehicle, a: Place, b: Place, length: float) -> float:
    """The time from `a` to `b`, which are `length` apart."""
    durations = w.problem.durations
    return (durations[a.index * len(w.problem.places) + b.index] if len(durations) else length) * vehicle.slowness


@inlined
def leg_time(w: Work, vehicle: Vehicle, visit: Visit) -> float:
    return travel(w, vehicle, visit.place, visit.next.place, visit.leg)


@inlined
def way(w: Work, vehicle: Vehicle, a: Place, b: Place) -> Way:
    """By the vehicle's profile, if it has one."""
    if len(vehicle.distances):
        at = a.index * len(w.problem.places) + b.index
        length, time = vehicle.distances[at], vehicle.durations[at] * vehicle.slowness
    else:
        length = distance(w, a, b)
        time = travel(w, vehicle, a, b, length)
    return Way(length, time, 0.0) if length < math.inf else Way(0.0, 0.0, 1.0)


@kernel
def missing_arcs(w: Work, route: Route) -> float:
    """Count the missing arcs, and take their lengths as zero."""
    missing, visit = 0.0, route.head
    while visit is not route.tail and route.count:
        if distance(w, visit.place, visit.next.place) == math.inf:
            visit.leg = 0.0
            missing += 1
        visit = visit.next
    return missing


@kernel
def measure_backwards(w: Work, route: Route) -> None:
    length, visit = 0.0, route.head.next
    while visit is not route.tail:
        visit.backwards = length
        visit = visit.next
        back = distance(w, visit.place, visit.prev.place)
        length += back if back < math.inf else 0.0


@kernel
def lacks_arc(w: Work, route: Route) -> bool:
    """For a route that has been measured."""
    return route.count > 0 and (
        route.tail.extra.missing > 0 if w.problem.day else w.problem.gapped and missing_arcs(w, route) > 0
    )
