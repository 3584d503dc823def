"""The book-keeping of a search that is made of other searches."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence
from functools import reduce
from operator import attrgetter, or_
from typing import Any

import attrs
from toolz import interleave

from vrpfn._kernels._step import Step, name_of
from vrpfn.model import InputError, Instance, Key, RoutePool, StepError
from vrpfn.model._clock import now
from vrpfn.search._search import Search
from vrpfn.search._state import Outcomes, State
from vrpfn.search._stop import Stop, iterations, seconds
from vrpfn.search._threads import side_by_side

_counts = attrgetter("operator", "best", "better", "accepted", "rejected")


class Course:
    """Shares a budget out to parts, and merges their states into `state`."""

    def __init__(self, instance: Instance, start: State, stop: Stop | None) -> None:
        self.instance, self.state = instance, attrs.evolve(start, iteration=0, idle=0)
        self._stop, self._began, self._started = stop, now(), False

    @property
    def over(self) -> bool:
        """The first part always runs, so that there is a plan however small the budget."""
        return self._started and self._stop is not None and self._stop.reached(self.state, now() - self._began)

    def share(self, fraction: float, jobs: int = 1) -> Stop | None:
        """That fraction of what is left of the budget, for each of `jobs` searches that run at once."""
        stop, limits = self._stop, []
        if stop and stop.seconds < math.inf:
            limits.append(seconds(fraction * max(self._began + stop.seconds - now(), 0.0)))
        if stop and stop.iterations < math.inf:
            limits.append(iterations(int(fraction * max(stop.iterations - self.state.iteration, 0) / jobs + 1e-6)))
        return reduce(or_, limits) if limits else None

    def follow(
        self, part: Step, runs: Sequence[tuple[Key, State]], budget: Stop | None
    ) -> Generator[State, None, list[State]]:
        """Run a part from each of these starts at once, yielding the merged states. Returns the last state of each."""
        before, ends = self.state, [start for _, start in runs]
        streams = [self._stream(part, key, start, budget) for key, start in runs]
        repeatable = budget is None or not budget._leaves("seconds")
        for ends in side_by_side(streams, repeatable=repeatable):
            state = self.state
            done = before.iteration + sum(end.iteration for end in ends) - state.iteration
            state = state.advance(reduce(lambda a, b: b if b.beats(a) else a, ends), iterations=done)
            self.state = attrs.evolve(state, outcomes=_added([before, *ends]))
            yield self.state
            if self.ended_early:
                break
        self._started = True
        return ends

    def gather(self, pools: Sequence[RoutePool]) -> None:
        """Join these pools to the one that the state holds, taking a route from each in turn."""
        filled = [pool.routes for pool in (*pools, self.state.pool) if len(pool)]
        self.state = attrs.evolve(self.state, pool=RoutePool(interleave(filled)))

    @property
    def ended_early(self) -> bool:
        """A part keeps to its share of time and iterations by itself; the other rules can end it at any state."""
        if self._stop is None:
            return False
        spent = self.state.iteration >= self._stop.iterations or now() - self._began >= self._stop.seconds
        return not spent and self._stop.reached(self.state, now() - self._began)

    def _stream(self, part: Any, key: Key, start: State, budget: Stop | None) -> Iterator[State]:
        if hasattr(part, "stream") and hasattr(part, "stop"):
            own = part.stop
            part = attrs.evolve(part, stop=own | budget if own and budget else own or budget or self._stop)
        if isinstance(part, Search):
            yield from part._resume(key, self.instance, start)
        elif hasattr(part, "stream"):
            yield from (attrs.evolve(state, pool=start.pool) for state in part.stream(key, self.instance, start.best))
        else:
            solution = part(key, self.instance, start.best)
            try:
                found = State.of(self.instance, solution)
            except InputError as error:
                raise StepError(f"step {name_of(part)} returned a broken solution: {error}") from None
            yield attrs.evolve(found, pool=start.pool)


def _added(states: list[State]) -> tuple[Outcomes, ...]:
    totals: dict[str, list[int]] = {}
    for name, *counts in (_counts(outcomes) for state in states for outcomes in state.outcomes):
        totals[name] = [a + b for a, b in zip(totals.get(name, [0] * 4), counts, strict=True)]
    return tuple(
        Outcomes(operator=name, best=best, better=better, accepted=accepted, rejected=rejected)
        for name, (best, better, accepted, rejected) in totals.items()
    )
