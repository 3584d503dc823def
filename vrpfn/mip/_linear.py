"""A linear program that changes between solves, and keeps its basis."""

from __future__ import annotations

import math
import threading
from typing import Any

import numpy as np

from vrpfn.mip._highs import Budget, load
from vrpfn.mip._program import Program
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._tape import beyond_replay

_OPTIONS = {
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 0,  # primal after new columns, dual after new rows
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest-edge weights would be made anew after each change
}
_PROBING_STEPS = 80


class LinearProgram:
    """A minimisation over variables that are not negative. Matrices are dense, with a row for each new part."""

    def __init__(self) -> None:
        self._highs = load(Program())
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    def add_rows(self, lower: Floats, upper: Floats, matrix: Floats) -> None:
        self._highs.addRows(len(lower), lower, upper, *_sparse(matrix))

    def add_columns(self, costs: Floats, matrix: Floats, upper: float = math.inf) -> None:
        self._highs.addCols(len(costs), costs, np.zeros(len(costs)), np.full(len(costs), upper), *_sparse(matrix))

    def drop_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def drop_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def price_first(self, costs: Floats) -> None:
        """Change the costs of the first variables."""
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def bound_row(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def solve(self, budget: Budget) -> float:
        """The least value. It raises `TimeoutError` at the deadline, and `FloatingPointError` if HiGHS gives up."""
        if budget.deadline < math.inf:
            beyond_replay("it runs HiGHS under a time limit")
        for _ in range(2):
            self._run(max(budget.seconds, 0.0))
            status = self._highs.getModelStatus().name
            if status in ("kOptimal", "kIterationLimit"):
                return float(self._highs.getObjectiveValue())
            if status == "kInfeasible":
                return math.inf
            if status == "kTimeLimit":
                raise TimeoutError
            self._highs.clearSolver()
        raise FloatingPointError(f"HiGHS ended a linear program with the status {status}")

    def probe(self, row: int, lower: float, upper: float, budget: Budget) -> float:
        """About the least value with limits on a free row, from a few dual steps. The basis is put back."""
        basis = self._highs.getBasis()
        self.bound_row(row, lower, upper)
        self._highs.setOptionValue("simplex_iteration_limit", _PROBING_STEPS)
        value = self.solve(budget)
        self._highs.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        self.bound_row(row, -math.inf, math.inf)
        self._highs.setBasis(basis)
        return value

    def solution(self) -> tuple[Floats, Floats, Floats]:
        """The last solve's values, their reduced costs, and the rows' duals."""
        found = self._highs.getSolution()
        return np.array(found.col_value), np.array(found.col_dual), np.array(found.row_dual)

    def _run(self, seconds: float) -> None:
        """In a thread of its own, like every solve: HiGHS keeps its scheduler per thread, and Ctrl-C gets through."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)  # its clock runs over all solves
        worker = threading.Thread(target=self._highs.run, name="vrpfn-highs")
        worker.start()
        try:
            worker.join()
        except BaseException:
            self._highs.setOptionValue("time_limit", 0.0)
            raise


def _sparse(matrix: Floats) -> tuple[Any, ...]:
    lines, places = np.nonzero(matrix)
    starts = np.searchsorted(lines, np.arange(len(matrix)))
    return len(lines), starts.astype(np.int32), places.astype(np.int32), matrix[lines, places].astype(float)
