"""The flow model of a whole instance: solving it, sizing it and writing it."""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vrpfn.bounds._bound import Visits, lower_bound
from vrpfn.bounds._precision import Precision, resolution, typical_leg
from vrpfn.mip._amounts import best_amounts
from vrpfn.mip._flow import Flow
from vrpfn.mip._graph import FLOW_SCOPE, MOST_ARCS, Crew, Task, count_arcs, seated
from vrpfn.mip._highs import SOLVER_ERROR, Budget, Found, load, search
from vrpfn.mip._progress import COSTS_TOO_WIDE, TOO_NEAR_A_LIMIT, Progress, admit_no_proof, bounded, offer
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model._fields import Floats
from vrpfn.model._tables import InstanceTables, widened
from vrpfn.model._tolerance import TOLERANCE

_REACH = 1000  # how far above the quick bound a first model looks: times that bound, or typical legs a customer
_OPTIONS = {"mip_allow_restart": False}  # after a restart, HiGHS can cut off the optimum of a well-scaled flow model
_MODELS = 3  # within that reach; beyond it; and below the plan found there


def model_fits(instance: Instance) -> bool:
    """Whether the instance's flow model can be built: it honours the rules, with at most 100,000 arcs.

    >>> model_fits(Instance.from_arrays([(x, 0) for x in range(1000)]))
    False
    """
    if not FLOW_SCOPE.covers(instance):
        return False
    tables = InstanceTables(instance)
    return _arcs(tables, _fewest_copies(tables)) <= MOST_ARCS


def solve_flow(
    instance: Instance, *, start: Solution | None = None, seconds: float = math.inf, nodes: int | None = None
) -> Iterator[Progress]:
    """Stream the branch and bound of the instance's flow model, with a report at least every second.

    >>> *_, end = solve_flow(Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]))
    >>> end.objective, end.finished
    (8.0, True)
    """
    budget = Budget.of(seconds, nodes)
    _check_size(instance)
    return _stream(instance, offer(instance, Progress(), start if instance.customers else Solution()), budget)


def write_model(instance: Instance, path: str | os.PathLike[str]) -> None:
    """Write the instance's flow model for another solver, as an MPS or LP file by its suffix.

    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_model(Instance.from_arrays([(0, 0), (3, 4)]), f"{folder}/tiny.lp")
    ...     "arc_0" in Path(folder, "tiny.lp").read_text()
    True
    """
    path = Path(path)
    if path.suffix.lower() not in (".mps", ".lp"):
        raise InputError(f"{path}: a model is written as .mps or .lp, not as {path.suffix or 'a file with no suffix'}")
    _check_size(instance)
    tables = InstanceTables(instance)
    crews = _enough_crews(tables, Progress())[0]
    flow = Flow(tables, Task(crews, np.ones(len(tables.demand)), tables.windows, plain_time=True))
    program, highs = flow.program, load(flow.program)
    highs.changeObjectiveOffset(_objective(flow, 0.0))
    for give, blocks in ((highs.passColName, program.variable_blocks), (highs.passRowName, program.row_blocks)):
        for at, name in enumerate(f"{block}_{number}" for block, count in blocks for number in range(count)):
            give(at, name)
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, "model" + path.suffix.lower())
            if highs.writeModel(str(draft)).name == "kError":
                raise InputError(f"{path}: HiGHS could not write the model")
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _check_size(instance: Instance) -> None:
    FLOW_SCOPE.check(instance)
    if not model_fits(instance):
        raise InputError(f"the flow model of {instance!r} would have more than {MOST_ARCS:,} arcs")


def _stream(instance: Instance, best: Progress, budget: Budget) -> Iterator[Progress]:
    yield best
    if best.finished or budget.seconds <= 0:
        return
    tables, precision, floor = InstanceTables(instance), Precision(instance), lower_bound(instance)
    # One prohibitive arc or vehicle would swamp all other numbers, so a model holds only what its ceiling allows.
    reach = _REACH * (precision.leg * len(tables.demand) if instance.objective == "makespan" else floor)
    ceiling, doubt = min(best.objective, floor + (reach or precision.leg)), None
    for _ in range(_MODELS):
        crews, beyond = _enough_crews(tables, best)
        flow = Flow(tables, Task(crews, np.ones(len(tables.demand)), tables.windows, ceiling, _lenient(tables)))
        start = None
        if best.solution and best.objective <= ceiling:
            start = flow.values_of(seated(best.solution.routes, crews), budget)
        found, bound, wanted = Found(), -math.inf, precision.at(floor or min(ceiling, precision.leg))
        for found in search(flow.program, budget, start=start, watch=True, precision=wanted, options=_OPTIONS):
            if found.values is not None:
                best = _offered(instance, best, Solution(flow.routes_of(found.values)))
            bound, doubt = _trusted(flow, found, precision)
            bound = min(bound, beyond, ceiling if ceiling < best.objective else math.inf)
            # A model that excludes a feasible plan has met the limits of its precision, and proves nothing.
            if bound <= best.objective + 100 * precision.at(best.objective):
                best = bounded(best, bound)
            yield best
        if best.finished or budget.seconds <= 0:
            return
        if ceiling == best.objective or not (doubt or bound >= ceiling):
            break
        ceiling = best.objective
    if found.settled and bound >= beyond:
        admit_no_proof("a plan may gain from more vehicles than the model can hold; give each vehicle type a count")
    elif found.settled:
        admit_no_proof(doubt or TOO_NEAR_A_LIMIT)


