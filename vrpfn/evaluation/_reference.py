"""The reference evaluator: the meaning of cost, in plain Python."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import attrs

from vrpfn.evaluation._report import Evaluation, RouteReport, Rule, Violation
from vrpfn.evaluation._schedule import Timing, find_starts, stops_of, timing_of
from vrpfn.model import Customer, Instance, Route, Solution
from vrpfn.model._fields import ALWAYS
from vrpfn.model._moments import moment
from vrpfn.model._solution import amounts_of, check_references
from vrpfn.model._tolerance import LEAST_SHARE, exceeds


def evaluate(instance: Instance, solution: Solution) -> Evaluation:
    """Price a solution and list every rule that it breaks.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> report = evaluate(instance, Solution([Route([0])]))
    >>> report.objective, [str(violation) for violation in report.violations]
    (10.0, ["customer '2' is not served"])
    """
    check_references(instance, solution)
    timings = [timing_of(instance, route) for route in solution.routes]
    starts = find_starts(instance, solution, timings)
    reports = tuple(_report(instance, *parts) for parts in zip(solution.routes, timings, starts, strict=True))
    cost = sum((report.cost for report in reports), 0.0)
    makespan = max((report.finish for report in reports), default=0.0)
    violations = [
        v for at, route in enumerate(solution.routes) for v in _route_faults(instance, at, route, reports[at])
    ]
    return Evaluation(
        objective=makespan if instance.objective == "makespan" else cost,
        cost=cost,
        makespan=makespan,
        total_time=sum((report.finish for report in reports), 0.0),
        routes=reports,
        violations=(*violations, *_fleet_faults(instance, solution), *_service_faults(instance, solution, reports)),
    )


def schedule(instance: Instance, solution: Solution) -> Solution:
    """The same routes with every amount and start written out; a route over a missing arc gets no starts.

    >>> schedule(Instance.from_arrays([(0, 0), (3, 4)]), Solution([Route([0])])).routes[0].starts
    (5.0,)
    """
    pairs = zip(solution.routes, evaluate(instance, solution).routes, strict=True)
    return Solution(
        attrs.evolve(route, amounts=report.amounts, starts=report.starts if report.finish < math.inf else None)
        for route, report in pairs
    )


def _report(instance: Instance, route: Route, timing: Timing, starts: tuple[float, ...]) -> RouteReport:
    kind, amounts = instance.vehicle_types[route.vehicle_type], amounts_of(instance, route)
    length = sum(instance.distance(a, b) for a, b in pairwise(stops_of(instance, route)))
    ends = tuple(start + service for start, service in zip(starts, timing.services, strict=True))
    opens = instance.depots[route.depot].window[0]
    departure = max(opens, starts[0] - timing.legs[0]) if timing.legs[0] < math.inf else opens
    return RouteReport(
        length=length,
        load=sum(amounts),
        cost=kind.fixed_cost + kind.distance_cost * length if length < math.inf else math.inf,
        departure=departure,
        finish=ends[-1] + timing.legs[-1],
        amounts=amounts,
        arrivals=tuple(left + leg for left, leg in zip((departure, *ends[:-1]), timing.legs, strict=False)),
        starts=starts,
        ends=ends,
    )


def _route_faults(instance: Instance, at: int, route: Route, report: RouteReport) -> Iterator[Violation]:
    kind, depot = instance.vehicle_types[route.vehicle_type], instance.depots[route.depot]

    def fault(rule: Rule, text: str, excess: float = 1.0, customer: int | None = None) -> Violation:
        return Violation(rule, f"route {at + 1} ({kind.id}) {text}", route=at, customer=customer, excess=excess)

    if kind.depot not in (None, depot.id):
        yield fault(Rule.DEPOT, f"leaves from {depot.id!r}, not from its own depot {kind.depot!r}")
    regions = sorted({instance.customers[c].region or "" for c in route.customers} - {""})
    if len(regions) > 1:
        yield fault(Rule.REGION, f"crosses the regions {', '.join(regions)}", len(regions) - 1)
    if exceeds(report.load, kind.capacity):
        text = f"carries {report.load:g}, over its capacity of {kind.capacity:g}"
        yield fault(Rule.CAPACITY, text, report.load - kind.capacity)
    for c in route.customers:
        if not kind.can_serve(customer := instance.customers[c]):
            yield fault(Rule.SKILL, f"cannot give customer {customer.id!r} service {customer.service_type!r}", 1, c)
    if math.isinf(report.length + report.finish) or math.inf in report.arrivals:
        places = instance.depots + instance.customers
        for a, b in pairwise(stops_of(instance, route)):
            if math.isinf(instance.distance(a, b) + instance.duration(a, b)):
                yield fault(Rule.ARC, f"goes from {places[a].id!r} to {places[b].id!r}, where there is no arc")
        return
    for c, arrival, start in zip(route.customers, report.arrivals, report.starts, strict=True):
        customer = instance.customers[c]
        if exceeds(arrival, start):
            text = f"starts at customer {customer.id!r} at {moment(start)}, before it can arrive at {moment(arrival)}"
            yield fault(Rule.TIMING, text, arrival - start, c)
        if customer.windows and not _windows_around(customer, start):
            miss = min(max(opens - start, start - closes) for opens, closes in customer.windows)
            text = f"starts at customer {customer.id!r} at {moment(start)}, outside its windows"
            yield fault(Rule.WINDOW, text, miss, c)
    if exceeds(report.duration, kind.max_duration):
        text = f"lasts {report.duration:g}, over its limit of {kind.max_duration:g}"
        yield fault(Rule.DURATION, text, report.duration - kind.max_duration)
    if exceeds(report.finish, depot.window[1]):
        text = f"finishes at {moment(report.finish)}, after depot {depot.id!r} closes at {moment(depot.window[1])}"
        yield fault(Rule.DEPOT_WINDOW, text, report.finish - depot.window[1])


def _fleet_faults(instance: Instance, solution: Solution) -> Iterator[Violation]:
    for position, used in sorted(Counter(route.vehicle_type for route in solution.routes).items()):
        kind = instance.vehicle_types[position]
        if kind.count is not None and used > kind.count:
            text = f"{used} vehicles of type {kind.id!r} are used, but there are {kind.count}"
            yield Violation(Rule.FLEET, text, excess=used - kind.count)


def _service_faults(instance: Instance, solution: Solution, reports: tuple[RouteReport, ...]) -> Iterator[Violation]:
    calls: list[list[tuple[int, float, float]]] = [[] for _ in instance.customers]
    for at, (route, report) in enumerate(zip(solution.routes, reports, strict=True)):
        for c, amount, start in zip(route.customers, report.amounts, report.starts, strict=True):
            calls[c].append((at, amount, start))
    for c, customer in enumerate(instance.customers):
        if fault := _service_fault(customer, calls[c], instance.split_service):
            yield Violation(fault[0], f"customer {customer.id!r} {fault[1]}", customer=c, excess=fault[2])


def _service_fault(
    customer: Customer, calls: list[tuple[int, float, float]], may_share: bool
) -> tuple[Rule, str, float] | None:
    if not calls:
        return Rule.UNSERVED, "is not served", 1
    routes, amounts, starts = zip(*calls, strict=True)
    shared, total = len(calls) > 1, sum(amounts)
    if shared and (not may_share or customer.demand == 0 or len(set(routes)) < len(routes)):
        return Rule.REPEATED, f"is visited {len(calls)} times", len(calls) - 1
    if exceeds(total, customer.demand) or exceeds(customer.demand, total) or exceeds(0, min(amounts)):
        return Rule.AMOUNT, f"receives {total:g} of its demand of {customer.demand:g}", abs(total - customer.demand)
    if shared and exceeds(least := LEAST_SHARE * customer.demand, min(amounts)):
        return Rule.AMOUNT, f"has a visit that brings {min(amounts):g}, under 0.1% of its demand", least - min(amounts)
    if shared and all(inside := [_windows_around(customer, s) for s in starts]) and not set.intersection(*inside):
        return Rule.SYNCHRONY, "is served in different windows by the vehicles that share it", 1
    return None


def _windows_around(customer: Customer, start: float) -> set[int]:
    windows = enumerate(customer.windows or (ALWAYS,))
    return {at for at, (opens, closes) in windows if not exceeds(opens, start) and not exceeds(start, closes)}
