"""Stop rules, which combine with `|` (either) and `&` (both)."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator

import attrs

from vrpfn._kernels._step import name_of
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._clock import TICK, stopwatch
from vrpfn.model._tape import decided
from vrpfn.search._state import State, slack

_DEEPEST = 100  # levels of `&` inside `|` inside `&`


@attrs.frozen(repr=False)
class Stop:
    """When a search ends. Make one with `iterations`, `seconds`, `idle` or `target`.

    A function from `State` to a truth value works wherever a `Stop` does, and combines with one.

    >>> rule = iterations(1000) | seconds(2) & idle(50)
    >>> rule, rule.iterations, rule.seconds
    (iterations(1000) | seconds(2) & idle(50), 1000, inf)
    """

    _kind: str
    _limit: float = math.inf
    _parts: tuple[Stop, ...] = ()
    _test: Callable[[State], bool] | None = None
    _depth: int = attrs.field(default=0, eq=False)

    @property
    def seconds(self) -> float:
        """The time after which this rule surely fires."""
        return self._bound("seconds")

    @property
    def iterations(self) -> float:
        """The iteration at which this rule surely fires."""
        return self._bound("iterations")

    def reached(self, state: State, elapsed: float) -> bool:
        """Whether a search in this state, `elapsed` seconds after it began, should end."""
        if self._parts:
            return (any if self._kind == "|" else all)(part.reached(state, elapsed) for part in self._parts)
        if self._test:
            return bool(self._test(state))
        if self._kind == "target":
            return state.feasible and state.objective <= self._limit + slack(self._limit, 1e-9)
        return {"seconds": elapsed, "iterations": state.iteration, "idle": state.idle}[self._kind] >= self._limit

    def _leaves(self, kind: str) -> list[float]:
        return [limit for part in self._parts for limit in part._leaves(kind)] + [self._limit] * (self._kind == kind)

    def _bound(self, kind: str) -> float:
        if self._parts:
            return (min if self._kind == "|" else max)(part._bound(kind) for part in self._parts)
        return self._limit if self._kind == kind else math.inf

    def _joined(self, kind: str, other: StopLike) -> Stop:
        sides = [rule._parts if rule._kind == kind else (rule,) for rule in (self, as_stop(other))]
        parts = sides[0] + sides[1]
        depth = 1 + max(part._depth for part in parts)
        if depth > _DEEPEST:
            raise InputError(f"a stop rule is nested more than {_DEEPEST} deep")
        return Stop(kind, parts=parts, depth=depth)

    def __or__(self, other: StopLike) -> Stop:
        return self._joined("|", other)

    def __and__(self, other: StopLike) -> Stop:
        return self._joined("&", other)

    def __ror__(self, other: StopLike) -> Stop:
        return as_stop(other) | self

    def __rand__(self, other: StopLike) -> Stop:
        return as_stop(other) & self

    def __repr__(self) -> str:
        if self._parts:
            texts = [f"({p!r})" if (self._kind, p._kind) == ("&", "|") else repr(p) for p in self._parts]
            return f" {self._kind} ".join(texts)
        return name_of(self._test) if self._test else f"{self._kind}({self._limit:.12g})"


StopLike = Stop | Callable[[State], bool]


def as_stop(rule: StopLike) -> Stop:
    if isinstance(rule, Stop):
        return rule
    if not callable(rule):
        raise InputError(f"a stop rule is a Stop, such as seconds(10), or a function of a State, not {rule!r:.40}")
    return Stop("function", test=rule)


class Timer:
    """A stop rule with its clock started. All that the clock decides through it is recorded for a replay."""

    def __init__(self, stop: Stop) -> None:
        self.stop = stop
        self.limits = sorted(stop._leaves("seconds"))
        self._began = stopwatch()

    def elapsed(self, tick: float = TICK) -> float:
        """The seconds since the start, rounded down to whole ticks."""
        return tick * decided("elapsed", lambda: int((stopwatch() - self._began) / tick))

    def passed(self) -> float:
        """The longest of the rule's time limits that has run out, or 0: all that the rule needs to know of the time."""
        if not self.limits:
            return 0.0
        count = decided("passed", lambda: bisect_right(self.limits, stopwatch() - self._began))
        return max(self.limits[:count], default=0.0)

    def reached(self, state: State) -> bool:
        return self.stop.reached(state, self.passed())


def iterations(count: int) -> Stop:
    """Stop after `count` iterations.

    >>> iterations(5).reached(State(iteration=5), 0.0)
    True
    """
    return Stop("iterations", fields.whole(count, "iterations"))


def seconds(limit: float) -> Stop:
    """Stop after `limit` seconds, not counting compilation. Only a replay repeats a search under this rule.

    >>> seconds(2).reached(State(), 1.5)
    False
    """
    return Stop("seconds", fields.amount(limit, "seconds"))


def idle(count: int) -> Stop:
    """Stop after `count` iterations without a new best plan.

    >>> idle(10).reached(State(iteration=50, idle=3), 0.0)
    False
    """
    return Stop("idle", fields.whole(count, "idle iterations"))


def target(objective: float) -> Stop:
    """Stop at a feasible plan with this objective or a lower one.

    >>> target(100).reached(State(objective=99.5, feasible=True), 0.0)
    True
    """
    return Stop("target", fields.real(objective, "target"))


def until(stop: StopLike, states: Iterable[State]) -> Iterator[State]:
    """The states of a stream, up to and including the first at which the rule fires.

    >>> [state.iteration for state in until(iterations(2), (State(iteration=i) for i in range(9)))]
    [0, 1, 2]
    """
    timer = Timer(as_stop(stop))
    for state in states:
        yield state
        if timer.reached(state):
            return
