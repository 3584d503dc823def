"""Where an ant may go next, and how likely each customer is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrpfn.ants._draw import normalised
from vrpfn.ants._pheromone import Pheromone, check_pheromone
from vrpfn.ants._values import fraction
from vrpfn.ants._vehicles import Ground, Vehicles, ground_of, is_timed, survey, under_way
from vrpfn.evaluation.batch._jax import Array, bucket, jitted, jnp, padded
from vrpfn.evaluation.batch._tables import Tables, tables_of
from vrpfn.model import InputError, Instance, Route
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats

_NEAREST = 1e-9  # the distance at which a customer on the same spot is seen
_RANGE = 600.0  # of the logarithm of a weight, so that no weight vanishes and no sum overflows


def feasibility_mask(instance: Instance, routes: Sequence[Route]) -> NDArray[np.bool_]:
    """Which customers each route could take next and then end: a row a route, a column a customer.

    Customers on any of the routes are ruled out. Every visit takes the whole demand, as early as it can. An empty
    route is a vehicle that may leave from any depot open to its type.

    >>> from vrpfn import VehicleType
    >>> van = VehicleType("van", capacity=5)
    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0), (3, 0)], demands=[3, 2, 4], vehicle_types=[van])
    >>> feasibility_mask(instance, [Route([0]), Route([])]).tolist()
    [[False, True, False], [False, True, True]]
    """
    routes = fields.records(Route)(routes, "routes")
    vehicles, unserved = under_way(instance, routes, (), bucket(len(routes)))
    mask = _mask(ground_of(instance), vehicles, unserved, timed=is_timed(instance))
    return mask[: len(routes), : len(instance.customers)]


@jitted
def _mask(ground: Ground, vehicles: Vehicles, unserved: Array, *, timed: bool) -> Array:
    return survey(ground, vehicles, timed).allowed & unserved


def transition_table(
    instance: Instance,
    pheromone: Pheromone,
    *,
    places: ArrayLike | None = None,
    allowed: ArrayLike | None = None,
    alpha: float = 1.0,
    beta: float = 4.0,
    q0: float = 0.0,
) -> Floats:
    """The probability that an ant at each of `places` goes on to each customer (equation 11).

    `places` defaults to all of them. `allowed` is a mask of the table's shape; a row that allows nobody is all 0.
    With probability `q0` the ant takes the most attractive customer, and otherwise it draws one in proportion to
    trail ** `alpha` / distance ** `beta`.

    >>> from vrpfn.ants import initial_pheromone
    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (3, 0)])
    >>> transition_table(instance, initial_pheromone(instance), beta=1).round(2).tolist()
    [[0.75, 0.25], [0.0, 1.0], [1.0, 0.0]]
    """
    check_pheromone(instance, pheromone)
    tables, count = tables_of(instance), len(pheromone.arcs)
    at = np.arange(count) if places is None else np.asarray(places)
    if at.ndim != 1 or (at.size and (at.dtype.kind not in "iu" or not 0 <= at.min() <= at.max() < count)):
        raise InputError(f"places must be a list of whole numbers from 0 to {count - 1}")
    mask = at[:, None] != np.arange(len(instance.depots), count)
    if allowed is not None:
        if np.shape(allowed) != mask.shape:
            raise InputError(f"allowed has the shape {np.shape(allowed)}, but the table has {mask.shape}")
        mask &= np.asarray(allowed, dtype=bool)
    shape = bucket(len(at)), len(tables.demands)
    rule = fields.amount(alpha, "alpha"), fields.amount(beta, "beta"), fraction(q0, "q0")
    table = _table(tables, relative_arcs(tables, pheromone), padded(at, shape[:1], 0, int), padded(mask, shape), *rule)
    return table[: len(at), : len(instance.customers)]


@jitted
def _table(tables: Tables, arcs: Array, places: Array, allowed: Array, alpha: Array, beta: Array, q0: Array) -> Array:
    at = places[:, None], tables.depots + jnp.arange(allowed.shape[1])
    weights = jnp.where(allowed, attraction(arcs[at], tables.distances[at], alpha, beta), 0.0)
    greediest = (jnp.arange(allowed.shape[1]) == weights.argmax(1)[:, None]) & (weights > 0)
    return q0 * greediest + (1 - q0) * normalised(weights, 1)


def relative_arcs(tables: Tables, pheromone: Pheromone) -> Any:
    """The trails on arcs in units of their first level, padded like the distances."""
    return padded(pheromone.arcs / pheromone.level, tables.distances.shape, 1.0)


def attraction(trail: Array, distance: Array, alpha: Array | float, beta: Array | float) -> Array:
    """trail ** alpha / distance ** beta, which is 0 only for a missing arc."""
    power = alpha * jnp.log(jnp.maximum(trail, 1e-300)) - beta * jnp.log(jnp.maximum(distance, _NEAREST))
    return jnp.where(jnp.isinf(distance), 0.0, jnp.exp(jnp.clip(power, -_RANGE, _RANGE)))
