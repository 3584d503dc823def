"""The flow model of a few routes of a plan (Yakıcı 2016, whose equation numbers these are)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from vrpfn.bounds._precision import Precision
from vrpfn.evaluation import Evaluation, evaluate
from vrpfn.evaluation._schedule import _first_open
from vrpfn.mip._append import idle_vehicles
from vrpfn.mip._flow import Flow
from vrpfn.mip._graph import FLOW_SCOPE, MOST_ARCS, Crew, Task, count_arcs
from vrpfn.mip._highs import Budget, search
from vrpfn.mip._progress import keeps_rules
from vrpfn.model import InputError, Instance, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Window
from vrpfn.model._solution import amounts_of
from vrpfn.model._tables import InstanceTables

TIE = 0.1  # weight of the mean finish beside the makespan, without which short routes wander


def reroute(
    instance: Instance,
    solution: Solution,
    routes: Iterable[Route],
    *,
    gap: float = 0.0,
    seconds: float = math.inf,
    nodes: int | None = None,
) -> Iterator[Solution]:
    """Stream ever better plans in which the vehicles of `routes` divide and order their work anew.

    An empty route stands for an idle vehicle. Customers shared with other routes keep their windows.

    >>> instance = Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)])
    >>> plan = Solution([Route([0, 1, 2])])
    >>> *_, better = reroute(instance, plan, plan.routes)
    >>> evaluate(instance, better).objective
    8.0
    """
    budget, gap, chosen = Budget.of(seconds, nodes), fields.amount(gap, "gap"), fields.records(Route)(routes, "routes")
    report, tables = sound_report(instance, solution), InstanceTables(instance)
    spare = Counter([*solution.routes, *idle_vehicles(instance, solution, len(chosen))])
    asked = Counter(route if route.customers else Route((), vehicle_type=route.vehicle_type) for route in chosen)
    if missing := asked - spare:
        raise InputError(f"{next(iter(missing))} is neither a route of the solution nor an idle vehicle")
    others = Solution(attrs.evolve(route, starts=None) for route in (spare - asked).elements())
    needed = np.zeros(len(tables.demand))
    for route in chosen:
        for customer, amount in zip(route.customers, amounts_of(instance, route), strict=True):
            needed[customer] += amount / tables.demand[customer] if tables.divisible[customer] else 1.0
    needed[np.setdiff1d(np.flatnonzero(needed), others.giant_tour)] = 1.0
    crews = [Crew(r.vehicle_type, 1, instance.depots_of(r.vehicle_type), np.flatnonzero(needed)) for r in chosen]

    def worth(plan: Solution, outcome: Evaluation, own: Iterable[Route]) -> tuple[float, ...]:
        reports = [outcome.routes[plan.routes.index(route)] for route in own if route.customers]
        if instance.objective == "cost":
            return (sum(route.cost for route in reports),)
        return max((route.finish for route in reports), default=0.0), sum(route.finish for route in reports)

    precision = Precision(instance)

    def stream() -> Iterator[Solution]:
        best, value = solution, worth(solution, report, chosen)
        yield best
        if not needed.any() or budget.seconds <= 0 or count_arcs(tables, crews) > MOST_ARCS:
            return
        spans = settled_windows(tables, solution, report, set(others.giant_tour))  # (21)
        flow = Flow(tables, Task(crews, needed, spans, value[0]), tie=TIE)
        start = flow.values_of([(at, route) for at, route in enumerate(chosen) if route.customers], budget)
        for found in search(flow.program, budget, start=start, options={"mip_rel_gap": gap}):
            if found.values is not None:
                own = flow.routes_of(found.values)
                outcome = evaluate(instance, plan := Solution([*others.routes, *own]))
                if keeps_rules(outcome) and _clearly_less(new := worth(plan, outcome, own), value, precision):
                    best, value = plan, new
            yield best

    return stream()


def sound_report(instance: Instance, solution: Solution) -> Evaluation:
    """The evaluation of a plan that may be partial, but must not break any other rule."""
    FLOW_SCOPE.check(instance)
    report = evaluate(instance, solution)
    if not keeps_rules(report):
        fault = next(violation for violation in report.violations if violation.rule != "unserved")
        raise InputError(f"the plan may leave customers unserved but must keep every other rule, and {fault}")
    return report


def _clearly_less(new: tuple[float, ...], old: tuple[float, ...], precision: Precision) -> bool:
    first, last = (new[at] < old[at] - 10 * precision.at(old[at]) for at in (0, -1))
    return first or (last and new[0] <= old[0] + precision.noise(old[0]))


def settled_windows(
    tables: InstanceTables, solution: Solution, report: Evaluation, settled: set[int]
) -> list[tuple[Window, ...]]:
    """Every customer's windows; for the settled ones, only the one that they are served in."""
    starts: dict[int, float] = {}
    for route, figures in zip(solution.routes, report.routes, strict=True):
        starts |= {c: max(start, starts.get(c, 0.0)) for c, start in zip(route.customers, figures.starts, strict=True)}
    return [(w[_first_open(w, starts[c])],) if c in settled else w for c, w in enumerate(tables.windows)]
