"""How strongly each place draws an ant, and how likely each customer is to come next."""

from collections.abc import Callable
from typing import Any, NamedTuple

from vrpfn.jax._arrays import tiny, widened
from vrpfn.jax._draw import greatest, log_chances
from vrpfn.jax._pheromone import Pheromone, relative
from vrpfn.jax._runtime import Array, jnp, traceable
from vrpfn.jax._tables import Tables, by_customer, by_place
from vrpfn.model import InputError

_NEAREST = 1e-9  # the distance at which a customer on the same spot is seen


class Ant(NamedTuple):
    """What a transition rule sees of one ant. `trail` and `unserved` have an entry a place.

    `trail` lies on the arcs out of `place`, in units of the first level. `room` is the capacity left, and `clock` is
    when the last service ended. An ant that is about to begin a route stands at a depot, has the `vehicle_type` -1,
    and has the room of the largest type.

    >>> def nearest_first(tables: Tables, ant: Ant):
    ...     return jnp.where(tables.is_customer, -tables.distances[ant.place], -jnp.inf)
    """

    place: Array
    depot: Array
    vehicle_type: Array
    room: Array
    clock: Array
    trail: Array
    unserved: Array


TransitionRule = Callable[[Tables, Ant], Any]


@traceable()
def transition_table(
    tables: Tables,
    pheromone: Pheromone,
    *,
    places: Any = None,
    allowed: Any = None,
    heat: Any = None,
    alpha: Any = 1.0,
    beta: Any = 4.0,
    q0: Any = 0.0,
) -> Array:
    """The probability that an ant at each of `places`, or at every place, goes on to each customer (equation 11).

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import initial_pheromone, tables_of
    >>> tables = tables_of(Instance.from_arrays([(0, 0), (1, 0), (3, 0)]))
    >>> print(transition_table(tables, initial_pheromone(tables), beta=1)[0, :2].round(2))
    [0.75 0.25]
    """
    everywhere = jnp.arange(len(tables.demands))
    at = everywhere if places is None else jnp.asarray(places, int)
    mask = tables.is_customer & (at[:, None] != everywhere) & jnp.isfinite(tables.distances[at])
    if allowed is not None:
        mask &= by_place(tables, jnp.asarray(allowed, bool))
    logits = alpha * log_trail(relative(tables, pheromone)[0][at]) + log_visibility(tables, heat, beta)[at]
    greediest = everywhere == greatest(logits, mask)[:, None]
    return by_customer(tables, jnp.where(mask, q0 * greediest + (1 - q0) * jnp.exp(log_chances(logits, mask)), 0.0))


def log_trail(trail: Array) -> Array:
    return jnp.log(jnp.maximum(trail, tiny()))


def log_visibility(tables: Tables, heat: Any, beta: Any) -> Array:
    """`beta` x the logarithm of the heat, or of 1 / distance. Only a way back to a depot with no heat has -inf."""
    if heat is None:
        return -beta * jnp.log(jnp.clip(tables.distances, _NEAREST, 1 / tiny()))
    heat, size = jnp.asarray(heat, float), len(tables.demands)
    if heat.ndim != 2 or not heat.shape[0] == heat.shape[1] <= size:
        raise InputError(f"heat must be a square matrix over the places, not of the shape {heat.shape}")
    heat = widened(heat, (size, size))
    return jnp.where(tables.is_customer | (heat > 0), beta * jnp.log(jnp.maximum(heat, tiny())), -jnp.inf)
