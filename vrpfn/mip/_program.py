"""Linear programs, written a block of variables or rows at a time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vrpfn.model._fields import Floats, Ints

Term = tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, ArrayLike]
"""Coefficients, their variables and, unless each has a row to itself, their rows within the block."""


class Program:
    """A minimisation in the making. Variables are numbered as they are added."""

    def __init__(self) -> None:
        self.cost, self.lower, self.upper = np.zeros(0), np.zeros(0), np.zeros(0)
        self.integer = np.zeros(0, dtype=bool)
        self.row_lower, self.row_upper = np.zeros(0), np.zeros(0)
        self.variable_blocks: list[tuple[str, int]] = []
        self.row_blocks: list[tuple[str, int]] = []
        self._entries: list[tuple[Any, ...]] = [(np.zeros(0), np.zeros(0, dtype=int), np.zeros(0, dtype=int))]

    def variables(
        self,
        name: str,
        count: int,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> Ints:
        """Add `count` variables and return their numbers."""
        first = len(self.cost)
        self.cost, self.integer = _extended(self.cost, cost, count), _extended(self.integer, integer, count)
        self.lower, self.upper = _extended(self.lower, lower, count), _extended(self.upper, upper, count)
        self.variable_blocks.append((name, count))
        return np.arange(first, first + count)

    def rows(
        self, name: str, count: int, *terms: Term, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> None:
        """Add `count` rows, each of which holds a sum of terms between its bounds."""
        for coefficients, variables, *rows in terms:
            within = np.asarray(rows[0] if rows else np.arange(count), dtype=np.int64)
            parts = np.broadcast_arrays(coefficients, variables, within + len(self.row_lower))
            self._entries.append(tuple(part.ravel() for part in parts))
        self.row_lower = _extended(self.row_lower, lower, count)
        self.row_upper = _extended(self.row_upper, upper, count)
        self.row_blocks.append((name, count))

    def by_column(self) -> tuple[Ints, Ints, Floats]:
        """The matrix as column starts, rows and values, with repeated entries added up."""
        values, variables, rows = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        height = max(len(self.row_lower), 1)
        cells, cell_of = np.unique(variables.astype(np.int64) * height + rows, return_inverse=True)
        sums = np.bincount(cell_of, values, len(cells)).astype(float)
        cells, sums = cells[sums != 0], sums[sums != 0]
        return np.searchsorted(cells // height, np.arange(len(self.cost) + 1)), cells % height, sums


def _extended(array: Any, values: ArrayLike, count: int) -> Any:
    return np.concatenate([array, np.broadcast_to(values, count)])


def unit_of(size: float) -> float:
    """The unit in which numbers up to `size` suit a solver's absolute tolerances: 1, or else a power of two."""
    return 1.0 if size == 0 or 1 <= size <= 1e4 or math.isinf(size) else 2.0 ** (math.ceil(math.log2(size)) - 10)
