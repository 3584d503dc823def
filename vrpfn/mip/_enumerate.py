"""Every route worth having, by dynamic programming over sets of customers."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from vrpfn.mip._columns import IN_ARRAYS, cheapest, price
from vrpfn.mip._graph import Crew, layers_of
from vrpfn.mip._highs import Budget
from vrpfn.mip._labels import LabelLayer, counts_duration, rivals_of
from vrpfn.model import Instance, Route, RoutePool
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._solution import plain_route
from vrpfn.model._tables import WORKING_DAY, InstanceTables, within

_MOST_CUSTOMERS = 63  # of one layer: a set is the bits of an integer
_MOST_EXTENSIONS = 4_000_000  # of the paths of one length, which bounds memory and the time between checks
_SCOPE = Scope("enumerate_routes", CLASSIC | WORKING_DAY)


class _Paths(NamedTuple):
    """Paths from the depot, all with the same number of customers."""

    members: Ints
    last: Ints
    parent: Ints  # among the paths one shorter
    length: Floats
    load: Floats
    clock: Floats  # when the last service ends at the earliest
    busy: Floats  # time without waits

    def only(self, chosen: Any) -> _Paths:
        return _Paths(*(column[chosen] for column in self))


def enumerate_routes(
    instance: Instance, *, ceiling: float = math.inf, most: int = 200_000, seconds: float = math.inf
) -> RoutePool | None:
    """The best order of every set that a vehicle can serve in full, from each depot; `None` if there are too many.

    Routes that cost more than `ceiling` or, for makespan, finish after it, are left out.

    >>> enumerate_routes(Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]))
    RoutePool(7 routes)
    """
    _SCOPE.check(instance)
    budget, tables = Budget.of(seconds), InstanceTables(instance)
    ceiling, most = fields.limit(ceiling, "ceiling") * (1 + 1e-9), fields.whole(most, "most")
    everyone, in_arrays = np.arange(len(instance.customers)), IN_ARRAYS.covers(instance)
    routes: list[Route] = []
    for kind in np.flatnonzero(tables.count > 0).tolist():
        for depot, customers in layers_of(tables, Crew(kind, 1, instance.depots_of(kind), everyone)):
            if len(customers) > _MOST_CUSTOMERS:
                return None
            layer = (_Layer if in_arrays else LabelLayer)(tables, kind, depot, customers, ceiling)
            if (found := layer.routes(most - len(routes), budget)) is None:
                return None
            routes += found
    if in_arrays and "max_duration" in instance.rules:
        routes = [routes[at] for at in cheapest(tables, price(tables, routes))]
    return RoutePool(routes)


def times_are_best(instance: Instance) -> bool:
    """Whether the times that the evaluator finds for a route are surely its cheapest, as a proof from routes needs.

    They may not be where a later departure trades wages for lateness, and breaks or windows leave a further choice.
    """
    if instance.objective == "makespan" or "soft_deadlines" not in instance.rules:
        return True
    tables, several = InstanceTables(instance), "several_windows" in instance.rules
    kinds = enumerate(instance.vehicle_types)
    return not any(counts_duration(tables, at) and (kind.breaks or several) for at, kind in kinds)


class _Layer:
    """The routes of one vehicle type, depot and region. The last row and column of the matrices are the depot's."""

    def __init__(self, tables: InstanceTables, kind: int, depot: int, customers: Ints, ceiling: float) -> None:
        self.tables, self.kind, self.depot, self.customers, self.ceiling = tables, kind, depot, customers, ceiling
        places = np.append(customers + len(tables.depot_opens), depot)
        self.lengths, self.times = np.array(tables.arcs(places[:, None], places[None]))
        self.times /= tables.speed[kind]
        if not tables.returns[kind]:
            self.lengths[:, -1] = self.times[:, -1] = 0.0
        self.service = tables.service_time[customers] + tables.work[kind, customers]
        self.rivals = np.array(rivals_of(tables, customers))
        self.for_cost = tables.instance.objective == "cost"
        # When waits count against a limit, a later path may be the only one short enough, so none is dropped.
        self.keep_all = tables.max_duration[kind] < math.inf and "windows" in tables.instance.rules

    def routes(self, most: int, budget: Budget) -> list[Route] | None:
        """The best route over each set of customers; `None` if there are over `most`, or they take too long."""
        start = 0, -1, -1, 0.0, 0.0, self.tables.depot_opens[self.depot], 0.0
        paths, blocks = _Paths(*(np.array([value]) for value in start)), []
        orders = np.zeros((1, 0), dtype=np.int8)
        while len(paths.last):
            if len(paths.last) * len(self.customers) > _MOST_EXTENSIONS or most < 0 or budget.seconds <= 0:
                return None
            paths = self._undominated(self._extended(paths))
            orders = np.column_stack([orders[paths.parent], paths.last.astype(np.int8)])
            blocks.append(self.customers[orders[self._best_ends(paths)]])
            most -= len(blocks[-1])
        return [plain_route(tuple(order), self.kind, self.depot, None) for block in blocks for order in block.tolist()]

    def _extended(self, paths: _Paths) -> _Paths:
        tables, demand = self.tables, self.tables.demand[self.customers]
        free = paths.members[:, None] & self.rivals == 0
        parent, new = np.nonzero(free & within(paths.load[:, None] + demand, tables.capacity[self.kind]))
        old = paths.only(parent)
        leg, service = self.times[old.last, new], self.service[new]
        clock = tables.first_start(self.customers[new], old.clock + leg) + service
        length, load = old.length + self.lengths[old.last, new], old.load + demand[new]
        longer = _Paths(old.members | 1 << new, new, parent, length, load, clock, old.busy + leg + service)
        return longer.only(self._prices(longer) < math.inf)

    def _prices(self, paths: _Paths) -> Floats:
        """Infinite for a path that has broken a limit."""
        tables, kind = self.tables, self.kind
        sound = (paths.clock < math.inf) & within(paths.clock, tables.depot_closes[self.depot])
        sound &= within(paths.busy, tables.max_duration[kind])
        costs = tables.fixed_cost[kind] + tables.distance_cost[kind] * np.where(sound, paths.length, 0.0)
        prices = costs if self.for_cost else paths.clock
        return np.where(sound & (prices <= self.ceiling), prices, math.inf)

    def _undominated(self, paths: _Paths) -> _Paths:
        """Of the paths over one set to one customer, those that no other beats in both price and time."""
        if self.keep_all or not len(paths.last):
            return paths
        paths = paths.only(np.lexsort((paths.length if self.for_cost else paths.clock, paths.last, paths.members)))
        leads = (np.diff(paths.members, prepend=-1) != 0) | (np.diff(paths.last, prepend=-1) != 0)
        if not (self.for_cost and self.tables.timed):
            return paths.only(leads)
        # Each group's ranks lie below all earlier ones, so one running minimum serves every group.
        rank = np.unique(paths.clock, return_inverse=True)[1] - np.cumsum(leads) * len(leads)
        return paths.only(np.diff(np.minimum.accumulate(rank), prepend=0) < 0)

    def _best_ends(self, paths: _Paths) -> Ints:
        leg, length = self.times[paths.last, -1], paths.length + self.lengths[paths.last, -1]
        prices = self._prices(paths._replace(length=length, clock=paths.clock + leg, busy=paths.busy + leg))
        order = np.argsort(prices, kind="stable")[: np.isfinite(prices).sum()]
        return order if self.keep_all else order[np.unique(paths.members[order], return_index=True)[1]]
