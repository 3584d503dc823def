"""The pheromone of an ant colony system and its two updates (Yousefikhoshbakht, Didehvar and Rahmati 2015)."""

from typing import Any

import attrs
import numpy as np

from vrpfn.jax._arrays import cropped, tiny, widened
from vrpfn.jax._batch import RouteBatch
from vrpfn.jax._prices import price_solutions
from vrpfn.jax._records import array_field, check_kind, pytree, trail_field, unchecked
from vrpfn.jax._runtime import Array, jnp, traceable
from vrpfn.jax._stops import arcs_of, rows_of
from vrpfn.jax._tables import Tables, check_fits
from vrpfn.model import InputError
from vrpfn.model import _fields as fields

LEAST_COST = 1e-9  # stands in for a plan that costs nothing


def _level(value: Any, name: str) -> float:
    number = fields.amount(value.item() if getattr(value, "shape", None) == () else value, name)
    if not number:
        raise InputError(f"{name} must be above zero")
    return number


@pytree
@attrs.frozen(repr=False)
class Pheromone:
    """A colony's trails, as read-only matrices.

    `arcs[i, j]` lies on the way from place `i` to place `j`. `vehicles[k, c]` lies on taking a vehicle of type `k`
    for a route that begins with customer `c`. Local updates wear both down towards `level`.

    >>> Pheromone(np.ones((3, 3)), np.ones((1, 2)), level=1)
    Pheromone(3 places, level=1)
    """

    arcs: Any = trail_field(2)
    vehicles: Any = trail_field(2)
    level: Any = array_field(_level, kw_only=True)

    def __repr__(self) -> str:
        level = f"{self.level:g}" if isinstance(self.level, float) else self.level
        return f"Pheromone({' x '.join(map(str, np.shape(self.arcs)[:-1]))} places, level={level})"


@traceable()
def initial_pheromone(tables: Tables, *, cost: Any = 1.0) -> Pheromone:
    """Even trails at the level 1 / (customers x `cost`), where `cost` is that of a first plan.

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import tables_of
    >>> initial_pheromone(tables_of(Instance.from_arrays([(0, 0), (3, 4), (6, 8)])), cost=4).level.item()
    0.125
    """
    level = (1 / (jnp.maximum(tables.customers, 1) * jnp.maximum(cost, LEAST_COST))).astype(float)
    trails = {name: jnp.full(shape, level) for name, shape in trail_shapes(tables).items()}
    return unchecked(Pheromone, level=level, **trails)


@traceable()
def local_update(tables: Tables, routes: RouteBatch, pheromone: Pheromone, *, rho: Any = 0.1) -> Pheromone:
    """Wear the trails that a plan's routes use down towards their first level, by the share `rho` (equation 12).

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import tables_of
    >>> tables = tables_of(Instance.from_arrays([(0, 0), (3, 4)]))
    >>> strong = Pheromone(np.full((2, 2), 3), np.ones((1, 1)), level=1)
    >>> local_update(tables, RouteBatch([[0]]), strong, rho=0.5).arcs.tolist()
    [[3.0, 2.0], [2.0, 3.0]]
    """
    check_kind(pheromone, Pheromone)
    return blended(pheromone, *_uses(tables, routes, pheromone), rho, pheromone.level)


@traceable()
def global_update(
    tables: Tables, routes: RouteBatch, pheromone: Pheromone, *, rho: Any = 0.1, cost: Any = None
) -> Pheromone:
    """Move the trails that a plan's routes use towards 1 / its cost, by the share `rho` (equation 13).

    The plan is priced unless its `cost` is given.

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import tables_of
    >>> tables = tables_of(Instance.from_arrays([(0, 0), (0, 2)]))
    >>> bare = Pheromone(np.zeros((2, 2)), np.zeros((1, 1)), level=1)
    >>> global_update(tables, RouteBatch([[0]]), bare, rho=0.5).arcs.tolist()
    [[0.0, 0.125], [0.125, 0.0]]
    """
    cost = price_solutions(tables, routes).cost if cost is None else cost
    return blended(pheromone, *_uses(tables, routes, pheromone), rho, 1 / jnp.maximum(cost, LEAST_COST))


def trail_shapes(tables: Tables) -> dict[str, tuple[int, ...]]:
    return {"arcs": tables.distances.shape, "vehicles": (len(tables.fleet.available), tables.most_customers)}


def relative(tables: Tables, pheromone: Pheromone) -> tuple[Array, Array]:
    """Both trails in units of their first level, padded like the tables."""
    shapes = trail_shapes(tables)
    check_fits(pheromone, Pheromone, **shapes)
    arcs, vehicles = (widened(getattr(pheromone, name) / pheromone.level, shapes[name], 1) for name in shapes)
    return arcs, vehicles


def moved(trail: Array, uses: Array, rho: Any, goal: Any) -> Array:
    """A trail that has moved towards the goal by the share `rho`, once for each use."""
    kept = jnp.exp(uses * jnp.log(jnp.maximum(1 - rho, tiny())))
    return kept * trail + (1 - kept) * goal


def blended(pheromone: Pheromone, arc_uses: Array, vehicle_uses: Array, rho: Any, goal: Any) -> Pheromone:
    arcs = moved(pheromone.arcs, cropped(arc_uses, pheromone.arcs.shape), rho, goal)
    vehicles = moved(pheromone.vehicles, cropped(vehicle_uses, pheromone.vehicles.shape), rho, goal)
    return unchecked(Pheromone, arcs=arcs, vehicles=vehicles, level=pheromone.level)


def _uses(tables: Tables, routes: RouteBatch, pheromone: Pheromone) -> tuple[Array, Array]:
    """How often the routes use each entry of the two trails."""
    shapes, routes = trail_shapes(tables), rows_of(routes)
    check_fits(pheromone, Pheromone, **shapes)
    origins, targets, driven = arcs_of(tables, routes)
    arcs = jnp.zeros(shapes["arcs"], jnp.int32).at[origins, targets].add(driven)
    firsts = routes.customers[:, 0]
    return arcs, jnp.zeros(shapes["vehicles"], jnp.int32).at[routes.vehicle_types, firsts].add(firsts >= 0)
