"""The flow model restricted to a part of a plan (Yakıcı 2016, whose equation numbers these are)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise

import attrs
import numpy as np

from vrpfn.bounds._tables import Tables
from vrpfn.evaluation import Evaluation, evaluate
from vrpfn.evaluation._schedule import _first_open
from vrpfn.mip._columns import price
from vrpfn.mip._flow import Flow
from vrpfn.mip._graph import DEPOT, MOST_ARCS, Crew, Task, count_arcs
from vrpfn.mip._highs import Budget, search
from vrpfn.mip._progress import keeps_rules
from vrpfn.model import InputError, Instance, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Ints, Window
from vrpfn.model._solution import amounts_of, check_tour

Arc = tuple[int, int]

_TIE = 0.1  # weight of the mean finish beside the makespan, without which short routes wander


def extend(
    instance: Instance,
    solution: Solution,
    customers: Iterable[int],
    *,
    fixed: Iterable[int] = (),
    earlier: Sequence[Solution] = (),
    breaks: int = 1,
    gap: float = 0.0,
    seconds: float = math.inf,
    nodes: int | None = None,
) -> Iterator[Solution]:
    """Stream ever better ways to add customers to a partial plan; those that do not fit stay unserved.

    Each route may lose `breaks` arcs: its last one, or ones that it also had in all `earlier` plans. `fixed` customers
    keep their amounts, their windows and the arcs that lead to them.

    >>> instance = Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)])
    >>> *_, plan = extend(instance, Solution([Route([0, 1])]), [2])
    >>> plan.giant_tour
    (0, 2, 1)
    """
    budget, gap, breaks = Budget.of(seconds, nodes), fields.amount(gap, "gap"), fields.whole(breaks, "breaks")
    report, tables, served = _sound(instance, solution), Tables(instance), set(solution.giant_tour)
    new = [customer for customer in check_tour(instance, customers) if customer not in served]
    settled = served.intersection(fixed)
    free, idle = np.array(sorted(served - settled) + new, dtype=np.int64), idle_vehicles(instance, solution, len(new))
    firm = [_firm_arcs(route, settled, earlier) for route in solution.routes]
    crews = [
        Crew(r.vehicle_type, 1, (r.depot,), _reach(tables, r, free, new, breaks), partial(_arcs, r, arcs, breaks))
        for r, arcs in zip(solution.routes, firm, strict=True)
    ]
    for before, route in pairwise([None, *idle]):
        kind, reach = route.vehicle_type, _reach(tables, route, free, new, breaks)
        crews.append(Crew(kind, 1, instance.depots_of(kind), reach, twin=route == before))
    needed = np.isin(np.arange(len(tables.demand)), [*served, *new]).astype(float)
    spans = _spans(tables, solution, report, settled)

    def stream() -> Iterator[Solution]:
        yield solution
        if not new or budget.seconds <= 0 or count_arcs(tables, crews) > MOST_ARCS:
            return
        routes = _appended(tables, [*solution.routes, *idle], new, budget)
        outcome = evaluate(instance, best := Solution(routes))
        if not keeps_rules(outcome):
            routes, outcome, best = list(solution.routes), report, solution
        complete = len(best.giant_tour) == len(served) + len(new) and instance.objective == "makespan"
        task = Task(crews, needed, spans, outcome.makespan if complete else math.inf)
        flow = Flow(tables, task, optional=np.array([] if complete else new, dtype=np.int64), tie=_TIE)
        _keep_arcs(flow, solution, firm, breaks)
        _keep_amounts(flow, solution, settled)
        start = flow.values_of(_in_order(routes, len(solution.routes)), budget)
        yield best
        for found in search(flow.program, budget, start=start, options={"mip_rel_gap": gap}):
            if found.values is not None and keeps_rules(
                evaluate(instance, plan := Solution(flow.routes_of(found.values)))
            ):
                best = plan if len(plan.giant_tour) >= len(best.giant_tour) else best
            yield best

    return stream()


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
    report, tables = _sound(instance, solution), Tables(instance)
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

    def stream() -> Iterator[Solution]:
        best, value = solution, worth(solution, report, chosen)
        yield best
        if not needed.any() or budget.seconds <= 0 or count_arcs(tables, crews) > MOST_ARCS:
            return
        spans = _spans(tables, solution, report, set(others.giant_tour))  # (21)
        flow = Flow(tables, Task(crews, needed, spans, value[0] if len(value) > 1 else math.inf), tie=_TIE)
        start = flow.values_of([(at, route) for at, route in enumerate(chosen) if route.customers], budget)
        for found in search(flow.program, budget, start=start, options={"mip_rel_gap": gap}):
            if found.values is not None:
                own = flow.routes_of(found.values)
                outcome = evaluate(instance, plan := Solution([*others.routes, *own]))
                if keeps_rules(outcome) and _clearly_less(new := worth(plan, outcome, own), value):
                    best, value = plan, new
            yield best

    return stream()


def idle_vehicles(instance: Instance, solution: Solution, most: int) -> list[Route]:
    """An empty route for each unused vehicle, up to `most` of a type."""
    used = Counter(route.vehicle_type for route in solution.routes)
    counts = (most if kind.count is None else kind.count - used[at] for at, kind in enumerate(instance.vehicle_types))
    return [Route((), vehicle_type=at) for at, count in enumerate(counts) for _ in range(min(count, most))]


def _sound(instance: Instance, solution: Solution) -> Evaluation:
    report = evaluate(instance, solution)
    if not keeps_rules(report):
        fault = next(violation for violation in report.violations if violation.rule != "unserved")
        raise InputError(f"the plan may leave customers unserved but must keep every other rule, and {fault}")
    return report


def _clearly_less(new: tuple[float, ...], old: tuple[float, ...]) -> bool:
    return new[0] < old[0] * (1 - 1e-6) or (new[0] <= old[0] * (1 + 1e-12) and new[-1] < old[-1] * (1 - 1e-6))


def _spans(tables: Tables, solution: Solution, report: Evaluation, settled: set[int]) -> list[tuple[Window, ...]]:
    """Every customer's windows; for the settled ones, only the one that they are served in."""
    starts: dict[int, float] = {}
    for route, figures in zip(solution.routes, report.routes, strict=True):
        starts |= {c: max(start, starts.get(c, 0.0)) for c, start in zip(route.customers, figures.starts, strict=True)}
    return [(w[_first_open(w, starts[c])],) if c in settled else w for c, w in enumerate(tables.windows)]


