"""The pheromone of an ant colony system and its two updates (Yousefikhoshbakht, Didehvar and Rahmati 2015)."""

from typing import Any

import numpy as np

from vrpfn.ants._bridge import ant_tables, cut_back, filled_out, rows_of
from vrpfn.evaluation import evaluate
from vrpfn.jax import _pheromone as traced
from vrpfn.jax._batch import RouteBatch
from vrpfn.jax._pheromone import LEAST_COST, Pheromone
from vrpfn.jax._records import check_shapes
from vrpfn.jax._runtime import checked, jitted
from vrpfn.jax._tables import Tables
from vrpfn.model import Instance, Solution
from vrpfn.model import _fields as fields


def initial_pheromone(instance: Instance, *, cost: float = 1.0) -> Pheromone:
    """Even trails at the level 1 / (customers x `cost`), where `cost` is that of a first plan.

    >>> initial_pheromone(Instance.from_arrays([(0, 0), (3, 4), (6, 8)]), cost=20)
    Pheromone(3 places, level=0.025)
    """
    level = 1 / (max(len(instance.customers), 1) * max(fields.amount(cost, "cost"), LEAST_COST))
    return Pheromone(**{name: np.full(shape, level) for name, shape in shapes_of(instance).items()}, level=level)


def local_update(instance: Instance, solution: Solution, pheromone: Pheromone, *, rho: float = 0.1) -> Pheromone:
    """Wear the trails that a plan uses down towards their first level, by the share `rho` (equation 12).

    >>> from vrpfn import Route
    >>> strong = Pheromone(np.full((2, 2), 11), np.ones((1, 1)), level=1)
    >>> local_update(Instance.from_arrays([(0, 0), (3, 4)]), Solution([Route([0])]), strong).arcs.tolist()
    [[11.0, 10.0], [10.0, 11.0]]
    """
    return _updated(instance, solution, pheromone, traced.local_update, rho=rho)


def global_update(instance: Instance, solution: Solution, pheromone: Pheromone, *, rho: float = 0.1) -> Pheromone:
    """Move the trails that a plan uses towards 1 / its cost, by the share `rho` (equation 13).

    >>> from vrpfn import Route
    >>> bare = Pheromone(np.zeros((2, 2)), np.zeros((1, 1)), level=1)
    >>> global_update(Instance.from_arrays([(0, 0), (3, 4)]), Solution([Route([0])]), bare, rho=0.5).arcs.tolist()
    [[0.0, 0.05], [0.05, 0.0]]
    """
    cost = evaluate(instance, solution).cost
    return _updated(instance, solution, pheromone, traced.global_update, rho=rho, cost=cost)


def _updated(instance: Instance, solution: Solution, pheromone: Pheromone, update: Any, **options: Any) -> Pheromone:
    tables, trails = ant_tables(instance), padded_pheromone(instance, pheromone)
    routes = rows_of(instance, solution.routes, rows=tables.most_customers, stops=tables.most_customers)
    return cut_back(_update(tables, routes, trails, checked(**options), update=update), **shapes_of(instance))


@jitted
def _update(tables: Tables, routes: RouteBatch, pheromone: Pheromone, options: Any, *, update: Any) -> Any:
    return update(tables, routes, pheromone, **options)


def padded_pheromone(instance: Instance, pheromone: Pheromone) -> Pheromone:
    check_shapes(pheromone, Pheromone, **shapes_of(instance))
    return filled_out(pheromone, **traced.trail_shapes(ant_tables(instance)))


def shapes_of(instance: Instance) -> dict[str, tuple[int, ...]]:
    places = len(instance.depots) + len(instance.customers)
    return {"arcs": (places, places), "vehicles": (len(instance.vehicle_types), len(instance.customers))}
