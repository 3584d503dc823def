"""The flow model of a whole instance: solving it, sizing it and writing it."""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from vrpfn.bounds._bound import trip_costs
from vrpfn.bounds._network import Network
from vrpfn.evaluation import evaluate
from vrpfn.mip._amounts import best_amounts
from vrpfn.mip._flow import Flow
from vrpfn.mip._graph import MOST_ARCS, Crew, Task, count_arcs, seated
from vrpfn.mip._highs import Budget, load, search
from vrpfn.mip._progress import Progress, bounded, offer
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model._fields import Floats
from vrpfn.model._tables import InstanceTables
from vrpfn.model._tolerance import TOLERANCE


def model_fits(instance: Instance) -> bool:
    """Whether the instance's flow model is small enough to build: at most 100,000 arcs.

    >>> model_fits(Instance.from_arrays([(x, 0) for x in range(1000)]))
    False
    """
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
    program = _model(InstanceTables(instance), Progress())[0].program
    highs = load(program)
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
    if not model_fits(instance):
        raise InputError(f"the flow model of {instance!r} would have more than {MOST_ARCS:,} arcs")


def _stream(instance: Instance, best: Progress, budget: Budget) -> Iterator[Progress]:
    yield best
    if best.finished or budget.seconds <= 0:
        return
    flow, beyond = _model(InstanceTables(instance), best)
    start = flow.values_of(seated(best.solution.routes, flow.task.crews), budget) if best.solution else None
    for found in search(flow.program, budget, start=start, watch=True):
        if found.values is not None:
            plan = Solution(flow.routes_of(found.values))
            best = offer(instance, best, best_amounts(instance, plan) if instance.split_service else plan)
        # A model that excludes a feasible start has met the limits of its precision, and proves nothing.
        if best.solution is None or found.bound <= best.objective * (1 + 1e-5) + TOLERANCE:
            best = bounded(best, min(found.bound, beyond))
        yield best


def _model(tables: InstanceTables, best: Progress) -> tuple[Flow, float]:
    """The model, and a bound on the plans that it leaves out by having too few copies of some vehicle."""
    instance, copies, beyond = tables.instance, _fewest_copies(tables), math.inf
    if tables.divisible.any():
        in_use = [route.vehicle_type for route in best.solution.routes] if best.solution else []
        copies = np.maximum(copies, np.bincount(np.array(in_use, dtype=int), minlength=len(copies)))
        cheapest = np.zeros(len(copies))
        if instance.objective == "cost":
            cheapest = trip_costs(tables, Network(instance, timed=False), tables.able).min(axis=1)
        affordable = [best.objective // cost if 0 < cost < math.inf > best.objective else math.inf for cost in cheapest]
        enough = np.minimum(_enough_copies(tables), affordable)
        wanted = np.where(enough < math.inf, enough, copies + len(tables.demand))
        while _arcs(tables, wanted) > MOST_ARCS and (wanted > copies).any():
            wanted = np.minimum(wanted, np.floor((wanted + copies) / 2))
        copies = np.maximum(wanted, np.bincount(np.array(in_use, dtype=int), minlength=len(copies)))
        beyond = ((copies + 1) * cheapest)[copies < _enough_copies(tables)].min(initial=math.inf)
    ceiling = (
        evaluate(instance, best.solution).makespan if best.solution and instance.objective == "makespan" else math.inf
    )
    task = Task(_crews(tables, copies), np.ones(len(tables.demand)), tables.windows, ceiling)
    return Flow(tables, task), beyond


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
