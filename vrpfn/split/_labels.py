"""Splits that respect vehicle counts: shortest paths with a label for each mix of vehicles used."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import attrs
import numpy as np

from vrpfn._kernels._step import workspace
from vrpfn.model import Instance, Route, Solution, Tour
from vrpfn.model._fields import Floats, Ints, within
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._solution import check_tour
from vrpfn.split._curry import curry

# A cut neither places reloads nor chooses whom to serve.
SCOPE = Scope(
    "a split of a giant tour",
    CLASSIC
    | {"dimensions", "pickups", "shipments", "releases", "shifts", "paid_time", "soft_deadlines", "breaks"}
    | {"end_depots", "skill_sets", "profiles", "max_distance", "max_stops", "own_rules"},
)


def give_tour(space: Any, stops: Tour) -> None:
    from vrpfn._kernels.steps.split import set_tour

    space.numbers[: len(stops)] = stops
    space.run(set_tour, len(stops))


class _Arcs(NamedTuple):
    """The feasible routes of a tour, by their end. Vehicle type -1 leaves one customer out."""

    start: Ints
    end: Ints
    vehicle_type: Ints
    depot: Ints
    price: Floats


@curry
def limited_split(instance: Instance, tour: Iterable[int], *, labels: int = 500) -> Solution:
    """The best routes that keep the tour's order and the vehicle counts, leaving out as few customers as it can.

    It is exact while no stop is reached with more than `labels` different mixes of vehicles. Under makespan
    with costs of the user's own, the cut is good and not always the best.

    >>> vans = attrs.evolve(instance, vehicle_types=[VehicleType("van", count=2, capacity=6)])
    >>> [route.customers for route in limited_split(vans, range(6)).routes]
    [(0, 1, 2), (3, 4, 5)]
    """
    SCOPE.check(instance)
    stops, labels = check_tour(instance, tour), within(labels, "labels", 1)
    arcs = _arcs(instance, stops)
    if instance.objective == "cost":
        path = _best_path(instance, stops, arcs, labels, np.add)
    else:
        path = _best_path(instance, stops, arcs, labels, np.maximum)
        early = np.flatnonzero(arcs.price <= arcs.price[path].max(initial=0.0))
        quicker = early[_best_path(instance, stops, _Arcs._make(column[early] for column in arcs), labels, np.add)]
        path = min(path, quicker, key=lambda way: ((arcs.vehicle_type[way] < 0).sum(), arcs.price[way].sum()))
    chosen = zip(*(column[path].tolist() for column in arcs[:4]), strict=True)
    return Solution(Route(stops[i:j], vehicle_type=kind, depot=depot) for i, j, kind, depot in chosen if kind >= 0)


@curry
def makespan_split(instance: Instance, tour: Iterable[int], *, labels: int = 500) -> Solution:
    """As `limited_split`, for the earliest last finish and then the least total time, whatever the objective.

    >>> pair = attrs.evolve(instance, vehicle_types=[VehicleType("van", count=2)])
    >>> [route.customers for route in makespan_split(pair, range(6)).routes]
    [(0, 1, 2), (3, 4, 5)]
    """
    SCOPE.check(instance)
    timed = instance if instance.objective == "makespan" else attrs.evolve(instance, objective="makespan")
    return limited_split(timed, tour, labels=labels)


def _arcs(instance: Instance, stops: Tour) -> _Arcs:
    rows, prices = [np.zeros((0, 4), np.int64)], [np.zeros(0)]
    with workspace(instance, Solution()) as space:
        from vrpfn._kernels.steps.split import list_arcs

        give_tour(space, stops)
        for start in range(len(stops)):
            while 3 * (count := space.run(list_arcs, start, len(stops))) > len(space.numbers):
                space.reserve(3 * count)
            found = np.vstack([space.numbers[: 3 * count].reshape(-1, 3), [start + 1, -1, 0]])
            rows.append(np.column_stack([np.full(count + 1, start), found]))
            prices.append(np.append(space.reals[:count], 0.0))
    table, price = np.concatenate(rows), np.concatenate(prices)
    order = np.argsort(table[:, 1], kind="stable")
    start, end, vehicle_type, depot = table[order].T
    return _Arcs(start, end, vehicle_type, depot, price[order])


def _best_path(instance: Instance, stops: Tour, arcs: _Arcs, beam: int, combine: np.ufunc) -> Ints:
    """The arcs of the path that leaves the fewest out, and then has the least combined price."""
    kinds = instance.vehicle_types
    counts = np.array([math.inf if kind.count is None else kind.count for kind in kinds])
    limited = np.flatnonzero(counts < len(stops))
    uses = (np.append(np.arange(len(kinds)), -1)[:, None] == limited).astype(np.int32)  # the last row: no vehicle
    marks = np.random.default_rng(0).integers(2**62, size=len(limited))
    capacity = instance.capacities[limited, 0]
    bounded = len(limited) == len(kinds) and np.isfinite(capacity).all()
    ahead = np.append(instance.demands[list(stops)][::-1].cumsum()[::-1], 0.0)
    most = int(min(beam, np.prod(counts[limited] + 1, dtype=float)))
    size = (len(stops) + 1) * most
    used, (value, skipped) = np.zeros((size, len(limited)), np.int32), np.zeros((2, size))
    (parent, arc), held = np.zeros((2, size), np.int64), np.ones(len(stops) + 1, np.int64)
    bounds = np.searchsorted(arcs.end, np.arange(len(stops) + 2))
    for end in range(1, len(stops) + 1):
        into = np.arange(bounds[end], bounds[end + 1])
        sizes = held[arcs.start[into]]
        by = np.repeat(into, sizes)
        origin = arcs.start[by] * most + np.arange(len(by)) - np.repeat(sizes.cumsum() - sizes, sizes)
        mix = used[origin] + uses[arcs.vehicle_type[by]]
        price, left_out = combine(value[origin], arcs.price[by]), skipped[origin] + (arcs.vehicle_type[by] < 0)
        order = np.lexsort((price, left_out))
        order = order[(mix[order] <= counts[limited]).all(axis=1)]
        order = order[np.sort(np.unique(mix[order] @ marks, return_index=True)[1])]
        if len(order) > most and bounded:  # first keep the labels whose spare vehicles can carry the rest
            short = np.maximum(ahead[end] - (counts[limited] - mix[order]) @ capacity, 0.0)
            order = order[np.argsort(left_out[order] + short / (ahead[0] / len(stops) or 1.0), kind="stable")]
        order = order[:most]
        at, held[end] = slice(end * most, end * most + len(order)), len(order)
        used[at], value[at], skipped[at] = mix[order], price[order], left_out[order]
        parent[at], arc[at] = origin[order], by[order]
    last = slice(len(stops) * most, len(stops) * most + held[-1])
    label, path = last.start + int(np.lexsort((value[last], skipped[last]))[0]), []
    while label >= most:
        path.append(arc[label])
        label = parent[label]
    return np.array(path[::-1], np.int64)
