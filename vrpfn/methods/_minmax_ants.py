"""Vehicles as ants for the makespan objective, followed by a min-max set covering (Yakıcı 2017)."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import compress, count
from typing import Any, cast

import attrs

from vrpfn import ants
from vrpfn.evaluation.batch import price_routes
from vrpfn.jax._trails import is_product
from vrpfn.methods._ant_parts import check_unshared, completed
from vrpfn.mip import cover
from vrpfn.model import InputError, Instance, Key, Route, RoutePool, Solution
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.moves import sequence_exactly, three_opt, two_opt
from vrpfn.search import State, Stop, StopLike, descend, iterations, seconds, until

_SCOPE = Scope("method 'minmax-ants'", CLASSIC, needs=("makespan",), largest=1000)
_THREE_OPT_WORK = 6000  # the sum of the routes' squared sizes; beyond it one descent takes about a second
_COVERING_SECONDS = 120.0
_COVERING_SHARE = 0.25  # of a time budget
_COVERING_NODES = 500  # for each solve, when no time bounds it


@attrs.frozen(kw_only=True)
class FleetState(State):
    """A state that also holds the three trails."""

    trails: ants.Trails


def minmax_ants(
    key: Key,
    instance: Instance,
    *,
    stop: StopLike | None = None,
    start: Solution | None = None,
    warm_up: int = 100,
    alternate: int = 0,
    reading: str = "product",
    alpha: float = 0.1,
    beta: float = 0.1,
    gamma: float = 0.1,
    node_evaporation: float = 0.1,
    edge_evaporation: float = 0.1,
    assignment_evaporation: float = 0.1,
    exact_up_to: int = 0,
    elite: float = 0.0,
    least_trail: float = 0.0,
    most_trail: float = math.inf,
    covering: bool = True,
    repair: int = 200,
) -> Iterator[FleetState]:
    """Assign vehicles to regions, build routes, improve them by 3-opt and lay trails, 1,000 times; then cover.

    Each state holds the `Trails` as `trails`. The last state is the one after the covering, and holds its `pool`.
    After the warm-up, every `alternate`-th assignment is still made at random. `reading` is that of `assign_by_trail`.

    >>> from vrpfn.io import case
    >>> *_, alone, covered = minmax_ants(Key(1), case("e031-regions-2222"), stop=iterations(10))
    >>> covered.feasible and covered.objective <= alone.objective
    True
    """
    check_unshared(_SCOPE, instance)
    counts = [("warm_up", warm_up, int), ("alternate", alternate, int), ("repair", repair, int)]
    for name, value, kind in [*counts, ("covering", covering, bool)]:
        if not isinstance(value, kind) or value < 0:
            raise InputError(f"{name} must be {'true or false' if kind is bool else 'a count'}, not {value!r:.40}")
    is_product(reading)
    build = partial(ants.build_routes, alpha=alpha, beta=beta, gamma=gamma)
    fade = partial(ants.evaporate, nodes=node_evaporation, edges=edge_evaporation, assignments=assignment_evaporation)
    thorough, quick = descend(three_opt()), descend(two_opt(), neighbours=100)
    exact = sequence_exactly(longest=exact_up_to or 1)
    lay = partial(ants.deposit, instance, reading=reading)

    def deploy(number: int, state: FleetState) -> ants.Deployment:
        send, walk, insert, search = key.fold(number).split(4)
        if number < warm_up or (alternate and (number - warm_up + 1) % alternate == 0):
            fleet = ants.assign_at_random(send, instance)
        else:
            fleet = ants.assign_by_trail(send, instance, state.trails, reading=reading)
        fleet = build(walk, instance, fleet, trails=None if number < warm_up else state.trails)
        plan = completed(insert, instance, fleet.solution, repair=0 if state.feasible else repair)
        work = sum(len(route.customers) ** 2 for route in plan.routes)
        plan = (thorough if work <= _THREE_OPT_WORK else quick)(search, instance, plan)
        return fleet.following(exact(search, instance, plan) if exact_up_to else plan)

    def rounds(seen: dict[Route, None]) -> Iterator[FleetState]:
        state: Any = FleetState(trails=ants.blank_trails(instance))
        state = state.advance(State.of(instance, start) if start else None, iterations=0)
        leader = None
        for number in count():
            fleet = deploy(number, state)
            found, trails = State.of(instance, fleet.solution), fade(state.trails)
            leader, state = fleet if found.beats(state) else leader, state.advance(found)
            if found.feasible:
                quality = state.objective / found.objective if found.objective else 1.0
                trails = lay(fleet, trails, amount=quality)
            if elite and leader:
                trails = lay(leader, trails, amount=elite)
            seen |= dict.fromkeys(found.best.routes)
            state = attrs.evolve(state, trails=ants.limit_trails(trails, least=least_trail, most=most_trail))
            yield state

    def states() -> Iterator[State]:
        seen = dict.fromkeys(start.routes if start else ())
        rule, allowed = _share_out(stop, covering)
        for state in until(rule, rounds(seen)):
            yield state
        if covering:
            yield _covered(instance, list(seen), allowed, state)

    return cast(Iterator[FleetState], states())


def _share_out(stop: StopLike | None, covering: bool) -> tuple[StopLike, float]:
    """When the ants stop, and the seconds that the covering may take."""
    if stop is None:
        return iterations(1000) | seconds(600), _COVERING_SECONDS
    if not covering or not isinstance(stop, Stop) or stop.seconds == math.inf:
        return stop, math.inf
    allowed = min(_COVERING_SHARE * stop.seconds, _COVERING_SECONDS)
    return stop | seconds(stop.seconds - allowed), allowed


def _covered(instance: Instance, routes: list[Route], allowed: float, state: State) -> State:
    """The state after a set covering over the routes that finish no later than its plan."""
    prices = price_routes(instance, routes)
    longest = state.objective * (1 + 1e-9) if state.feasible else math.inf
    pool = RoutePool(compress(routes, prices.feasible & (prices.finish <= longest)))
    nodes = _COVERING_NODES if allowed == math.inf else None
    plan = cover(instance, pool, start=state.best if state.feasible else None, seconds=allowed, nodes=nodes)
    return attrs.evolve(state.advance(State.of(instance, plan) if plan else None, iterations=0), pool=pool)
