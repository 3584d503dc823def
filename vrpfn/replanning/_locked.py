"""Any search or method, kept to plans whose routes begin as they are locked."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, ClassVar, overload

import attrs

from vrpfn.methods import Method
from vrpfn.model import InputError, Instance, Key, Solution, StepError, UnsupportedRuleError
from vrpfn.model import _fields as fields
from vrpfn.model._solution import check_references
from vrpfn.replanning._locks import Lock
from vrpfn.replanning._remainder import Remainder
from vrpfn.replanning._splice import begins_as_locked, cut, joined
from vrpfn.search import Search, State
from vrpfn.search._compose import with_first_plan
from vrpfn.solver._choose import _by_name, _name_of, _options_of

Begin = Callable[[Instance, Solution], Iterable[State]]
_NO_TERMS = "locking the beginnings of routes cannot honour a search's penalty or require"


@overload
def locked(search: Search, locks: Iterable[Lock], *, at: float = 0.0) -> Search: ...
@overload
def locked(search: str | Method, locks: Iterable[Lock], *, at: float = 0.0) -> Method: ...
def locked(search: Any, locks: Iterable[Lock], *, at: float = 0.0) -> Any:
    """The search or method, kept to plans that hold the `locks` and begin nothing else before the time `at`.

    Its steps work on an instance of what is left, and its states are plans for the whole instance. With no start of
    its own, it starts from the locks' routes.

    >>> from vrpfn import Route, solve
    >>> instance = Instance.from_arrays([(0, 0), (0, 3), (4, 3), (4, 0)])
    >>> result = solve(instance, method=locked("auto", [Lock(Route([1]))]), iterations=100)
    >>> result.solution.routes[0].customers[0], result.objective
    (1, 16.0)
    """
    held, time = fields.records(Lock)(locks, "locks"), fields.amount(at, "at")
    if isinstance(search, Search):
        return _Locked(search, held, time, stop=search.stop)
    method = _by_name(search) if isinstance(search, str) else search
    name = _name_of(method)
    options = _options_of(method, name)
    takes_start = "start" in options or any(option.kind is option.VAR_KEYWORD for option in options.values())

    @functools.wraps(method, updated=())  # so that it is seen to take the same options
    def wrapped(key: Key, instance: Instance, *, start: Solution | None = None, **others: Any) -> Iterator[State]:
        def begin(remainder: Instance, plan: Solution) -> Iterable[State]:
            return method(key, remainder, **others, **({"start": plan} if takes_start else {}))

        return _from_start(Remainder(instance, held, time), begin, start)

    wrapped.__name__ = f"locked({name})"
    return wrapped


@attrs.frozen(repr=False)
class _Locked(Search):
    _search: Search
    _locks: tuple[Lock, ...]
    _at: float

    _needs_plan: ClassVar[bool] = False

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        def begin(remainder: Instance, plan: Solution) -> Iterable[State]:
            search = attrs.evolve(self._search, stop=self.stop)
            complete = len(plan.giant_tour) == len(remainder.customers)
            return (search if complete else with_first_plan(search)).stream(key, remainder, plan)

        _refuse_terms(start)
        return _from_start(Remainder(instance, self._locks, self._at), begin, start.best)

    def __repr__(self) -> str:
        return f"locked({self._search!r}, {list(self._locks)}{f', at={self._at:g}' if self._at else ''})"


def _from_start(rest: Remainder, begin: Begin, start: Solution | None) -> Iterator[State]:
    """A feasible start must hold the locks, since a caller may keep it if nothing better is found."""
    if start is None or not start.routes:
        return follow(rest, begin, cut(rest, Solution(lock.route for lock in rest.locks)))
    given, remainder = State.of(rest.whole, start), cut(rest, start)
    if given.feasible and not (begins_as_locked(rest, start) and State.of(rest.instance, remainder).feasible):
        raise InputError("the start does not hold the locks")
    return follow(rest, begin, remainder, given if given.feasible else None)


def follow(rest: Remainder, begin: Begin, start: Solution, known: State | None = None) -> Iterator[State]:
    """The states of a search on the remainder, as states of the whole day. `known` holds the locks."""
    seen = start
    best = whole_state(rest, start).advance(known, iterations=0)
    yield best
    if all(job.anchor for job in rest.jobs):
        return
    with ExitStack() as stack, _refusals_explained(rest):
        states = iter(begin(rest.instance, start))
        stack.callback(getattr(states, "close", lambda: None))
        for state in states:
            if not isinstance(state, State):
                raise StepError(f"a locked method must yield states, but yielded {state!r:.60}")
            _refuse_terms(state)
            hopeful = state.feasible or state.objective == math.inf or not best.feasible
            if hopeful and state.best is not seen and state.best != seen:
                seen = state.best
                best = best.advance(whole_state(rest, seen), iterations=0)
            yield attrs.evolve(
                best, iteration=state.iteration, idle=state.idle, outcomes=state.outcomes, weights=state.weights
            )


@contextmanager
def _refusals_explained(rest: Remainder) -> Iterator[None]:
    try:
        yield
    except UnsupportedRuleError as error:
        if str(error) == _NO_TERMS or not rest.instance.rules - rest.whole.rules:
            raise
        raise UnsupportedRuleError(f"locks are stated as further rules, and {error}") from None


def whole_state(rest: Remainder, plan: Solution) -> State:
    """It is feasible only if the evaluator accepts both the remainder, which holds the locks, and the whole day."""
    check_references(rest.instance, plan)
    timed = rest.timed(plan)
    part = State.of(rest.instance, timed)
    whole = State.of(rest.whole, joined(rest, timed))
    return whole if part.feasible else attrs.evolve(whole, feasible=False, tie=part._tie)


def _refuse_terms(state: State) -> None:
    if state._terms:
        raise UnsupportedRuleError(_NO_TERMS)
