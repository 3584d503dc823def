"""The least travel between depots and customers, in memory that grows only with the number of places."""

import numpy as np

from vrpfn.model import Instance
from vrpfn.model._fields import Floats
from vrpfn.model._metrics import measure_many

_ROUNDING = {"rounded": 0.5, "truncated": 0.1}  # the most that a metric takes off an arc
_MOST_MEASURED = 3000  # places; beyond it, measuring every arc takes too long for a first look


def direct(instance: Instance, depots: tuple[int, ...], *, homeward: bool) -> Floats:
    """For each customer, the shortest single arc from (or to) any of these depots, as a time at speed 1."""
    least = np.full(len(instance.customers), np.inf)
    for depot in depots:
        np.minimum(least, _arcs(instance, depot, homeward), out=least)
    return least


def least(instance: Instance, depots: tuple[int, ...], *, homeward: bool) -> Floats:
    """Like `direct`, but never above the quickest path, which may pass other customers."""
    times = direct(instance, depots, homeward=homeward)
    if instance.distances is None and instance.durations is None:
        if instance.metric not in _ROUNDING:
            return times  # the triangle inequality holds
        if len(times) > _MOST_MEASURED:
            return np.maximum(times - _ROUNDING[instance.metric] * (len(times) + 1), 0.0)
    waiting = times.copy()  # Dijkstra's algorithm; a settled customer waits at infinity
    while waiting[nearest := int(waiting.argmin())] < np.inf:
        waiting[nearest] = np.inf
        through = times[nearest] + _arcs(instance, len(instance.depots) + nearest, homeward)
        better = through < times
        times[better] = waiting[better] = through[better]
    return times


def _arcs(instance: Instance, place: int, inward: bool) -> Floats:
    """The times from a place to every customer, or inward from every customer to it."""
    first = len(instance.depots)
    at = np.s_[first:, place] if inward else np.s_[place, first:]
    if instance.durations is None and instance.distances is None:
        assert instance.coordinates is not None
        return measure_many(instance.metric, instance.coordinates[place], instance.coordinates[first:])
    times = instance.duration_matrix()[at]
    return times if instance.distances is None else np.where(np.isinf(instance.distances[at]), np.inf, times)
