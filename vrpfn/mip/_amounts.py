"""The best amounts, common windows and start times for fixed routes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from vrpfn._kernels._step import Curried
from vrpfn.evaluation import evaluate, schedule
from vrpfn.evaluation._schedule import _first_open, timing_of
from vrpfn.mip._highs import Budget, optimum
from vrpfn.mip._model_time import ModelTime
from vrpfn.mip._program import Program, unit_of
from vrpfn.mip._progress import Progress, keeps_rules, offer
from vrpfn.mip._windows import keep_windows
from vrpfn.model import Instance, Key, Route, Solution
from vrpfn.model._fields import Floats, Ints, Window
from vrpfn.model._records import useful_windows
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._solution import check_references, with_reloads
from vrpfn.model._tables import TIME_RULES, WORKING_DAY, window_table
from vrpfn.model._tolerance import LEAST_SHARE

_NODES = 2000  # of the choice of windows, which is seldom more than a few
_TIME_RULES = TIME_RULES | {"shifts", "paid_time", "soft_deadlines", "breaks"}

AMOUNTS_SCOPE = Scope("the linear program of amounts", CLASSIC | WORKING_DAY - {"breaks"})


def best_amounts(instance: Instance, solution: Solution) -> Solution:
    """The same routes with the amounts and starts of least makespan, then total time; for cost, with feasible ones.

    If no amounts keep the rules, the solution comes back as it is.

    >>> from vrpfn import Customer, Depot, VehicleType
    >>> ships = [VehicleType(name, returns=False, service_rates={"hunt": rate}) for name, rate in [("a", 1), ("b", 3)]]
    >>> field = Customer("field", 3, 4, demand=8, service_type="hunt")
    >>> instance = Instance([Depot("port", 0, 0)], [field], ships, objective="makespan", split_service=True)
    >>> plan = best_amounts(instance, Solution([Route([0]), Route([0], vehicle_type=1)]))
    >>> [round(route.amounts[0], 6) for route in plan.routes]
    [2.0, 6.0]
    """
    AMOUNTS_SCOPE.check(instance)
    return fitted_amounts(instance, solution)


def fitted_amounts(instance: Instance, solution: Solution) -> Solution:
    """As `best_amounts`, under any rules: the program overlooks some, and its amounts are kept only if they hold."""
    check_references(instance, solution)
    found = _solve(instance, solution, {})
    if found is None:
        return solution
    best = offer(instance, Progress(), schedule(instance, _unscheduled(found)), partial=True)
    kept = offer(instance, best, solution, partial=True).solution
    return solution if kept is None else kept if kept is best.solution else schedule(instance, kept)


@attrs.frozen(repr=False)
class _ChangeWindow(Curried):
    def _apply(self, key: Key, instance: Instance, solution: Solution) -> Solution:
        AMOUNTS_SCOPE.check(instance)
        routes = schedule(instance, solution).routes
        starts = {c: start for route in routes for c, start in zip(route.customers, route.starts or (), strict=False)}
        moves = []
        for customer in sorted(_shared(solution) & set(starts)):
            spans = useful_windows(instance.customers[customer])
            moves += [(customer, span) for at, span in enumerate(spans) if at != _first_open(spans, starts[customer])]
        if not moves:
            return solution
        customer, span = moves[int(key.uniform() * len(moves))]
        found = _solve(instance, solution, {customer: span})
        return found if found is not None and keeps_rules(evaluate(instance, found)) else solution

    def __repr__(self) -> str:
        return "change_window()"


def change_window() -> Curried:
    """A step that moves a random shared customer to another common window, if amounts can be found that allow it.

    >>> from vrpfn import VehicleType
    >>> instance = Instance.from_arrays(
    ...     [(0, 0), (3, 4)], demands=[8], windows=[[(0, 9), (20, 29)]], split_service=True,
    ...     vehicle_types=[VehicleType("van", capacity=4)],
    ... )
    >>> moved = change_window()(Key(0), instance, Solution([Route([0], amounts=[4])] * 2))
    >>> [route.starts for route in moved.routes]
    [(20.0,), (20.0,)]
    """
    return _ChangeWindow()


def exact_amounts(instance: Instance, customers: Ints, shares: Floats, total: Floats | float = 1.0) -> Floats:
    """The amounts of visits, with a solver's rounding taken out so that each customer's shares add up to `total`."""
    shares = np.maximum(shares, LEAST_SHARE)
    return instance.demands[customers] * (shares / np.bincount(customers, shares)[customers] * total)


def _shared(solution: Solution) -> set[int]:
    calls = Counter(customer for route in solution.routes for customer in route.customers)
    return {customer for customer, count in calls.items() if count > 1}


def _unscheduled(solution: Solution) -> Solution:
    return Solution(attrs.evolve(route, starts=None) for route in solution.routes)


def _solve(instance: Instance, solution: Solution, forced: Mapping[int, Window]) -> Solution | None:
    """Only routes that share a customer enter the model; the others take whole demands at their earliest."""
    shared = _shared(solution)
    routes = [attrs.evolve(route, amounts=None, starts=None) for route in solution.routes]
    linked = [at for at, route in enumerate(routes) if shared.intersection(route.customers)]
    if not linked:
        return Solution(routes)
    alone = Solution(route for route in routes if shared.isdisjoint(route.customers))
    floor = evaluate(instance, alone).makespan if instance.objective == "makespan" else 0.0
    solved = _linked(instance, [routes[at] for at in linked], forced, floor) if floor < math.inf else None
    if solved is None:
        return None
    for at, route in zip(linked, solved, strict=True):
        routes[at] = route
    return Solution(routes)


def _linked(
    instance: Instance, routes: Sequence[Route], forced: Mapping[int, Window], floor: float
) -> list[Route] | None:
    customers = np.concatenate([route.customers for route in routes])
    served, row = np.unique(customers, return_inverse=True)
    program = Program()
    share = program.variables("share", len(customers), lower=LEAST_SHARE, upper=1.0)
    program.rows("serve", len(served), (1.0, share, row), lower=1.0, upper=1.0)
    _add_loads(instance, routes, program, share)
    starts = None
    if instance.rules & _TIME_RULES:
        spans = [(forced[c],) if c in forced else useful_windows(instance.customers[c]) for c in served.tolist()]
        values, starts = _timed(instance, routes, program, share, row, spans, floor)
    else:
        values = _values(program)
    if values is None:
        return None
    cuts = np.cumsum([len(route.customers) for route in routes])[:-1]
    amounts = np.split(exact_amounts(instance, customers, values[share]), cuts)
    times = [None] * len(routes) if starts is None else np.split(starts, cuts)
    return [
        attrs.evolve(route, amounts=q, starts=t, reloads=[attrs.evolve(each, start=None) for each in route.reloads])
        for route, q, t in zip(routes, amounts, times, strict=True)
    ]


def _add_loads(instance: Instance, routes: Sequence[Route], program: Program, share: Ints) -> None:
    """In each dimension, the load as each trip leaves and, if anything is picked up, after each visit."""
    trips = [(route.vehicle_type, trip) for route in routes for trip in route.trips if trip]
    customers = np.concatenate([trip for _, trip in trips])
    trip = np.repeat(np.arange(len(trips)), [len(trip) for _, trip in trips])
    capacities = instance.capacities[[kind for kind, _ in trips]]
    for flows, capacity in zip(instance._flows, capacities.T, strict=True):
        loads = np.array(flows)[:, customers]
        unit = np.array([unit_of(most) for most in np.bincount(trip, np.abs(loads).sum(axis=0)).tolist()])
        dropped, taken, shipped = loads / unit[trip]
        leaving = program.variables("leaving", len(trips), upper=capacity / unit)
        program.rows("load", len(trips), (dropped, share, trip), (-1, leaving), lower=0.0, upper=0.0)
        if taken.any() or shipped.any():
            aboard = program.variables("aboard", len(trip), lower=-math.inf, upper=(capacity / unit)[trip])
            before = np.where(np.diff(trip, prepend=-1) > 0, leaving[trip], np.roll(aboard, 1))
            change = (1, aboard), (-1, before), (dropped - taken, share)
            program.rows("change", len(trip), *change, lower=shipped, upper=shipped)


def _timed(
    instance: Instance,
    routes: Sequence[Route],
    program: Program,
    share: Ints,
    row: Ints,
    spans: list[tuple[Window, ...]],
    floor: float,
) -> tuple[Floats | None, Floats | None]:
    """Add the schedule, and solve for makespan and then total time. Returns all values, and the visits' starts."""
    timings = [timing_of(instance, route) for route in routes]
    if (busy := max(sum(t.legs + t.services) for t in timings)) == math.inf:
        return None, None
    # A stop is a visit or a reload, whose time depends on no share and whose window is its depot's.
    visits = np.concatenate([with_reloads(r, [True] * len(r.customers), [False] * len(r.reloads)) for r in routes])
    whose, part = np.zeros((2, len(visits)), dtype=np.int64)
    whose[visits], part[visits] = row, share
    whose[~visits] = [len(spans) + reload.depot for route in routes for reload in route.reloads]
    windows = window_table([*spans, *((depot.window,) for depot in instance.depots)])
    services = np.concatenate([t.services for t in timings])
    setup = services.copy()
    setup[visits] = [instance.customers[c].service_time for route in routes for c in route.customers]
    legs, back = np.concatenate([t.legs[:-1] for t in timings]), np.array([t.legs[-1] for t in timings])
    ready = np.concatenate([[t.opens, *np.maximum(t.releases[:-1], t.opens)] for t in timings])  # to set out for each
    openings = np.append(ready, windows[0][whose])
    longest = np.array([instance.vehicle_types[route.vehicle_type].max_duration for route in routes])
    clock = ModelTime(openings, busy, longest)
    horizon = clock.of(openings.max()) + busy
    unit, count = unit_of(horizon), len(routes)
    legs, back, setup, work = legs / unit, back / unit, setup / unit, (services - setup) / unit
    last = np.cumsum([len(t.services) for t in timings]) - 1
    first, inner = np.append(0, last[:-1] + 1), np.setdiff1d(np.arange(len(visits)), last)

    start = program.variables("start", len(visits), upper=horizon / unit)
    finish = program.variables("finish", count, upper=clock.of(np.array([t.closes for t in timings])) / unit)
    program.rows("set_out", len(visits), (1, start), lower=clock.of(ready) / unit + legs)
    travel = (1, start[inner + 1]), (-1, start[inner]), (-work[inner], part[inner])
    program.rows("travel", len(inner), *travel, lower=setup[inner] + legs[inner + 1])
    program.rows("end", count, (1, finish), (-1, start[last]), (-work[last], part[last]), lower=setup[last] + back)
    program.rows("duration", count, (1, finish), (-1, start[first]), upper=clock.limits / unit - legs[first])
    keep_windows(program, start, whose, (clock.of(windows[0]), clock.of(windows[1])), horizon, unit)
    if instance.objective == "makespan":
        makespan = program.variables("makespan", 1, lower=np.clip(clock.of(floor), 0.0, horizon) / unit, cost=1.0)
        program.rows("longest", count, (1, makespan), (-1, finish), lower=0.0)
        if (values := _values(program)) is None:
            return None, None
        program.upper[makespan], program.cost[makespan] = values[makespan] + 1e-7, count * 100.0
    program.cost[finish], program.cost[start] = 1.0, 1e-6  # the small weight keeps free starts early
    values = _values(program)
    return values, None if values is None else clock.real(values[start[visits]] * unit)


def _values(program: Program) -> Floats | None:
    return optimum(program, Budget(nodes=_NODES), primal_feasibility_tolerance=1e-9).values