def _arcs_of(route: Route) -> list[Arc]:
    return list(pairwise((DEPOT, *route.customers, DEPOT)))


def _firm_arcs(route: Route, settled: set[int], earlier: Sequence[Solution]) -> set[Arc]:
    """The arcs that may not be broken (17): those that lead to a settled customer, and the young ones."""
    arcs = _arcs_of(route)[:-1]
    firm = set(arcs[: max((at + 1 for at, customer in enumerate(route.customers) if customer in settled), default=0)])
    for plan in earlier:
        same_type = (other for other in plan.routes if other.vehicle_type == route.vehicle_type)
        firm |= set(arcs) - {arc for other in same_type for arc in _arcs_of(other)}
    return firm


def _reach(tables: Tables, route: Route, free: Ints, new: list[int], breaks: int) -> Ints:
    """The customers that a route may have. With one break no route loses any, so only shared ones can be joined."""
    joinable = free if breaks > 1 else free[tables.divisible[free] | np.isin(free, new)]
    region = tables.region[list(route.customers)].max(initial=-1)
    joinable = joinable[(region < 0) | (tables.region[joinable] < 0) | (tables.region[joinable] == region)]
    return np.union1d(joinable, np.array(route.customers, dtype=np.int64))


def _arcs(route: Route, firm: set[Arc], breaks: int, stops: Ints) -> tuple[Ints, Ints]:
    """The arcs among `stops` that a route can use, as positions there."""
    position = {stop: at for at, stop in enumerate(stops.tolist())}
    own, kept = np.isin(stops, (DEPOT, *route.customers)), _arcs_of(route)
    tails = np.flatnonzero(~np.isin(stops, [tail for tail, _ in firm]))
    heads = np.flatnonzero(~np.isin(stops, [head for _, head in firm]))
    tail, head = np.repeat(tails, len(heads)), np.tile(heads, len(tails))
    fresh = (tail != head) & ~(own[tail] & own[head] & (breaks <= 1))
    pairs = np.column_stack([tail[fresh], head[fresh]])
    pairs = np.unique(np.vstack([pairs, [(position[a], position[b]) for a, b in kept]]), axis=0)
    return pairs[:, 0], pairs[:, 1]


def _keep_arcs(flow: Flow, solution: Solution, firm: list[set[Arc]], breaks: int) -> None:
    """(15) and (16), with the variables for broken arcs summed out."""
    graph, keys = flow.graph, flow.graph.arc_keys()
    for name, arcs, spare in (("kept", map(_arcs_of, solution.routes), breaks), ("firm", firm, 0)):
        listed = [(crew, *arc) for crew, own in enumerate(arcs) for arc in own]
        crews, tails, heads = np.array(listed, dtype=np.int64).reshape(-1, 3).T
        held = np.isin(keys, graph.keys(crews, tails, heads))
        least = np.bincount(crews, minlength=len(firm)) - spare
        flow.program.rows(name, len(firm), (1, flow.arc[held], graph.crew[graph.arc_layer[held]]), lower=least)


def _keep_amounts(flow: Flow, solution: Solution, settled: set[int]) -> None:
    """No vehicle may do more for a settled customer than it does now, so none can do less."""
    graph, instance = flow.graph, flow.tables.instance
    for crew, route in enumerate(solution.routes):
        own = graph.crew[graph.layer] == crew
        for customer, amount in zip(route.customers, amounts_of(instance, route), strict=True):
            if customer in settled and flow.tables.divisible[customer]:
                flow.program.upper[flow.share[own & (graph.customer == customer)]] = amount / instance.demands[customer]


def _appended(tables: Tables, routes: list[Route], customers: list[int], budget: Budget) -> list[Route]:
    """A start for the solver: each customer in turn goes to the end of the route that suits it best."""
    instance = tables.instance
    routes = [attrs.evolve(route, starts=None) for route in routes]
    for customer in customers if budget.seconds > 0 else ():
        options = [
            (at, attrs.evolve(route, customers=(*route.customers, customer), amounts=amounts, depot=depot))
            for at, route in enumerate(routes)
            for amounts in [route.amounts and (*route.amounts, instance.demands[customer])]
            for depot in ((route.depot,) if route.customers else instance.depots_of(route.vehicle_type))
        ]
        prices = price(tables, [route for _, route in options]).price
        if prices.min(initial=math.inf) < math.inf:
            at, routes[at] = options[prices.argmin()]
    return routes


def _in_order(routes: list[Route], old: int) -> list[tuple[int, Route]]:
    """Each route that is not empty with its crew; new ones in the order that the model asks of copies."""
    fresh = sorted(routes[old:], key=lambda route: (route.vehicle_type, -sum(route.customers) - len(route.customers)))
    return [(crew, route) for crew, route in enumerate(routes[:old] + fresh) if route.customers]
