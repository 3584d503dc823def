"""The book-keeping of a search that is made of other searches."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from operator import attrgetter, or_
from typing import Any

import attrs
from toolz import interleave, merge

from vrpfn._kernels._step import Step, name_of
from vrpfn.model import InputError, Instance, Key, RoutePool, Solution, StepError
from vrpfn.search._iterate import iterate
from vrpfn.search._search import Search
from vrpfn.search._state import LARGE, Outcomes, Rejudge, State, judged
from vrpfn.search._steps import chain
from vrpfn.search._stop import Stop, Timer, iterations, seconds
from vrpfn.search._terms import Terms
from vrpfn.search._threads import side_by_side

_counts = attrgetter("operator", "best", "better", "accepted", "rejected")


class Course:
    """Shares a budget out to parts, and merges their states into `state`."""

    def __init__(self, instance: Instance, start: State, stop: Stop | None) -> None:
        self.instance, self.state = instance, attrs.evolve(start, iteration=0, idle=0)
        self._stop = stop
        self._timer = None if stop is None else Timer(stop)
        self._started = False

    @property
    def over(self) -> bool:
        """The first part always runs, so that there is a plan however small the budget."""
        return self._started and self._timer is not None and self._timer.reached(self.state)

    def share(self, fraction: float, jobs: int = 1) -> Stop | None:
        """That fraction of what is left of the budget, for each of `jobs` searches that run at once."""
        stop, limits = self._stop, []
        if self._timer and self._timer.stop.seconds < math.inf:
            limits.append(seconds(fraction * max(self._timer.stop.seconds - self._timer.elapsed(), 0.0)))
        if stop and stop.iterations < math.inf:
            limits.append(iterations(int(fraction * max(stop.iterations - self.state.iteration, 0) / jobs + 1e-6)))
        return reduce(or_, limits) if limits else None

    def follow(
        self, part: Step, runs: Sequence[tuple[Key, State]], budget: Stop | None
    ) -> Generator[State, None, list[State]]:
        """Run a part from each of these starts at once, yielding the merged states. Returns the last state of each."""
        before, ends = self.state, [start for _, start in runs]
        terms = before._terms
        streams = [map(Rejudge(self.instance, terms), self._stream(part, key, start, budget)) for key, start in runs]
        repeatable = budget is None or not budget._leaves("seconds")
        for ends in side_by_side(streams, repeatable=repeatable):
            leader = reduce(lambda a, b: b if b.beats(a) else a, ends)
            done = before.iteration + sum(end.iteration for end in ends) - self.state.iteration
            self.state = attrs.evolve(
                self.state.advance(leader, iterations=done),
                outcomes=_added([before, *ends]),
                current=leader.current,
                weights=merge(before.weights, leader.weights),
            )
            yield self.state
            if self.ended_early:
                break
        self._started = True
        return ends

    def heat(
        self, part: Step, runs: Sequence[tuple[Key, State]], budget: Stop | None
    ) -> Generator[State, None, list[State]]:
        """As `follow`, for one of many repeats: one that makes no iteration counts as one, so that they end."""
        before = self.state.iteration
        ends = yield from self.follow(part, runs, budget)
        if self.state.iteration == before and not (self._stop and before >= self._stop.iterations):
            self.state = self.state.advance()
        return ends

    def gather(self, pools: Sequence[RoutePool]) -> None:
        """Join these pools to the one that the state holds, taking a route from each in turn."""
        filled = [pool.routes for pool in (*pools, self.state.pool) if len(pool)]
        self.state = attrs.evolve(self.state, pool=RoutePool(interleave(filled)))

    @property
    def ended_early(self) -> bool:
        """A part keeps to its share of time and iterations by itself; the other rules can end it at any state."""
        if self._timer is None:
            return False
        stop, passed = self._timer.stop, self._timer.passed()
        spent = self.state.iteration >= stop.iterations or passed >= stop.seconds
        return not spent and stop.reached(self.state, passed)

    def _stream(self, part: Any, key: Key, start: State, budget: Stop | None) -> Iterator[State]:
        if hasattr(part, "stream") and hasattr(part, "stop"):
            own = part.stop
            part = attrs.evolve(part, stop=own | budget if own and budget else own or budget or self._stop)
        if isinstance(part, Search):
            yield from part._enter(key, self.instance, start)
        elif hasattr(part, "stream"):
            yield from (attrs.evolve(state, pool=start.pool) for state in part.stream(key, self.instance, start.best))
        else:
            solution = part(key, self.instance, start.best)
            try:
                found = _worth(self.instance, solution, start._terms)
            except InputError as error:
                raise StepError(f"step {name_of(part)} returned a broken solution: {error}") from None
            yield attrs.evolve(found, pool=start.pool)


def _worth(instance: Instance, solution: Solution, terms: Terms) -> State:
    """The kernels price a large plan, as they will in the search that follows, unless it states its own times."""
    if len(instance.customers) >= LARGE:
        with suppress(InputError):
            (state,) = iterate(chain(), stop=iterations(0))._enter(Key(0), instance, State(best=solution, terms=terms))
            if not any(route.starts for route in solution.routes):
                return attrs.evolve(state, best=solution)
    return judged(instance, solution, terms)


def _added(states: list[State]) -> tuple[Outcomes, ...]:
    totals: dict[str, list[int]] = {}
    for name, *counts in (_counts(outcomes) for state in states for outcomes in state.outcomes):
        totals[name] = [a + b for a, b in zip(totals.get(name, [0] * 4), counts, strict=True)]
    return tuple(
        Outcomes(operator=name, best=best, better=better, accepted=accepted, rejected=rejected)
        for name, (best, better, accepted, rejected) in totals.items()
    )
