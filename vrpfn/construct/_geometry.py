"""What the constructions know about space: arc lengths, near neighbours, home depots and bearings."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from vrpfn.model import Instance, VehicleType
from vrpfn.model import _fields as fields
from vrpfn.model._arcs import arcs_between
from vrpfn.model._clock import off_the_clock
from vrpfn.model._fields import Floats, Ints
from vrpfn.rules import CLASSIC

_TREE_FROM = 1500  # customers; below it, measuring every pair is quicker than importing scipy
_EITHER_WAY = CLASSIC - {"open_routes", "windows"} | {
    "dimensions",
    "prizes",
    "groups",
    "skill_sets",
    "max_distance",
    "max_stops",
}


def lengths(instance: Instance, origins: Any, targets: Any) -> Floats:
    """The arcs between two arrays of places that broadcast: times under makespan, else distances; inf if missing."""
    distance, duration = arcs_between(instance, origins, targets)
    if instance.durations is None:
        return distance
    return np.where(np.isinf(distance + duration), math.inf, duration if instance.objective == "makespan" else distance)


def bridged(arcs: Floats) -> Floats:
    """The same lengths, with each missing arc longer than any tour of real ones, so that sums and differences work."""
    real = np.isfinite(arcs)
    return arcs if real.all() else np.where(real, arcs, (arcs[real].max(initial=0.0) + 1) * (max(arcs.shape) + 1))


def is_reversible(instance: Instance) -> bool:
    """Whether every route is as good backwards as forwards."""
    matrices = instance.distances, instance.durations
    return instance.rules <= _EITHER_WAY and all(
        matrix is None or np.array_equal(matrix, matrix.T) for matrix in matrices
    )


def fleet(instance: Instance) -> list[VehicleType]:
    """The types of which there is a vehicle, or all if there is none."""
    return [kind for kind in instance.vehicle_types if kind.count != 0] or list(instance.vehicle_types)


def load_limit(instance: Instance, capacity: float | None) -> float:
    """In the first dimension."""
    if capacity is not None:
        return fields.limit(capacity, "capacity")
    return max(instance.load_of(kind.capacity, missing=math.inf)[0] for kind in fleet(instance))


def routes_return(instance: Instance) -> bool:
    return any(kind.returns for kind in fleet(instance))


def places_of(instance: Instance) -> Ints:
    """The place of every customer."""
    return np.arange(len(instance.customers)) + len(instance.depots)


def neighbours(instance: Instance, count: int) -> Ints:
    """For every customer, the `count` others that are the shortest arcs away, nearest first."""
    places = places_of(instance)
    size = len(places)
    count = min(count, size - 1)
    if count <= 0:
        return np.zeros((size, 0), dtype=np.int64)
    if size >= _TREE_FROM and instance.distances is None and instance.durations is None:
        return _neighbours_by_tree(instance, count)
    blocks = []
    for rows in np.array_split(np.arange(size), size // 256 + 1):
        arcs = bridged(lengths(instance, places[rows, None], places))
        arcs[np.arange(len(rows)), rows] = math.inf
        blocks.append(shortest(arcs, count))
    return np.concatenate(blocks)


def shortest(arcs: Floats, count: int) -> Ints:
    """The first `count` columns of a stable sort of each row, without sorting the rest."""
    last = np.partition(arcs, count - 1, axis=1)[:, count - 1, None]
    rows, columns = np.nonzero(arcs <= last)
    columns = columns[np.lexsort((arcs[rows, columns], rows))]
    return columns[np.searchsorted(rows, np.arange(len(arcs)))[:, None] + np.arange(count)]


def _neighbours_by_tree(instance: Instance, count: int) -> Ints:
    with off_the_clock():
        from scipy.spatial import KDTree
    assert instance.coordinates is not None
    points = instance.coordinates[len(instance.depots) :]
    if instance.metric == "haversine":  # chords through the globe rank as arcs over it do
        east, north = np.radians(points.T)
        points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    found = KDTree(points).query(points, count + 1)[1]
    # Among customers at one spot, a customer need not be its own first neighbour.
    itself_last = np.argsort(found == np.arange(len(points))[:, None], axis=1, kind="stable")
    return np.take_along_axis(found, itself_last, axis=1)[:, :count].astype(np.int64)


def home_depots(instance: Instance) -> Ints:
    """For every customer, the depot with the shortest trip to it, among those that some vehicle may leave from."""
    homes = {kind.depot for kind in fleet(instance)}
    depots = np.array([at for at, depot in enumerate(instance.depots) if homes & {None, depot.id}])
    places = places_of(instance)[:, None]
    trips = bridged(lengths(instance, depots, places))
    if routes_return(instance):
        trips = trips + bridged(lengths(instance, places, depots))
    return depots[trips.argmin(axis=1)]


def offsets(instance: Instance, customers: Ints, homes: Ints) -> Floats:
    """The (x, y) of each of these customers as seen from its depot."""
    points = _flattened(instance) if instance.coordinates is None else instance.coordinates
    found = points[len(instance.depots) + customers] - points[homes]
    if instance.metric == "haversine" and instance.coordinates is not None:
        found[:, 0] = ((found[:, 0] + 180) % 360 - 180) * np.cos(np.radians(points[homes, 1]))
    return found


def bearings(points: Floats, start: float) -> Floats:
    """The angles of points in degrees, anticlockwise from the direction `start`."""
    return (np.degrees(np.arctan2(points[:, 1], points[:, 0])) - start) % 360


def _flattened(instance: Instance) -> Floats:
    """Points in the plane that lie about as the matrix says, by FastMap (Faloutsos and Lin 1995)."""
    places = np.arange(len(instance.depots) + len(instance.customers))
    points = np.zeros((len(places), 2))

    def unexplained(place: int) -> Floats:
        apart = np.minimum(lengths(instance, place, places), lengths(instance, places, place))
        apart[place] = 0.0
        apart[np.isinf(apart)] = apart[np.isfinite(apart)].max()
        return np.maximum(apart**2 - ((points - points[place]) ** 2).sum(axis=1), 0.0)

    for axis in range(2):
        from_first = unexplained(int(unexplained(0).argmax()))
        second = int(from_first.argmax())
        if span := from_first[second]:
            points[:, axis] = (from_first + span - unexplained(second)) / (2 * math.sqrt(span))
    return points
