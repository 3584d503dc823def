"""Proofs of optimality: by partitioning all routes where they are few, and else by the papers' flow model."""

import math
from collections.abc import Generator, Iterator

import attrs

from vrpfn.bounds import lower_bound
from vrpfn.methods._auto import auto
from vrpfn.methods._solves import Solves
from vrpfn.mip import Progress, enumerate_routes, model_fits, solve_flow, solve_partition
from vrpfn.mip._enumerate import times_are_best
from vrpfn.mip._progress import admit_no_proof
from vrpfn.model import Instance, Key, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._tables import WORKING_DAY
from vrpfn.rules import CLASSIC, Scope
from vrpfn.search import State, StopLike, iterations

_SCOPE = Scope("method 'exact'", CLASSIC | WORKING_DAY, largest=10_000)
_WITHOUT_MODEL = 500_000  # iterations of `auto`, where no model can be solved and there is no time limit
_MOST_LISTED = 300  # customers, above which a list of routes is not tried unless the flow model fits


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
    _SCOPE.check(instance)
    effort = fields.whole(warm_up, "warm_up") * min(len(instance.customers), 100)
    most_routes = fields.whole(most_routes, "most_routes")
    solves, first = Solves(instance, stop), State.of(instance, start or Solution())

    def run() -> Generator[State | None, None, None]:
        yield State(lower_bound=lower_bound(instance))
        fits, shares = model_fits(instance), instance.split_service and instance.demands.any()
        listed = not shares and (fits or len(instance.customers) <= _MOST_LISTED)
        best, pool = first, None
        if effort and (fits or listed):
            for best in auto(key, instance, stop=solves.effort(effort, 0.3) | iterations(effort), start=start):
                yield best
        plan, ceiling = (best.best, best.objective) if best.feasible else (None, math.inf)
        if listed:
            pool = enumerate_routes(instance, ceiling=ceiling, most=most_routes, seconds=solves.left(0.6))
        if pool is not None:
            reports = solve_partition(instance, pool, start=plan, seconds=solves.left(), nodes=solves.nodes)
            if times_are_best(instance):
                yield from _states(instance, reports)
            else:
                yield from (attrs.evolve(state, lower_bound=None) for state in _states(instance, reports))
                admit_no_proof(
                    "the best times are not known where paid time and lateness meet breaks or several windows"
                )
        elif fits:
            yield from _states(instance, solve_flow(instance, start=plan, seconds=solves.left(), nodes=solves.nodes))
        else:
            admit_no_proof(
                "the routes are too many to list or may share customers, and the flow model cannot take them"
            )
            yield from auto(key, instance, stop=solves.effort(_WITHOUT_MODEL, 1.0), start=plan or start)

    return solves.follow(first, run())


def _states(instance: Instance, reports: Iterator[Progress]) -> Iterator[State]:
    known = None
    for report in reports:
        plan, state = report.solution, State()
        if plan is not None and plan is not known:
            known, state = plan, State.of(instance, plan)
        yield attrs.evolve(state, lower_bound=report.lower_bound)
