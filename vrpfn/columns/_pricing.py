"""Finding the routes of least reduced cost: by labelling or, once few are left, in a list."""

from __future__ import annotations

import copy
import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from vrpfn.columns._networks import Network
from vrpfn.columns._relaxation import Columns, Relaxation, along, joined
from vrpfn.columns._rows import Duals, Rows
from vrpfn.mip._highs import Budget
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._clock import off_the_clock
from vrpfn.model._fields import Floats

if TYPE_CHECKING:
    from vrpfn._kernels.labelling._labeller import Pass

MOST_SUBSET_ROWS = 128  # the bits of a label
_BEAMS = ((24, 1, 12), (48, 3, 30), (96, 10, 60))  # buckets, labels in each for a vertex, and arcs into a vertex
_QUICK = 40_000_000  # comparisons in an exact pricing, about 0.1 s
_AFFORDABLE = 0.025  # of all comparisons so far: a longer search can afford a slower pricing
_MOST_LEARNT = 2  # neighbours that one customer gains at a time
_BUCKETS = 40  # of an exact pass, for each visit of a route: more of them make the bounds on the way back tighter
_MOST_TURNS = 5_000_000  # arcs times buckets
_MOST_NEW = 200  # routes from one pricing
_MOST_PATHS = 1_500_000  # in a listing
_TRIAL_PATHS = 50_000
_MOST_LISTED = 150_000


@attrs.frozen(eq=False, repr=False)
class Priced:
    """Routes of negative reduced cost, and the `least` of each network. Only an `exact` pricing has missed none."""

    duals: Duals
    columns: Columns
    least: Floats
    exact: bool
    _by_load: float = -math.inf  # at most the sum of a plan's reduced costs

    def bound(self, ceiling: float = math.inf) -> float:
        """The Lagrangian bound on the plans that cost at most `ceiling`; minus infinity after a heuristic."""
        if not self.exact:
            return -math.inf
        relaxation = self.duals.rows.relaxation
        gaining = self.least < 0
        routes = relaxation.counts[relaxation.types[gaining]]
        cheapest = relaxation.cheapest[gaining]
        routes[cheapest > 0] = np.minimum(routes[cheapest > 0], ceiling * (1 + 1e-9) / cheapest[cheapest > 0])
        by_network = float(np.floor(routes) @ self.least[gaining])
        by_customer = (relaxation.size - 1) * float(self.least.min(initial=0.0))
        return self.duals.value + max(by_network, by_customer, self._by_load) * (1 + 1e-12)


