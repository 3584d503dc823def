"""The default solver: ruin and recreate under annealing, with the routes of several runs recombined."""

import inspect
import math
from collections.abc import Iterable, Iterator, Sequence
from inspect import Parameter
from typing import Any

import attrs

from vrpfn import moves
from vrpfn.accept import anneal
from vrpfn.construct import savings_tour, sweep_plan
from vrpfn.methods._auto_settings import AMPLE, AutoSettings, auto_settings, default_budget
from vrpfn.mip import enumerate_routes, recombine
from vrpfn.mip._amounts import fitted_amounts
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.model._fields import LARGEST
from vrpfn.moves import Step
from vrpfn.rules import CLASSIC, Scope
from vrpfn.search import (
    Search,
    State,
    Stop,
    StopLike,
    chain,
    choose,
    idle,
    iterate,
    iterations,
    recombining,
    restart,
    serve_everyone,
    shed_vehicles,
    stages,
    target,
)
from vrpfn.split import optimal_split

_SCOPE = Scope(
    "method 'auto'",
    CLASSIC
    | {"dimensions", "pickups", "shipments", "reloads", "releases", "prizes", "groups", "shifts", "paid_time"}
    | {"soft_deadlines", "breaks", "end_depots", "skill_sets", "profiles", "max_distance", "max_stops", "own_rules"},
    largest=100_000,
)
_ROUNDS = 19, 13, 11  # their shares of the budget
_MOST_LISTED, _TURNS = 20_000, 20  # routes for a first plan by enumeration, and turns of the search among them
_LEAST_POOL = 500  # routes for each run


def auto(
    key: Key,
    instance: Instance,
    *,
    stop: StopLike | None = None,
    start: Solution | None = None,
    jobs: int = 1,
    **changes: Any,
) -> Iterator[State]:
    """Solve any instance, on `jobs` threads. Each further option replaces one of the fitted `AutoSettings`.

    It ends early at a plan that meets `vrpfn.bounds.lower_bound`.

    >>> *_, state = auto(key, instance, stop=iterations(500), swap_star=0)
    >>> state.objective
    41.0
    """
    _SCOPE.check(instance)
    for name in sorted(changes.keys() - attrs.fields_dict(AutoSettings).keys())[:1]:
        raise InputError(f"auto has no setting {name!r}")
    rule = default_budget(instance) if stop is None else stop
    fitted = auto_settings(instance, stop=rule, jobs=jobs)
    search = auto_search(attrs.evolve(fitted, **{name: value for name, value in changes.items() if value is not None}))
    if not isinstance(rule, Stop) or rule.iterations == rule.seconds == math.inf:
        one_pass = iterations(AMPLE * max(len(instance.customers), 1) * jobs)
        search, rule = restart(attrs.evolve(search, stop=one_pass)), rule | target(fitted.goal)
    bound = None if fitted.goal == -LARGEST else math.inf if fitted.goal == LARGEST else fitted.goal
    states = attrs.evolve(search, stop=rule).stream(key, instance, start or Solution())
    return (attrs.evolve(state, lower_bound=bound) for state in states)


# So that `--set`, parameter grids and `help` see each setting by name.
_OWN_OPTIONS = list(inspect.signature(auto).parameters.values())[:-1]
_SETTINGS = [
    Parameter(name, Parameter.KEYWORD_ONLY, default=None) for name in attrs.fields_dict(AutoSettings) if name != "jobs"
]
auto.__signature__ = inspect.signature(auto).replace(parameters=_OWN_OPTIONS + _SETTINGS)  # type: ignore[attr-defined]


def auto_search(settings: AutoSettings, *, steps: Iterable[Step] = (), stop: StopLike | None = None) -> Search:
    """The search that the settings describe. Each of your `steps`, which must serve whom it removes, is drawn too.

    >>> search = auto_search(auto_settings(instance), steps=[two_opt()], stop=iterations(500))
    >>> evaluate(instance, search(key, instance, Solution())).objective
    41.0
    """
    if not isinstance(settings, AutoSettings):
        raise InputError(f"expected AutoSettings, such as auto_settings(instance) gives, not {settings!r:.40}")
    step, met = _step(settings, tuple(steps)), target(settings.goal)
    cool = anneal(start=settings.polish_hot, end=settings.polish_cold)
    polish = iterate(step, accept=cool, stop=met & idle(settings.patience), focus=settings.focus)
    parts = {
        _explore(settings, step, met): 1 - settings.polish,
        restart(polish, times=settings.jobs, jobs=settings.jobs): settings.polish,
    }
    finish: dict[Step, float] = {_level_amounts: 0} if settings.rebalance else {}
    return stages(*parts, *finish, shares=[*parts.values(), *finish.values()], stop=stop)


def _ruin_and_recreate(s: AutoSettings) -> Step:
    strings = moves.remove_strings(mean=s.removed, longest=s.longest_string)
    crossed = moves.cross_strings(mean=s.removed, longest=s.longest_string)
    scattered, route = moves.remove_random(count=(1, round(s.removed))), moves.remove_route(among=2)
    ruin = _any_of([(strings, 1 - s.crossed), (crossed, s.crossed), (scattered, s.scattered), (route, s.whole_route)])
    preparations = [(moves.refit(), s.refit), (moves.open_route(), s.open_route), (moves.exchange_trips(), s.trips)]
    prepare = _any_of([(chain(), max(1 - s.refit - s.open_route - s.trips, 0)), *preparations])
    recreate = moves.reinsert(
        blink=s.blink, upgrade=s.upgrade, invest=s.invest, rehome=s.rehome, bold=s.bold, far=s.far, hasty=s.hasty
    )
    return chain(ruin, prepare, recreate, moves.rebalance()) if s.rebalance else chain(ruin, prepare, recreate)


