"""The least travel between places, in memory that grows only with their number."""

from typing import Any

import numpy as np

from vrpfn.model import Instance
from vrpfn.model._arcs import arcs_between
from vrpfn.model._fields import Floats

_ROUNDING = {"rounded": 0.5, "truncated": 0.1}  # the most that a metric takes off an arc
_MOST_MEASURED = 3000  # places; beyond it, measuring every arc takes too long for a first look


def arcs(instance: Instance, vehicle_type: int, origins: Any, targets: Any, *, lengths: bool = False) -> Floats:
    """A vehicle type's times at speed 1, or its `lengths`, between places that broadcast; infinite if missing."""
    distances, durations = instance._roads[vehicle_type]
    length = arcs_between(instance, origins, targets)[0] if distances is None else distances[origins, targets]
    if durations is None:
        return length
    time = durations[origins, targets]
    return np.where(np.isinf(length + time), np.inf, length if lengths else time)


def direct(
    instance: Instance, vehicle_type: int, places: tuple[int, ...], *, homeward: bool = False, lengths: bool = False
) -> Floats:
    """For each place, the shortest single arc from any of these places, or `homeward` to any."""
    everywhere = np.arange(len(instance.depots) + len(instance.customers))
    least = np.full(len(everywhere), np.inf)
    for place in places:
        ends = (everywhere, place) if homeward else (place, everywhere)
        np.minimum(least, arcs(instance, vehicle_type, *ends, lengths=lengths), out=least)
    return least


def least(instance: Instance, vehicle_type: int, places: tuple[int, ...], **way: bool) -> Floats:
    """Like `direct`, but never above the shortest path, which may pass customers and, with reloads, depots."""
    found = direct(instance, vehicle_type, places, **way)
    if is_straight(instance, vehicle_type):
        return found
    if len(found) > _MOST_MEASURED and all(matrix is None for matrix in instance._roads[vehicle_type]):
        return np.maximum(found - _ROUNDING[instance.metric] * len(found), 0.0)
    closed = 0 if "reloads" in instance.rules else len(instance.depots)
    found[:closed] = 0.0
    waiting = found.copy()  # Dijkstra's algorithm; a settled place waits at infinity
    waiting[:closed] = np.inf
    while waiting[nearest := int(waiting.argmin())] < np.inf:
        waiting[nearest] = np.inf
        through = found[nearest] + direct(instance, vehicle_type, (nearest,), **way)
        better = through < found
        found[better] = waiting[better] = through[better]
    return found


def is_straight(instance: Instance, vehicle_type: int) -> bool:
    """Whether no detour is ever shorter than an arc."""
    return instance.metric not in _ROUNDING and all(matrix is None for matrix in instance._roads[vehicle_type])
