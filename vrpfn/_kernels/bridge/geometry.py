"""An instance as the read-only arrays that kernels need, shared by all searches on it."""

import math
from typing import Any, NamedTuple

import numpy as np

from vrpfn.model import Instance
from vrpfn.model._arcs import arcs_between
from vrpfn.model._clock import off_the_clock
from vrpfn.model._fields import LARGEST, Floats
from vrpfn.model._metrics import measure_many
from vrpfn.model._records import useful_windows

_NEIGHBOURS = 100
_FEW_NEIGHBOURS = 24  # beyond `_HUGE` places, where listing them all would take seconds
_CANDIDATES = 200  # under windows, the nearest customers from which the neighbours are chosen
_WAIT, _LATE = 0.1, 1.0  # the weights of the least wait and the least lateness between them, beside the drive
_HUGE = 30_000
# Up to how many places distances are looked up, and not measured on demand. A square root beats a cache miss.
_TABULATED = {"euclidean": 500, "rounded": 500, "truncated": 2500, "haversine": 2500}


class Geometry(NamedTuple):
    """The matrices have a last row and column of zeros, for the end of an open route."""

    distances: Floats
    durations: Floats
    near: Any
    outward: Floats  # from each depot to each customer
    homeward: Floats
    longest_distance: float
    longest_duration: float
    symmetric: bool


def geometry_of(instance: Instance) -> Geometry:
    timely = "windows" in instance.rules and len(instance.customers) <= _HUGE
    geometry = _by_distance(instance, _CANDIDATES if timely else _NEIGHBOURS)
    return geometry._replace(near=_timely(instance, geometry.near)) if timely else geometry


def _timely(instance: Instance, near: Any) -> Any:
    """Of these neighbours, those that best fit just before or just after each customer (Vidal et al. 2013)."""
    depots, customers = len(instance.depots), instance.customers
    opens, closes = np.array([(own[0][0], own[-1][1]) for own in map(useful_windows, customers)]).T
    service, speed = np.array([c.service_time for c in customers]), max(kind.speed for kind in instance.vehicle_types)
    own, other = np.arange(len(customers))[:, None], near - depots

    def misfit(first: Any, second: Any) -> Floats:
        length, time = (
            np.nan_to_num(arcs, posinf=LARGEST) for arcs in arcs_between(instance, first + depots, second + depots)
        )
        between = service[first] + time / speed
        wait = np.maximum(opens[second] - between - closes[first], 0.0)
        late = np.maximum(opens[first] + between - closes[second], 0.0)
        return length + (_WAIT * wait + _LATE * late) * speed * np.median(length) / (np.median(time) or 1.0)

    order = np.argsort(np.minimum(misfit(own, other), misfit(other, own)), axis=1, kind="stable") if near.size else near
    return np.ascontiguousarray(np.take_along_axis(near, order[:, :_NEIGHBOURS], axis=1))


def _by_distance(instance: Instance, neighbours: int) -> Geometry:
    depots, points, none = len(instance.depots), instance.coordinates, np.zeros(0)
    size = depots + len(instance.customers)
    if instance.distances is None and instance.durations is None and size > _TABULATED[instance.metric]:
        assert points is not None
        outward = measure_many(instance.metric, points[:depots, None], points[None, depots:])
        longest = 2 * float(measure_many(instance.metric, points[:1], points).max()) + 2
        return Geometry(
            none, none, _nearest_points(instance, neighbours) + depots, outward, outward, longest, longest, True
        )
    distances, durations = matrices_of(instance, None)
    longest = float(distances.max(where=np.isfinite(distances), initial=0.0))
    inner = distances[:size, :size]
    return Geometry(
        distances,
        durations,
        _nearest(inner[depots:, depots:], neighbours) + depots,
        inner[:depots, depots:],
        inner[depots:, :depots].T,
        longest,
        float(durations.max()) if durations.size else longest,
        np.array_equal(inner, inner.T),
    )


def matrices_of(instance: Instance, vehicle_type: int | None) -> tuple[Floats, Floats]:
    """Distances, and durations unless they are the same. A missing arc is infinitely long and takes no time."""
    distances, given = _bordered(instance.distance_matrix(vehicle_type=vehicle_type)), instance._roads[vehicle_type][1]
    durations = np.zeros(0) if given is None else _bordered(given)
    if "missing_arcs" in instance.rules:
        durations = durations if durations.size else distances.copy()
        missing = np.isinf(distances) | np.isinf(durations)
        distances[missing], durations[missing] = math.inf, 0.0
    return distances, durations


def _bordered(matrix: Floats) -> Floats:
    wide = np.pad(matrix, (0, 1))
    np.fill_diagonal(wide, 0.0)
    return wide


def _nearest(matrix: Floats, neighbours: int) -> Any:
    count = max(min(neighbours, len(matrix) - 1), 0)
    near = np.zeros((len(matrix), count), np.int32)
    for first in range(0, len(matrix) if count else 0, 500):
        block = np.minimum(matrix[first : first + 500], matrix[:, first : first + 500].T)
        np.fill_diagonal(block[:, first:], -1.0)
        near[first : first + 500] = np.argsort(block, axis=1, kind="stable")[:, 1 : count + 1]
    return near


def _nearest_points(instance: Instance, neighbours: int) -> Any:
    with off_the_clock():
        from scipy.spatial import cKDTree

    assert instance.coordinates is not None
    points = instance.coordinates[len(instance.depots) :]
    if len(points) <= neighbours:
        return _nearest(measure_many(instance.metric, points[:, None], points[None]), neighbours)
    if instance.metric == "haversine":
        x, y = np.radians(points.T)
        points = np.stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)], axis=1)
    count = neighbours if len(points) <= _HUGE else _FEW_NEIGHBOURS
    near = cKDTree(points).query(points, count + 1)[1].astype(np.int32)
    # Among identical points, a customer need not come first in its own list.
    return np.where(near[:, 1:] == np.arange(len(points))[:, None], near[:, :1], near[:, 1:])