def _step(s: AutoSettings, own: tuple[Step, ...]) -> Step:
    """Mostly a ruin and a recreate; in between, cheap moves that change much at once."""
    weighted: list[tuple[Step, float]] = [
        (_ruin_and_recreate(s), s.ruin),
        (moves.cross_exchange(), s.cross_exchange),
        (moves.swap_star(), s.swap_star),
        (moves.exchange_strings(tries=s.tries, longest=s.traded, neighbours=s.partners), s.exchange_strings),
        (moves.exchange_tails(), s.exchange_tails),
        (moves.exchange_types(), s.exchange_types),
        (moves.change_type(), s.change_type),
        (chain(moves.remove_nearby(count=(1, 3 * round(s.removed))), moves.open_route(), moves.reinsert()), s.regroup),
        (moves.divide(), s.divide),
        (moves.merge(), s.divide),
        (moves.shift(2), s.shift),
        (moves.two_opt(), s.two_opt),
        (moves.resplit(), s.resplit),
        (moves.place_reloads(routes=1), s.place_reloads),
        (moves.add_optional(), s.add_optional),
        (moves.remove_vehicle(), s.remove_vehicle),
        (moves.optimise_routes(kicks=s.kicks, one=True), s.optimise_routes),
        *((step, s.own_step) for step in own),
    ]
    return _any_of(weighted)


def _any_of(weighted: Sequence[tuple[Step, float]]) -> Step:
    """A step of no weight is left out, and so is never compiled."""
    used = [(step, weight) for step, weight in weighted if weight]
    return choose(*(step for step, _ in used), weights=[weight for _, weight in used])


def _explore(s: AutoSettings, step: Step, met: Stop) -> Search:
    """A first plan and runs from it, or rounds of short runs. Each round ends by recombining its routes."""
    count, later = s.jobs * s.runs, s.jobs * (s.runs // 2 + 1)
    pool = max(s.pool // count, _LEAST_POOL) if s.pool else 0
    first, repair = _FIRST_PLANS[s.first_plan], _ruin_and_recreate(s)

    def run(hot: float, cold: float, pool: int = pool) -> Search:
        return iterate(
            step, accept=anneal(start=hot, end=cold), relax=s.relax, pool=pool, focus=s.focus, generosity=s.generosity
        )

    def round_of(search: Step, times: int, share: float) -> list[tuple[Step, float]]:
        runs = restart(search, times=times, jobs=s.jobs)
        return [(runs, share * (1 - s.recombine)), (recombining(), share * s.recombine)] if pool else [(runs, share)]

    rescue: list[tuple[Step, float]] = [(serve_everyone(repair), s.rescue)] if s.rescue else []
    shed: list[tuple[Step, float]] = []
    if s.shed:  # short routes leave the most room, so a run comes first
        shed = [(run(s.hot, s.cold, 0), s.warm_up), *[(_shedding(s), s.shed / s.attempts)] * s.attempts]
    prelude: list[tuple[Step, float]] = [(first, 0.0), *rescue, *shed]
    if s.rounds:
        shares = [share / sum(_ROUNDS) for share in _ROUNDS]
        fresh = round_of(stages(first, run(s.hot, s.round_cold * s.cold)), count, shares[0])
        parts = [*prelude, *fresh] if s.shed else [*fresh, *rescue]
        parts += round_of(run(s.hot, s.round_cold * s.cold), later, shares[1])
        parts += round_of(run(s.last_hot * s.hot, s.last_cold * s.cold), later, shares[2])
    else:
        parts = [*prelude, *round_of(run(s.hot, s.cold), count, 1.0)]
    return stages(*(part for part, _ in parts), shares=[share for _, share in parts], stop=met)


def _shedding(s: AutoSettings) -> Search:
    squeezing = attrs.evolve(
        s, removed=s.shed_removed, longest_string=s.shed_string, scattered=s.shed_scattered, blink=s.shed_blink
    )
    return shed_vehicles(_ruin_and_recreate(squeezing))


def _by_savings(key: Key, instance: Instance, solution: Solution) -> Solution:
    return moves.reinsert()(
        key, instance, solution if solution.routes else optimal_split(instance, savings_tour(key, instance))
    )


def _by_sweep(key: Key, instance: Instance, solution: Solution) -> Solution:
    return moves.reinsert()(key, instance, solution if solution.routes else sweep_plan(key, instance))


def _by_enumeration(key: Key, instance: Instance, solution: Solution) -> Solution:
    """Where arcs are so few that all routes can be listed, a partition of them finds what insertion cannot."""
    pool = None if solution.routes else enumerate_routes(instance, most=_MOST_LISTED)
    found = recombine(instance, pool, columns=0, nodes=_TURNS) if pool else None
    return moves.reinsert()(key, instance, found or solution)


_FIRST_PLANS: dict[str, Step] = {
    "enumeration": _by_enumeration,
    "sweep": _by_sweep,
    "insertion": moves.reinsert(bold=1),
    "savings": _by_savings,
}


def _level_amounts(key: Key, instance: Instance, solution: Solution) -> Solution:
    if instance.objective != "makespan":
        return solution
    return moves.rebalance(rounds=1000, alike=True)(key, instance, fitted_amounts(instance, solution))
