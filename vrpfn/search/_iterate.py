"""The loop of a local search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import attrs

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Builtin, Criterion, Step, check_steps, workspace, written
from vrpfn.accept import Acceptance, Context, anneal, improving
from vrpfn.model import InputError, Instance, Key, RoutePool, Solution
from vrpfn.model._fields import LARGEST, flag, within
from vrpfn.moves import Neighbourhood
from vrpfn.moves._removal import Count, counts
from vrpfn.search._pacer import Pacer
from vrpfn.search._search import Search
from vrpfn.search._state import Outcomes, State
from vrpfn.search._stop import StopLike, Timer, target
from vrpfn.search._terms import Terms

if TYPE_CHECKING:
    from vrpfn._kernels.bridge.driver import Driver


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
    watch: bool = False,
    generosity: float = 0.0,
) -> Search:
    """Apply `step` again and again to the current plan, going on from each result that `accept` lets through.

    With `relax`, built-in steps may overload a vehicle or run late, at prices that are steered so that this share of
    iterations meets each of the two rules; early on they may also borrow vehicles beyond the counts. `penalty` adds a
    cost term of your own to the objective, and `require` a rule. With `pool`, the last state holds up to that many
    routes of good plans. With `focus`, built-in steps begin near one random customer for that many iterations, and then
    near another, which keeps a large plan's busy part in the processor's cache. With `watch`, the stream has a state
    for every iteration, with its `current` plan. With `generosity` and `relax`, prizes at first count for that share
    more, so that routes are not given up before they are good.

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
    return _Iteration(
        step,
        accept,
        share,
        penalty,
        require,
        pool,
        focus,
        flag(watch, "watch"),
        within(generosity, "generosity", 0.0),
        stop=stop,
    )


def tabu(
    *neighbourhoods: Neighbourhood, tenure: Count = (5, 15), neighbours: int = 20, stop: StopLike | None = None
) -> Search:
    """Tabu search (Glover 1989): each iteration makes the best move that keeps the rules, even a worse one than none.

    The customers at a move's two cuts then stay put for `tenure` iterations, unless moving them gives a new best plan.

    >>> evaluate(instance, tabu(shift(1), two_opt(), tenure=2, stop=iterations(30))(key, instance, solution)).objective
    41.0
    """
    if not neighbourhoods or not all(isinstance(part, Neighbourhood) for part in neighbourhoods):
        raise InputError(
            "tabu takes one or more neighbourhoods, such as shift(1), or made by vrpfn.moves.neighbourhood"
        )
    numbers = dict(zip(("shortest", "longest"), counts(tenure).values(), strict=True))
    numbers["neighbours"] = within(neighbours, "neighbours", 1, 10**6)
    text = written(tabu, *neighbourhoods, tenure=tenure, neighbours=neighbours)
    return _Iteration(
        Builtin(text, "descend.tabu_move", numbers, neighbourhoods), Criterion("", codes.ALWAYS), name=text, stop=stop
    )


def serve_everyone(step: Step, *, stop: StopLike | None = None) -> Search:
    """Repeat a ruin and recreate until a plan is feasible, making a customer dearer to leave out each time that it is.

    So the customers who are hard to place go in, and the easy ones wait (Christiaens and Vanden Berghe 2020).

    >>> *_, end = serve_everyone(chain(remove_strings(), reinsert()), stop=iterations(99)).stream(key, instance)
    >>> end.feasible, end.iteration
    (True, 1)
    """
    (step,) = check_steps((step,), "serve_everyone")
    return _Iteration(step, anneal(), name=written(serve_everyone, step), insisting=True, stop=stop)


def shed_vehicles(step: Step, *, stop: StopLike | None = None) -> Search:
    """As `serve_everyone`, but each feasible plan gives up a route, and no new one is opened. The cheapest plan wins.

    >>> search = shed_vehicles(chain(remove_strings(), reinsert()), stop=iterations(99))
    >>> len(search(key, instance, solution).routes)
    1
    """
    (step,) = check_steps((step,), "shed_vehicles")
    return _Iteration(
        step, anneal(start=1.2, end=0.4), name=written(shed_vehicles, step), insisting=True, shedding=True, stop=stop
    )


@attrs.frozen(repr=False)
class _Iteration(Search):
    _step: Step
    _accept: Acceptance
    _relax: float | None = None
    _penalty: Callable[[Instance, Solution], float] | None = None
    _require: Callable[[Instance, Solution], bool] | None = None
    _pool: int = 0
    _focus: int = 0
    _watch: bool = False
    _generosity: float = 0.0
    _name: str = ""  # the call that made it, if not `iterate`
    _insisting: bool = False
    _shedding: bool = False

    def _options(self) -> dict:
        return {
            name: getattr(self, f"_{name}")
            for name in ("accept", "relax", "penalty", "require", "pool", "focus", "generosity")
        }

    def _own_terms(self) -> Terms:
        return Terms.of(self._penalty, self._require)

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        if self.stop is None:
            raise InputError(f"{self!r:.200} would never end: give it a stop rule, such as stop=seconds(10)")
        with workspace(instance, start.best) as space:
            from vrpfn._kernels.bridge.driver import Driver

            timer = Timer(self.stop | target(LARGEST) if self._insisting and not self._shedding else self.stop)
            options = self._options()
            options.update(penalty=start._terms.penalty, require=start._terms.require)
            options.update(insisting=self._insisting, shedding=self._shedding)
            run = Driver(space, key, instance, self._step, context=Context, **options)
            slow = run.program.slow or bool(start._terms) or bool(instance.own_rules)
            pacer = Pacer(run, timer, customers=len(instance.customers), slow=slow, every=self._watch)
            while not timer.reached(state := _state(run, start, self._watch)):
                yield state
                pacer.advance(state)
            found = RoutePool(run.routes(self._pool)) | start.pool if self._pool else start.pool
        yield attrs.evolve(state, pool=found)

    def __repr__(self) -> str:
        if self._name:
            return f"{self._name[:-1]}, stop={self.stop!r})" if self.stop else self._name
        options = self._options()
        return written(iterate, self._step, accept=options.pop("accept"), stop=self.stop, **options, watch=self._watch)


def _state(run: Driver, start: State, watch: bool) -> State:
    w, operators = run.w, run.operators()
    return State(
        best=run.best(),
        objective=w.search.best_objective,
        feasible=w.search.best_feasible,
        iteration=w.search.iteration,
        idle=w.search.iteration - w.search.improved_at,
        lower_bound=start.lower_bound,
        pool=start.pool,
        outcomes=tuple(
            Outcomes(operator=name, best=best, better=better, accepted=accepted, rejected=rejected)
            for name, (best, better, accepted, rejected), _ in operators
        ),
        current=run.space.solution(codes.EXPORT_CURRENT) if watch else None,
        weights={name: weight for name, _, weight in operators},
        tie=w.search.best_tie,
        terms=start._terms,
    )
