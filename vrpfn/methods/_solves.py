"""How the MIP methods read a stop rule: its seconds are shared out, and its iterations bound each solve's nodes."""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing

import attrs

from vrpfn.bounds._precision import Precision
from vrpfn.model import Instance
from vrpfn.model._clock import now
from vrpfn.search import State, Stop, iterations, seconds
from vrpfn.search._stop import StopLike, as_stop


class Solves:
    """The budget of one run of a method."""

    def __init__(self, instance: Instance, stop: StopLike | None) -> None:
        self.precision = Precision(instance)
        self._rule, self._began = as_stop((lambda state: False) if stop is None else stop), 0.0
        self.nodes = None if self._rule.iterations == math.inf else int(self._rule.iterations)
        self.budgeted = self.nodes is not None or self._rule.seconds < math.inf

    def left(self, part: float = 1.0) -> float:
        """The seconds until this part of the time limit has passed."""
        return max(self._rule.seconds * part - (now() - self._began), 0.0)

    def effort(self, count: int, part: float) -> Stop:
        """The rule for a heuristic within the method: this part of the time limit or, with none, `count` iterations."""
        return iterations(count) if self._rule.seconds == math.inf else seconds(self.left(part))

    @staticmethod
    def timer(limit: float) -> Callable[[], float]:
        """Tells how much is left of a time that begins now."""
        ends = now() + limit
        return lambda: max(ends - now(), 0.0)

    def follow(self, state: State, news: Generator[State | None, None, None]) -> Iterator[State]:
        """The best plan and bound after each piece of news, until the rule fires or the two meet.

        `None` is a sign of life, which depends on the clock and so counts as no iteration.
        """
        self._began = now()
        with closing(news):
            for found in news:
                state = state if found is None else _merged(state, found)
                best = state.objective if state.feasible else math.inf
                if state.lower_bound is not None and state.lower_bound >= best - self.precision.at(best):
                    yield attrs.evolve(state, lower_bound=best)
                    return
                yield state
                uncounted = state if self.nodes is None else attrs.evolve(state, iteration=-1)
                if state.best.routes and self._rule.reached(uncounted, now() - self._began):
                    return


def _merged(state: State, found: State) -> State:
    """A heuristic's states bring their own count of iterations; any other plan counts as one, and a bound as none."""
    count = max(found.iteration - state.iteration, 0) if found.iteration else int(bool(found.best.routes))
    bounds = [bound for bound in (state.lower_bound, found.lower_bound) if bound is not None]
    return attrs.evolve(state.advance(found, iterations=count), lower_bound=max(bounds, default=None))
