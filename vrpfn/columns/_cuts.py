"""Rows that every plan keeps, and that the master's solution breaks."""

from __future__ import annotations

from typing import Any

import numpy as np

from vrpfn.columns._master import Optimum
from vrpfn.columns._rows import Row, Rows
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats

_VIOLATION = 0.02  # the least that is worth a row
_MOST_GROWTH = 20_000_000  # additions, for all sets that grow at once
_MOST_DIVISORS = 8
_PULLS = (0.0, 0.7)  # how much a customer's load counts beside its flow, when a set chooses the next one
_OVERLAP = 3  # new subset rows that one customer may be in


def flows(optimum: Optimum, classes: Any) -> Floats:
    """By class of network and pair of vertices, the shares of the routes that drive between them either way."""
    size = optimum.duals.rows.relaxation.size
    paths = optimum.columns.paths
    flow = np.zeros((classes.max() + 1, size, size))
    np.add.at(flow, (classes[optimum.columns.networks, None], paths[:, :-1], paths[:, 1:]), optimum.shares[:, None])
    flow[:, 0, 0] = 0.0
    return flow + flow.transpose(0, 2, 1)


def capacity_cuts(optimum: Optimum, *, most: int = 40) -> list[Row]:
    """Rounded capacity cuts: the vehicles that enter a set of customers must have room for its load.

    That inequality is divided by each capacity in turn, and rounded by mixed-integer rounding. For the set of all
    customers this bounds the fleet's size and mix. Sets grow greedily from each customer.

    >>> from vrpfn import Instance, VehicleType
    >>> from vrpfn.columns import Master, Pricing, Relaxation, generate_columns
    >>> vans = [VehicleType("van", capacity=2)]
    >>> instance = Instance.from_arrays([(0, 0), (9, 0), (9, 1), (8, 1)], demands=[1, 1, 1], vehicle_types=vans)
    >>> relaxation = Relaxation(instance)
    >>> *_, end = generate_columns(Master(relaxation), Pricing(relaxation))
    >>> capacity_cuts(end.optimum)
    [Row([0, 1, 2] >= 2)]
    """
    relaxation = optimum.duals.rows.relaxation
    totals = relaxation.demands.sum(axis=1)
    loads = np.flatnonzero((relaxation.capacities < totals[:, None]).any(axis=1)).tolist()
    found = []
    for load in (loads or [-1]) if len(optimum.shares) and totals[-1] else ():
        sizes, classes = np.unique(np.minimum(relaxation.capacities[load], totals[load]), return_inverse=True)
        flow = flows(optimum, classes)
        for pull in _PULLS:
            found += _violated(flow, relaxation.demands[load], sizes, classes, pull)
    found.sort(key=lambda pair: -pair[0])
    distinct: dict[bytes, Row] = {}
    for _, row in found:
        distinct.setdefault(row.members.tobytes(), row)
    return list(distinct.values())[: fields.whole(most, "most")]


def _violated(flow: Floats, demands: Floats, sizes: Floats, classes: Any, pull: float) -> list[tuple[float, Row]]:
    """The most violated cut on the way of each growing set."""
    orders, entries = _grown(flow, pull * demands / sizes[-1])
    needs = demands[orders].cumsum(axis=0) * (1 - 1e-10)
    found = []
    for divisor in sizes[sizes * len(demands) > demands.sum()][-_MOST_DIVISORS:]:
        sides = np.ceil(needs / divisor)
        part = np.maximum(needs / divisor - sides + 1, 1e-300)[..., None]
        whole, rest = np.divmod(sizes, divisor)
        weights = np.minimum(whole + np.minimum(rest / divisor, part) / part, sides[..., None])
        weights = np.ceil(weights * 1024) / 1024  # never down, and never to a number that HiGHS takes for 0
        violations = (sides - (weights * entries).sum(axis=2)) / np.maximum(weights.max(axis=2), 1.0)
        for seed, step in enumerate(violations.argmax(axis=0)):
            if violations[step, seed] > _VIOLATION:
                members = np.zeros(len(demands), bool)
                members[orders[: step + 1, seed]] = True
                row = Row(members, weights[step, seed][classes], float(sides[step, seed]))
                found.append((violations[step, seed], row))
    return found


