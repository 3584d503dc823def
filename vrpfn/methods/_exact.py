"""Proofs of optimality: by partitioning all routes where they are few, and else by the papers' flow model."""

import math
from collections.abc import Generator, Iterator

import attrs

from vrpfn.bounds import lower_bound
from vrpfn.methods._auto import auto
from vrpfn.methods._solves import Solves
from vrpfn.mip import Progress, enumerate_routes, model_fits, solve_flow, solve_partition
from vrpfn.model import Instance, Key, Solution
from vrpfn.model import _fields as fields
from vrpfn.search import State, StopLike, iterations


def exact(
    key: Key,
    instance: Instance,
    *,
    stop: StopLike | None = None,
    start: Solution | None = None,
    warm_up: int = 2000,
    most_routes: int = 200_000,
) -> Iterator[State]:
    """Search for a proved optimum, from the plan that `auto` finds in `warm_up` iterations for each customer.

    `stop.iterations` bounds the nodes of each solve. The last state's `lower_bound` equals its objective if the plan
    is optimal, and is infinite if there is no plan.

    >>> *_, end = exact(Key(1), Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]), warm_up=0)
    >>> end.objective, end.lower_bound
    (8.0, 8.0)
    """
    effort = fields.whole(warm_up, "warm_up") * min(len(instance.customers), 100)
    most_routes = fields.whole(most_routes, "most_routes")
    solves, first = Solves(instance, stop), State.of(instance, start or Solution())

    def run() -> Generator[State | None, None, None]:
        yield State(lower_bound=lower_bound(instance))
        best, fits = first, model_fits(instance)
        if effort or not fits:
            # With no model to solve, the heuristic has all the time.
            rule = solves.effort(effort, 0.3) | iterations(effort) if fits else solves.effort(500_000, 1.0)
            for best in auto(key, instance, stop=rule, start=start):
                yield best
        if fits:
            yield from _states(instance, prove(best.best if best.feasible else None, best.objective))

    def prove(plan: Solution | None, objective: float) -> Iterator[Progress]:
        pool, ceiling = None, objective if plan else math.inf
        if not (instance.split_service and instance.demands.any()):
            pool = enumerate_routes(instance, ceiling=ceiling, most=most_routes, seconds=solves.left(0.6))
        if pool is None:
            return solve_flow(instance, start=plan, seconds=solves.left(), nodes=solves.nodes)
        return solve_partition(instance, pool, start=plan, seconds=solves.left(), nodes=solves.nodes)

    return solves.follow(first, run())


def _states(instance: Instance, reports: Iterator[Progress]) -> Iterator[State]:
    known = None
    for report in reports:
        plan, state = report.solution, State()
        if plan is not None and plan is not known:
            known, state = plan, State.of(instance, plan)
        yield attrs.evolve(state, lower_bound=report.lower_bound)
