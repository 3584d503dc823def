"""Customers whose windows keep them out of each other's routes."""

import math

import numpy as np
from numpy.typing import NDArray

from vrpfn.model import Instance
from vrpfn.model._fields import Ints
from vrpfn.model._records import useful_windows
from vrpfn.solver import _travel
from vrpfn.solver._reach import beyond

_MOST_CANDIDATES = 200  # the customers with the narrowest windows
_MOST_PAIRS = 1_000_000  # over all vehicle types
_MOST_SEEDS = 30  # customers from which a set is grown


def clashes(instance: Instance, able: NDArray[np.bool_], customers: Ints, *, by_paths: bool) -> NDArray[np.bool_]:
    """For each two of these customers, whether no type that is `able` for both can serve them in either order."""
    chosen, places = [instance.customers[c] for c in customers], len(instance.depots) + customers
    leaves = np.array([max(useful_windows(c)[0][0], c.release) + c.service_time for c in chosen])
    closes = np.array([useful_windows(c)[-1][1] for c in chosen])
    together, ways = np.eye(len(customers), dtype=bool), {}
    for position in np.flatnonzero(able[:, customers].sum(axis=1) > 1).tolist():
        kind, own = instance.vehicle_types[position], able[position, customers]
        if kind.profile not in ways and by_paths:
            ways[kind.profile] = np.array([_travel.least(instance, position, (place,))[places] for place in places])
        elif kind.profile not in ways:
            ways[kind.profile] = _travel.arcs(instance, position, places[:, None], places)
        follows = ~beyond(leaves[:, None] + ways[kind.profile] / kind.speed, closes, 2 * len(instance.customers))
        together |= (follows | follows.T) & own & own[:, None]
    return ~together


def too_many_at_once(instance: Instance, able: NDArray[np.bool_], required: Ints) -> Ints:
    """Customers of whom no two can share a route, and who outnumber their able vehicles; none if none are found."""
    counts = np.array([math.inf if kind.count is None else kind.count for kind in instance.vehicle_types])
    most = min(_MOST_CANDIDATES, math.isqrt(_MOST_PAIRS // len(counts)), len(required))
    fleets = np.minimum(counts, most) @ able[:, required]
    scarce = required[fleets < most]
    spans = (useful_windows(instance.customers[c]) for c in scarce)
    candidates = scarce[np.argsort([windows[-1][1] - windows[0][0] for windows in spans], kind="stable")[:most]]
    for by_paths in (False, True):
        if len(candidates):
            clash = clashes(instance, able, candidates, by_paths=by_paths)
            candidates = candidates[_crowd(clash, able[:, candidates], counts)]
    return np.sort(candidates)


def _crowd(clash: NDArray[np.bool_], able: NDArray[np.bool_], counts: NDArray[np.float64]) -> list[int]:
    """A clique that outnumbers its vehicles, grown greedily by degree."""
    degrees = clash.sum(axis=1)
    for seed in np.argsort(-degrees, kind="stable")[:_MOST_SEEDS].tolist():
        members, others, types = [seed], clash[seed], able[:, seed]
        while others.any():
            members.append(int((degrees * others).argmax()))
            others, types = others & clash[members[-1]], types | able[:, members[-1]]
            if len(members) > counts[types].sum():
                return members
    return []