def _grown(flow: Floats, bonus: Floats) -> tuple[Any, Floats]:
    """By step and seed: the vertex that joins the set, and how often each class of vehicle then enters it."""
    size = flow.shape[1]
    newest = np.arange(1, size, 1 + size * flow.size // _MOST_GROWTH)
    seeds = np.arange(len(newest))
    by_vertex = np.ascontiguousarray(flow.transpose(1, 2, 0))
    total, visits = by_vertex.sum(axis=2), by_vertex.sum(axis=1) / 2
    links = np.zeros((len(seeds), size, len(flow)))
    appeal = np.tile(bonus - visits.sum(axis=1), (len(seeds), 1))
    appeal[:, 0] = -np.inf
    orders, gains = [], []
    for _ in range(size - 1):
        orders.append(newest)
        gains.append(visits[newest] - links[seeds, newest])
        links += by_vertex[newest]
        appeal += total[newest]
        appeal[seeds, newest] = -np.inf
        newest = appeal.argmax(axis=1)
    return np.array(orders), np.cumsum(gains, axis=0)


def subset_row_cuts(optimum: Optimum, *, most: int = 30, forgetful: bool = True) -> list[Row]:
    """Subset-row cuts (Jepsen et al. 2008): of three customers, at most one route serves two.

    A `forgetful` cut remembers only the customers that it needs to be violated, which keeps labelling quick.

    >>> from vrpfn import Instance, VehicleType
    >>> from vrpfn.columns import Master, Pricing, Relaxation, generate_columns
    >>> vans = [VehicleType("van", capacity=2)]
    >>> instance = Instance.from_arrays([(0, 0), (9, 0), (9, 1), (8, 1)], demands=[1, 1, 1], vehicle_types=vans)
    >>> relaxation = Relaxation(instance)
    >>> *_, end = generate_columns(Master(relaxation), Pricing(relaxation))
    >>> subset_row_cuts(end.optimum)
    [Row([0, 1, 2] <= 1)]
    """
    relaxation = optimum.duals.rows.relaxation
    paths = optimum.columns.paths
    everyone = np.arange(relaxation.size) > 0
    uses = np.zeros(relaxation.size, int)
    rows: list[Row] = []
    for trio in _violated_trios(paths, optimum.shares, relaxation.size):
        if len(rows) == fields.whole(most, "most"):
            break
        if uses[trio].max() < _OVERLAP * (1 if forgetful else 2):
            uses[trio] += 1
            members = np.zeros(relaxation.size, bool)
            members[trio] = True
            memory = _needed_memory(paths, members) if forgetful else everyone
            rows.append(Row(members, np.ones(len(relaxation.networks)), 1.0, at_most=True, memory=memory))
    counts = Rows(relaxation, rows).coefficients(optimum.columns) @ optimum.shares
    return [row for row, count in zip(rows, counts, strict=True) if count > 1 + _VIOLATION]


def _violated_trios(paths: Any, shares: Floats, size: int) -> Any:
    """The most violated first. Each two of such a trio are on some route together."""
    serves = np.zeros((len(paths), size))
    serves[np.arange(len(paths))[:, None], paths] = 1.0
    together = (serves.T * shares) @ serves
    trios, counts = [np.zeros((0, 3), int)], [np.zeros(0)]
    for first in range(1, size):
        others = first + 1 + np.flatnonzero(together[first, first + 1 :])
        own = serves[:, first] > 0
        company = serves[np.ix_(own, others)]
        pairs = together[first, others]
        count = pairs[:, None] + pairs + together[np.ix_(others, others)] - 2 * (company.T * shares[own]) @ company
        second, third = np.nonzero(np.triu(count > 1 + _VIOLATION, 1))
        trios.append(np.column_stack([np.full(len(second), first), others[second], others[third]]))
        counts.append(count[second, third])
    return np.concatenate(trios)[np.argsort(-np.concatenate(counts), kind="stable")[: 30 * size]]


def _needed_memory(paths: Any, members: Any) -> Any:
    """The members, and what lies between the two closest visits to them on each route."""
    memory = members.copy()
    for path in paths[members[paths].sum(axis=1) > 1]:
        visits = np.flatnonzero(members[path])
        closest = np.diff(visits).argmin()
        memory[path[visits[closest] : visits[closest + 1]]] = True
    return memory
