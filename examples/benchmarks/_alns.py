"""String removal and greedy reinsertion in numpy, under annealing, for the `alns` package.

They match `remove_strings()` and `reinsert()` on one depot with an unlimited fleet in which a larger type costs more,
so that each route takes the smallest type that holds its load. A plan is one array of places, with the depot (0)
before, between and after the routes, so that one vectorised pass prices every position for a customer.
"""

import math
import time
from typing import NamedTuple

import numpy as np
from _worker import Answer

from vrpfn import Instance, Route, Solution, evaluate

MEAN, LONGEST, BLINK = 10, 10, 0.01
HOT, COLD = 0.35, 0.004


class Plan(NamedTuple):
    stops: np.ndarray
    removed: list[int]
    cost: float

    def objective(self) -> float:
        return self.cost


class Operators:
    def __init__(self, instance: Instance) -> None:
        kinds = instance.vehicle_types
        # A last type of endless capacity and cost prices an overload.
        table = np.array([*((k.capacity, k.fixed_cost, k.distance_cost) for k in kinds), (math.inf, math.inf, 0)])
        assert instance.rules <= {"capacity", "mixed_fleet"} and (np.diff(table[:-1], axis=0) >= 0).all()
        self.capacities, self.fixed, self.rates = table.T.copy()
        self.distances, self.demands = instance.distance_matrix(), np.append(0, instance.demands)
        self.nearest = (1 + self.distances[:, 1:].argsort(axis=1)).tolist()
        self.orders = [-self.demands, -self.distances[0], self.distances[0]]

    def remove_strings(self, plan: Plan, rng: np.random.Generator) -> Plan:
        stops, customers = plan.stops, len(self.demands) - 1
        depots = np.flatnonzero(stops == 0).tolist()
        position, route_at = np.empty(customers + 1, int), np.cumsum(stops == 0) - 1
        position[stops] = np.arange(len(stops))
        longest = min(LONGEST, customers / (len(depots) - 1))
        strings = int(rng.random() * (4 * MEAN / (1 + longest) - 1) + 1)
        keep, ruined = np.ones(len(stops), bool), set()
        for place in self.nearest[1 + int(rng.random() * customers)]:
            at = position[place]
            if (route := route_at[at]) not in ruined:
                first, end = depots[route] + 1, depots[route + 1]
                size = int(rng.random() * min(end - first, longest) + 1)
                low, high = max(first, at - size + 1), min(at, end - size)
                start = low + int(rng.random() * (high - low + 1))
                keep[start : start + size] = False
                ruined.add(route)
                if len(ruined) == strings:
                    break
        return Plan(stops[keep], stops[~keep].tolist(), math.nan)

    def reinsert(self, plan: Plan, rng: np.random.Generator) -> Plan:
        kept, queue = _without_empty_routes(plan.stops), rng.permutation(plan.removed).tolist()
        if (order := int(rng.random() * 4)) < 3:
            queue.sort(key=self.orders[order].__getitem__)
        # The spare zeros are empty routes to open, and room to shift into.
        stops = np.concatenate([kept, np.zeros(2 * len(queue), int)])
        route_of, arcs, lengths, loads = self.measure(stops)
        costs = self.costs(lengths, loads)
        blinks = np.where(rng.random((len(queue), len(arcs))) < BLINK, 1e12, 0.0)
        for place, blink in zip(queue, blinks, strict=True):
            reach = self.distances[place].take(stops)
            detours = reach[:-1] + reach[1:] - arcs
            kinds = self.capacities.searchsorted(loads + self.demands[place])
            rates = self.rates.take(kinds)
            changes = self.fixed.take(kinds) + rates * lengths - costs
            prices = changes.take(route_of) + rates.take(route_of) * detours
            at = int((prices + blink).argmin())
            route = route_of[at]
            loads[route] += self.demands[place]
            lengths[route] += detours[at]
            costs[route] += prices[at]
            stops[at + 2 :], arcs[at + 1 :], route_of[at + 1 :] = stops[at + 1 : -1], arcs[at:-1], route_of[at:-1]
            stops[at + 1], arcs[at], arcs[at + 1] = place, reach[at], reach[at + 1]
        return Plan(_without_empty_routes(stops), [], float(costs.sum()))

    def measure(self, stops: np.ndarray) -> tuple[np.ndarray, ...]:
        """The route and the length of each arc, and the length and the load of each route."""
        route_of, arcs = np.cumsum(stops[:-1] == 0) - 1, self.distances[stops[:-1], stops[1:]]
        return route_of, arcs, np.bincount(route_of, arcs), np.bincount(route_of, self.demands.take(stops[:-1]))

    def costs(self, lengths: np.ndarray, loads: np.ndarray) -> np.ndarray:
        kinds = self.capacities.searchsorted(loads)
        return (self.fixed.take(kinds) + self.rates.take(kinds) * lengths) * (loads > 0)

    def plan_of(self, solution: Solution) -> Plan:
        stops = np.array([-1, *(stop for route in solution.routes for stop in (*route.customers, -1))]) + 1
        return Plan(stops, [], float(self.costs(*self.measure(stops)[2:]).sum()))

    def solution_of(self, plan: Plan) -> Solution:
        kinds = self.capacities.searchsorted(self.measure(plan.stops)[3])
        routes = np.split(plan.stops[:-1], np.flatnonzero(plan.stops == 0)[1:-1])
        return Solution(Route(route[1:] - 1, vehicle_type=kind) for route, kind in zip(routes, kinds, strict=True))


def _without_empty_routes(stops: np.ndarray) -> np.ndarray:
    return stops[np.append(True, stops[1:] + stops[:-1] > 0)]


def solve(instance: Instance, start: Solution, *, seconds: float, seed: int) -> Answer:
    from alns import ALNS
    from alns.select import RandomSelect
    from alns.stop import MaxRuntime

    operators, search = Operators(instance), ALNS(np.random.default_rng(seed))
    search.add_destroy_operator(operators.remove_strings)
    search.add_repair_operator(operators.reinsert)
    fixed = sum(instance.vehicle_types[route.vehicle_type].fixed_cost for route in start.routes)
    scale = (evaluate(instance, start).cost - fixed) / len(instance.customers)

    def anneal(rng: np.random.Generator, best: Plan, current: Plan, candidate: Plan) -> bool:
        """The package's own rule cools by iterations, whose number a time limit leaves unknown."""
        temperature = scale * HOT * (COLD / HOT) ** ((time.perf_counter() - began) / seconds)
        return candidate.cost < current.cost - temperature * math.log(1 - rng.random())

    began = time.perf_counter()
    result = search.iterate(operators.plan_of(start), RandomSelect(1, 1), anneal, MaxRuntime(seconds))
    spent, solution = time.perf_counter() - began, operators.solution_of(result.best_state)
    assert math.isclose(evaluate(instance, solution).cost, result.best_state.cost)
    return Answer(solution, len(result.statistics.objectives) - 1, spent)
