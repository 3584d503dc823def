"""The loop of a local search."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import attrs

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Step, check_steps, workspace, written
from vrpfn.accept import Acceptance, Context, improving
from vrpfn.model import InputError, Instance, Key, RoutePool, Solution
from vrpfn.model._clock import now
from vrpfn.model._fields import within
from vrpfn.search._search import Search
from vrpfn.search._state import Outcomes, State
from vrpfn.search._stop import Stop, StopLike

if TYPE_CHECKING:
    from vrpfn._kernels._run import Run

_NEVER = 2**62


def iterate(
    step: Step,
    *,
    accept: Acceptance = improving(),  # noqa: B008
    stop: StopLike | None = None,
    relax: float | None = None,
    penalty: Callable[[Instance, Solution], float] | None = None,
    require: Callable[[Instance, Solution], bool] | None = None,
    pool: int = 0,
    focus: int = 0,
) -> Search:
    """Apply `step` again and again to the current plan, going on from each result that `accept` lets through.

    With `relax`, built-in steps may overload a vehicle or run late, at prices that are steered so that this share of
    iterations meets each of the two rules; early on they may also borrow vehicles beyond the counts. `penalty` adds a
    cost term of your own to the objective, and `require` a rule. With `pool`, the last state holds up to that many
    routes of good plans. With `focus`, built-in steps begin near one random customer for that many iterations, and then
    near another, which keeps a large plan's busy part in the processor's cache.

    >>> search = iterate(chain(remove_strings(), reinsert()), accept=anneal(), stop=iterations(200))
    >>> evaluate(instance, search(key, instance, solution)).objective
    41.0
    """
    for name, function in (("accept", accept), ("penalty", penalty), ("require", require)):
        if function is not None and not callable(function):
            raise InputError(f"{name} must be a function, not {function!r:.40}")
    if getattr(accept, "__module__", "") == "vrpfn.accept":
        raise InputError(f"accept takes a rule: call {accept.__name__}() to make one")
    share = None if relax is None else within(relax, "relax", 0.0, 1.0)
    (step,) = check_steps((step,), "iterate")
    pool, focus = within(pool, "pool", 0, 10**6), within(focus, "focus", 0, 10**9)
    return _Iteration(step, accept, share, penalty, require, pool, focus, stop=stop)


@attrs.frozen(repr=False)
class _Iteration(Search):
    _step: Step
    _accept: Acceptance
    _relax: float | None
    _penalty: Callable[[Instance, Solution], float] | None
    _require: Callable[[Instance, Solution], bool] | None
    _pool: int
    _focus: int

    def _options(self) -> dict:
        return {name: getattr(self, f"_{name}") for name in ("accept", "relax", "penalty", "require", "pool", "focus")}

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        if self.stop is None:
            raise InputError(f"{self!r:.200} would never end: give it a stop rule, such as stop=seconds(10)")
        with workspace(instance, start.best) as space:
            from vrpfn._kernels._run import Run

            began = now()
            run = Run(space, key, instance, self._step, context=Context, **self._options())
            pacer = _Pacer(run, self.stop, began)
            while not self.stop.reached(state := _state(run, start), now() - began):
                yield state
                pacer.advance(state)
            found = RoutePool(run.routes(self._pool)) | start.pool if self._pool else start.pool
        yield attrs.evolve(state, pool=found)

    def __repr__(self) -> str:
        options = self._options()
        return written(iterate, self._step, accept=options.pop("accept"), stop=self.stop, **options)


def _state(run: Run, start: State) -> State:
    w = run.w
    return State(
        best=run.best(),
        objective=w.best_objective,
        feasible=w.best_feasible,
        iteration=w.iteration,
        idle=w.iteration - w.improved_at,
        lower_bound=start.lower_bound,
        pool=start.pool,
        outcomes=tuple(
            Outcomes(operator=name, best=best, better=better, accepted=accepted, rejected=rejected)
            for name, (best, better, accepted, rejected) in run.outcomes()
        ),
        tie=w.best_tie,
    )


class _Pacer:
    """Runs the loop from one state to the next. Only under a time limit does the clock decide where the states fall."""

    def __init__(self, run: Run, stop: Stop, began: float) -> None:
        self._run, self._stop, self._began, self._size, self._step_time = run, stop, began, 1.0, 0.0
        self._seconds = min(stop._leaves("seconds"), default=math.inf) if stop.seconds == math.inf else stop.seconds
        slow = any(op.code in (codes.PYTHON, codes.DESCEND, codes.INSERT_REGRET) for op in run.program.ops)
        self._most = 1 if stop._leaves("function") else 64 if slow or run.w.asks else max(4096, run.w.customers)
        # With no budget to spread it over, an acceptance rule's schedule repeats.
        self._cycle = max(stop._leaves("idle"), default=0) or 200 * (run.w.customers + 1)

    def advance(self, state: State) -> None:
        stop, w, before = self._stop, self._run.w, now()
        ends = [limit for limit in stop._leaves("iterations") if limit > state.iteration]
        w.last_iteration = int(min([state.iteration + max(int(self._size), 1), *ends]))
        w.idle_limit = int(min([limit for limit in stop._leaves("idle") if limit > state.idle], default=_NEVER))
        goals = [goal + 1e-9 * abs(goal) for goal in stop._leaves("target")]
        w.goal = max([goal for goal in goals if not state.feasible or goal < state.objective], default=-math.inf)
        self._set_progress(state, before - self._began)
        self._run.advance(lambda: stop.reached(state, now() - self._began))
        self._size = min(2 * self._size, self._most)
        if self._seconds < math.inf and not stop._leaves("function"):
            spent, left = max(now() - before, 1e-7), self._began + self._seconds - now()
            period = min(
                0.05 + 5e-6 * w.customers, max(self._seconds / 8, 0.002), max(left / 2, 0.001) if left > 0 else math.inf
            )
            done = max(w.iteration - state.iteration, 1)
            self._size, self._step_time = done * min(period / spent, 8.0), spent / done

    def _set_progress(self, state: State, elapsed: float) -> None:
        stop, judge, w = self._stop, self._run.judge, self._run.w
        if stop.iterations == stop.seconds == math.inf:
            into = state.iteration % self._cycle
            judge.progress, w.pace = into / self._cycle, 1 / self._cycle
            w.last_iteration = int(min(w.last_iteration, state.iteration - into + self._cycle))
        else:
            judge.progress = min(max(state.iteration / stop.iterations, elapsed / stop.seconds), 1.0)
            w.pace = max(1 / stop.iterations, self._step_time / stop.seconds)
