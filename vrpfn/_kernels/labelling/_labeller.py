"""Runs the labelling kernels on numpy arrays, a slice of effort at a time, so that time limits and Ctrl-C hold."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from vrpfn._kernels.labelling._labels import MOST_NEIGHBOURS, advance
from vrpfn._kernels.labelling._listing import ListedPath, Listing, grow
from vrpfn._kernels.labelling._network import NgArc, NgLabel, NgNetwork, NgResource, NgVertex
from vrpfn._kernels.runtime.memory import Memory, address, column, span

_WIDEST = 2000  # labels that may wait in one turn of an exact pass
_MOST_LABELS = 4_000_000  # of 72 bytes or a little more
_SLICE = 20_000_000  # of effort between two looks at the clock: about 30 ms


class Labeller:
    """The memory of the labelling for all networks on one set of vertices.

    It calls `check` between slices of work, which may raise. `effort` adds up their comparisons.
    """

    def __init__(self, nearest: Any, slots: int, check: Callable[[], None]) -> None:
        self._memory = Memory()
        self._check = check
        self._slots = slots
        self._resources: dict[tuple[int, bool], Any] = {}
        self.size = size = len(nearest)
        self.effort = 0
        self.neighbours = np.zeros((size, MOST_NEIGHBOURS), np.int32)
        self.bit_of = np.full((size, size), -1, np.int32)
        self._vertices = self._memory.structs(NgVertex, size)
        self._penalties = np.zeros(128)
        self._g = g = self._memory.struct(NgNetwork)
        g.size = size
        g.nearest = span(self._memory.keep(np.ascontiguousarray(nearest, np.int32)))
        g.neighbours, g.bit_of = span(self.neighbours), span(self.bit_of)
        g.vertices, g.penalties = span(self._vertices), span(self._penalties)
        g.arcs = span(self._memory.structs(NgArc, size * size))
        self._make_room(min(8 * size, 500))

    def remember(self, vertex: int, other: int) -> bool:
        """Make `other` a neighbour of `vertex`; false if it was one, or there is no bit left."""
        bit = self.bit_of[vertex].max() + 1
        if bit == MOST_NEIGHBOURS or self.bit_of[vertex, other] >= 0:
            return False
        self.bit_of[vertex, other] = bit
        self.neighbours[vertex, bit] = other
        return True

    def charge(self, members: Any, kept: Any, penalties: Any) -> None:
        """Set the subset rows, at most 128: their members and memories by vertex, and what each count costs."""
        self._penalties[: len(penalties)] = penalties
        for name, flags in (("member", members), ("kept", kept)):
            padded = np.zeros((self.size, 128), bool)
            padded[:, : len(flags)] = flags.T
            words = np.packbits(padded, axis=1, bitorder="little").view("<i8")
            column(self._vertices, f"{name}_low", np.int64)[:] = words[:, 0]
            column(self._vertices, f"{name}_high", np.int64)[:] = words[:, 1]

    def label(
        self,
        network: Any,
        costs: Any,
        *,
        buckets: int,
        threshold: float,
        ahead: Any = None,
        backwards: bool = False,
        half: bool = False,
        width: int | None = None,
        reach: int | None = None,
    ) -> Pass:
        """One pass. With no `ahead`, a symmetric network takes the bounds of its second half from its first."""
        g = self._g
        while True:
            table = np.full((self.size, buckets), -math.inf)
            bounds = ahead if ahead is not None else table if network.symmetric else table.copy()
            self._aim(network, costs, threshold, bounds, backwards)
            g.table = span(table)
            g.values = span(self._values)
            g.width, g.reach = width or _WIDEST, reach or self.size
            g.rounds = buckets // 2 if half else buckets
            g.bucket = g.head = g.waiting = 0
            g.again = g.lossy = g.full = False
            g.rate = 0.0
            self._slices(advance(), g, lambda: g.bucket < g.rounds and not g.full)
            if not g.full or 4 * g.room * self.size > _MOST_LABELS:
                return Pass(table, not (g.lossy or g.full), g.rate)
            self._make_room(4 * g.room)

    def best_routes(self, most: int) -> tuple[Any, Any]:
        """The last pass's cheapest route through each last customer, the best first: paths and reduced costs."""
        costs = column(self._vertices, "best_cost", float)
        ends = np.argsort(costs, kind="stable")[: min(most, np.isfinite(costs).sum())]
        labels = column(self._vertices, "best", np.int64)[ends]
        return _traced(labels, self._parents, lambda at: at // self._g.room), costs[ends]

    def listed(
        self, network: Any, costs: Any, marks: Any, *, threshold: float, ahead: Any, most: int
    ) -> tuple[Any, int] | None:
        """The routes below the threshold and the number of paths that it took, or `None` if that is above `most`."""
        memory = Memory()
        paths = memory.structs(ListedPath, most + self.size + 2)
        self._aim(network, costs, threshold, ahead, False)
        self._g.values = span(memory.numbers(len(paths) * self._g.slots, float))
        s = memory.struct(Listing)
        s.network, s.count = address(self._g), 1
        s.prices, s.marks, s.paths = span(network.costs), span(marks), span(paths)
        s.chains = span(memory.numbers(1 << most.bit_length(), np.int32))
        s.seen = span(memory.keep(np.full(self.size, -1)))
        self._slices(grow(), s, lambda: s.at < s.count <= most)
        if s.at < s.count:
            return None
        ends = 1 + np.flatnonzero(column(paths, "closed", float)[1 : s.count] < math.inf)
        vertices = column(paths, "vertex", np.int64)
        order = np.argsort(column(paths, "price", float)[ends] + network.costs[vertices[ends], 0], kind="stable")
        ends = ends[order]
        ends = ends[np.unique(column(paths, "mark", np.int64)[ends] + marks[vertices[ends], 0], return_index=True)[1]]
        return _traced(ends, column(paths, "parent", np.int64), vertices.__getitem__), s.count

    def _slices(self, run: Any, state: Any, busy: Callable[[], bool]) -> None:
        while True:
            self._g.effort = _SLICE
            run(address(state))
            self.effort += _SLICE - self._g.effort
            self._check()
            if not busy():
                return

    def _aim(self, network: Any, costs: Any, threshold: float, ahead: Any, backwards: bool) -> None:
        g = self._g
        if (id(network), backwards) not in self._resources:
            self._resources[id(self._memory.keep(network)), backwards] = self._loaded(network.resources, backwards)
        g.resources = span(self._resources[id(network), backwards])
        g.clock = -1 if backwards else network.clock  # backwards, waits are not counted: that pass only gives bounds
        g.slots = len(network.resources) + (g.clock >= 0)
        g.tail_stride, g.head_stride = (1, self.size) if backwards else (self.size, 1)
        g.costs, g.ahead, g.threshold = span(costs), span(ahead), threshold
        g.buckets = ahead.shape[1]
        g.bucket_size = network.horizon / g.buckets

    def _loaded(self, resources: Any, backwards: bool) -> Any:
        structs = self._memory.structs(NgResource, len(resources))
        for struct, (use, opens, closes) in zip(structs, resources, strict=True):
            if backwards:
                opens, closes = -closes[:, ::-1], -opens[:, ::-1]
            struct.use, struct.opens, struct.closes = (
                span(self._memory.keep(np.ascontiguousarray(part))) for part in (use, opens, closes)
            )
            struct.windows = opens.shape[1]
        return structs

    def _make_room(self, room: int) -> None:
        self._g.room = room | 1  # an even stride would map all vertices to the same lines of the cache
        self._labels = Memory().structs(NgLabel, self.size * self._g.room + _WIDEST + 1)
        self._values = np.zeros(len(self._labels) * self._slots)
        self._parents = column(self._labels, "parent", np.int64)
        self._g.labels = span(self._labels)


class Pass(NamedTuple):
    table: Any  # by vertex and bucket, the least cost of a path that has used no more
    exact: bool
    rate: float  # the least reduced cost of a route for each unit of the main resource, or 0


def _traced(ends: Any, parents: Any, vertex_of: Callable[[Any], Any]) -> Any:
    """The paths that end in these labels, a row each, with zeros before and after."""
    steps = [np.zeros(len(ends), np.int32)]
    while ends.any():
        steps.append(vertex_of(ends).astype(np.int32))
        ends = parents[ends]
    return np.column_stack([steps[0], *steps[::-1]])