class Pricing:
    """Prices ng-routes: a route may come back to a customer only after a visit that does not remember it.

    Each customer remembers its nearest `neighbours` at first. Once `seconds` have passed, it raises `TimeoutError`.

    >>> from vrpfn import Instance
    >>> from vrpfn.columns import Master
    >>> relaxation = Relaxation(Instance.from_arrays([(0, 0), (3, 4), (6, 8)]))
    >>> priced = Pricing(relaxation).price(Master(relaxation).solve().duals)
    >>> sorted(relaxation.routes(priced.columns)[0].customers), priced.exact
    ([0, 1], True)
    """

    def __init__(self, relaxation: Relaxation, *, neighbours: int = 5, seconds: float = math.inf) -> None:
        with off_the_clock():
            from vrpfn._kernels.labelling._labeller import Labeller

        self.relaxation = relaxation
        self.effort = 0  # comparisons in the last exact pricing
        self._budget = Budget.of(seconds)
        self._barred: list[Any] = [None] * len(relaxation.networks)  # arcs that no better plan uses
        self._live = np.flatnonzero(relaxation.cheapest < math.inf).tolist()
        depots = len(relaxation.instance.depots)
        apart = np.pad(relaxation.instance.distance_matrix()[depots:, depots:], (1, 0), constant_values=-1.0)
        np.fill_diagonal(apart, math.inf)
        slots = max((len(network.resources) + 1 for network in relaxation.networks), default=1)
        self._labeller = Labeller(np.argsort(apart.T, kind="stable"), slots, self._check)
        nearest = np.argsort(np.minimum(apart, apart.T), kind="stable")[
            :, 1 : 1 + fields.whole(neighbours, "neighbours")
        ]
        for vertex in range(1, relaxation.size):
            for other in nearest[vertex][nearest[vertex] != vertex]:
                self._labeller.remember(vertex, other)

    @property
    def heuristics(self) -> int:
        """How many are worth trying before an exact pricing."""
        return len(_BEAMS) - (self.effort < _QUICK)

    @property
    def quick(self) -> bool:
        """Whether exact pricing can afford to get harder."""
        return self.effort < max(_QUICK, _AFFORDABLE * self._labeller.effort)

    def price(self, duals: Duals, *, heuristic: int | None = None) -> Priced:
        """The best routes by these duals: exactly, or by one of the `heuristics`, of which 0 is the quickest."""
        networks, labeller = self.relaxation.networks, self._labeller
        least = np.zeros(len(networks))
        rates: dict[int, float] = defaultdict(float)
        found, exact, effort = [], True, labeller.effort
        self._charge(duals)
        for at in self._live:
            costs = self._costs(duals, at)
            if heuristic is None:
                done = self._forwards(networks[at], costs, 0.0)
            else:
                buckets, width, reach = _BEAMS[heuristic]
                done = labeller.label(networks[at], costs, buckets=buckets, threshold=0.0, width=width, reach=reach)
            paths, reduced = labeller.best_routes(max(_MOST_NEW // len(self._live), 30))
            exact &= done.exact
            if len(paths):
                found.append(self.relaxation.priced(at, paths))
                least[at] = reduced[0]
                rates[networks[at].load] = min(rates[networks[at].load], done.rate)
        if heuristic is None:
            self.effort = labeller.effort - effort
        totals = self.relaxation.totals
        by_load = sum(rate * totals[load] if load >= 0 and totals[load] else -math.inf for load, rate in rates.items())
        return Priced(duals, joined(found), least, exact, by_load)

    def narrowed(self, duals: Duals, gap: float, *, listing: bool = False) -> Pricing | Listed:
        """The pricing without the arcs that only routes of reduced cost above `gap` use.

        With `listing`, it is the list of all other routes if they are few enough.
        """
        narrow = copy.copy(self)
        narrow._barred = list(self._barred)
        narrow._live = []
        tables = {}
        self._charge(duals)
        for at in self._live:
            network, costs = self.relaxation.networks[at], self._costs(duals, at)
            forwards = backwards = self._forwards(network, costs, gap)
            if not network.symmetric:
                backwards = self._pass(network, costs, threshold=gap, ahead=forwards.table, backwards=True)
            if forwards.exact and backwards.exact:
                narrow._barred[at] = _least_through(network, costs, forwards.table, backwards.table) >= gap
                tables[at] = backwards.table
            if at not in tables or not narrow._barred[at][0].all():
                narrow._live.append(at)
        # Half the gap tells at a small part of the cost whether the list would be too long.
        if listing and tables.keys() >= set(narrow._live) and narrow._listed(duals, gap / 2, tables, _TRIAL_PATHS):
            return narrow._listed(duals, gap, tables, _MOST_PATHS) or narrow
        return narrow

    def forbid_cycles(self, columns: Columns) -> bool:
        """Let the customers on the columns' cycles remember where each began, and say whether any did not yet."""
        learnt = np.zeros(self.relaxation.size, int)
        for _, vertex, cycle in sorted(_cycles(columns), key=lambda found: len(found[2])):
            forgetting = np.unique(cycle[self._labeller.bit_of[cycle, vertex] < 0])
            if (learnt[forgetting] < _MOST_LEARNT).all():
                for other in forgetting:
                    learnt[other] += self._labeller.remember(other, vertex)
        return bool(learnt.any())

    def admits(self, columns: Columns) -> Any:
        """Which of the columns this pricing could still give."""
        admitted = np.isin(columns.networks, self._live)
        for at in self._live:
            if self._barred[at] is not None:
                admitted[columns.networks == at] = along(self._barred[at], columns.paths[columns.networks == at]) == 0
        for column, vertex, cycle in _cycles(columns):
            admitted[column] &= (self._labeller.bit_of[cycle, vertex] < 0).any()
        return admitted

    def _listed(self, duals: Duals, gap: float, tables: dict[int, Floats], paths_left: int) -> Listed | None:
        marks = _marks(duals.rows)
        found: list[Columns] = []
        for at in self._live:
            network, costs = self.relaxation.networks[at], self._costs(duals, at)
            listed = self._labeller.listed(network, costs, marks, threshold=gap, ahead=tables[at], most=paths_left)
            if listed is None or sum(map(len, found)) + len(listed[0]) > _MOST_LISTED:
                return None
            found.append(self.relaxation.priced(at, listed[0]))
            paths_left = max(paths_left - listed[1], 1)
        return Listed(joined(found))

    def _forwards(self, network: Network, costs: Floats, threshold: float) -> Pass:
        """An exact pass, whose second half is pruned by the best ways back from the middle."""
        if network.symmetric:
            return self._pass(network, costs, threshold=threshold)
        back = self._pass(network, costs, threshold=threshold, backwards=True, half=True)
        return self._pass(network, costs, threshold=threshold, ahead=back.table if back.exact else None)

    def _pass(self, network: Network, costs: Floats, **options: Any) -> Pass:
        buckets = min(_BUCKETS * network.visits, 400, _MOST_TURNS / costs.size)
        return self._labeller.label(network, costs, buckets=2 * round(max(buckets, 32) / 2), **options)

    def _costs(self, duals: Duals, at: int) -> Floats:
        costs = duals.arc_costs(at)
        if self._barred[at] is not None:
            np.putmask(costs, self._barred[at], math.inf)
        return costs

    def _charge(self, duals: Duals) -> None:
        charging = duals.charging
        if duals.rows.relaxation is not self.relaxation or charging.sum() > MOST_SUBSET_ROWS:
            raise InputError(f"the duals must be of this relaxation, and price at most {MOST_SUBSET_ROWS} subset rows")
        self._labeller.charge(duals.rows.members[charging], duals.rows.memories[charging], -duals.of_rows[charging])

    def _check(self) -> None:
        if self._budget.seconds <= 0:
            raise TimeoutError


@attrs.frozen(eq=False, repr=False)
class Listed:
    """Prices a list that holds every route worth having. None has a cycle, and the master holds no others."""

    columns: Columns
    heuristics = 0
    quick = True

    def price(self, duals: Duals, *, heuristic: int | None = None) -> Priced:
        reduced = duals.reduced_costs(self.columns)
        least = np.zeros(len(duals.rows.relaxation.networks))
        gaining = np.flatnonzero(reduced < 0)
        np.minimum.at(least, self.columns.networks[gaining], reduced[gaining])
        return Priced(duals, self.columns[gaining[np.argsort(reduced[gaining])[:_MOST_NEW]]], least, True)

    def narrowed(self, duals: Duals, gap: float, *, listing: bool = False) -> Listed:
        return Listed(self.columns[duals.reduced_costs(self.columns) < gap])

    def forbid_cycles(self, columns: Columns) -> bool:
        return False

    def admits(self, columns: Columns) -> Any:
        return np.ones(len(columns), bool)


def _least_through(network: Network, costs: Floats, forwards: Floats, backwards: Floats) -> Floats:
    """By arc, at most the reduced cost of a route along it."""
    buckets = forwards.shape[1]
    tails, heads = np.nonzero(costs < math.inf)
    spans = np.floor(network.resources[0].use[tails, heads] / (network.horizon / buckets)).astype(np.int64)
    backwards = np.pad(backwards, ((0, 0), (buckets, 0)), constant_values=math.inf)
    cells = (heads + 1) * backwards.shape[1] - 1 - np.minimum(spans, buckets)
    least = np.full(len(tails), math.inf)
    for bucket in range(buckets):
        np.minimum(least, forwards[:, bucket][tails] + backwards.take(cells - bucket), out=least)
    through = np.full(costs.shape, math.inf)
    through[tails, heads] = costs[tails, heads] + least
    return np.minimum(through, through.T) if network.symmetric else through


def _marks(rows: Rows) -> Any:
    """By arc, words whose sum is the same for paths over the same customers that count alike in all branching rows."""
    random = np.random.default_rng(0)
    size = rows.relaxation.size
    marks = np.tile(random.integers(2**63, size=size), (size, 1))
    for row in rows.all:
        if not row.cut:
            marks += random.integers(2**63) * (row.members[:, None] < row.members)
    return marks


def _cycles(columns: Columns) -> list[tuple[int, int, Any]]:
    """For each return to a customer: the column, the customer's vertex and the vertices in between."""
    ordered = np.sort(columns.paths)
    cycles = []
    for column in np.flatnonzero(((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)).any(axis=1)).tolist():
        path = columns.paths[column]
        last: dict[int, int] = {}
        for position, vertex in enumerate(path.tolist()):
            if vertex and vertex in last:
                cycles.append((column, vertex, path[last[vertex] + 1 : position]))
            last[vertex] = position
    return cycles
