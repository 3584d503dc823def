"""Yakıcı 2016: a plan built a few customers at a time by a restricted MIP, then improved by routes and pairs."""

import logging
import math
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from typing import Any

import attrs

from vrpfn.evaluation import evaluate
from vrpfn.methods._auto import auto
from vrpfn.methods._solves import Solves
from vrpfn.mip import append, extend, longest_and_shortest, priority_order, reroute
from vrpfn.model import InputError, Instance, Key, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.rules import CLASSIC, Scope
from vrpfn.search import State, StopLike

Plans = Generator[State | None, None, Solution]
"""A state after each solve and `None` as a sign of life during one; then the plan that was reached."""

_SCOPE = Scope("method 'stepwise-mip'", CLASSIC, needs=("makespan", "counts"), largest=2000)
_BUILDING = 0.7  # of a time limit; the rest is for improvement


def stepwise_mip(
    key: Key,
    instance: Instance,
    *,
    stop: StopLike | None = None,
    start: Solution | None = None,
    step_size: int = 5,
    first_fixing: int = 15,
    fixing_every: int = 10,
    age: int = 0,
    breaks: int = 1,
    weights: Sequence[float] = (1, 1, 1, 1),
    gap: float = 0.1,
    solve_seconds: float = 120,
    improve_seconds: float = 600,
    patience: int = 10,
    mend: bool = True,
) -> Iterator[State]:
    """Yakıcı's stepwise MIP for makespan. `stop.iterations` bounds the nodes of each solve.

    >>> from vrpfn import VehicleType
    >>> ships = [VehicleType("ship", count=2, returns=False)]
    >>> instance = Instance.from_arrays([(0, 0), (3, 0), (4, 0), (0, 2)], vehicle_types=ships, objective="makespan")
    >>> *_, end = stepwise_mip(Key(1), instance)
    >>> end.objective
    4.0
    """
    _SCOPE.check(instance)
    if (step_size := fields.whole(step_size, "step_size")) < 1:
        raise InputError("step_size must be at least 1")
    first_fixing, fixing_every = fields.whole(first_fixing, "first_fixing"), fields.whole(fixing_every, "fixing_every")
    age, breaks, patience = fields.whole(age, "age"), fields.whole(breaks, "breaks"), fields.whole(patience, "patience")
    solve_seconds = fields.limit(solve_seconds, "solve_seconds")
    improve_seconds = fields.limit(improve_seconds, "improve_seconds")
    solves, mend, first = Solves(instance, stop), fields.flag(mend, "mend"), State.of(instance, start or Solution())
    order = priority_order(instance, Solution(), weights=weights)
    restricted = partial(extend, instance, breaks=breaks, gap=fields.amount(gap, "gap"))

    def limits(left: float, parts: int) -> dict[str, Any]:
        """One of `parts` shares of the time left or, with no budget, the paper's time for a solve."""
        return {"seconds": left / parts if solves.budgeted else min(left, solve_seconds), "nodes": solves.nodes}

    def build() -> Plans:
        plans, due = [Solution()], first_fixing
        fixings: list[Sequence[int]] = [()]
        for at in range(0, len(order), step_size):
            plan, earlier, added = plans[-1], plans[-1 - age : -1], order[at : at + step_size]
            while (left := solves.left(_BUILDING)) > 0:
                share = limits(left, math.ceil((len(order) - at) / step_size))
                plan = yield from _solved(restricted(plan, added, fixed=fixings[-1], earlier=earlier, **share))
                if set(added) <= set(plan.giant_tour) or not fixings[-1]:
                    break
                fixings = fixings[:-1]  # step 3.3: go back one fixing step, and repair
            else:
                return plan
            plans.append(plan)
            if at + step_size >= due:
                fixings, due = [*fixings, plan.giant_tour], at + step_size + fixing_every
            yield State.of(instance, append(instance, plan, order))
        return plans[-1]

    def improve(plan: Solution) -> Plans:
        left = solves.left if solves.budgeted else solves.timer(improve_seconds)
        for at, route in enumerate(routes := plan.routes):
            plan = yield from _solved(reroute(instance, plan, [route], **limits(left(), 2 * len(routes) - at)))
            yield State.of(instance, plan)
        tried: set[tuple[Route, Route]] = set()
        idle = 0
        while left() > 0 and (solves.budgeted or idle < patience):
            pairs = [pair for pair in longest_and_shortest(key.fold(len(tried)), instance, plan) if pair not in tried]
            if not pairs:
                break
            tried.add(pairs[0])
            before = evaluate(instance, plan).makespan
            plan = yield from _solved(reroute(instance, plan, pairs[0], **limits(left(), 6)))
            yield (state := State.of(instance, plan))
            idle = 0 if state.objective < before - 10 * solves.precision.at(before) else idle + 1
        return plan

    def run() -> Generator[State | None, None, None]:
        state = first
        if not state.feasible:
            yield State.of(instance, append(instance, Solution(), order))
            yield (state := State.of(instance, append(instance, (yield from build()), order)))
        if mend and not state.feasible:
            logging.getLogger("vrpfn").info("stepwise-mip could not place every customer; 'auto' completes its plan")
            effort = solves.effort(200_000, 0.95) | (lambda found: found.feasible)
            for found in auto(key, instance, start=state.best, stop=effort):
                yield (state := found)
        # The models find their own start times.
        yield (state := State.of(instance, Solution(attrs.evolve(route, starts=None) for route in state.best.routes)))
        if state.feasible:
            yield from improve(state.best)

    return solves.follow(first, run())


def _solved(plans: Iterator[Solution]) -> Plans:
    for plan in plans:
        yield None
        last = plan
    return last
