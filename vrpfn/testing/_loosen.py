"""Eases the limits of an instance just enough for a plan to be feasible, which leaves them tight."""

import math
from collections import Counter
from itertools import pairwise
from typing import Any

from attrs import evolve

from vrpfn.evaluation._schedule import stops_of, timing_of
from vrpfn.model import Instance, Solution
from vrpfn.model._fields import Floats


def loosen(instance: Instance, plan: Solution) -> Instance:
    """The plan must serve each customer once, and keep regions and home depots."""
    kinds, used = list(instance.vehicle_types), Counter(route.vehicle_type for route in plan.routes)
    for route in plan.routes:
        kind, served = kinds[route.vehicle_type], [instance.customers[c] for c in route.customers]
        lacking: dict[Any, float] = {c.service_type: 1.0 for c in served if not kind.can_serve(c)}
        kinds[route.vehicle_type] = evolve(
            kind,
            count=None if kind.count is None else max(kind.count, used[route.vehicle_type]),
            capacity=max(kind.capacity, sum(customer.demand for customer in served)),
            service_rates={**kind.service_rates, **lacking},
        )
    arcs = [arc for route in plan.routes for arc in pairwise(stops_of(instance, route))]
    distances, durations = _reopen(instance.distances, arcs), _reopen(instance.durations, arcs)
    return _make_time(evolve(instance, vehicle_types=tuple(kinds), distances=distances, durations=durations), plan)


def _reopen(matrix: Floats | None, arcs: list[tuple[int, int]]) -> Floats | None:
    if matrix is None:
        return None
    matrix = matrix.copy()
    for a, b in arcs:
        if math.isinf(matrix[a, b]) and math.isinf(matrix[b, a]):
            matrix[a, b] = matrix[b, a] = 10.0
        elif math.isinf(matrix[a, b]):
            matrix[a, b] = 10.0
    return matrix


def _make_time(instance: Instance, plan: Solution) -> Instance:
    kinds, depots, customers = list(instance.vehicle_types), list(instance.depots), list(instance.customers)
    for route in plan.routes:
        _, legs, services, *_ = timing_of(instance, route)
        kind, depot = kinds[route.vehicle_type], depots[route.depot]
        time, starts = depot.window[0], []
        for c, leg, service in zip(route.customers, legs, services, strict=False):
            time += leg
            if windows := customers[c].windows:
                if (delay := math.ceil(max(0, time - max(closes for _, closes in windows)))) > 0:
                    windows = tuple((opens + delay, closes + delay) for opens, closes in windows)
                    customers[c] = evolve(customers[c], windows=windows)
                time = min((max(time, opens) for opens, closes in windows if time <= closes), default=time)
            starts.append(time)
            time += service
        finish = time + legs[-1]
        duration = math.ceil(finish - starts[0] + legs[0])
        kinds[route.vehicle_type] = evolve(kind, max_duration=max(kind.max_duration, duration))
        depots[route.depot] = evolve(depot, window=(depot.window[0], max(depot.window[1], math.ceil(finish))))
    return evolve(instance, vehicle_types=tuple(kinds), depots=tuple(depots), customers=tuple(customers))
