"""The one place that talks to HiGHS.

Each solve has a thread of its own. HiGHS keeps its scheduler per thread, so nothing global changes, and the caller
stays free to report progress and to take Ctrl-C.
"""

from __future__ import annotations

import atexit
import math
import queue
import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from vrpfn.mip._program import Program, unit_of
from vrpfn.model import _fields as fields
from vrpfn.model._clock import now, off_the_clock
from vrpfn.model._fields import Floats
from vrpfn.model._tape import beyond_replay

_HEARTBEAT = 0.25  # seconds between reports while nothing is found
SOLVER_ERROR = 1e-7  # HiGHS's tolerances, which are absolute
_LARGEST_COST = 1e7  # in the solver's unit; above it, rounding exceeds those tolerances
_OPTIONS = {
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": SOLVER_ERROR,
    "mip_feasibility_tolerance": SOLVER_ERROR,
    "mip_heuristic_run_feasibility_jump": False,  # it ignores the time limit
}


class Budget(NamedTuple):
    """When all solves must end, and how many nodes each may explore. With no deadline the clock is never read."""

    deadline: float = math.inf
    nodes: int | None = None

    @classmethod
    def of(cls, seconds: float = math.inf, nodes: float | None = None) -> Budget:
        seconds = fields.limit(seconds, "seconds")
        _highspy()
        limit = None if nodes is None or nodes == math.inf else fields.whole(nodes, "nodes")
        return cls(now() + seconds if seconds < math.inf else math.inf, limit)

    @property
    def seconds(self) -> float:
        """The time left; negative once the deadline has passed."""
        return self.deadline - now() if self.deadline < math.inf else math.inf

    def share(self, fraction: float) -> Budget:
        """A budget with this part of the time left."""
        return self if self.deadline == math.inf else self._replace(deadline=now() + fraction * self.seconds)


class Found(NamedTuple):
    """News from a solve: better values if there are any, and the proved bound, infinite if there is no solution.

    The solver overlooks differences in cost below `error`. A solve is `settled` if no limit cut it short.
    """

    values: Floats | None = None
    bound: float = -math.inf
    duals: Floats | None = None
    error: float = 0.0
    settled: bool = False


def search(
    program: Program,
    budget: Budget,
    *,
    start: Floats | None = None,
    watch: bool = False,
    precision: float = math.inf,
    options: Mapping[str, Any] | None = None,
) -> Iterator[Found]:
    """Solve, with a report at each better solution, each heartbeat and the end.

    With `watch`, heartbeats carry the current bound, at the price of a Python call at every node. Costs are
    counted in a unit that keeps the solver's error well below `precision`, if their range allows it.
    """
    if budget.deadline < math.inf:
        beyond_replay("it runs HiGHS under a time limit")
    if budget.seconds <= 0:
        return
    if not len(program.cost):
        holds = np.all(program.row_lower <= 0) and np.all(program.row_upper >= 0)
        found = Found(np.zeros(0), 0.0, np.zeros(len(program.row_lower))) if holds else Found(bound=math.inf)
        yield found._replace(settled=True)
        return
    unit = _cost_unit(float(np.abs(program.cost).max()), precision)
    highs = load(program, unit)
    limits = {"time_limit": max(budget.seconds, 0.0), "mip_max_nodes": _most_nodes(budget)}
    for name, value in {**_OPTIONS, **limits, **(options or {})}.items():
        highs.setOptionValue(name, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    news: queue.SimpleQueue[tuple[Found, bool] | Exception] = queue.SimpleQueue()
    bound = [-math.inf]

    def improved(event: Any) -> None:
        news.put((Found(np.array(event.data_out.mip_solution), bound[0]), False))

    def watched(event: Any) -> None:
        bound[0] = event.data_out.mip_dual_bound * unit

    def run() -> None:
        try:
            highs.run()
            news.put((_result(highs, program, unit), True))
        except Exception as error:
            news.put(error)
        finally:
            atexit.unregister(cancel)

    def cancel(patience: float = 5.0) -> None:
        highs.setOptionValue("time_limit", 0.0)  # a running solve reads this as it goes
        worker.join(patience)

    highs.cbMipImprovingSolution.subscribe(improved)
    if watch:
        highs.cbMipInterrupt.subscribe(watched)
    worker = threading.Thread(target=run, name="vrpfn-highs", daemon=True)
    atexit.register(cancel)  # a thread that comes back from HiGHS while Python shuts down aborts the process
    worker.start()
    try:
        while budget.seconds > -2 * _HEARTBEAT or not news.empty():
            item: tuple[Found, bool] | Exception = Found(bound=bound[0]), False
            with suppress(queue.Empty):
                item = news.get(timeout=_HEARTBEAT)
            if isinstance(item, Exception):
                raise item
            yield item[0]._replace(error=SOLVER_ERROR * unit * bool(program.cost.any()))
            if item[1]:
                return
    finally:
        cancel(2 * _HEARTBEAT if budget.seconds > -_HEARTBEAT else 0.0)  # it has had its time to stop


def optimum(program: Program, budget: Budget, *, precision: float = math.inf, **options: Any) -> Found:
    """The last report of a solve that is not watched."""
    last = Found()
    for found in search(program, budget, precision=precision, options=options):
        last = found if found.values is not None else found._replace(values=last.values)
    return last


def load(program: Program, unit: float = 1.0) -> Any:
    """A silent solver that holds the program, with its objective counted in `unit`."""
    highs = _highspy().Highs()
    highs.setOptionValue("output_flag", False)
    starts, rows, values = program.by_column()
    sizes = len(program.cost), len(program.row_lower), len(values)
    bounds = program.lower, program.upper, program.row_lower, program.row_upper
    matrix = starts.astype(np.int32), rows.astype(np.int32), values
    by_column, minimise, offset = 1, 1, 0.0
    kinds = program.integer.astype(np.int32)
    highs.passModel(*sizes, by_column, minimise, offset, program.cost / unit, *bounds, *matrix, kinds)
    return highs


def _cost_unit(largest: float, precision: float) -> float:
    unit = unit_of(largest)
    if SOLVER_ERROR * unit <= precision / 4 or largest == 0:
        return unit
    return 2.0 ** math.floor(math.log2(max(precision / (16 * SOLVER_ERROR), largest / _LARGEST_COST)))


def _result(highs: Any, program: Program, unit: float) -> Found:
    status, info, solution = highs.getModelStatus().name, highs.getInfo(), highs.getSolution()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):  # no program here is unbounded
        return Found(bound=math.inf, settled=True)
    feasible = status == "kOptimal" or info.primal_solution_status == 2
    values = np.array(solution.col_value) if feasible else None
    if program.integer.any():
        sound = status in ("kOptimal", "kTimeLimit", "kSolutionLimit")
        return Found(values, info.mip_dual_bound * unit if sound else -math.inf, settled=status == "kOptimal")
    duals = np.array(solution.row_dual) * unit if solution.dual_valid else None
    return Found(values, info.objective_function_value * unit if status == "kOptimal" else -math.inf, duals)


def _most_nodes(budget: Budget) -> int:
    return 2**31 - 1 if budget.nodes is None else min(budget.nodes, 2**31 - 1)


@cache
def _highspy() -> Any:
    with off_the_clock():
        import highspy
    return highspy
