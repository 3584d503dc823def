"""Which customers, and which routes, a restricted model should take next (Yakıcı 2016)."""

import math
from collections.abc import Sequence

import numpy as np

from vrpfn.bounds._precision import Precision
from vrpfn.evaluation import evaluate
from vrpfn.mip._append import idle_vehicles
from vrpfn.model import InputError, Instance, Key, Route, Solution, Tour
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._tables import InstanceTables

_SCOPE = Scope("the priorities of the stepwise MIP", CLASSIC)


def priority_order(instance: Instance, solution: Solution, *, weights: Sequence[float] = (1, 1, 1, 1)) -> Tour:
    """The unserved customers, most urgent first, as seen from where and when each vehicle's route now ends.

    The weights are for the time until service can start, summed over able vehicles and at its least, and for the time
    that can pass before a vehicle must set out, summed and at its most. Each part is scaled to lie between 0 and 1.

    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0)], windows=[(30, 50), (0, 5)])
    >>> priority_order(instance, Solution())
    (1, 0)
    """
    _SCOPE.check(instance)
    weights = [fields.amount(weight, "a weight") for weight in fields.items(weights, "weights")]
    if len(weights) != 4:
        raise InputError(f"weights needs four numbers, but has {len(weights)}")
    tables, depots = InstanceTables(instance), len(instance.depots)
    waiting = np.setdiff1d(np.arange(len(instance.customers)), solution.giant_tour)
    pairs = zip(solution.routes, evaluate(instance, solution).routes, strict=True)
    ends = [(route.vehicle_type, depots + route.customers[-1], report.ends[-1]) for route, report in pairs]
    for route in idle_vehicles(instance, solution, len(waiting)):
        depot = instance.depots_of(route.vehicle_type)[0]
        ends.append((route.vehicle_type, depot, tables.depot_opens[depot]))
    parts = np.zeros((4, len(waiting)))
    parts[1] = math.inf
    for (kind, place, ready), vehicles in zip(*np.unique(ends, axis=0, return_counts=True), strict=True):
        travel = tables.arcs(int(place), waiting + depots)[1] / tables.speed[int(kind)]
        able = tables.able[int(kind), waiting] & (travel < math.inf) & (ready < math.inf)
        arrival = ready + travel[able]
        start = tables.first_start(waiting[able], arrival)
        required = np.where(start < math.inf, start, arrival) - ready
        spare = np.maximum(tables.closes[waiting[able], -1] - arrival, 0.0)
        sums, least, spares, most = parts[:, able]
        parts[:, able] = (
            sums + vehicles * required,
            np.minimum(least, required),
            spares + vehicles * spare,
            np.maximum(most, spare),
        )
    urgency = sum(weight * _scaled(part) for weight, part in zip(weights, parts, strict=True))
    return tuple(waiting[np.argsort(urgency, kind="stable")].tolist())


def longest_and_shortest(key: Key, instance: Instance, solution: Solution) -> tuple[tuple[Route, Route], ...]:
    """Pairs of a longest route and a short one, whose vehicle can serve the most of its customers first.

    The short routes are the fewest whose vehicles can serve all customers of the longest; an idle one is empty.

    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (9, 0)], objective="makespan")
    >>> [(a.customers, b.customers) for a, b in longest_and_shortest(Key(0), instance, Solution([Route([0, 1])]))]
    [((0, 1), ())]
    """
    _SCOPE.check(instance)
    report, able = evaluate(instance, solution), InstanceTables(instance).able
    timed = [(0.0, route) for route in idle_vehicles(instance, solution, 1)]
    timed += zip((figures.finish for figures in report.routes), solution.routes, strict=True)
    timed.sort(key=lambda entry: entry[0])
    last = report.makespan - 10 * Precision(instance).at(report.makespan)
    longest = [route for finish, route in timed if route.customers and finish >= last]
    lacking, shortest = {customer for route in longest for customer in route.customers}, []
    for finish, route in timed:
        if lacking:
            shortest.append((finish, route))
            lacking = {customer for customer in lacking if not able[route.vehicle_type, customer]}
    random = key.numpy()
    ranked = [
        ((-helped, finish, random.random()), (long, short))
        for long in longest
        for finish, short in shortest
        if short is not long and (helped := int(able[short.vehicle_type, list(long.customers)].sum()))
    ]
    return tuple(pair for _, pair in sorted(ranked, key=lambda entry: entry[0]))


def _scaled(values: Floats) -> Floats:
    """From 0 for the least to 1 for the greatest; infinite values count as the greatest."""
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    return np.where(np.isfinite(values), (values - low) / (high - low or 1.0), 1.0)
