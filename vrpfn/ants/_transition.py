"""Where an ant may go next, and how likely each customer is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrpfn.ants._bridge import ant_tables, rows_of
from vrpfn.ants._pheromone import padded_pheromone
from vrpfn.jax import _transition as traced
from vrpfn.jax import _vehicles
from vrpfn.jax._arrays import bucket, padded
from vrpfn.jax._pheromone import Pheromone
from vrpfn.jax._records import weights
from vrpfn.jax._runtime import checked, jitted
from vrpfn.model import InputError, Instance, Route
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats

_mask = jitted(_vehicles.feasibility_mask)
_table = jitted(lambda tables, pheromone, options: traced.transition_table(tables, pheromone, **options))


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
    return _mask(ant_tables(instance), rows_of(instance, routes))[: len(routes), : len(instance.customers)]


def transition_table(
    instance: Instance,
    pheromone: Pheromone,
    *,
    places: ArrayLike | None = None,
    allowed: ArrayLike | None = None,
    heat: ArrayLike | None = None,
    alpha: float = 1.0,
    beta: float = 4.0,
    q0: float = 0.0,
) -> Floats:
    """The probability that an ant at each of `places` goes on to each customer (equation 11).

    `places` defaults to all of them. `allowed` is a mask of the table's shape; a row that allows nobody is all 0.
    With probability `q0` the ant takes the most attractive customer, and otherwise it draws one in proportion to
    trail ** `alpha` / distance ** `beta`. `heat`, a matrix over the places, replaces 1 / distance.

    >>> from vrpfn.ants import initial_pheromone
    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (3, 0)])
    >>> transition_table(instance, initial_pheromone(instance), beta=1).round(2).tolist()
    [[0.75, 0.25], [0.0, 1.0], [1.0, 0.0]]
    """
    tables, trails, count = ant_tables(instance), padded_pheromone(instance, pheromone), len(pheromone.arcs)
    at = np.arange(count) if places is None else np.asarray(places)
    if at.ndim != 1 or (at.size and (at.dtype.kind not in "iu" or not 0 <= at.min() <= at.max() < count)):
        raise InputError(f"places must be a list of whole numbers from 0 to {count - 1}")
    shape, rows = (len(at), len(instance.customers)), bucket(len(at))
    if allowed is not None and np.shape(allowed) != shape:
        raise InputError(f"allowed has the shape {np.shape(allowed)}, but the table has {shape}")
    mask = padded(np.ones(shape) if allowed is None else allowed, (rows, tables.most_customers), dtype=bool)
    options = checked(alpha=alpha, beta=beta, q0=q0, heat=padded_heat(instance, heat))
    table = _table(tables, trails, options | {"places": padded(at, (rows,), dtype=int), "allowed": mask})
    return table[: shape[0], : shape[1]]


def padded_heat(instance: Instance, heat: ArrayLike | None) -> Any:
    """A heat map over the instance's places, or one that is padded like its tables already."""
    if heat is None:
        return None
    matrix, places = weights(heat, "heat", axes=2), len(instance.depots) + len(instance.customers)
    shape = ant_tables(instance).distances.shape
    if matrix.shape not in ((places, places), shape):
        raise InputError(f"heat has the shape {matrix.shape}, but this instance has {places} places, depots first")
    return padded(matrix, shape)
