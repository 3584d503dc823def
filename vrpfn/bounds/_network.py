"""Least lengths in an instance's network, with no faith in the triangle inequality and no matrix for large ones."""

import math
from functools import cached_property, reduce

import numpy as np

from vrpfn.model import Instance
from vrpfn.model._clock import off_the_clock
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._metrics import EARTH_RADIUS, measure_many

_DENSE = 1500  # places, up to which a matrix is made from coordinates


class Network:
    """The distances of an instance or, if `timed`, its travel times at speed 1; each the least of any profile."""

    def __init__(self, instance: Instance, *, timed: bool) -> None:
        self._instance, self._depots = instance, len(instance.depots)
        self._given = _least_matrix(instance, timed)
        self._triangular = self._given is None and instance.metric in ("euclidean", "haversine")
        self._paths: dict[tuple[tuple[int, ...], bool], Floats] = {}

    def legs(self, depots: tuple[int, ...], *, back: bool = False) -> Floats:
        """The shortest arc to each customer from any of these depots, or back to one."""
        if self._given is not None:
            return (self._given.T if back else self._given)[list(depots), self._depots :].min(axis=0)
        points = self._points
        legs = np.full(len(points) - self._depots, math.inf)
        for depot in depots:
            np.minimum(legs, measure_many(self._instance.metric, points[depot], points[self._depots :]), out=legs)
        return legs

    def paths(self, depots: tuple[int, ...], *, back: bool = False) -> Floats:
        """At most the shortest way to each customer from any of these depots, or back to one."""
        key = depots, back and self._given is not None
        if key not in self._paths:
            legs = self.legs(depots, back=back)
            if self._triangular:
                self._paths[key] = legs
            elif (matrix := self._matrix) is not None:
                self._paths[key] = _grow(matrix.T if key[1] else matrix, legs, tree=False)
            else:
                self._paths[key] = legs * self._shortcut
        return self._paths[key]

    def entering(self) -> Floats:
        """At most the shortest arc to each customer from another."""
        if (matrix := self._matrix) is None:
            return self._in_metric(_nearest(self._space[self._depots :]))
        entering = np.full(len(matrix), math.inf)
        for at, row in enumerate(matrix):
            own = entering[at]
            np.minimum(entering, row, out=entering)
            entering[at] = own
        return entering

    def forests(self, among: Ints) -> Floats:
        """Entry k is at most the length of any k ways between these customers that share no arc and close no cycle."""
        matrix, everyone = self._matrix, len(among) == len(self._instance.customers)
        if matrix is None and self._triangular:
            links = _nearest(self._space[self._depots + among])
        else:
            links = self.entering()[among]
        forests = np.append(0.0, np.cumsum(np.sort(links)[:-1]))
        if matrix is None or len(matrix) > _DENSE or not (everyone or self._triangular):
            return forests
        matrix = matrix[np.ix_(among, among)]
        seed = np.append(0.0, np.full(len(among) - 1, math.inf))
        return np.maximum(forests, np.cumsum(np.sort(_grow(np.minimum(matrix, matrix.T), seed, tree=True))))

    @property
    def _points(self) -> Floats:
        assert self._instance.coordinates is not None
        return self._instance.coordinates

    @cached_property
    def _matrix(self) -> Floats | None:
        """Between customers."""
        if self._given is not None:
            return self._given[self._depots :, self._depots :]
        points = self._points[self._depots :]
        return measure_many(self._instance.metric, points[:, None], points[None]) if len(points) <= _DENSE else None

    @cached_property
    def _space(self) -> Floats:
        """Points whose straight distances rise with the metric's."""
        if self._instance.metric != "haversine":
            return self._points
        x, y = np.radians(self._points).T
        return EARTH_RADIUS * np.column_stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)])

    def _in_metric(self, straight: Floats) -> Floats:
        straight = straight * (1 - 1e-13)  # so that a last digit cannot round a whole unit up
        if self._instance.metric == "rounded":
            return np.floor(straight + 0.5)
        return np.floor(10 * straight) / 10 if self._instance.metric == "truncated" else straight

    @cached_property
    def _shortcut(self) -> float:
        """How far rounding can shrink a path of many short arcs below the direct arc."""
        step = 0.5 if self._instance.metric == "rounded" else 0.1
        shortest = float(self._in_metric(_nearest(_distinct(self._points)[0])).min())
        return max(shortest - step, 0.0) / (shortest + step) if shortest < math.inf else 0.0


def _least_matrix(instance: Instance, timed: bool) -> Floats | None:
    """`None` where every vehicle goes by the metric."""
    roads = (instance._roads[kind] for kind in range(len(instance.vehicle_types)))
    own = (distances if durations is None or not timed else durations for distances, durations in roads)
    matrices = list({id(matrix): matrix for matrix in own}.values())
    if len(matrices) == 1:
        return matrices[0]
    return reduce(np.minimum, (instance.distance_matrix() if matrix is None else matrix for matrix in matrices))


def _grow(matrix: Floats, seeds: Floats, *, tree: bool) -> Floats:
    """Prim's edge into each node if `tree`, and else Dijkstra's distance to it."""
    labels, settled, barred = seeds.copy(), np.full(len(seeds), math.inf), np.zeros(len(seeds))
    for _ in range(len(seeds)):
        node = labels.argmin()
        if labels[node] == math.inf:
            if not tree or barred.all():
                break
            node = barred.argmin()  # another component, which no finite edge joins
        settled[node], labels[node], barred[node] = labels[node], math.inf, math.inf
        np.minimum(labels, matrix[node] + (barred if tree else barred + settled[node]), out=labels)
    return settled


def _nearest(points: Floats) -> Floats:
    """The distance from each point to the next."""
    with off_the_clock():
        from scipy.spatial import KDTree

    distinct, which = _distinct(points)  # a tree cannot divide equal points, and takes quadratic time over them
    gaps = KDTree(distinct, balanced_tree=False).query(distinct, k=[2])[0][:, 0]
    return np.where(np.bincount(which) > 1, 0.0, gaps)[which]


def _distinct(points: Floats) -> tuple[Floats, Ints]:
    """The distinct points, and each point's position among them."""
    order = np.lexsort(points.T)
    new = np.append(True, (np.diff(points[order], axis=0) != 0).any(axis=1))
    which = np.empty(len(points), dtype=np.int64)
    which[order] = np.cumsum(new) - 1
    return points[order[new]], which
