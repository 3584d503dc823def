"""The flow model that adds a few customers to a plan (Yakıcı 2016, whose equation numbers these are)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from vrpfn.evaluation import evaluate
from vrpfn.mip._append import append, idle_vehicles
from vrpfn.mip._flow import Flow
from vrpfn.mip._graph import DEPOT, MOST_ARCS, Crew, Task, count_arcs, seated
from vrpfn.mip._highs import Budget, search
from vrpfn.mip._progress import keeps_rules
from vrpfn.mip._reroute import TIE, settled_windows, sound_report
from vrpfn.model import Instance, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Ints
from vrpfn.model._solution import amounts_of, check_tour
from vrpfn.model._tables import InstanceTables

Arc = tuple[int, int]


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

    Each route may lose `breaks` arcs: its last one, or ones that it also had, as the route in the same position, in all
    `earlier` plans. `fixed` customers keep their amounts, their windows and the arcs that lead to them.

    >>> instance = Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)])
    >>> *_, plan = extend(instance, Solution([Route([0, 1])]), [2])
    >>> plan.giant_tour
    (0, 2, 1)
    """
    budget, gap, breaks = Budget.of(seconds, nodes), fields.amount(gap, "gap"), fields.whole(breaks, "breaks")
    report, tables, served = sound_report(instance, solution), InstanceTables(instance), set(solution.giant_tour)
    new = [customer for customer in check_tour(instance, customers) if customer not in served]
    settled = served.intersection(fixed)
    free, idle = np.array(sorted(served - settled) + new, dtype=np.int64), idle_vehicles(instance, solution, len(new))
    firm = [_firm_arcs(at, route, settled, earlier) for at, route in enumerate(solution.routes)]
    crews = [
        Crew(r.vehicle_type, 1, (r.depot,), _reach(tables, r, free, new, breaks), partial(_arcs, r, arcs, breaks))
        for r, arcs in zip(solution.routes, firm, strict=True)
    ]
    for at, route in enumerate(idle):
        kind, reach = route.vehicle_type, _reach(tables, route, free, new, breaks)
        crews.append(Crew(kind, 1, instance.depots_of(kind), reach, twin=route in idle[:at]))
    needed = np.isin(np.arange(len(tables.demand)), [*served, *new]).astype(float)
    spans = settled_windows(tables, solution, report, settled)

    def stream() -> Iterator[Solution]:
        yield solution
        if not new or budget.seconds <= 0 or count_arcs(tables, crews) > MOST_ARCS:
            return
        outcome = evaluate(instance, best := append(instance, solution, new))
        complete = len(best.giant_tour) == len(served) + len(new) and instance.objective == "makespan"
        task = Task(crews, needed, spans, outcome.makespan if complete else math.inf)
        flow = Flow(tables, task, optional=np.array([] if complete else new, dtype=np.int64), tie=TIE)
        _keep_arcs(flow, solution, firm, breaks)
        _keep_amounts(flow, solution, settled)
        old = len(solution.routes)
        start = flow.values_of([*enumerate(best.routes[:old]), *seated(best.routes[old:], crews, old)], budget)
        yield best
        for found in search(flow.program, budget, start=start, options={"mip_rel_gap": gap}):
            if found.values is not None and keeps_rules(
                evaluate(instance, plan := Solution(flow.routes_of(found.values)))
            ):
                best = plan if len(plan.giant_tour) >= len(best.giant_tour) else best
            yield best

    return stream()


def _arcs_of(route: Route) -> list[Arc]:
    return list(pairwise((DEPOT, *route.customers, DEPOT)))


def _firm_arcs(vehicle: int, route: Route, settled: set[int], earlier: Sequence[Solution]) -> set[Arc]:
    """The arcs that may not be broken (17): those that lead to a settled customer, and the young ones."""
    arcs = _arcs_of(route)[:-1]
    firm = set(arcs[: max((at + 1 for at, customer in enumerate(route.customers) if customer in settled), default=0)])
    for plan in earlier:
        own = (other for other in plan.routes[vehicle : vehicle + 1] if other.vehicle_type == route.vehicle_type)
        firm |= set(arcs) - {arc for other in own for arc in _arcs_of(other)}
    return firm


def _reach(tables: InstanceTables, route: Route, free: Ints, new: list[int], breaks: int) -> Ints:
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
