"""Choosing what to branch on: a number of entries into a set of customers, which every plan has whole."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from vrpfn.columns._cuts import flows
from vrpfn.columns._master import Master, Optimum
from vrpfn.columns._relaxation import Relaxation
from vrpfn.columns._rows import Row, Rows

Branches = tuple[Row, Row]

_FRACTIONAL = 1e-4
_TRIED = 4  # candidates of each kind


def on_counts(optimum: Optimum) -> list[Branches]:
    """On the number of vehicles: in all, of a type, or from a depot."""
    relaxation = optimum.duals.rows.relaxation
    everyone = np.arange(relaxation.size) > 0
    return _fractional(optimum, [(everyone, fleet) for fleet in _fleets(relaxation)], 3 * _TRIED)


def on_customers(optimum: Optimum) -> list[Branches]:
    """On whether two customers follow each other, on the entries into a cut's set, and on who serves a customer."""
    relaxation, rows = optimum.duals.rows.relaxation, optimum.duals.rows
    vertices, networks = np.arange(relaxation.size), np.arange(len(relaxation.networks))
    flow = flows(optimum, networks)
    anyone = np.ones(len(networks))
    edges = np.triu(flow.sum(axis=0))[1:, 1:]
    pairs = [(np.isin(vertices, np.add(pair, 1)), anyone) for pair in _nearest_to_half(edges, 2 * _TRIED)]
    sets = [(members, anyone) for members in rows.members[~rows.subsets & (optimum.duals.of_rows > 0)]]
    found = _fractional(optimum, pairs, 2 * _TRIED) + _fractional(optimum, sets, _TRIED)
    for fleets in (_fleets(relaxation), np.eye(len(networks))):
        visits = (fleets @ flow.sum(axis=2) / 2)[:, 1:]
        served = [(vertices == customer + 1, fleets[fleet]) for fleet, customer in _nearest_to_half(visits, _TRIED)]
        if found := found + _fractional(optimum, served, _TRIED):
            break
    return found


def strongest(master: Master, optimum: Optimum, candidates: list[Branches], gap: float) -> tuple[Branches, float]:
    """The candidate that raises the master's value most on both sides, and the part of the gap on its weaker side."""
    gains = np.clip((master.trials(candidates) - optimum.value) / gap, 1e-6, 1.0)
    best = int(gains.prod(axis=1).argmax())
    return candidates[best], float(gains[best].min())


def _fleets(relaxation: Relaxation) -> Any:
    """Sets of networks, a row each: all, each type's, each depot's, and those from each capacity up."""
    types, depots, sizes = relaxation.types, relaxation.depots, relaxation.capacities[0]
    fleets = [types == types[:, None], depots == depots[:, None], sizes >= sizes[:, None]]
    return np.unique(np.vstack(fleets), axis=0).astype(float)


def _nearest_to_half(values: Any, most: int) -> list[tuple[int, int]]:
    off = np.abs(values % 1 - 0.5).ravel()
    cells = np.flatnonzero(off < 0.5 - _FRACTIONAL)
    return [divmod(cell, values.shape[1]) for cell in cells[np.argsort(off[cells], kind="stable")[:most]].tolist()]


def _fractional(optimum: Optimum, sets: list[tuple[Any, Any]], most: int) -> list[Branches]:
    rows = Rows(optimum.duals.rows.relaxation, (Row(members, weights, 0.0) for members, weights in sets))
    values = rows.coefficients(optimum.columns) @ optimum.shares
    return [
        (
            Row(*sets[at], math.floor(values[at]), at_most=True, cut=False),
            Row(*sets[at], math.ceil(values[at]), cut=False),
        )
        for _, at in _nearest_to_half(values[None], most)
    ]
