"""The optimum of a tiny instance, by trying everything on the reference evaluator."""

import bisect
import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from vrpfn.evaluation._reference import evaluate_route
from vrpfn.model import InputError, Instance, Route, Solution
from vrpfn.model._tables import WORKING_DAY
from vrpfn.rules import CLASSIC, Scope
from vrpfn.testing._orders import orders

_MOST_CUSTOMERS = 9
_SCOPE = Scope("enumeration", CLASSIC | WORKING_DAY | {"own_rules"})


class _Plan(NamedTuple):
    """Under makespan `cost` is that of the user's own rules alone, and under the cost objective `time` is 0."""

    cost: float
    time: float  # the finishes, added up
    routes: tuple[Route, ...]


Table = dict[int, list[_Plan]]
"""For each set of customers, as a bit mask, the routes that no other beats in both cost and time."""


def enumerated_optimum(instance: Instance) -> Solution | None:
    """The best plan that shares no customer, or `None` if there is none. Equal makespans go by total time.

    >>> enumerated_optimum(Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]))
    Solution([Route((0, 2, 1), vehicle_type=0, depot=0)])
    """
    _SCOPE.check(instance)
    if (size := len(instance.customers)) > _MOST_CUSTOMERS:
        raise InputError(f"enumeration takes at most {_MOST_CUSTOMERS} customers, not {size}")
    tables = [_best_routes(instance, k) for k in range(len(instance.vehicle_types))]
    limits = sorted({0.0} | {plan.time for table in tables for plans in table.values() for plan in plans})
    if (cheapest := _partition(instance, tables, limits[-1])) is None:
        return None
    first = bisect.bisect(limits, False, key=lambda limit: _partition(instance, tables, limit) is not None)
    best, least = cheapest, math.inf
    for limit in limits[first:]:  # a later finish can only pay by the costs of the user's own rules
        if limit + cheapest.cost >= least:
            break
        if (plan := _partition(instance, tables, limit)) and limit + plan.cost < least:
            best, least = plan, limit + plan.cost
    return Solution(best.routes)


def _best_routes(instance: Instance, vehicle_type: int) -> Table:
    kind, size = instance.vehicle_types[vehicle_type], len(instance.customers)
    table: Table = {}
    for group in range(1, 2**size if kind.count != 0 else 0):
        members = [c for c in range(size) if group >> c & 1]
        if _may_share_a_route(instance, vehicle_type, members):
            table[group] = _unbeaten(instance, vehicle_type, members)
    return table


def _may_share_a_route(instance: Instance, vehicle_type: int, members: list[int]) -> bool:
    """By the rules that hold or fail in any order."""
    kind, customers = instance.vehicle_types[vehicle_type], [instance.customers[c] for c in members]
    whole = all((pickup in members) == (delivery in members) for pickup, delivery in instance.pairs)
    few = kind.max_stops is None or len(members) <= kind.max_stops
    regions = {customer.region for customer in customers} - {None}
    groups = [customer.group for customer in customers if customer.group is not None]
    return (
        whole and few and len(regions) < 2 and len(set(groups)) == len(groups) and all(map(kind.can_serve, customers))
    )


def _unbeaten(instance: Instance, vehicle_type: int, members: list[int]) -> list[_Plan]:
    front: list[_Plan] = []
    for bound, order, depot, reloads in sorted(orders(instance, vehicle_type, members), key=lambda found: found[:3]):
        if front and not instance.own_rules and bound >= front[0].cost + front[0].time:
            break
        route = Route(order, vehicle_type=vehicle_type, depot=depot, reloads=reloads)
        report, faults = evaluate_route(instance, route)
        cost, time = (report.cost, 0.0) if instance.objective == "cost" else (report.own_cost, report.finish)
        if not faults and not any(plan.cost <= cost and plan.time <= time for plan in front):
            front = [_Plan(cost, time, (route,)), *(plan for plan in front if plan.cost < cost or plan.time < time)]
    return front


def _partition(instance: Instance, tables: list[Table], limit: float) -> _Plan | None:
    """The cheapest complete plan, and then the quickest, of routes that end by `limit`; one vehicle at a time."""
    size = len(instance.customers)
    best = {0: _Plan(0.0, 0.0, ())}
    for kind, table in zip(instance.vehicle_types, tables, strict=True):
        timely = {group: [plan for plan in plans if plan.time <= limit] for group, plans in table.items()}
        routes = {group: min(plans, key=_rank) for group, plans in timely.items() if plans}
        for _ in range(size if kind.count is None else min(size, kind.count)):
            for served, plan in list(best.items()):
                for group in filter(routes.__contains__, _subsets(2**size - 1 - served)):
                    more = routes[group]
                    longer = _Plan(plan.cost + more.cost, plan.time + more.time, plan.routes + more.routes)
                    best[served | group] = min(best.get(served | group, longer), longer, key=_rank)
    priced = (plan._replace(cost=plan.cost + _forfeit(instance, served)) for served, plan in best.items())
    return min((plan for plan in priced if plan.cost < math.inf), key=_rank, default=None)


def _rank(plan: _Plan) -> tuple[float, float]:
    return plan.cost, plan.time


def _subsets(mask: int) -> Iterator[int]:
    subset = mask
    while subset:
        yield subset
        subset = (subset - 1) & mask


def _forfeit(instance: Instance, served: int) -> float:
    """The prizes of those who are left out; infinite if that may not be."""
    chosen = Counter(customer.group for c, customer in enumerate(instance.customers) if served >> c & 1)
    if any(chosen[customer.group] != 1 for customer in instance.customers if customer.group is not None):
        return math.inf
    alone = [
        (c, each.prize) for c, each in enumerate(instance.customers) if c not in instance._shipped and not each.group
    ]
    shipped = [(pickup, each.prize) for (pickup, _), each in zip(instance.pairs, instance.shipments, strict=True)]
    return sum(math.inf if prize is None else prize for c, prize in alone + shipped if not served >> c & 1)
