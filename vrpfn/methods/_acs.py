"""An ant colony system for a fixed mixed fleet (Yousefikhoshbakht, Didehvar and Rahmati 2015)."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any, cast

import attrs

from vrpfn.accept import anneal
from vrpfn.ants import Pheromone, build_colony, global_update, initial_pheromone
from vrpfn.methods._refuse import refuse
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.moves import insert_regret, reinsert, remove_strings, shift, swap, unserved
from vrpfn.search import State, StopLike, chain, descend, idle, iterate, iterations, target, until

_FEASIBLE = target(1e15)


@attrs.frozen(kw_only=True)
class ColonyState(State):
    """A state that also holds the pheromone."""

    trails: Pheromone


def acs(
    key: Key,
    instance: Instance,
    *,
    stop: StopLike | None = None,
    start: Solution | None = None,
    ants: int | None = None,
    alpha: float = 1.0,
    beta: float = 4.0,
    rho: float = 0.1,
    q0: float = 0.9,
    reinforce: str = "best",
    repair: int = 2000,
) -> Iterator[ColonyState]:
    """Build a colony, improve its best ant by insert and swap moves, and lay trail, until ten generations are idle.

    Each state holds the `Pheromone` as `trails`. `reinforce` names the plan that lays trail: the "best" so far, or
    that of the "generation". Until some plan is feasible, up to `repair` steps of ruin and recreate make room for the
    customers whom the best ant leaves out.

    >>> from vrpfn.io import case
    >>> *_, last = acs(Key(1), case("karagul-sample-1"))
    >>> last.feasible, last.idle, last.trails.arcs.shape
    (True, 10, (7, 7))
    """
    largest = max(kind.capacity for kind in instance.vehicle_types)
    refuse("acs", instance, "makespan", *["split_service"] * any(instance.demands > largest))
    if reinforce not in ("best", "generation"):
        raise InputError(f"reinforce must be one of best, generation, not {reinforce!r:.40}")
    colony_of = partial(build_colony, ants=ants, alpha=alpha, beta=beta, rho=rho)
    improve = descend(shift(1), swap(1, 1))
    mend = iterate(chain(remove_strings(), reinsert()), accept=anneal(), stop=iterations(repair) | _FEASIBLE, relax=0.5)

    def generations() -> Iterator[ColonyState]:
        nearest_neighbours = colony_of(key.fold(0), instance, initial_pheromone(instance), q0=1)
        pheromone = initial_pheromone(instance, cost=nearest_neighbours.costs[nearest_neighbours.unserved.argmin()])
        state: Any = ColonyState(trails=pheromone).advance(State.of(instance, nearest_neighbours.best), iterations=0)
        state = state.advance(State.of(instance, start) if start else None, iterations=0)
        for number in count(1):
            yield state
            build, insert, search = key.fold(number).split(3)
            colony = colony_of(build, instance, state.trails, q0=q0)
            plan = colony.best
            if unserved(instance, plan):
                plan = (insert_regret() if state.feasible else chain(insert_regret(), mend))(insert, instance, plan)
            found = State.of(instance, improve(search, instance, plan))
            state = state.advance(found)
            leader = state.best if reinforce == "best" else found.best
            state = attrs.evolve(state, trails=global_update(instance, leader, colony.pheromone, rho=rho))

    return cast(Iterator[ColonyState], until(idle(10) if stop is None else stop, generations()))
