"""The reference evaluator: the meaning of cost, in plain Python. The registry holds each rule's check."""

import math
from typing import Any

import attrs

from vrpfn.evaluation._schedule import Times, Timing, find_starts, timing_of
from vrpfn.model import Instance, Route, Solution
from vrpfn.model._fields import Window
from vrpfn.model._own_rules import Leg
from vrpfn.model._registry import REGISTRY, RuleEntry
from vrpfn.model._report import Evaluation, RouteReport, Violation
from vrpfn.model._solution import amounts_of, check_references, stops_of, trip_bounds, with_reloads
from vrpfn.model._tolerance import exceeds


def evaluate(instance: Instance, solution: Solution) -> Evaluation:
    """Price a solution and list every rule that it breaks.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> report = evaluate(instance, Solution([Route([0])]))
    >>> report.objective, [str(violation) for violation in report.violations]
    (10.0, ["customer '2' is not served"])
    """
    reports, entries = _reports(instance, solution), _entries(instance)
    violations = [
        v for at, route in enumerate(solution.routes) for v in _route_faults(instance, entries, at, route, reports[at])
    ]
    violations += [v for entry in entries if entry.check_plan for v in entry.check_plan(instance, solution, reports)]
    left_out = sorted(set(instance.optional.nonzero()[0].tolist()).difference(*(r.customers for r in solution.routes)))
    forfeited = sum((_prize(instance, customer) for customer in left_out), 0.0)
    cost = sum((report.cost for report in reports), 0.0) + forfeited
    makespan = max((report.finish for report in reports), default=0.0)
    return Evaluation(
        objective=makespan + sum(report.own_cost for report in reports) if instance.objective == "makespan" else cost,
        cost=cost,
        makespan=makespan,
        total_time=sum((report.finish for report in reports), 0.0),
        routes=reports,
        violations=tuple(violations),
        left_out=tuple(left_out),
        forfeited=forfeited,
    )


def evaluate_route(instance: Instance, route: Route) -> tuple[RouteReport, list[Violation]]:
    """The figures and faults of a route that is not empty, as if it were alone, in a time that follows its length."""
    (report,) = _reports(instance, Solution((route,)))
    return report, _route_faults(instance, _entries(instance), 0, route, report)


def schedule(instance: Instance, solution: Solution) -> Solution:
    """The same routes with every amount and time written out; a route over a missing arc gets no times.

    >>> schedule(Instance.from_arrays([(0, 0), (3, 4)]), Solution([Route([0])])).routes[0].starts
    (5.0,)
    """
    routes = []
    for route, report in zip(solution.routes, _reports(instance, solution), strict=True):
        times: dict[str, Any] = {"starts": report.starts, "reloads": report.reloads, "breaks": report.breaks or None}
        routes.append(
            attrs.evolve(route, amounts=report.amounts, **(times if report.finish < math.inf else {"starts": None}))
        )
    return Solution(routes)


def _entries(instance: Instance) -> list[RuleEntry]:
    return [entry for entry in REGISTRY.values() if entry.always or entry.name in instance.rules]


def _route_faults(
    instance: Instance, entries: list[RuleEntry], at: int, route: Route, report: RouteReport
) -> list[Violation]:
    faults = (fault for entry in entries if entry.check_route for fault in entry.check_route(instance, route, report))
    name = instance.vehicle_types[route.vehicle_type].id
    return [
        attrs.evolve(fault, message=f"route {route.label or at + 1} ({name}) {fault.message}", route=at)
        for fault in faults
    ]


def _prize(instance: Instance, customer: int) -> float:
    """A shipment's prize goes with its pickup."""
    if (shipment := instance._shipped.get(customer)) is None:
        return instance.customers[customer].prize or 0.0
    return instance.shipments[shipment].prize or 0.0 if instance.pairs[shipment][0] == customer else 0.0


def _reports(instance: Instance, solution: Solution) -> tuple[RouteReport, ...]:
    check_references(instance, solution)
    timings = [timing_of(instance, route) for route in solution.routes]
    found = find_starts(instance, solution, timings)
    return tuple(_report(instance, *parts) for parts in zip(solution.routes, timings, found, strict=True))


