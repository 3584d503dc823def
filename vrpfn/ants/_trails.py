"""The three trails of vehicles that are ants, and their updates (Yakıcı 2017, equations 18 to 20)."""

import math
from collections import Counter

import attrs
import numpy as np

from vrpfn.ants._deployment import Deployment, counts_of, region_numbers, regions_of
from vrpfn.ants._values import check_shapes, fraction, trail_field
from vrpfn.evaluation._schedule import stops_of
from vrpfn.evaluation.batch._arrays import rebuilt
from vrpfn.model import InputError, Instance
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats


@attrs.frozen(repr=False)
class Trails:
    """Read-only arrays, over the vehicles of a `Deployment` and the regions in alphabetical order.

    `nodes[v, c]` lies on vehicle `v` serving customer `c`; `edges[k, i, j]` on a vehicle of type `k` going from place
    `i` to place `j`; `assignments[k, m - 1, g]` on sending `m` vehicles of type `k` to region `g`.

    >>> blank_trails(Instance.from_arrays([(0, 0), (3, 4), (6, 8)])).arcs.shape
    (3, 3)
    """

    nodes: Floats = trail_field(2)
    edges: Floats = trail_field(3)
    assignments: Floats = trail_field(3)

    @property
    def arcs(self) -> Floats:
        """The trails on edges, summed over the vehicle types: a matrix from place to place."""
        return fields.locked(self.edges.sum(0))

    def __repr__(self) -> str:
        return f"Trails({self.nodes.shape[0]} vehicles, {self.nodes.shape[1]} customers)"

    __reduce__ = rebuilt


def check_trails(instance: Instance, trails: Trails) -> None:
    check_shapes(trails, Trails, **_shapes(instance))


def _shapes(instance: Instance) -> dict[str, tuple[int, ...]]:
    counts, places = counts_of(instance), len(instance.depots) + len(instance.customers)
    return {
        "nodes": (sum(counts), len(instance.customers)),
        "edges": (len(counts), places, places),
        "assignments": (len(counts), max(counts), len(regions_of(instance))),
    }


def blank_trails(instance: Instance) -> Trails:
    """Trails that nobody has walked.

    >>> blank_trails(Instance.from_arrays([(0, 0), (3, 4)])).nodes.tolist()
    [[0.0]]
    """
    return Trails(**{name: np.zeros(shape) for name, shape in _shapes(instance).items()})


def evaporate(trails: Trails, *, nodes: float = 0.1, edges: float = 0.1, assignments: float = 0.1) -> Trails:
    """Multiply each trail by its own factor, which is the share that stays.

    >>> evaporate(Trails([[4]], [[[4]]], [[[4]]]), nodes=0.5).nodes.tolist()
    [[2.0]]
    """
    factors = {"nodes": nodes, "edges": edges, "assignments": assignments}
    return Trails(**{name: getattr(trails, name) * fraction(f, f"the factor on {name}") for name, f in factors.items()})


def deposit(instance: Instance, deployment: Deployment, trails: Trails, *, amount: float = 1.0) -> Trails:
    """Add `amount` to the nodes, edges and assignments that a deployment uses.

    >>> from vrpfn import Route
    >>> instance = Instance.from_arrays([(0, 0), (3, 4)])
    >>> deposit(instance, Deployment([Route([0])], [None]), blank_trails(instance), amount=2).arcs.tolist()
    [[0.0, 2.0], [2.0, 0.0]]
    """
    check_trails(instance, trails)
    amount, regions = fields.amount(amount, "amount"), region_numbers(instance, deployment)
    nodes, edges, assignments = trails.nodes.copy(), trails.edges.copy(), trails.assignments.copy()
    for vehicle, route in enumerate(deployment.routes):
        if route.customers:
            stops = stops_of(instance, route)
            nodes[vehicle, route.customers] += amount
            edges[route.vehicle_type, stops[:-1], stops[1:]] += amount
    sent = Counter(zip((route.vehicle_type for route in deployment.routes), regions, strict=True))
    for (kind, region), count in sent.items():
        assignments[kind, count - 1, region] += amount
    return Trails(nodes, edges, assignments)


def limit_trails(trails: Trails, *, least: float = 0.0, most: float = math.inf) -> Trails:
    """Hold every trail between two limits, as a max-min ant system does.

    >>> limit_trails(Trails([[0, 9]], [[[0]]], [[[0]]]), least=1, most=5).nodes.tolist()
    [[1.0, 5.0]]
    """
    least, most = fields.amount(least, "the least trail"), fields.limit(most, "the most trail")
    if least > most:
        raise InputError(f"the least trail, {least:g}, is above the most, {most:g}")
    return Trails(*(np.clip(trail, least, most) for trail in (trails.nodes, trails.edges, trails.assignments)))
