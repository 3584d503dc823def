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
    Stop,
    StopLike,
    chain,
    choose,
    idle,
    iterate,
    iterations,
    recombining,
    restart,
    seconds,
    stages,
    target,
)
from vrpfn.split import optimal_split

_RATE = 120_000  # steps a second, about: it only turns a time limit into a number of runs and a temperature
_AMPLE = 2000  # steps for each customer, from which recombining routes pays for its time
_UNTRADED = {"makespan", "windows", "split_service"}  # rules that trades overlook, and so would mostly break


def auto(
    key: Key, instance: Instance, *, stop: StopLike | None = None, start: Solution | None = None, jobs: int = 1
) -> Iterator[State]:
    """Solve any instance, on `jobs` threads. It ends early at a plan that meets `vrpfn.bounds.lower_bound`.

    >>> *_, state = auto(key, instance, stop=iterations(500))
    >>> state.objective
    41.0
    """
    size, bound = max(len(instance.customers), 1), lower_bound(instance)
    met, rule = target(min(bound, 1e15)), seconds(1 + math.sqrt(size) / 10) if stop is None else stop
    steps = min(rule.iterations / jobs, rule.seconds * _RATE) if isinstance(rule, Stop) else math.inf
    effort = _AMPLE if steps == math.inf else steps / size
    explore = attrs.evolve(_explore(instance, effort, start is None, jobs), stop=met)
    cool = anneal(start=0.03, end=0.002)
    polish = iterate(_step(instance), accept=cool, stop=met & idle(20 * size), focus=_focus(instance))
    finish = [_balance] * (instance.split_service and instance.objective == "makespan")
    polishing = restart(polish, times=jobs, jobs=jobs)
    search = stages(explore, polishing, *finish, shares=[49, 1] + [0] * len(finish), stop=rule)
    if steps == math.inf:
        search = restart(attrs.evolve(search, stop=iterations(_AMPLE * size * jobs)), stop=rule | met)
    return (attrs.evolve(state, lower_bound=bound) for state in search.stream(key, instance, start or Solution()))


def _step(instance: Instance) -> Step:
    """Mostly a ruin and a recreate; in between, cheap moves that change much at once."""
    rules = instance.rules
    mean = 5 if instance.split_service else 13 if "makespan" in rules else 10
    ruin = choose(moves.remove_strings(mean=mean), moves.remove_route(among=2), weights=[200, 1])
    prepare = choose(chain(), moves.refit(), moves.open_route(), weights=[14, 4, 3])
    trading = not rules & _UNTRADED
    weights = {
        chain(ruin, prepare, moves.reinsert(), *[moves.rebalance()] * instance.split_service): 100,
        moves.cross_exchange(): 80 * trading,
        moves.swap_star(): 120 * trading,
        moves.exchange_tails(): 30,
        moves.exchange_types(): 20 * ({"mixed_fleet", "limited_fleet"} <= rules),
        moves.resplit(): (0.5 if trading else 2) * (not rules & {"makespan", "windows"}),
    }
    return choose(*weights, weights=weights.values())


def _focus(instance: Instance) -> int:
    """A plan that outgrows the processor's cache is searched a neighbourhood at a time."""
    return 200 if len(instance.customers) > 1500 else 0


def _explore(instance: Instance, effort: float, fresh: bool, jobs: int) -> Search:
    """Long runs or, where `effort` (steps a customer) is large for the size, three rounds of short runs."""
    rules = instance.rules
    scarce = "limited_fleet" in rules and not rules & _UNTRADED
    heat = 4.0 if "makespan" in rules else 0.5 if instance.split_service else 2.0 if "windows" in rules else 1.0
    hot, cold = (1.2, 0.025) if scarce else (0.7 * heat, 0.015 * heat)

    def run(start: float, end: float, pool: int = 0) -> Search:
        accept, relax = anneal(start=start, end=end), 0.2 if rules & _UNTRADED else 0.1
        return iterate(_step(instance), accept=accept, relax=relax, pool=pool, focus=_focus(instance))

    pools = effort >= _AMPLE and not rules & {"makespan", "split_service"}
    # Short runs pay where plans have few routes to recombine, or fall into a part for each depot.
    if not pools or effort < 30 * len(instance.customers) / len(instance.depots):
        first, runs = _first_plan if fresh else moves.reinsert(), jobs * int(max(min(effort / 5000, 8), 1))
        # With few steps there is no time to melt a plan and freeze it again.
        hot, cold = max(hot * min(effort / 250, 1), cold / 2), cold * min(max(effort / 500, 0.2), 1)
        long = restart(run(hot, cold, 8000 // runs * pools), times=runs, jobs=jobs)
        return stages(first, long, recombining(), shares=[0, 24, 1]) if pools else stages(first, long)
    runs = jobs * int(min(max(effort / 1000, min(effort / 400, 8)), 64))
    pool, later = max(24_000 // runs, 500), jobs * (runs // jobs // 2 + 1)
    return stages(
        restart(stages(moves.reinsert(), run(hot, 4 * cold, pool)), times=runs, jobs=jobs),
        recombining(),
        restart(run(hot, 5 * cold, pool), times=later, jobs=jobs),
        recombining(),
        restart(run(hot / 2.5, 2 * cold, pool), times=later, jobs=jobs),
        recombining(),
        shares=[16, 3, 10, 3, 8, 3],
    )


def _first_plan(key: Key, instance: Instance, solution: Solution) -> Solution:
    """Savings where little but capacity matters and routes are short enough to split quickly; otherwise insertion."""
    loads = instance.demands.sum() / max(1e-9, *(kind.capacity for kind in instance.vehicle_types))
    harder = {"makespan", "windows", "limited_fleet", "skills", "missing_arcs"}
    if not instance.rules & harder and 200 * loads > len(instance.customers):
        solution = optimal_split(instance, savings_tour(key, instance))
    return moves.reinsert()(key, instance, solution)


def _balance(key: Key, instance: Instance, solution: Solution) -> Solution:
    return best_amounts(instance, solution)
