"""Branch, cut and price, with the node of least bound first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import count

import attrs
import numpy as np

from vrpfn.bounds._precision import Precision
from vrpfn.columns._branch import Branches, on_counts, on_customers, strongest
from vrpfn.columns._cuts import capacity_cuts, subset_row_cuts
from vrpfn.columns._generate import Round, generate_columns
from vrpfn.columns._master import ZERO, Master, Optimum, fleet_rows
from vrpfn.columns._pricing import MOST_SUBSET_ROWS, Listed, Pricing
from vrpfn.columns._relaxation import Columns, Relaxation
from vrpfn.columns._rows import Duals, Row
from vrpfn.mip._highs import Budget
from vrpfn.mip._progress import Progress, bounded, offer
from vrpfn.model import Solution

_PRECISION = 0.02  # of the gap, that column generation may leave
_WIDEST_GAP = 0.05  # of the bound; a wider gap, as with no plan, counts as this when progress is judged
_TAILING = 0.03  # of the gap: a round of cuts that gains less is a weak one
_WEAK_ROUNDS = 3  # at the root, before it branches; other nodes get one fewer
_COUNTS_FIRST = 0.1  # of the gap: branching on a count that gains so much on both sides comes before subset rows
_NARROWING = 0.8  # arcs are fixed again when the gap has shrunk to this part
_RAISE = 30  # times the price of breaking a row, while the master would rather pay it


@attrs.define(eq=False)
class _Node:
    bound: float
    rows: tuple[Row, ...]
    columns: Columns
    pricing: Pricing | Listed
    scale: float
    centre: Duals | None = None
    narrowed_at: float = math.inf  # the gap
    depth: int = 0


class Tree:
    """The search for the relaxation's optimum. Every plan is in an open node, or costs at least `_floor`."""

    def __init__(self, relaxation: Relaxation, best: Progress, seeds: Columns, budget: Budget) -> None:
        self.relaxation = relaxation
        self.best = best
        self._budget = budget
        self._ceiling = best.objective  # the best plan of the relaxation, which may not be one of the instance
        self._floor = math.inf
        self._precision = Precision(relaxation.instance)
        self._numbers = count()
        pricing = Pricing(relaxation, seconds=max(budget.seconds, 0.0))
        rows = tuple(fleet_rows(relaxation))
        root = _Node(best.lower_bound, rows, seeds, pricing, relaxation.scale)
        self._open = [(root.bound, next(self._numbers), root)]

    def stream(self) -> Iterator[Progress]:
        nodes = math.inf if self._budget.nodes is None else self._budget.nodes
        with suppress(TimeoutError):
            while self._open and nodes > 0 and self._open[0][0] < self._cutoff:
                node = heapq.heappop(self._open)[2]
                nodes -= 1
                try:
                    for _ in self._settle(node):
                        yield self._report(node.bound)
                except FloatingPointError:
                    self._floor = min(self._floor, node.bound)
            yield self._report(math.inf)

    def _report(self, bound: float) -> Progress:
        """Raise the bound to the least of all nodes, of which the one at work has this."""
        bound = min(bound, self._floor, self._open[0][0] if self._open else math.inf)
        step = self.relaxation.step
        if bound >= self._cutoff:
            bound = self._ceiling - self._precision.at(self._ceiling) / 2
        elif step:
            bound = max(bound, step * math.ceil(bound / step - 1e-4) * (1 - 1e-13))
        self.best = bounded(self.best, bound)
        return self.best

    @property
    def _cutoff(self) -> float:
        """Every plan that is better than the best costs less than this."""
        if self._ceiling == math.inf:
            return self.relaxation.dearest * 1.001 + 1e-6 * self.relaxation.scale
        step = self.relaxation.step
        cutoff = self._ceiling - self._precision.at(self._ceiling) / 2
        return min(cutoff, step * (math.ceil(cutoff / step) - 0.999)) if 0 < cutoff < 1e9 * step else cutoff

    def _settle(self, node: _Node) -> Iterator[None]:
        """Work on a node until it is closed, has branched, or has risen well above the others."""
        master = self._master(node)
        weak, counted = int(node.depth > 0), False
        while True:
            before = node.bound
            end = yield from self._converge(node, master)
            optimum, gap = end.optimum, self._gap(node)
            if node.bound >= self._cutoff:
                return
            if self._take(optimum):
                continue
            if end.duals is None and master.rows.subsets.any():  # they have made exact pricing too hard
                master.keep_rows(~master.rows.subsets)
                weak = _WEAK_ROUNDS
                continue
            if end.duals is None or (optimum.short and node.scale > 1e6 * self._cutoff):
                break
            if optimum.short:
                node.rows, node.columns, node.scale = master.rows.all, master.columns, node.scale * _RAISE
                master = self._master(node)
                continue
            if self._narrow(node, master, end):
                master = self._master(node)
                weak = 0
                continue
            if self._open and node.bound > self._open[0][0] + gap / 2:
                self._put(node, master)
                return

            slow = node.bound - before < _TAILING * gap
            rows = capacity_cuts(optimum)
            learnt = node.pricing.quick and node.pricing.forbid_cycles(optimum.columns)
            if not counted and (slow or not (rows or learnt)):
                counted = True
                if candidates := on_counts(optimum):
                    branches, gain = strongest(master, optimum, candidates, gap)
                    if gain >= _COUNTS_FIRST:
                        return self._branch(node, master, branches)
            elif counted:
                weak += slow
            if weak < _WEAK_ROUNDS:
                rows += self._subset_rows(node, optimum) if counted else []
                if rows or learnt:
                    self._renew(node, master, optimum, rows)
                    continue
            if not (candidates := on_counts(optimum) + on_customers(optimum)):
                break
            return self._branch(node, master, strongest(master, optimum, candidates, gap)[0])
        self._floor = min(self._floor, node.bound)

    def _converge(self, node: _Node, master: Master) -> Generator[None, None, Round]:
        cutoff = self._cutoff
        precision = _PRECISION if cutoff < node.bound * (1 + 4 * _WIDEST_GAP) else 0.0
        for end in generate_columns(master, node.pricing, ceiling=cutoff, precision=precision, centre=node.centre):
            node.bound = max(node.bound, end.bound)
            yield
        node.centre = end.duals
        return end

    def _gap(self, node: _Node) -> float:
        gap = self._cutoff - node.bound
        return min(gap, _WIDEST_GAP * node.bound) if node.bound > 0 else gap

    def _master(self, node: _Node) -> Master:
        master = Master(self.relaxation, rows=node.rows, scale=node.scale, seconds=max(self._budget.seconds, 0.0))
        master.add_columns(node.columns[node.pricing.admits(node.columns)])
        return master

    def _take(self, optimum: Optimum) -> bool:
        """Whether the master's solution is a better plan."""
        if optimum.short or (optimum.shares < 1 - ZERO).any():
            return False
        served = self.relaxation.service[optimum.columns.paths]
        cost = optimum.columns.costs.sum() + np.delete(np.append(self.relaxation.prizes, 0.0), served.ravel()).sum()
        if cost >= self._cutoff:
            return False
        self.best = offer(self.relaxation.instance, self.best, Solution(self.relaxation.routes(optimum.columns)))
        self._ceiling = min(self.best.objective, float(cost))
        return True

    def _narrow(self, node: _Node, master: Master, end: Round) -> bool:
        """Rule out what no better plan uses, and say whether the node has got a list of routes by it."""
        assert end.duals is not None
        gap = self._cutoff - end.bound
        if isinstance(node.pricing, Listed):
            node.pricing = node.pricing.narrowed(end.duals, gap)
            master.keep_columns(end.duals.reduced_costs(master.columns) < gap)
            return False
        if gap > _NARROWING * node.narrowed_at:
            return False
        node.narrowed_at = gap
        node.pricing = node.pricing.narrowed(end.duals, gap, listing=True)
        if isinstance(node.pricing, Pricing):
            return False
        listed = node.pricing.columns
        node.columns = listed[np.argsort(end.duals.reduced_costs(listed))[: 5 * self.relaxation.size]]
        everyone = np.arange(self.relaxation.size) > 0
        node.rows = tuple(row if row.memory is None else attrs.evolve(row, memory=everyone) for row in master.rows.all)
        return True

    def _subset_rows(self, node: _Node, optimum: Optimum) -> list[Row]:
        if isinstance(node.pricing, Listed):
            return subset_row_cuts(optimum, most=50, forgetful=False)
        room = MOST_SUBSET_ROWS - int(optimum.duals.charging.sum())
        return subset_row_cuts(optimum, most=min(room, 30)) if node.pricing.quick else []

    def _renew(self, node: _Node, master: Master, optimum: Optimum, rows: list[Row]) -> None:
        """Exchange the cuts that have no price for new ones."""
        cuts = np.array([row.cut for row in master.rows.all], bool)
        master.keep_rows(~cuts | (optimum.duals.of_rows != 0))
        master.trim()
        master.keep_columns(node.pricing.admits(master.columns))
        master.add_rows(rows)

    def _branch(self, node: _Node, master: Master, branches: Branches) -> None:
        self._renew(node, master, master.solve(), [])
        for row in branches:
            self._put(attrs.evolve(node, depth=node.depth + 1), master, row)

    def _put(self, node: _Node, master: Master, *rows: Row) -> None:
        node.rows, node.columns = master.rows.all + rows, master.columns
        heapq.heappush(self._open, (node.bound, next(self._numbers), node))
