"""An ant colony system for a fixed mixed fleet (Yousefikhoshbakht, Didehvar and Rahmati 2015)."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import attrs

from vrpfn.ants import Pheromone, build_colony, global_update, initial_pheromone
from vrpfn.methods._refuse import refuse
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.moves import insert_regret, shift, swap, unserved
from vrpfn.search import State, descend, idle, until
from vrpfn.search._stop import StopLike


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
) -> Iterator[ColonyState]:
    """Build a colony, improve its best ant by insert and swap moves, and lay trail, until ten generations are idle.

    Each state holds the `Pheromone` as `trails`. `reinforce` names the plan that lays trail: the "best" so far, or
    that of the "generation".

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

    def complete(key: Key, plan: Solution) -> Solution:
        return insert_regret()(key, instance, plan) if unserved(instance, plan) else plan

    def generations() -> Iterator[ColonyState]:
        nearest_neighbours = colony_of(key.fold(0), instance, initial_pheromone(instance), q0=1)
        pheromone = initial_pheromone(instance, cost=nearest_neighbours.costs[nearest_neighbours.unserved.argmin()])
        state = ColonyState(trails=pheromone).advance(State.of(instance, nearest_neighbours.best), iterations=0)
        state = state.advance(start and State.of(instance, start), iterations=0)
        for number in count(1):
            yield state
            build, insert, search = key.fold(number).split(3)
            colony = colony_of(build, instance, state.trails, q0=q0)
            found = State.of(instance, improve(search, instance, complete(insert, colony.best)))
            state = state.advance(found)
            leader = state.best if reinforce == "best" else found.best
            state = attrs.evolve(state, trails=global_update(instance, leader, colony.pheromone, rho=rho))

    return until(idle(10) if stop is None else stop, generations())
