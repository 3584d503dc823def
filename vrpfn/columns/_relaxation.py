"""An instance as column generation sees it, and routes as its columns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from vrpfn.columns._networks import ROUNDING, loads, network
from vrpfn.evaluation._reference import evaluate_route
from vrpfn.model import InputError, Instance, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._solution import check_references

HONOURED = (CLASSIC - {"split_service"}) | {
    *("dimensions", "prizes", "groups", "shifts", "end_depots", "skill_sets", "profiles", "max_distance", "max_stops")
}
# Each of these only forbids plans or adds to their cost, so what is left of it still gives a bound.
RELAXED = frozenset({"pickups", "shipments", "releases", "paid_time", "soft_deadlines", "breaks"})
SCOPE = Scope("column generation", HONOURED | RELAXED, largest=1000)
_MOST_ARCS = 12_000_000  # of all networks


@attrs.frozen(eq=False, repr=False)
class Columns:
    """Routes of a `Relaxation`, which may visit a customer twice: each one's network, vertices and cost."""

    networks: Ints
    paths: Any  # a row each, with the depot's 0 before and after
    costs: Floats

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, chosen: Any) -> Columns:
        paths = self.paths[chosen]
        used = paths.any(axis=0)
        used[[0, -1]] = True
        return Columns(self.networks[chosen], paths[:, used], self.costs[chosen])

    def __repr__(self) -> str:
        return f"Columns({len(self)} routes)"


NO_COLUMNS = Columns(np.zeros(0, np.int64), np.zeros((0, 2), np.int32), np.zeros(0))


def joined(parts: Sequence[Columns]) -> Columns:
    parts = [NO_COLUMNS, *parts]
    costs = np.concatenate([part.costs for part in parts])
    paths = np.zeros((len(costs), max(part.paths.shape[1] for part in parts)), np.int32)
    for part, end in zip(parts, np.cumsum([len(part) for part in parts]), strict=True):
        paths[end - len(part) : end, : part.paths.shape[1]] = part.paths
    return Columns(np.concatenate([part.networks for part in parts]), paths, costs)


def along(matrix: Any, paths: Any) -> Any:
    """The sum of a matrix over the arcs of each path."""
    tails, heads = paths[:, :-1], paths[:, 1:]
    return np.where(tails == heads, 0, matrix[tails, heads]).sum(axis=1)