def _offered(instance: Instance, best: Progress, plan: Solution) -> Progress:
    better = offer(instance, best, best_amounts(instance, plan)) if instance.split_service else best
    return offer(instance, best, plan) if better is best else better


def _objective(flow: Flow, value: float) -> float:
    """The instance's objective for this value of the model's."""
    if flow.timeline and flow.tables.instance.objective == "makespan":
        return float(flow.timeline.clock.real(value))
    return value


def _trusted(flow: Flow, found: Found, precision: Precision) -> tuple[float, str | None]:
    """As much of the solver's bound as the numbers can carry and, if that is not all, why."""
    if flow.timeline and not flow.timeline.sharp:
        return -math.inf, "the times span too wide a range for the solver to tell an ordinary leg from nothing"
    bound, error = _objective(flow, found.bound), found.error
    if flow.timeline and flow.tables.instance.objective == "makespan":
        error = SOLVER_ERROR * flow.timeline.unit
    trusted = precision.discounted(bound, error)
    return trusted, None if trusted == bound else COSTS_TOO_WIDE


def _lenient(tables: InstanceTables) -> bool:
    """Whether to widen limits by the rules' tolerance. Shared amounts would use it up to gain next to nothing."""
    if not (tables.divisible.any() and tables.instance.objective == "makespan"):
        return True
    closes = np.concatenate([tables.closes.ravel(), tables.depot_closes, tables.max_duration])
    closes, leg = closes[closes < math.inf], typical_leg(tables.instance, timed=True)
    coarse_times = (widened(closes) - closes >= resolution(leg) * (1 - 1e-6)).any()
    return bool(coarse_times or resolution(tables.capacity.min()) == TOLERANCE)


def _enough_crews(tables: InstanceTables, best: Progress) -> tuple[list[Crew], float]:
    """The crews, and a bound on the plans that they leave out by having too few copies of some vehicle."""
    instance, copies, beyond = tables.instance, _fewest_copies(tables), math.inf
    if tables.divisible.any():
        in_use = [route.vehicle_type for route in best.solution.routes] if best.solution else []
        copies = np.maximum(copies, np.bincount(np.array(in_use, dtype=int), minlength=len(copies)))
        cheapest = np.zeros(len(copies))
        if instance.objective == "cost":
            cheapest = Visits(tables).costs.min(axis=1, initial=math.inf)
        affordable = [best.objective // cost if 0 < cost < math.inf > best.objective else math.inf for cost in cheapest]
        enough = np.minimum(_enough_copies(tables), affordable)
        wanted = np.where(enough < math.inf, enough, copies + len(tables.demand))
        while _arcs(tables, wanted) > MOST_ARCS and (wanted > copies).any():
            wanted = np.minimum(wanted, np.floor((wanted + copies) / 2))
        copies = np.maximum(wanted, np.bincount(np.array(in_use, dtype=int), minlength=len(copies)))
        beyond = ((copies + 1) * cheapest)[copies < _enough_copies(tables)].min(initial=math.inf)
    return _crews(tables, copies), beyond


def _fewest_copies(tables: InstanceTables) -> Floats:
    """How many vehicles of each type are modelled one by one at the least; 0 where one crew stands for all."""
    customers = len(tables.demand)
    if tables.divisible.any():
        room = np.maximum(tables.capacity, tables.capacity.max() / 4)  # small vehicles need not do it all
        loads = np.ceil(tables.demand.sum() / (room + TOLERANCE))
        return np.minimum(tables.count, loads + tables.region.max() + 2)
    return np.where((tables.count < customers) & (tables.instance.objective == "makespan"), tables.count, 0.0)


def _enough_copies(tables: InstanceTables) -> Floats:
    """With shared service, how many vehicles of each type some optimal plan makes do with.

    Where amounts take no time, a route can be dropped if others of its type can take over its amounts. Of the routes
    that remain, at most one for each customer is half full or less.
    """
    customers, demand = tables.able.sum(axis=1), tables.able @ tables.demand
    enough = customers + np.floor(2 * demand / np.maximum(tables.capacity, TOLERANCE)) * (tables.capacity < demand)
    timeless = ~(tables.timed & (tables.work * tables.divisible).any(axis=1))
    return np.minimum(tables.count, np.where(timeless, enough, math.inf))


def _crews(tables: InstanceTables, copies: Floats) -> list[Crew]:
    everyone, crews = np.arange(len(tables.demand)), []
    for kind, number in enumerate(copies.astype(int).tolist()):
        depots = tables.instance.depots_of(kind)
        crews += [Crew(kind, 1, depots, everyone, twin=copy > 0) for copy in range(number)]
        if not number and not tables.divisible.any() and tables.count[kind]:
            crews.append(Crew(kind, int(min(tables.count[kind], len(everyone))), depots, everyone))
    return crews


def _arcs(tables: InstanceTables, copies: Floats) -> float:
    crews = _crews(tables, np.minimum(copies, 1))
    return sum(max(copies[crew.vehicle_type], 1) * count_arcs(tables, [crew]) for crew in crews)
