"""One generation of an ant colony system."""

from functools import partial
from typing import Any

import attrs
import numpy as np

from vrpfn.jax._arrays import NONE
from vrpfn.jax._batch import RouteBatch
from vrpfn.jax._march import Guide, march
from vrpfn.jax._pheromone import Pheromone, blended, relative
from vrpfn.jax._records import pytree, result_field, unchecked
from vrpfn.jax._runtime import Array, jax, jnp, traceable
from vrpfn.jax._tables import Tables, by_customer, by_place
from vrpfn.jax._transition import TransitionRule, log_visibility
from vrpfn.jax._vehicles import ground_of
from vrpfn.model import InputError, Route, Solution
from vrpfn.model import _fields as fields


@pytree
@attrs.frozen(kw_only=True, repr=False)
class Colony:
    """The plans of one generation, and the pheromone after its local updates.

    `costs`, `unserved` and `log_probabilities` have an entry an ant; only `vrpfn.jax` works the last out. A plan
    breaks no rule, but an ant that runs out of vehicles leaves `unserved` customers out.

    >>> from vrpfn import Instance, Key
    >>> from vrpfn.ants import build_colony, initial_pheromone
    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> build_colony(Key(1), instance, initial_pheromone(instance), q0=1).costs.tolist()
    [20.0, 20.0]
    """

    pheromone: Pheromone
    costs: Any = result_field()
    unserved: Any = result_field(np.int64)
    log_probabilities: Any = result_field(default=None)
    _customers: Any = result_field(np.int64)  # a row an ant, in the order of service
    _vehicle_types: Any = result_field(np.int64)  # where a route begins, and NONE elsewhere
    _depots: Any = result_field(np.int64)

    @property
    def best_ant(self) -> Any:
        """The ant with the cheapest plan among those that serve the most customers. It can be traced."""
        arrays = np if isinstance(self.costs, np.ndarray) else jnp
        return arrays.where(self.unserved == self.unserved.min(-1, keepdims=True), self.costs, np.inf).argmin(-1)

    @property
    def best(self) -> Solution:
        """The plan of the `best_ant`."""
        return self.solution(int(self.best_ant))

    def solution(self, ant: int) -> Solution:
        """The plan of one ant, as a record."""
        steps = np.stack([np.asarray(rows)[ant] for rows in (self._customers, self._vehicle_types, self._depots)], 1)
        steps = steps[steps[:, 0] != NONE]
        runs = np.split(steps, np.flatnonzero(steps[:, 1] != NONE))[1:]
        return Solution(Route(run[:, 0].tolist(), vehicle_type=run[0, 1], depot=run[0, 2]) for run in runs)

    def routes(self, ant: Any) -> RouteBatch:
        """The plan of one ant, as arrays with room for any plan. It can be traced."""
        return _routes(*(jnp.asarray(rows)[ant] for rows in (self._customers, self._vehicle_types, self._depots)))

    def __len__(self) -> int:
        return len(self.costs)

    def __repr__(self) -> str:
        complete = f", {(self.unserved == 0).sum()} complete" if isinstance(self.unserved, np.ndarray) else ""
        return f"Colony({' x '.join(map(str, np.shape(self.costs)))} ants{complete})"


@traceable()
def _routes(customers: Array, kinds: Array, depots: Array) -> RouteBatch:
    size, served, begins = len(customers), customers != NONE, kinds != NONE
    rows, visits = jnp.where(served, jnp.cumsum(begins) - 1, size), jnp.cumsum(served)
    columns = visits - jax.lax.cummax(jnp.where(begins, visits, 0))

    def by_route(values: Array) -> Array:
        return jnp.zeros(size, jnp.int32).at[rows].max(values.astype(jnp.int32), mode="drop")

    table = jnp.full((size, size), NONE, jnp.int32).at[rows, columns].set(customers.astype(jnp.int32), mode="drop")
    return unchecked(RouteBatch, customers=table, vehicle_types=by_route(kinds), depots=by_route(depots))


def build_colony(
    key: Any,
    tables: Tables,
    pheromone: Pheromone,
    *,
    ants: int,
    heat: Any = None,
    rule: TransitionRule | None = None,
    alpha: Any = 1.0,
    beta: Any = 4.0,
    rho: Any = 0.1,
    q0: Any = 0.9,
) -> Colony:
    """Let each ant build a plan by the rule of `transition_table`, making local updates as it goes.

    `heat`, a matrix over the places, replaces 1 / distance. `rule(tables, ant)` replaces the whole weight, and gives
    its logarithm for each place. With either, going to its depot is one of an ant's choices, and ends the route.

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import initial_pheromone, tables_of
    >>> tables = tables_of(Instance.from_arrays([(0, 0), (1, 0), (3, 0)]))
    >>> colony = build_colony(jax.random.key(1), tables, initial_pheromone(tables), ants=16, beta=1, q0=0)
    >>> sorted({round(chance, 2) for chance in jnp.exp(colony.log_probabilities).tolist()})
    [0.25, 0.75]
    """
    wearing = {} if isinstance(rho, int | float) and rho == 0 else {"rho": rho}
    options = {"heat": heat, "rule": as_pytree(rule, heat), "alpha": alpha, "beta": beta, "q0": q0} | wearing
    return colony_of(key, tables, pheromone, np.ones(count_of(ants), dtype=bool), **options)


def count_of(ants: Any) -> int:
    if not fields.whole(ants, "ants"):
        raise InputError("ants must be at least 1")
    return int(ants)


def as_pytree(rule: Any, heat: Any) -> Any:
    """The rule as an argument that JAX takes."""
    if rule is not None and not callable(rule):
        raise InputError(f"rule must be a function of the tables and an ant, not {rule!r:.40}")
    if rule is not None and heat is not None:
        raise InputError("give heat or rule, not both: a rule replaces the whole weight")
    return rule if rule is None or isinstance(rule, jax.tree_util.Partial) else jax.tree_util.Partial(rule)


@traceable()
def colony_of(
    key: Array,
    tables: Tables,
    pheromone: Pheromone,
    present: Any,
    *,
    heat: Any,
    rule: TransitionRule | None,
    alpha: Any,
    beta: Any,
    q0: Any,
    rho: Any = None,
) -> Colony:
    """The colony of the ants that are `present`. Without `rho` nothing wears, and no code is compiled for it."""
    (arcs, vehicles), visibility = relative(tables, pheromone), log_visibility(tables, heat, beta)
    ends = heat is not None or rule is not None
    guide = Guide(arcs, by_place(tables, vehicles), visibility, rule, ends, alpha, rho, q0)
    ground = ground_of(tables, None if heat is None else visibility[: len(tables.depot_opens)])
    ants, wear, steps = march(key, ground, guide, present)
    worn = partial(blended, pheromone, wear.arcs, by_customer(tables, wear.vehicles))
    return unchecked(
        Colony,
        pheromone=pheromone if rho is None else worn(rho, pheromone.level),
        costs=ants.cost,
        unserved=ants.unserved.sum(1),
        log_probabilities=steps.log_probabilities.sum(0),
        _customers=jnp.where(steps.places == NONE, NONE, steps.places - tables.depots).T,
        _vehicle_types=steps.vehicle_types.T,
        _depots=steps.depots.T,
    )
