"""One generation of an ant colony system."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vrpfn.ants._bridge import ant_tables, cut_back
from vrpfn.ants._pheromone import padded_pheromone, shapes_of
from vrpfn.ants._transition import padded_heat
from vrpfn.jax._arrays import bucket
from vrpfn.jax._colony import Colony, as_pytree, colony_of, count_of
from vrpfn.jax._pheromone import Pheromone
from vrpfn.jax._runtime import checked, jax_key, jitted, words_of
from vrpfn.jax._tables import Tables
from vrpfn.jax._transition import TransitionRule
from vrpfn.model import Instance, Key

_MOST_WORK = 300**3  # ants x customers x customers in a generation, by default
_FEWEST_ANTS = 8


def build_colony(
    key: Key,
    instance: Instance,
    pheromone: Pheromone,
    *,
    ants: int | None = None,
    heat: ArrayLike | None = None,
    rule: TransitionRule | None = None,
    alpha: float = 1.0,
    beta: float = 4.0,
    rho: float = 0.1,
    q0: float = 0.9,
) -> Colony:
    """Let each ant build a plan by the rule of `transition_table`, making local updates as it goes.

    The ants move in step, as one JAX batch. By default there is one for each customer, and fewer above 300 customers.
    `heat` and `rule` are those of `vrpfn.jax.build_colony`, and let an ant end a route that somebody still fits.

    >>> from vrpfn.ants import initial_pheromone
    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> build_colony(Key(1), instance, initial_pheromone(instance), ants=10).best
    Solution([Route((0, 1), vehicle_type=0, depot=0)])
    """
    tables, trails, size = ant_tables(instance), padded_pheromone(instance, pheromone), len(instance.customers)
    count = _usual_ants(max(size, 1)) if ants is None else count_of(ants)
    present = np.arange(bucket(count, least=16 if size**2 * 16 < _MOST_WORK else _FEWEST_ANTS, coarse=32)) < count
    options = checked(alpha=alpha, beta=beta, rho=rho, q0=q0)
    options |= {"heat": padded_heat(instance, heat), "rule": as_pytree(rule, heat)}
    worn, columns = _march(words_of(key), tables, trails, present, options)
    plans = {name: values[:count, :size] if values.ndim > 1 else values[:count] for name, values in columns.items()}
    return Colony(pheromone=cut_back(worn, **shapes_of(instance)), **plans)


@jitted
def _march(words: Any, tables: Tables, pheromone: Pheromone, present: Any, options: Any) -> Any:
    """The colony but for its log-probabilities, which take longer than the plans do."""
    colony = colony_of(jax_key(words), tables, pheromone, present, **options)
    steps = {"customers": colony._customers, "vehicle_types": colony._vehicle_types, "depots": colony._depots}
    return colony.pheromone, {"costs": colony.costs, "unserved": colony.unserved} | steps


def _usual_ants(customers: int) -> int:
    return min(customers, max(_FEWEST_ANTS, _MOST_WORK // customers**2))
