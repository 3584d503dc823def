"""Least lengths in an instance's network, with no faith in the triangle inequality and no matrix for large ones."""

import math
from functools import cached_property

import numpy as np

from vrpfn.model import Instance
from vrpfn.model._fields import Floats
from vrpfn.model._metrics import EARTH_RADIUS, measure_many

_DENSE = 1500  # places, up to which a matrix is made from coordinates


class Network:
    """The distances of an instance or, if `timed`, its travel times at speed 1."""

    def __init__(self, instance: Instance, *, timed: bool) -> None:
        self._instance, self._depots = instance, len(instance.depots)
        self._given = instance.durations if timed and instance.durations is not None else instance.distances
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
            if self._given is None and self._instance.metric in ("euclidean", "haversine"):
                self._paths[key] = legs
            elif (matrix := self._matrix) is not None:
                self._paths[key] = _grow(matrix.T if key[1] else matrix, legs, tree=False)
            else:
                self._paths[key] = legs * self._shortcut
        return self._paths[key]

    def forests(self) -> Floats:
        """Entry k is at most the length of any k arcs between customers that close no cycle."""
        if (matrix := self._matrix) is None:
            links = self._in_metric(_nearest(self._space[self._depots :]))
            return np.append(0.0, np.cumsum(np.sort(links)[:-1]))
        seed = np.append(0.0, np.full(len(matrix) - 1, math.inf))
        if self._given is None or len(matrix) <= _DENSE:
            tree = _grow(matrix if self._given is None else np.minimum(matrix, matrix.T), seed, tree=True)
        else:
            tree = np.zeros(len(matrix))
        forests = np.cumsum(np.sort(tree))
        if self._given is None:
            return forests
        entering = np.full(len(matrix), math.inf)
        for at, row in enumerate(matrix):
            own = entering[at]
            np.minimum(entering, row, out=entering)
            entering[at] = own
        return np.maximum(forests, np.append(0.0, np.cumsum(np.sort(entering)[:-1])))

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
        shortest = float(self._in_metric(_nearest(np.unique(self._points, axis=0))).min())
        return max(shortest - step, 0.0) / (shortest + step) if shortest < math.inf else 0.0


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
    """At most the distance from each point to the next, from a band of neighbours along the widest axis."""
    axis = int(np.ptp(points, axis=0).argmax())
    columns = points[np.argsort(points[:, axis])].T.copy()
    squares, band = np.full(len(points), math.inf), min(len(points) - 1, 4 * math.isqrt(len(points)))
    for shift in range(1, band + 1):
        # Past the band, the gap along the axis is all that is known.
        axes = columns[axis : axis + 1] if shift == band else columns
        gaps = ((axes[:, shift:] - axes[:, :-shift]) ** 2).sum(axis=0)
        np.minimum(squares[shift:], gaps, out=squares[shift:])
        np.minimum(squares[:-shift], gaps, out=squares[:-shift])
    return np.sqrt(squares)
