"""The master's cuts and branching rows, and what their duals say about routes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from vrpfn.columns._relaxation import Columns, Relaxation, along
from vrpfn.model._clock import off_the_clock
from vrpfn.model._fields import Floats

_BLUR = 1e-12  # of the terms of a bound: what rounding could have added to it


@attrs.frozen(eq=False, repr=False)
class Row:
    """A limit on how often routes enter a set of vertices, each entry weighted by its route's network.

    With a `memory` it is a subset row: a route counts once for each two visits to members, between which it stays in
    that set of vertices. A `cut` holds for every plan, and may be dropped.
    """

    members: Any
    weights: Floats
    side: float
    at_most: bool = attrs.field(default=False, kw_only=True)
    cut: bool = attrs.field(default=True, kw_only=True)
    memory: Any = attrs.field(default=None, kw_only=True)

    def __repr__(self) -> str:
        return f"Row({(np.flatnonzero(self.members) - 1).tolist()} {'<=' if self.at_most else '>='} {self.side:g})"


class Rows:
    """Rows as arrays."""

    def __init__(self, relaxation: Relaxation, rows: Iterable[Row]) -> None:
        self.relaxation = relaxation
        self.all = rows = tuple(rows)
        self.members = np.array([row.members for row in rows], bool).reshape(len(rows), relaxation.size)
        self.weights = np.array([row.weights for row in rows], float).reshape(len(rows), len(relaxation.networks))
        self.sides = np.array([row.side for row in rows], float)
        self.at_most = np.array([row.at_most for row in rows], bool)
        self.subsets = np.array([row.memory is not None for row in rows], bool)
        memories = [row.members if row.memory is None else row.memory for row in rows]
        self.memories = np.array(memories, bool).reshape(self.members.shape)

    def coefficients(self, columns: Columns) -> Floats:
        """By row and column."""
        found = np.zeros((len(self.all), len(columns)))
        inside = self.members[~self.subsets].T[columns.paths.T]
        entries = (inside[1:] > inside[:-1]).sum(axis=0, dtype=np.int16).T
        found[~self.subsets] = entries * self.weights[~self.subsets][:, columns.networks]
        routes, rows = self.hits(columns, self.subsets)
        np.add.at(found, (rows, routes), 1.0)
        return found

    def hits(self, columns: Columns, chosen: Any) -> tuple[Any, Any]:
        """A column and a row for each time that the one counts in the other, among the chosen subset rows."""
        if not chosen.any():
            return np.zeros(0, int), np.zeros(0, int)
        with off_the_clock():
            from vrpfn._kernels.labelling._subsets import hits
        routes, rows = hits(columns.paths, self.members[chosen], self.memories[chosen])
        return routes, np.flatnonzero(chosen)[rows]


@attrs.frozen(eq=False, repr=False)
class Duals:
    """A price for serving each customer or group, and one of the right sign for each row. Any such give a bound."""

    rows: Rows
    of_services: Floats
    of_rows: Floats

    @cached_property
    def value(self) -> float:
        """What every plan that keeps the rows costs at least, besides the reduced costs of its routes."""
        paid = np.minimum(self.of_services, self.rows.relaxation.prizes).sum() + self.of_rows @ self.rows.sides
        return float(paid - _BLUR * (np.abs(self.of_services).sum() + np.abs(self.of_rows) @ (1 + self.rows.sides)))

    @cached_property
    def charging(self) -> Any:
        """Which rows are subset rows with a price."""
        return self.rows.subsets & (self.of_rows < 0)

    def arc_costs(self, at: int) -> Floats:
        """The reduced costs of a network's arcs. An entry into a set lies half on the way in, half on the way out."""
        members, prices, weights = self._crossings
        weighted = members * (prices * weights[:, at])
        halves = (np.append(self.of_services, 0.0)[self.rows.relaxation.service] + weighted.sum(axis=1)) / 2
        costs = weighted @ members.T
        costs -= halves
        costs -= halves[:, None]
        costs += self.rows.relaxation.networks[at].costs
        return costs

    def reduced_costs(self, columns: Columns) -> Floats:
        """Of each column."""
        routes, rows = self.rows.hits(columns, self.charging)
        reduced = np.bincount(routes, -self.of_rows[rows], len(columns)).astype(float)
        for at in np.flatnonzero(np.bincount(columns.networks)).tolist():
            own = columns.networks == at
            reduced[own] += along(self.arc_costs(at), columns.paths[own])
        return reduced

    def equals(self, other: Duals) -> bool:
        return np.array_equal(self.of_services, other.of_services) and np.array_equal(self.of_rows, other.of_rows)

    def towards(self, other: Duals, weight: float) -> Duals:
        """A mix with `weight` of other duals, whose rows may differ."""
        theirs = other.of_rows
        if other.rows is not self.rows:
            known = dict(zip(other.rows.all, other.of_rows.tolist(), strict=True))
            theirs = np.array([known.get(row, 0.0) for row in self.rows.all])
        services = weight * other.of_services + (1 - weight) * self.of_services
        return Duals(self.rows, services, weight * theirs + (1 - weight) * self.of_rows)

    @cached_property
    def _crossings(self) -> tuple[Floats, Floats, Floats]:
        active = ~self.rows.subsets & (self.of_rows != 0)
        return self.rows.members[active].T.astype(float), self.of_rows[active], self.rows.weights[active]
