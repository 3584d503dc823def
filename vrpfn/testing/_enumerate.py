"""The optimum of a tiny instance, by trying everything on the reference evaluator."""

import math
import operator
from collections.abc import Callable, Iterator
from itertools import pairwise, permutations

from vrpfn.evaluation import Rule, evaluate
from vrpfn.model import InputError, Instance, Route, Solution
from vrpfn.model._tolerance import exceeds

_MOST_CUSTOMERS = 9

Table = dict[int, tuple[float, tuple[Route, ...]]]
"""For each set of customers, as a bit mask, the best value and the routes that reach it."""


def enumerated_optimum(instance: Instance) -> Solution | None:
    """The best plan that shares no customer, or `None` if there is none. Equal makespans go by total time.

    >>> enumerated_optimum(Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]))
    Solution([Route((0, 2, 1), vehicle_type=0, depot=0)])
    """
    size = len(instance.customers)
    if size > _MOST_CUSTOMERS:
        raise InputError(f"enumeration takes at most {_MOST_CUSTOMERS} customers, not {size}")
    tables = [_best_routes(instance, k) for k in range(len(instance.vehicle_types))]
    if instance.objective == "makespan" and (least := _partition(instance, tables, max)):
        tables = [{group: entry for group, entry in table.items() if entry[0] <= least[0]} for table in tables]
    best = _partition(instance, tables, operator.add)
    return Solution(best[1]) if best else None


def _best_routes(instance: Instance, vehicle_type: int) -> Table:
    kind, size = instance.vehicle_types[vehicle_type], len(instance.customers)
    table: Table = {}
    for group in range(1, 2**size if kind.count != 0 else 0):
        members = [c for c in range(size) if group >> c & 1]
        customers = [instance.customers[c] for c in members]
        regions = {customer.region for customer in customers} - {None}
        load = sum(customer.demand for customer in customers)
        # These rules hold or fail in any order. The slack leaves borderline sums to the evaluator.
        if len(regions) > 1 or exceeds(load * (1 - 1e-9), kind.capacity) or not all(map(kind.can_serve, customers)):
            continue
        best = math.inf
        for bound, order, depot in sorted(_orders(instance, vehicle_type, members)):
            if bound >= best:
                break
            route = Route(order, vehicle_type=vehicle_type, depot=depot)
            report = evaluate(instance, Solution((route,)))
            if report.objective < best and all(fault.rule is Rule.UNSERVED for fault in report.violations):
                best = report.objective
                table[group] = best, (route,)
    return table


def _orders(instance: Instance, vehicle_type: int, members: list[int]) -> Iterator[tuple[float, tuple[int, ...], int]]:
    """Each order and depot that is not plainly too late, after the least objective that it can have."""
    kind, offset = instance.vehicle_types[vehicle_type], len(instance.depots)
    places = [*instance.depots_of(vehicle_type), *(offset + c for c in members)]
    lengths = {(a, b): instance.distance(a, b) for a in places for b in places}
    times = {(a, b): instance.duration(a, b) / kind.speed for a, b in lengths}
    services = {offset + c: kind.time_at(instance.customers[c], instance.customers[c].demand) for c in members}
    spans = {offset + c: instance.customers[c].windows or ((0.0, math.inf),) for c in members}
    for depot in instance.depots_of(vehicle_type):
        opens, closes = instance.depots[depot].window
        for order in permutations(services):
            length, busy, time = 0.0, 0.0, opens
            for arc in pairwise((depot, *order, depot) if kind.returns else (depot, *order)):
                length, time = length + lengths[arc], time + times[arc]
                if arc[1] != depot:
                    usable = (max(time, early) for early, late in spans[arc[1]] if not _past(time, late))
                    time = min(usable, default=math.inf) + services[arc[1]]
                busy += times[arc] + services.get(arc[1], 0.0)
                if math.isinf(length + time):
                    break
            else:
                if not _past(time, closes) and not _past(busy, kind.max_duration):
                    bound = time if instance.objective == "makespan" else kind.fixed_cost + kind.distance_cost * length
                    yield bound, tuple(place - offset for place in order), depot


def _past(time: float, limit: float) -> bool:
    return time > limit * (1 + 1e-9) + 1e-5


def _partition(
    instance: Instance, tables: list[Table], join: Callable[[float, float], float]
) -> tuple[float, tuple[Route, ...]] | None:
    """The best way to serve everyone, adding one vehicle at a time."""
    size = len(instance.customers)
    best: Table = {0: (0.0, ())}
    for kind, table in zip(instance.vehicle_types, tables, strict=True):
        for _ in range(size if kind.count is None else min(size, kind.count)):
            for served, (value, routes) in list(best.items()):
                for group, (more, route) in table.items():
                    if not served & group and join(value, more) < best.get(served | group, (math.inf,))[0]:
                        best[served | group] = join(value, more), routes + route
    return best.get(2**size - 1)