class Relaxation:
    """A problem that every feasible plan solves at no more than its cost: one network a type, depot and region.

    Under makespan, routes must end by `finish`, and cost their time without waits.

    >>> Relaxation(Instance.from_arrays([(0, 0), (9, 9), (3, 4), (6, 8)], depots=2))
    Relaxation(2 customers, 2 networks)
    """

    def __init__(self, instance: Instance, *, finish: float | None = None) -> None:
        Relaxation.check(instance)
        if (finish is None) == (instance.objective == "makespan"):
            raise InputError("a relaxation needs a finish under makespan, and takes none under the cost objective")
        finish = None if finish is None else fields.amount(finish, "finish")
        self.instance = instance
        self._finish = math.inf if finish is None else finish
        self.size = len(instance.customers) + 1
        self.networks = [network(instance, *layer, finish) for layer in _layers(instance)]
        self.types = np.array([each.vehicle_type for each in self.networks], dtype=np.int64)
        self.depots = np.array([each.depot for each in self.networks], dtype=np.int64)
        counts = [math.inf if kind.count is None else kind.count for kind in instance.vehicle_types]
        self.counts = np.minimum(counts, self.size - 1.0)
        self.service, self.prizes = _services(instance)
        amounts, limits = loads(instance)
        self.demands = np.pad(amounts * ~instance.optional, ((0, 0), (1, 0)))  # that every plan carries, by vertex
        self.totals = amounts.sum(axis=1)
        self.capacities = limits[:, self.types]
        self.cheapest = np.array([each.costs[0].min() + each.costs[:, 0].min() for each in self.networks])

        trips = np.full(self.size, math.inf)
        dearest = np.zeros(self.size)
        for each in self.networks:
            trips = np.minimum(trips, each.costs.min(axis=0) + each.costs[:, 0])
            finite = np.where(np.isfinite(each.costs), each.costs, 0.0)
            dearest = np.maximum(dearest, finite.max(axis=0) + finite[:, 0])
        trips = np.minimum(trips, np.append(math.inf, self.prizes[self.service[1:]]))
        trips = trips[(trips > 0) & (trips < math.inf)]
        self.dearest = float(dearest.sum() + self.prizes[self.prizes < math.inf].sum())  # no plan costs more
        if finish is not None:
            opening = min(depot.window[0] for depot in instance.depots)
            self.dearest = min(self.dearest, self.counts.sum() * max(finish * (1 + ROUNDING) - opening, 0.0))
        self.scale = 2.0 * self.size * float(np.sort(trips)[(len(trips) - 1) // 2]) if len(trips) else 1.0
        self.step = self._step()

    @staticmethod
    def covers(instance: Instance) -> bool:
        """Whether column generation takes this instance's rules and size."""
        return SCOPE.covers(instance) and len(instance.customers) > 0 and arcs_of(instance) <= _MOST_ARCS

    @staticmethod
    def check(instance: Instance) -> None:
        """Raise unless it does."""
        SCOPE.check(instance)
        if not Relaxation.covers(instance):
            raise InputError(f"column generation needs a customer, and at most {_MOST_ARCS:,} arcs in its networks")

    def columns(self, routes: Iterable[Route]) -> Columns:
        """Those of the routes that keep the rules, as columns."""
        found = []
        given = Solution(routes)
        check_references(self.instance, given)
        for route in given.routes:
            report, faults = evaluate_route(self.instance, route)
            if not faults and report.finish <= self._finish and len(set(route.customers)) == len(route.customers):
                path = np.array([[-1, *route.customers, -1]], np.int32) + 1
                fitting = np.flatnonzero((self.types == route.vehicle_type) & (self.depots == route.depot))
                priced = (self.priced(at, path) for at in fitting.tolist())
                found += [column for column in priced if column.costs[0] < math.inf][:1]
        return joined(found)

    def routes(self, columns: Columns) -> list[Route]:
        """The columns as routes."""
        return [
            Route((path[path > 0] - 1).tolist(), vehicle_type=self.types[at], depot=self.depots[at])
            for at, path in zip(columns.networks, columns.paths, strict=True)
        ]

    def priced(self, at: int, paths: Any) -> Columns:
        """Paths in one network, as columns."""
        return Columns(np.full(len(paths), at), paths, along(self.networks[at].costs, paths))

    def _step(self) -> float:
        """A number of which every plan's cost is a multiple, or 0."""
        for step in (1.0, 0.1, 0.01):
            if _multiples(self.prizes, step) and all(
                _multiples(_whole_arcs(each.costs), step) for each in self.networks
            ):
                return step
        return 0.0

    def __repr__(self) -> str:
        return f"Relaxation({self.size - 1} customers, {len(self.networks)} networks)"


def arcs_of(instance: Instance) -> int:
    """How many arcs the instance's networks have."""
    starts = sum(len(instance.depots_of(at)) for at, kind in enumerate(instance.vehicle_types) if kind.count != 0)
    return starts * len(_regions(instance)) * (len(instance.customers) + 1) ** 2


def _regions(instance: Instance) -> Sequence[str | None]:
    return sorted({customer.region for customer in instance.customers if customer.region is not None}) or [None]


def _layers(instance: Instance) -> list[tuple[int, int, Any]]:
    regions = [np.array([c.region in (None, name) for c in instance.customers]) for name in _regions(instance)]
    kinds = [at for at, kind in enumerate(instance.vehicle_types) if kind.count != 0]
    return [(kind, depot, region) for kind in kinds for depot in instance.depots_of(kind) for region in regions]


def _services(instance: Instance) -> tuple[Ints, Floats]:
    """The master's row for each vertex, which a group shares, and what it costs to leave each row out."""
    prizes = [math.inf if customer.prize is None else customer.prize for customer in instance.customers]
    for pair, shipment in zip(instance.pairs, instance.shipments, strict=True):
        if shipment.prize is not None:
            prizes[pair[0]] = prizes[pair[1]] = shipment.prize / 2
    leaders: dict[str | int, int] = {}
    for at, customer in enumerate(instance.customers):
        leaders.setdefault(at if customer.group is None else customer.group, at)
    rows = {name: row for row, name in enumerate(leaders)}
    service = [rows[at if customer.group is None else customer.group] for at, customer in enumerate(instance.customers)]
    return np.array([len(rows), *service]), np.array(prizes)[list(leaders.values())]


def _whole_arcs(costs: Floats) -> Floats:
    """The same costs for routes, with a part of each first arc moved to the last: both hold half the fixed cost."""
    moved = costs.copy()
    if (part := costs[0].min()) < math.inf:
        moved[0] -= part
        moved[:, 0] += part
    return moved


def _multiples(values: Floats, step: float) -> bool:
    steps = values[np.isfinite(values)] / step
    return bool((np.abs(steps - np.rint(steps)) <= np.minimum(ROUNDING * steps, 1e-9)).all())
