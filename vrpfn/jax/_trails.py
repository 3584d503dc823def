"""The three trails of vehicles that are ants, and their updates (Yakıcı 2017, equations 18 to 20)."""

import math
from typing import Any

import attrs
import numpy as np

from vrpfn.jax._batch import RouteBatch, check_axes
from vrpfn.jax._records import check_kind, pytree, trail_field, unchecked
from vrpfn.jax._runtime import Array, fraction, jnp, traceable
from vrpfn.jax._stops import arcs_of, rows_of
from vrpfn.jax._tables import Tables
from vrpfn.model import InputError
from vrpfn.model import _fields as fields


@pytree
@attrs.frozen(repr=False)
class Trails:
    """Read-only arrays, over the vehicles of a `Deployment` and the regions in alphabetical order.

    `nodes[v, c]` lies on vehicle `v` serving customer `c`; `edges[k, i, j]` on a vehicle of type `k` going from place
    `i` to place `j`; `assignments[k, m - 1, g]` on sending `m` vehicles of type `k` to region `g`.

    >>> from vrpfn import Instance
    >>> from vrpfn.ants import blank_trails
    >>> blank_trails(Instance.from_arrays([(0, 0), (3, 4), (6, 8)])).arcs.shape
    (3, 3)
    """

    nodes: Any = trail_field(2)
    edges: Any = trail_field(3)
    assignments: Any = trail_field(3)

    @property
    def arcs(self) -> Any:
        """The trails on edges, summed over the vehicle types: a matrix from place to place."""
        arcs = self.edges.sum(-3)
        return fields.locked(arcs) if isinstance(arcs, np.ndarray) else arcs

    def __repr__(self) -> str:
        return "Trails({} vehicles, {} customers)".format(*(0, 0, *np.shape(self.nodes))[-2:])


def evaporate(trails: Trails, *, nodes: Any = 0.1, edges: Any = 0.1, assignments: Any = 0.1) -> Trails:
    """Multiply each trail by its own factor, which is the share that stays. It takes numpy and JAX arrays alike.

    >>> evaporate(Trails([[4]], [[[4]]], [[[4]]]), nodes=0.5).nodes.tolist()
    [[2.0]]
    """
    check_kind(trails, Trails)
    factors = {"nodes": nodes, "edges": edges, "assignments": assignments}
    factors |= {name: fraction(f, f"the factor on {name}") for name, f in factors.items() if not isinstance(f, Array)}
    return _trails(*(getattr(trails, name) * factor for name, factor in factors.items()))


def limit_trails(trails: Trails, *, least: Any = 0.0, most: Any = math.inf) -> Trails:
    """Hold every trail between two limits, as a max-min ant system does. It takes numpy and JAX arrays alike.

    >>> limit_trails(Trails([[0, 9]], [[[0]]], [[[0]]]), least=1, most=5).nodes.tolist()
    [[1.0, 5.0]]
    """
    check_kind(trails, Trails)
    if isinstance(least, Array) or isinstance(most, Array):
        return _trails(*(jnp.clip(trail, least, most) for trail in attrs.astuple(trails)))
    least, most = fields.amount(least, "the least trail"), fields.limit(most, "the most trail")
    if least > most:
        raise InputError(f"the least trail, {least:g}, is above the most, {most:g}")
    return _trails(*(trail.clip(least, most) for trail in attrs.astuple(trails)))


def _trails(nodes: Any, edges: Any, assignments: Any) -> Trails:
    if all(isinstance(trail, np.ndarray) for trail in (nodes, edges, assignments)):
        return Trails(nodes, edges, assignments)
    return unchecked(Trails, nodes=nodes, edges=edges, assignments=assignments)


def is_product(reading: Any) -> bool:
    """Whether step 4 of the assignment, which is printed with no operator, is read as a product."""
    if reading not in ("product", "subtraction"):
        raise InputError(f"reading must be one of product, subtraction, not {reading!r:.40}")
    return bool(reading == "product")


@traceable("reading")
def deposit(
    tables: Tables, routes: RouteBatch, regions: Any, trails: Trails, *, amount: Any = 1.0, reading: str = "product"
) -> Trails:
    """Add `amount` to the nodes, edges and assignments that a fleet uses. Each vehicle has a route and a region.

    >>> from vrpfn import Instance
    >>> from vrpfn.ants import blank_trails
    >>> from vrpfn.jax import tables_of
    >>> instance = Instance.from_arrays([(0, 0), (3, 4)])
    >>> deposit(tables_of(instance), RouteBatch([[0]]), [0], blank_trails(instance), amount=2).arcs.tolist()
    [[0.0, 2.0], [2.0, 0.0]]
    """
    check_kind(trails, Trails)
    check_axes(routes, "vehicles", "stops")
    routes, regions = rows_of(routes), jnp.asarray(regions, int)
    kinds, vehicles = routes.vehicle_types, jnp.arange(len(routes.customers))
    origins, targets, driven = arcs_of(tables, routes)
    nodes = trails.nodes.at[vehicles[:, None], routes.customers].add(amount * (routes.customers >= 0))
    edges = trails.edges.at[kinds[:, None], origins, targets].add(amount * driven)
    types, most, places = trails.assignments.shape
    sent = jnp.zeros((types, 1, places), int).at[kinds, 0, regions].add(regions >= 0)
    numbers = jnp.arange(1, 1 + most)[:, None]
    laid = numbers <= sent if is_product(reading) else numbers == sent
    return unchecked(Trails, nodes=nodes, edges=edges, assignments=trails.assignments + amount * laid)
