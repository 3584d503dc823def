"""The loop of a local search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import attrs

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Step, check_steps, workspace, written
from vrpfn.accept import Acceptance, Context, improving
from vrpfn.model import InputError, Instance, Key, RoutePool, Solution
from vrpfn.model._fields import within
from vrpfn.search._pacer import Pacer
from vrpfn.search._search import Search
from vrpfn.search._state import Outcomes, State
from vrpfn.search._stop import StopLike, Timer
from vrpfn.search._terms import Terms

if TYPE_CHECKING:
    from vrpfn._kernels._run import Run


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

    def _own_terms(self) -> Terms:
        return Terms.of(self._penalty, self._require)

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        if self.stop is None:
            raise InputError(f"{self!r:.200} would never end: give it a stop rule, such as stop=seconds(10)")
        with workspace(instance, start.best) as space:
            from vrpfn._kernels._run import Run

            timer = Timer(self.stop)
            options = self._options()
            options.update(penalty=start._terms.penalty, require=start._terms.require)
            run = Run(space, key, instance, self._step, context=Context, **options)
            slow = any(op.code in (codes.PYTHON, codes.DESCEND, codes.INSERT_REGRET) for op in run.program.ops)
            pacer = Pacer(run, timer, customers=len(instance.customers), slow=slow or bool(start._terms))
            while not timer.reached(state := _state(run, start)):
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
        terms=start._terms,
    )
