"""Column generation from start to end."""

from __future__ import annotations

import math
from collections.abc import Iterator

from vrpfn.bounds import lower_bound
from vrpfn.columns._makespan import bisect
from vrpfn.columns._relaxation import SCOPE, Relaxation
from vrpfn.columns._tree import Tree
from vrpfn.mip._highs import Budget
from vrpfn.mip._progress import Progress, bounded, offer
from vrpfn.model import InputError, Instance, Route, RoutePool, Solution

_MOST_SEEDS = 5000  # visits, in the routes that are taken from a pool


def branch_and_price(
    instance: Instance,
    *,
    start: Solution | None = None,
    pool: RoutePool | None = None,
    seconds: float = math.inf,
    nodes: int | None = None,
) -> Iterator[Progress]:
    """Stream the best plan and a bound that is valid at every report, until they meet or the budget is spent.

    The routes of `start` and the first of `pool` seed the master, and a good `start` rules out most others. Under
    makespan it bisects for a bound, and finds no plan.

    >>> *_, end = branch_and_price(Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]))
    >>> end.objective, end.finished
    (8.0, True)
    """
    budget = Budget.of(seconds, nodes)
    SCOPE.check(instance)
    if not isinstance(pool, RoutePool | None):
        raise InputError(f"expected a RoutePool, not {pool!r:.60}")
    if instance.customers:
        Relaxation.check(instance)
    best = offer(instance, offer(instance, Progress(), start), Solution())
    return _stream(instance, bounded(best, lower_bound(instance)), _seeds(start, pool), budget)


def _stream(instance: Instance, best: Progress, seeds: tuple[Route, ...], budget: Budget) -> Iterator[Progress]:
    yield best
    if best.finished or budget.seconds <= 0:
        return
    if instance.objective == "makespan":
        yield from bisect(instance, best, seeds, budget)
    else:
        relaxation = Relaxation(instance)
        yield from Tree(relaxation, best, relaxation.columns(seeds), budget).stream()


def _seeds(start: Solution | None, pool: RoutePool | None) -> tuple[Route, ...]:
    seeds, visits = list(start.routes if start else ()), 0
    for route in pool.routes if pool else ():
        visits += len(route.customers)
        if visits > _MOST_SEEDS:
            break
        seeds.append(route)
    return tuple(seeds)
