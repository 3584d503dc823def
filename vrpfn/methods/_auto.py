"""The default solver: ruin and recreate under annealing, with the routes of several runs recombined."""

import math
from collections.abc import Iterator

import attrs

from vrpfn import moves
from vrpfn.accept import anneal
from vrpfn.bounds import lower_bound
from vrpfn.construct import savings_tour
from vrpfn.mip import best_amounts
from vrpfn.model import Instance, Key, Solution
from vrpfn.moves import Step
from vrpfn.search import (
    Search,
    State,
    chain,
    choose,
    idle,
    iterate,
    iterations,
    race,
    recombining,
    restart,
    seconds,
    stages,
    target,
)
from vrpfn.search._stop import StopLike, as_stop
from vrpfn.split import optimal_split

_RATE = 120_000  # steps a second, about: it only turns a time limit into a choice of how many runs to make
P = dict(small=2000, runs=600, hot=0.7, mode=0, sav=600, cool=800, lim=2.0, cold=0.015, relax=0.2)


def auto(
    key: Key, instance: Instance, *, stop: StopLike | None = None, start: Solution | None = None, jobs: int = 1
) -> Iterator[State]:
    """Solve any instance, on `jobs` threads. It ends early at a plan that meets `vrpfn.bounds.lower_bound`.

    >>> *_, state = auto(key, instance, stop=iterations(500))
    >>> state.objective
    41.0
    """
    size, bound = max(len(instance.customers), 1), lower_bound(instance)
    rule = seconds(1 + math.sqrt(size) / 10) if stop is None else as_stop(stop)
    steps = min(rule.iterations, rule.seconds * _RATE * jobs)
    unbounded = steps == math.inf
    met = target(min(bound, 1e15))
    main = attrs.evolve(_search(instance, 2000 if unbounded else steps / size, start is None, jobs), stop=met)
    polish = iterate(_step(instance), accept=anneal(start=0.05, end=0.002), stop=met & idle(20 * size))
    finish = [_best_amounts] if instance.split_service and instance.objective == "makespan" else []
    search = stages(main, polish, *finish, shares=[49, 1, *(0 for _ in finish)], stop=rule)
    if unbounded:
        search = restart(attrs.evolve(search, stop=iterations(2000 * size)), stop=rule | met)
    return (attrs.evolve(state, lower_bound=bound) for state in search.stream(key, instance, start or Solution()))


def _step(instance: Instance) -> Step:
    """Mostly a ruin and a recreate; in between, cheap moves that change much at once."""
    rules = instance.rules
    mean = 5 if instance.split_service else 13 if "makespan" in rules else 10
    ruin = choose(moves.remove_strings(mean=mean), moves.remove_route(among=2), weights=[200, 1])
    prepare = choose(chain(), moves.refit(), moves.open_route(), weights=[14, 4, 2])
    rebuild = chain(ruin, prepare, moves.reinsert(), *[moves.rebalance()] * instance.split_service)
    others = {
        moves.exchange_tails(): 30,
        moves.exchange_types(): 20 * ({"mixed_fleet", "limited_fleet"} <= rules),
        moves.resplit(): 2 * (not rules & {"makespan", "windows"}),
    }
    return choose(rebuild, *others, weights=[100, *others.values()])


def _search(instance: Instance, effort: float, fresh: bool, jobs: int) -> Search:
    """`effort` is the steps for each customer."""
    rules = instance.rules
    heat = 4.0 if "makespan" in rules else 0.5 if instance.split_service else 2.0 if "windows" in rules else 1.0
    hot = P["hot"] * heat * (P["lim"] if "limited_fleet" in rules and heat == 1 else 1)
    cold = P["cold"] * heat

    def run(start: float, end: float, pool: int = 0) -> Search:
        return iterate(_step(instance), accept=anneal(start=start, end=end), relax=P["relax"], pool=pool)

    first: Step = moves.reinsert()
    if effort < P["small"] or "makespan" in rules or instance.split_service:
        hot *= min(effort / P["cool"], 1.0) + 1e-9
        if fresh and effort < P["sav"] and not rules & {"makespan", "windows", "limited_fleet"}:
            first = _savings
        k = max(int(effort / P["runs"]), 1)
        if P["mode"] == 0 or k == 1:
            return stages(first, restart(run(max(hot, 2 * cold), cold), times=jobs, jobs=jobs))
        mid = math.sqrt(hot * cold) * 1.0
        return race(stages(first, run(hot, mid / 2)), run(mid * 1.5, cold), entrants=k, shares=[1, 1], jobs=jobs)
    k = min(int(effort / 1000), 16)
    return stages(
        restart(stages(first, run(hot, 4 * cold, 24_000 // k)), times=k, jobs=jobs),
        recombining(),
        restart(run(hot, 5 * cold, 24_000 // k), times=k // 2 + 1, jobs=jobs),
        recombining(),
        restart(run(hot / 2.5, 2 * cold, 24_000 // k), times=k // 2 + 1, jobs=jobs),
        recombining(),
        shares=[8, 1.5, 5, 1.5, 4, 1.5],
    )


def _savings(key: Key, instance: Instance, solution: Solution) -> Solution:
    return optimal_split(instance, savings_tour(key, instance))


def _best_amounts(key: Key, instance: Instance, solution: Solution) -> Solution:
    return best_amounts(instance, solution)
