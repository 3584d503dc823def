"""An ant colony system for a fixed mixed fleet (Yousefikhoshbakht, Didehvar and Rahmati 2015)."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any, cast

import attrs
from numpy.typing import ArrayLike

from vrpfn.ants import Pheromone, build_colony, global_update, initial_pheromone
from vrpfn.methods._ant_parts import check_unshared, completed
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.moves import Step, shift, swap
from vrpfn.search import State, StopLike, chain, descend, idle, until

_SCOPE = Scope("method 'acs'", CLASSIC - {"makespan"} | {"skill_sets"}, largest=2000)
_EVERY_PAIR_UP_TO = 200  # customers; with more, a descent over all pairs would take far longer than the colony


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
    heat: ArrayLike | Callable[[Instance], ArrayLike] | None = None,
    rule: Callable[..., Any] | None = None,
    improve: Step | None = None,
    reinforce: str = "best",
    repair: int = 2000,
) -> Iterator[ColonyState]:
    """Build a colony, improve its best ant by insert and swap moves, and lay trail, until ten generations are idle.

    Each state holds the `Pheromone` as `trails`. `heat`, a matrix over the places or a function that makes one from
    the instance, and `rule` steer the ants as in `vrpfn.jax.build_colony`. `improve` replaces the insert and swap
    moves. `reinforce` names the plan that lays trail: the "best" so far, or that of the "generation". Until some plan
    is feasible, up to `repair` steps of ruin and recreate make room for the customers whom the best ant leaves out.

    >>> from vrpfn.io import case
    >>> *_, last = acs(Key(1), case("karagul-sample-1"))
    >>> last.feasible, last.idle, last.trails.arcs.shape
    (True, 10, (7, 7))
    """
    check_unshared(_SCOPE, instance)
    fields.whole(repair, "repair")
    if reinforce not in ("best", "generation"):
        raise InputError(f"reinforce must be one of best, generation, not {reinforce!r:.40}")
    heat_map = heat(instance) if callable(heat) else heat
    colony_of = partial(build_colony, ants=ants, heat=heat_map, rule=rule, alpha=alpha, beta=beta, rho=rho)
    local_search = _insert_and_swap(instance) if improve is None else chain(improve)

    def generations() -> Iterator[ColonyState]:
        greedy = colony_of(key.fold(0), instance, initial_pheromone(instance), q0=1)
        pheromone = initial_pheromone(instance, cost=greedy.costs[greedy.best_ant])
        state: Any = ColonyState(trails=pheromone).advance(State.of(instance, greedy.best), iterations=0)
        state = state.advance(State.of(instance, start) if start else None, iterations=0)
        for number in count(1):
            yield state
            build, insert, search = key.fold(number).split(3)
            colony = colony_of(build, instance, state.trails, q0=q0)
            plan = completed(insert, instance, colony.best, repair=0 if state.feasible else repair)
            found = State.of(instance, local_search(search, instance, plan))
            state = state.advance(found)
            leader = state.best if reinforce == "best" else found.best
            state = attrs.evolve(state, trails=global_update(instance, leader, colony.pheromone, rho=rho))

    return cast(Iterator[ColonyState], until(idle(10) if stop is None else stop, generations()))


def _insert_and_swap(instance: Instance) -> Step:
    if len(instance.customers) > _EVERY_PAIR_UP_TO:
        return descend(shift(1), swap(1, 1))
    return descend(shift(1), swap(1, 1), neighbours=_EVERY_PAIR_UP_TO)
