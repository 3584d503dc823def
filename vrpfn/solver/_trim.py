"""Cuts a plan that breaks rules down to one whose only fault is to leave customers out."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import count

import attrs
import numpy as np

from vrpfn.evaluation import Evaluation, RouteReport, Rule, Violation, evaluate, schedule
from vrpfn.model import Instance, Reload, Route, Solution
from vrpfn.model._solution import amounts_of, keeping, stops_of, trip_bounds
from vrpfn.solver._reach import loads_of
from vrpfn.solver._room import order_of
from vrpfn.solver._slots import trip_peaks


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
        firsts: dict[int, int] = {}
        for at, (customer, amount) in enumerate(zip(route.customers, amounts_of(instance, route), strict=True)):
            demand = instance._demands[customer]
            if instance.split_service and demand > 0 and customer not in instance._shipped:
                visits[customer] = visits.get(customer, 0.0) + amount
                firsts.setdefault(customer, at)
            elif customer not in seen:
                visits[customer], firsts[customer] = demand, at
                seen.add(customer)
        yield attrs.evolve(keeping(route, firsts.values()), amounts=tuple(visits.values()))


def _mended(instance: Instance, route: Route) -> Route:
    """The route from a depot that it may leave from, with only the reloads that it may make."""
    homes, most = instance.depots_of(route.vehicle_type), instance.vehicle_types[route.vehicle_type].max_trips
    depot = route.depot if route.depot in homes else homes[0]
    allowed = instance.reload_depots_of(route.vehicle_type, depot)
    reloads = [r if r.depot in allowed else Reload(r.position, allowed[0]) for r in route.reloads if allowed]
    return attrs.evolve(route, depot=depot, reloads=reloads[: most - 1])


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
        return _overload(instance, route, report)
    if Rule.STOPS in broken:
        return list(route.customers[-int(broken[Rule.STOPS].excess) :])
    totals = {Rule.DISTANCE: report.length, Rule.OWN: math.inf}  # an own rule's excess is in a unit of its own
    overrun = max(min(fault.excess, 1e300) / (totals.get(fault.rule, report.duration) or math.inf) for fault in faults)
    return list(route.customers[-max(bite, int(len(route.customers) * min(overrun, 1) / 2)) :])


def _cut_off(instance: Instance, route: Route) -> list[int]:
    (here, *stops), kind, skipped = stops_of(instance, route), route.vehicle_type, []
    for there in stops:
        arc = instance.distance(here, there, vehicle_type=kind) + instance.duration(here, there, vehicle_type=kind)
        if math.isinf(arc):
            skipped.append((there if there >= len(instance.depots) else here) - len(instance.depots))
        here = here if math.isinf(arc) and there >= len(instance.depots) else there
    return [customer for customer in skipped if customer >= 0]


def _overload(instance: Instance, route: Route, report: RouteReport) -> list[int]:
    """As few customers of the fullest trip as make up its excess, the last of them as small as will do."""
    bounds, capacity = trip_bounds(route), instance.capacities[route.vehicle_type]
    peaks = trip_peaks(route, report)
    trip, dimension = divmod(int(np.argmax(peaks - capacity)), len(capacity))
    excess, loads = peaks[trip][dimension] - capacity[dimension], loads_of(instance, route.customers)[:, dimension]
    shares = [
        amount / instance._demands[c] if amount else 1.0
        for c, amount in zip(route.customers, report.amounts, strict=True)
    ]
    visits, dropped = sorted(list(zip(loads * shares, route.customers, strict=True))[slice(*bounds[trip])]), []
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
    gone = {end for customer in customers for end in order_of(instance, customer)}
    return Solution(
        keeping(route, (at for at, c in enumerate(route.customers) if c not in gone)) for route in plan.routes
    )
