"""Cuts a plan that breaks rules down to one whose only fault is to leave customers out."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import count

import attrs

from vrpfn.evaluation import Evaluation, RouteReport, Rule, Violation, evaluate, schedule
from vrpfn.model import Instance, Route, Solution
from vrpfn.model._solution import amounts_of


def trim(instance: Instance, solution: Solution) -> Solution:
    """Drop the customers at fault, a few at a time, until no rule but `UNSERVED` is broken."""
    plan = Solution(_mended(instance, route) for route in _first_visits(instance, solution))
    for passes in count():
        report = evaluate(instance, plan)
        if all(fault.rule == Rule.UNSERVED for fault in report.violations):
            break
        # One customer a route at first, as its going may cure the rest; then more, so that long routes end soon.
        bite = math.ceil(1.5 ** (passes - 8))
        plan = _without(instance, _culprits(instance, plan, report, bite), plan)
    return schedule(instance, plan)


def _first_visits(instance: Instance, solution: Solution) -> Iterable[Route]:
    """The routes without stated times, and without a second visit where there may be only one."""
    seen: set[int] = set()
    for route in solution.routes:
        visits: dict[int, float] = {}
        for customer, amount in zip(route.customers, amounts_of(instance, route), strict=True):
            demand = instance.customers[customer].demand
            if instance.split_service and demand > 0:
                visits[customer] = visits.get(customer, 0.0) + amount
            elif customer not in seen:
                visits[customer] = demand
                seen.add(customer)
        yield attrs.evolve(route, customers=tuple(visits), amounts=tuple(visits.values()), starts=None)


def _mended(instance: Instance, route: Route) -> Route:
    homes = instance.depots_of(route.vehicle_type)
    return route if route.depot in homes else attrs.evolve(route, depot=homes[0])


def _culprits(instance: Instance, plan: Solution, report: Evaluation, bite: int) -> set[int]:
    by_route: dict[int | None, list[Violation]] = {}
    for fault in report.violations:
        if fault.rule != Rule.UNSERVED:
            by_route.setdefault(fault.route, []).append(fault)
    general = by_route.pop(None, [])
    if by_route:
        routes = ((plan.routes[at], report.routes[at], found) for at, found in by_route.items() if at is not None)
        return {customer for route in routes for customer in _misfits(instance, *route, bite)}
    return {fault.customer for fault in general if fault.customer is not None} or _beyond_the_fleet(instance, plan)


def _misfits(instance: Instance, route: Route, report: RouteReport, faults: list[Violation], bite: int) -> list[int]:
    """Who should leave this route, to cure the most basic of its faults."""
    broken = {fault.rule: fault for fault in faults}
    if Rule.SKILL in broken:
        return [fault.customer for fault in faults if fault.rule == Rule.SKILL and fault.customer is not None]
    if Rule.REGION in broken:
        regions = {c: region for c in route.customers if (region := instance.customers[c].region)}
        [(main, _)] = Counter(regions.values()).most_common(1)
        return [customer for customer, region in regions.items() if region != main]
    if Rule.ARC in broken:
        return _cut_off(instance, route) or list(route.customers[-bite:])
    if late := [fault.customer for fault in faults if fault.customer is not None]:
        return late[:bite]
    if Rule.CAPACITY in broken:
        return _overload(instance, route, broken[Rule.CAPACITY].excess)
    overrun = max(fault.excess for fault in faults) / (report.duration or math.inf)
    return list(route.customers[-max(bite, int(len(route.customers) * min(overrun, 1) / 2)) :])


def _cut_off(instance: Instance, route: Route) -> list[int]:
    here, skipped = route.depot, []
    for customer in route.customers:
        there = len(instance.depots) + customer
        if math.isinf(instance.distance(here, there) + instance.duration(here, there)):
            skipped.append(customer)
        else:
            here = there
    return skipped


def _overload(instance: Instance, route: Route, excess: float) -> list[int]:
    """As few customers as make up the excess, the last of them as small as will do."""
    visits, dropped = sorted(zip(amounts_of(instance, route), route.customers, strict=True)), []
    while len(visits) > 1 and visits[-1][0] < excess:
        amount, customer = visits.pop()
        dropped.append(customer)
        excess -= amount
    return [*dropped, next((customer for amount, customer in visits if amount >= excess), visits[-1][1])]


def _beyond_the_fleet(instance: Instance, plan: Solution) -> set[int]:
    """The customers of the shortest routes of each type that is used too often."""
    used: Counter[int] = Counter()
    dropped: set[int] = set()
    for route in sorted(plan.routes, key=lambda route: -len(route.customers)):
        used[route.vehicle_type] += 1
        available = instance.vehicle_types[route.vehicle_type].count
        if available is not None and used[route.vehicle_type] > available:
            dropped.update(route.customers)
    return dropped


def _without(instance: Instance, customers: set[int], plan: Solution) -> Solution:
    routes = []
    for route in plan.routes:
        visits = {c: q for c, q in zip(route.customers, amounts_of(instance, route), strict=True) if c not in customers}
        routes.append(attrs.evolve(route, customers=tuple(visits), amounts=tuple(visits.values())))
    return Solution(routes)
