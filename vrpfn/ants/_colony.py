"""One generation of an ant colony system."""

from typing import Any

import attrs
import numpy as np

from vrpfn.ants._draw import luck
from vrpfn.ants._march import Rule, Scent, march
from vrpfn.ants._pheromone import Pheromone, check_pheromone
from vrpfn.ants._transition import relative_arcs
from vrpfn.ants._values import fraction
from vrpfn.ants._vehicles import NONE, ground_of, is_timed
from vrpfn.evaluation.batch._arrays import array_key, rebuilt
from vrpfn.evaluation.batch._jax import bucket, padded
from vrpfn.model import InputError, Instance, Key, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats, Ints

_MOST_WORK = 300**3  # ants x customers x customers in a generation, by default
_FEWEST_ANTS = 8


def _array(dtype: Any) -> Any:
    return attrs.field(converter=lambda array: fields.locked(array, dtype), eq=array_key)


@attrs.frozen(kw_only=True, repr=False)
class Colony:
    """The plans of one generation, and the pheromone after its local updates.

    `costs` and `unserved` have an entry an ant. A plan breaks no rule, but an ant that runs out of vehicles leaves
    `unserved` customers out.

    >>> from vrpfn.ants import initial_pheromone
    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> build_colony(Key(1), instance, initial_pheromone(instance), q0=1).costs.tolist()
    [20.0, 20.0]
    """

    pheromone: Pheromone
    costs: Floats = _array(np.float64)
    unserved: Ints = _array(np.int64)
    _customers: Ints = _array(np.int64)  # a row an ant, in the order of service
    _vehicle_types: Ints = _array(np.int64)  # where a route begins
    _first_depots: Ints = _array(np.int64)

    @property
    def best(self) -> Solution:
        """The cheapest plan among those that serve the most customers."""
        return self.solution(int(np.lexsort((self.costs, self.unserved))[0]))

    def solution(self, ant: int) -> Solution:
        """The plan of one ant."""
        customers, kinds = self._customers[ant], self._vehicle_types[ant]
        firsts = np.flatnonzero(kinds != NONE)
        runs = np.split(customers[customers != NONE], firsts)[1:]
        return Solution(
            Route(run.tolist(), vehicle_type=kind, depot=self._first_depots[kind, run[0]])
            for run, kind in zip(runs, kinds[firsts], strict=True)
        )

    def __len__(self) -> int:
        return len(self.costs)

    def __repr__(self) -> str:
        return f"Colony({len(self)} ants, {(self.unserved == 0).sum()} complete)"

    __reduce__ = rebuilt


def build_colony(
    key: Key,
    instance: Instance,
    pheromone: Pheromone,
    *,
    ants: int | None = None,
    alpha: float = 1.0,
    beta: float = 4.0,
    rho: float = 0.1,
    q0: float = 0.9,
) -> Colony:
    """Let each ant build a plan by the rule of `transition_table`, making local updates as it goes.

    The ants move in step, as one JAX batch. By default there is one for each customer, and fewer above 300 customers.

    >>> from vrpfn.ants import initial_pheromone
    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> build_colony(Key(1), instance, initial_pheromone(instance), ants=10).best
    Solution([Route((0, 1), vehicle_type=0, depot=0)])
    """
    check_pheromone(instance, pheromone)
    rule = Rule(fields.amount(alpha, "alpha"), fields.amount(beta, "beta"), fraction(rho, "rho"))
    ground, size, level = ground_of(instance), len(instance.customers), pheromone.level
    count = _usual_ants(max(size, 1)) if ants is None else fields.whole(ants, "ants")
    if not count:
        raise InputError("ants must be at least 1")
    rng, rows, width = key.numpy(), bucket(count, coarse=32), len(ground.tables.demands)
    greedy = np.zeros((width, 2, rows), dtype=bool)
    greedy[:, 0] = rng.random((width, rows)) < fraction(q0, "q0")
    draws = luck(rng, max(ground.can_begin.shape), greedy)
    vehicles = padded(pheromone.vehicles / level - 1, ground.can_begin.shape)
    scent = Scent(relative_arcs(ground.tables, pheromone) - 1, vehicles)  # type: ignore[arg-type]
    marched = march(ground, scent, rule, np.arange(rows) < count, draws, timed=is_timed(instance))
    arcs, vehicles, customers, kinds, costs = marched
    places, types = len(pheromone.arcs), len(pheromone.vehicles)
    return Colony(
        pheromone=Pheromone(level * (1 + arcs[:places, :places]), level * (1 + vehicles[:types, :size]), level=level),
        costs=costs[:count],
        unserved=(customers[:size, :count] == NONE).sum(0),
        customers=customers[:size, :count].T,
        vehicle_types=kinds[:size, :count].T,
        first_depots=np.asarray(ground.first_depots),
    )


def _usual_ants(customers: int) -> int:
    return min(customers, max(_FEWEST_ANTS, _MOST_WORK // customers**2))
