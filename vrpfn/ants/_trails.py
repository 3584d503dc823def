"""The three trails of vehicles that are ants (Yakıcı 2017)."""

from typing import Any

import numpy as np

from vrpfn.ants._bridge import ant_tables, cut_back, filled_out, rows_of
from vrpfn.ants._deployment import Deployment, counts_of, region_numbers, regions_of
from vrpfn.jax import _trails as traced
from vrpfn.jax._arrays import NONE, bucket, padded
from vrpfn.jax._batch import RouteBatch
from vrpfn.jax._records import check_shapes
from vrpfn.jax._runtime import checked, jitted
from vrpfn.jax._tables import Tables
from vrpfn.jax._trails import Trails, is_product
from vrpfn.model import Instance


def blank_trails(instance: Instance) -> Trails:
    """Trails that nobody has walked.

    >>> blank_trails(Instance.from_arrays([(0, 0), (3, 4)])).nodes.tolist()
    [[0.0]]
    """
    return Trails(**{name: np.zeros(shape) for name, shape in _shapes(instance).items()})


def deposit(
    instance: Instance, deployment: Deployment, trails: Trails, *, amount: float = 1.0, reading: str = "product"
) -> Trails:
    """Add `amount` to the nodes, edges and assignments that a deployment uses.

    The trail on m vehicles in a region is laid for every m up to the number sent. Under the `reading` "subtraction"
    of `assign_by_trail`, it is laid on that number alone.

    >>> from vrpfn import Route
    >>> instance = Instance.from_arrays([(0, 0), (3, 4)])
    >>> deposit(instance, Deployment([Route([0])], [None]), blank_trails(instance), amount=2).arcs.tolist()
    [[0.0, 2.0], [2.0, 0.0]]
    """
    is_product(reading)
    arrays = *fleet_of(instance, deployment), padded_trails(instance, trails)
    return cut_back(_deposit(*arrays, checked(amount=amount), reading=reading), **_shapes(instance))


@jitted
def _deposit(tables: Tables, routes: RouteBatch, regions: Any, trails: Trails, options: Any, *, reading: str) -> Trails:
    return traced.deposit(tables, routes, regions, trails, reading=reading, **options)


def fleet_of(instance: Instance, deployment: Deployment) -> tuple[Tables, RouteBatch, Any]:
    """The tables, and the routes and regions of the vehicles, padded."""
    tables, regions = ant_tables(instance), region_numbers(instance, deployment)
    stops = tables.most_customers if any(route.customers for route in deployment.routes) else 0
    routes = rows_of(instance, deployment.routes, stops=stops)
    return tables, routes, padded(regions, routes.depots.shape, NONE, int)


def padded_trails(instance: Instance, trails: Trails) -> Trails:
    check_trails(instance, trails)
    tables, (types, most, regions) = ant_tables(instance), trails.assignments.shape
    return filled_out(
        trails,
        nodes=(bucket(len(trails.nodes), coarse=1024), tables.most_customers),
        edges=(types, *tables.distances.shape),
        assignments=(types, bucket(most), bucket(regions, least=4)),
    )


def check_trails(instance: Instance, trails: Trails) -> None:
    check_shapes(trails, Trails, **_shapes(instance))


def _shapes(instance: Instance) -> dict[str, tuple[int, ...]]:
    counts, places = counts_of(instance), len(instance.depots) + len(instance.customers)
    return {
        "nodes": (sum(counts), len(instance.customers)),
        "edges": (len(counts), places, places),
        "assignments": (len(counts), max(counts), len(regions_of(instance))),
    }
