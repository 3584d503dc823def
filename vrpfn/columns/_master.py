"""The linear relaxation of set partitioning over the columns found so far."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from vrpfn.columns._relaxation import NO_COLUMNS, Columns, Relaxation, joined
from vrpfn.columns._rows import Duals, Row, Rows
from vrpfn.mip._highs import Budget
from vrpfn.mip._linear import LinearProgram
from vrpfn.model import InputError
from vrpfn.model._fields import Floats

_RANGE = 2.0**15  # the scale in the unit that HiGHS sees, whose tolerances are 1e-7
_WORTH = 1e-6  # in that unit, the least gain for which a column enters
_DEAREST = 1e4  # scales; no optimum uses a dearer column, and it would blur the others
_IDLE = 5  # columns with no share that are kept, for each row
_SURPLUS = 0.5  # the most by which a customer is served too often: a box may pay for that (du Merle et al. 1999)
ZERO = 1e-6  # of a share


@attrs.frozen(eq=False, repr=False)
class Optimum:
    """A master's solution: the columns in use and their shares.

    It is `short` if it breaks a row at a price, and also `confined` if that is the price of a box on the duals.
    """

    value: float
    columns: Columns
    shares: Floats
    duals: Duals
    short: bool
    confined: bool


class Master:
    """Chooses shares of columns that serve everyone once, within the fleet and its other `rows`.

    It always has a solution, since any row can be broken at the price `scale`, which so also limits the duals. Once
    `seconds` have passed, a solve raises `TimeoutError`.

    >>> from vrpfn import Instance, Route
    >>> relaxation = Relaxation(Instance.from_arrays([(0, 0), (3, 4), (6, 8)]))
    >>> master = Master(relaxation)
    >>> master.add_columns(relaxation.columns([Route([0]), Route([1]), Route([0, 1])]))
    3
    >>> master.solve().value
    20.0
    """

    def __init__(
        self,
        relaxation: Relaxation,
        *,
        rows: Iterable[Row] | None = None,
        scale: float | None = None,
        seconds: float = math.inf,
    ) -> None:
        self.relaxation = relaxation
        self.budget = Budget.of(seconds)
        self.scale = relaxation.scale if scale is None else scale
        if not 0 < self.scale < math.inf:
            raise InputError(f"scale must be a finite number above 0, not {scale!r}")
        self.columns = NO_COLUMNS
        self.rows = Rows(relaxation, ())
        self._unit = 2.0 ** math.ceil(math.log2(self.scale / _RANGE))
        self._services = services = len(relaxation.prizes)
        self._reduced = np.zeros(0)
        self._program = LinearProgram()
        self._program.add_rows(np.ones(services), np.ones(services), np.zeros((services, 0)))
        # The first variables leave out each customer, serve each too often, and break all rows that ask for at least.
        self._escapes = 2 * services + 1
        self._program.add_columns(np.zeros(services), np.eye(services))
        self._program.add_columns(np.zeros(services), -np.eye(services), upper=_SURPLUS)
        self._program.add_columns(np.zeros(1), np.zeros((1, services)))
        self.confine(-math.inf, math.inf)
        self.add_rows(fleet_rows(relaxation) if rows is None else rows)

    def confine(self, lower: Floats | float, upper: Floats | float) -> None:
        """Keep the customers' duals in a box, by letting their rows be broken at its prices."""
        most = np.minimum(self.relaxation.prizes, self.scale)
        upper = np.clip(upper, -self.scale, most)
        lower = np.clip(lower, -self.scale, upper)
        self._program.price_first(np.concatenate([upper, -lower, [self.scale]]) / self._unit)
        self._walls = np.concatenate([upper < most, lower > -self.scale, [False]])
        self._forfeits = np.append(upper == self.relaxation.prizes, np.zeros(self._services + 1, bool))

    def add_columns(self, columns: Columns, *, below: Duals | None = None, most: int | None = None) -> int:
        """Add columns, or only the `most` with the most negative reduced costs by `below`; and say how many."""
        columns = columns[columns.costs <= _DEAREST * self.scale]
        visits = np.zeros((len(columns), self._services + 1))
        np.add.at(visits, (np.arange(len(columns))[:, None], self.relaxation.service[columns.paths]), 1.0)
        matrix = np.hstack([visits[:, :-1], self.rows.coefficients(columns).T])
        chosen = np.arange(len(columns))
        if below is not None:
            reduced = (columns.costs - matrix @ np.append(below.of_services, below.of_rows)) / self._unit
            # A route and its reverse, or its twin of another type, often come together.
            marks = matrix @ np.sqrt(np.arange(2, matrix.shape[1] + 2) + math.pi)
            order = np.argsort(reduced, kind="stable")
            firsts = np.sort(np.unique(marks[order].round(9), return_index=True)[1])
            chosen = order[firsts][reduced[order[firsts]] < -_WORTH][:most]
        self._program.add_columns(columns.costs[chosen] / self._unit, matrix[chosen])
        self.columns = joined([self.columns, columns[chosen]])
        self._reduced = np.append(self._reduced, np.zeros(len(chosen)))
        return len(chosen)

    def keep_columns(self, kept: Any) -> None:
        """Drop the columns that are not flagged."""
        if not kept.all():
            self._program.drop_columns(self._escapes + np.flatnonzero(~kept))
            self.columns = self.columns[kept]
            self._reduced = self._reduced[kept]

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Add cuts or branching rows."""
        new = Rows(self.relaxation, rows)
        escapes = np.zeros((len(new.all), self._escapes))
        escapes[:, -1] = np.where(new.at_most, 0.0, new.sides)
        lower = np.where(new.at_most, -math.inf, new.sides)
        upper = np.where(new.at_most, new.sides, math.inf)
        self._program.add_rows(lower, upper, np.hstack([escapes, new.coefficients(self.columns)]))
        self.rows = Rows(self.relaxation, self.rows.all + new.all)

    def keep_rows(self, kept: Any) -> None:
        """Drop the rows that are not flagged."""
        if not kept.all():
            self._program.drop_rows(self._services + np.flatnonzero(~kept))
            self.rows = Rows(self.relaxation, (row for row, keep in zip(self.rows.all, kept, strict=True) if keep))

    def solve(self) -> Optimum:
        """The best shares and their duals."""
        value = self._program.solve(self.budget) * self._unit
        if value == math.inf:
            raise FloatingPointError("HiGHS found no solution to a master, which always has one")
        values, reduced, duals = self._program.solution()
        escapes, shares = np.split(values, [self._escapes])
        of_services, of_rows = np.split(duals * self._unit, [self._services])
        of_rows = np.where(self.rows.at_most, np.minimum(of_rows, 0.0), np.maximum(of_rows, 0.0))
        broken = (escapes > 1e-9) & ~self._forfeits
        self._reduced = reduced[self._escapes :]
        used = shares > ZERO
        prices = Duals(self.rows, of_services, of_rows)
        return Optimum(value, self.columns[used], shares[used], prices, broken.any(), (broken & self._walls).any())

    def trim(self, *, slack: float = 1.0) -> None:
        """Drop the columns of greatest reduced cost, if there are `slack` times as many as a master should keep."""
        wanted = (1 + _IDLE) * (self._services + len(self.rows.all) // 2)
        if len(self.columns) > slack * wanted:
            self.keep_columns(self._reduced <= max(np.sort(self._reduced)[wanted - 1], _WORTH))

    def trials(self, pairs: Sequence[tuple[Row, Row]]) -> Floats:
        """About the value with each row of each pair alone: the first asks for at most, and the second for at least."""
        first = self._services + len(self.rows.all)
        self.add_rows(above for _, above in pairs)
        for row in range(first, first + len(pairs)):
            self._program.bound_row(row, -math.inf, math.inf)
        self.solve()
        values = [
            self._program.probe(row, *limits, self.budget) * self._unit
            for row, (below, above) in enumerate(pairs, first)
            for limits in ((-math.inf, below.side), (above.side, math.inf))
        ]
        self.solve()
        self.keep_rows(np.arange(len(self.rows.all)) < first - self._services)
        return np.reshape(values, (len(pairs), 2))


def fleet_rows(relaxation: Relaxation) -> list[Row]:
    everyone = np.arange(relaxation.size) > 0
    limited = np.flatnonzero(relaxation.counts < relaxation.size - 1)
    return [
        Row(everyone, 1.0 * (relaxation.types == k), relaxation.counts[k], at_most=True, cut=False) for k in limited
    ]