def _report(instance: Instance, route: Route, timing: Timing, found: Times | None) -> RouteReport:
    kind, amounts, length = instance.vehicle_types[route.vehicle_type], amounts_of(instance, route), sum(timing.lengths)
    breaks = found.breaks if found else route.breaks or ()
    pauses = sorted((start, start + rest.duration) for rest, start in zip(kind.breaks, breaks, strict=False))
    starts: list[Any] = (
        found.starts if found else with_reloads(route, route.starts or (), (r.start for r in route.reloads))
    )
    opening = iter([instance.depots[reload.depot].window[0] for reload in route.reloads if reload.start is None])
    arrivals, ends, clock = [], [], timing.opens
    for at, service in enumerate(timing.services):
        arrivals.append(_after_driving(clock, timing.legs[at], pauses))
        starts[at] = max(arrivals[at], next(opening)) if starts[at] is None else starts[at]
        ends.append(starts[at] + service)
        clock = max(ends[at], timing.releases[at]) if timing.releases[at] else ends[at]
    departure, finish = timing.opens, _after_driving(clock, timing.legs[-1], pauses)
    if timing.legs[0] < math.inf:  # it leaves as late as its first start allows
        backwards = [(-end, -begin) for begin, end in reversed(pauses)]
        departure = max(departure, 0.0 - _after_driving(-starts[0], timing.legs[0], backwards))
        arrivals[0] = _after_driving(departure, timing.legs[0], pauses)
    reloads, reload_arrivals = [], []
    for reload in route.reloads:
        start, _ = starts.pop(reload.position), ends.pop(reload.position)
        reloads.append(attrs.evolve(reload, start=start if start < math.inf else None))
        reload_arrivals.append(arrivals.pop(reload.position))
    wages, late_cost, own_cost, own_excesses = 0.0, 0.0, 0.0, []
    if sound := length + sum(timing.legs) < math.inf:
        wages = kind.time_cost * (finish - departure) + kind.overtime_cost * max(
            finish - departure - kind.overtime_after, 0.0
        )
        if "soft_deadlines" in instance.rules:
            customers = (instance.customers[c] for c in route.customers)
            late_cost = sum(c.late_cost * max(start - c.due, 0.0) for c, start in zip(customers, starts, strict=True))
    for cost, excess in _own_terms(instance, route, timing) if sound and instance.own_rules else ():
        own_cost += cost
        own_excesses.append(excess)
    trip_loads, aboard, peak = _loads(instance, route, amounts)
    return RouteReport(
        length=length,
        load=sum(amounts),
        cost=kind.fixed_cost + kind.distance_cost * length + wages + late_cost + own_cost
        if length < math.inf
        else math.inf,
        departure=departure,
        finish=finish,
        amounts=amounts,
        arrivals=tuple(arrivals),
        starts=tuple(starts),
        ends=tuple(ends),
        reloads=tuple(reloads),
        reload_arrivals=tuple(reload_arrivals),
        breaks=breaks,
        trip_loads=trip_loads,
        aboard=aboard,
        peak=peak,
        wages=wages,
        late_cost=late_cost,
        own_cost=own_cost,
        own_excesses=tuple(own_excesses),
    )


def _after_driving(clock: float, time: float, pauses: list[Window]) -> float:
    """When a drive that may begin at `clock` ends, standing still in each pause."""
    for begins, ends in pauses:
        if ends > clock and exceeds(clock + time, begins):
            time -= max(begins - clock, 0.0)
            clock = ends
    return clock + time


def _loads(instance: Instance, route: Route, amounts: tuple[float, ...]) -> tuple[Any, Any, Any]:
    """What is aboard as each trip leaves, after each visit, and at most. A visit takes one share of all its loads."""
    leaving: list[list[float]] = []
    aboard: list[list[float]] = []
    for dropped, taken, shipped in instance._flows:
        shares = [
            amount / whole if (whole := instance._demands[c]) else 1.0
            for c, amount in zip(route.customers, amounts, strict=True)
        ]
        drops = [share * dropped[c] for c, share in zip(route.customers, shares, strict=True)] if leaving else amounts
        leaving.append([sum(drops[first:end]) for first, end in trip_bounds(route)])
        aboard.append(loads := [])
        for load, (first, end) in zip(leaving[-1], trip_bounds(route), strict=True):
            for at in range(first, end):
                load += shares[at] * taken[route.customers[at]] + shipped[route.customers[at]] - drops[at]
                loads.append(load)
    peak = tuple(max(*before, *after) for before, after in zip(leaving, aboard, strict=True))
    return tuple(zip(*leaving, strict=True)), tuple(zip(*aboard, strict=True)), peak


def _own_terms(instance: Instance, route: Route, timing: Timing) -> list[tuple[float, float]]:
    """The cost and the excess of each of the user's rules."""
    places, legs, terms = stops_of(instance, route), list(map(Leg, timing.lengths, timing.legs)), []
    for rule, (seen, vehicles) in zip(instance.own_rules, instance._rule_inputs, strict=True):
        stops = [seen[place] for place in places]
        if route.amounts:
            amounts = iter(route.amounts)
            stops = [stop if stop.is_depot else stop._replace(amount=next(amounts)) for stop in stops]
        terms.append(rule._terms(vehicles[route.vehicle_type], stops, legs))
    return terms
