"""Adding customers without breaking an arc: the worst case of a restricted model, and so a start for it."""

import math
from collections import Counter
from collections.abc import Iterable

import attrs
import numpy as np

from vrpfn.evaluation import evaluate
from vrpfn.model import Instance, Route, Solution
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._solution import check_tour
from vrpfn.model._tables import InstanceTables, within

_SCOPE = Scope("append", CLASSIC)
_END = np.dtype(
    [(name, np.int64) for name in ("kind", "depot", "place", "region")]
    + [(name, float) for name in ("load", "departure", "clock")]
)


def append(instance: Instance, solution: Solution, customers: Iterable[int]) -> Solution:
    """Give each unserved customer in turn, whole, to the vehicle that then finishes soonest, if any can take it.

    >>> from vrpfn import VehicleType
    >>> ships = [VehicleType("ship", count=2, returns=False)]
    >>> instance = Instance.from_arrays([(0, 0), (3, 0), (4, 1), (0, 2)], vehicle_types=ships)
    >>> [route.customers for route in append(instance, Solution(), [2, 0, 1]).routes]
    [(2,), (0, 1)]
    """
    _SCOPE.check(instance)
    tables, depots, served = InstanceTables(instance), len(instance.depots), set(solution.giant_tour)
    # First come the idle vehicles, one entry for each type and depot, and then the routes.
    rows = [(k, d, d, -1, 0.0, math.inf, tables.depot_opens[d]) for k, d in np.argwhere(tables.housed).tolist()]
    idle, routes = len(rows), list(solution.routes)
    for route, report in zip(routes, evaluate(instance, solution).routes, strict=True):
        where = route.depot, depots + route.customers[-1], tables.region[list(route.customers)].max()
        rows.append((route.vehicle_type, *where, report.load, report.departure, report.ends[-1]))
    ends, added = np.array(rows, dtype=_END), [list[int]() for _ in routes]
    spare = tables.count - np.bincount(ends["kind"][idle:], minlength=len(tables.count))
    for customer in (customer for customer in check_tour(instance, customers) if customer not in served):
        longer, finish = _extended(tables, ends, customer)
        finish[:idle][spare[ends["kind"][:idle]] < 1] = math.inf
        if finish[best := int(finish.argmin())] == math.inf:
            continue
        if best < idle:
            spare[ends["kind"][best]] -= 1
            routes.append(Route((), vehicle_type=ends["kind"][best], depot=ends["depot"][best]))
            ends, added = np.append(ends, longer[best]), [*added, [customer]]
        else:
            ends[best] = longer[best]
            added[best - idle].append(customer)
    return Solution(_with(instance, route, more) for route, more in zip(routes, added, strict=True))


def idle_vehicles(instance: Instance, solution: Solution, most: int) -> list[Route]:
    """An empty route for each unused vehicle, up to `most` of a type."""
    used = Counter(route.vehicle_type for route in solution.routes)
    counts = (most if kind.count is None else kind.count - used[at] for at, kind in enumerate(instance.vehicle_types))
    return [Route((), vehicle_type=at) for at, count in enumerate(counts) for _ in range(min(count, most))]


def _extended(tables: InstanceTables, ends: np.ndarray, customer: int) -> tuple[np.ndarray, np.ndarray]:
    """Each route's end after one more visit, and its finish then, which is infinite if a rule breaks."""
    kind, place, region = ends["kind"], customer + len(tables.depot_opens), tables.region[customer]
    leg = tables.arcs(ends["place"], place)[1] / tables.speed[kind]
    back = np.where(tables.returns[kind], tables.arcs(place, ends["depot"])[1], 0.0) / tables.speed[kind]
    start = tables.first_start(np.array(customer), ends["clock"] + leg)
    longer = ends.copy()
    longer["place"], longer["region"] = place, np.maximum(ends["region"], region)
    longer["load"] += tables.demand[customer]
    longer["clock"] = start + tables.service_time[customer] + tables.work[kind, customer]
    fits = (finish := longer["clock"] + back) < math.inf
    longer["departure"] = np.minimum(ends["departure"], np.where(fits, start, 0.0) - np.where(fits, leg, 0.0))
    fits &= tables.able[kind, customer] & ((region < 0) | (ends["region"] < 0) | (ends["region"] == region))
    fits &= within(longer["load"], tables.capacity[kind]) & within(finish, tables.depot_closes[ends["depot"]])
    fits &= within(finish - longer["departure"], tables.max_duration[kind])
    return longer, np.where(fits, finish, math.inf)


def _with(instance: Instance, route: Route, more: list[int]) -> Route:
    amounts = route.amounts and (*route.amounts, *instance.demands[more].tolist())
    return attrs.evolve(route, customers=(*route.customers, *more), amounts=amounts, starts=None)
