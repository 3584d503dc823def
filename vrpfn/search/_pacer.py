"""Cuts a compiled loop into slices, between which Python shows a state and looks at the clock."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from vrpfn.model._clock import TICK, stopwatch
from vrpfn.model._tape import decided
from vrpfn.search._state import State, slack
from vrpfn.search._stop import Timer

if TYPE_CHECKING:
    from vrpfn._kernels.bridge.driver import Driver

_NEVER = 2**62
_SLOW_SLICE = 64  # iterations at most, without a time limit, of steps that take long
_QUICK_SLICE = 4096  # and of other steps
_PERIOD = 0.05  # seconds that a slice should take under a time limit
_EXPORT = 5e-6  # seconds more for each customer, as a state of a large plan takes long to make
_GROWTH = 8  # how many times longer a slice may be than the one before
_READINGS = 1000  # steps in which the clock moves progress on
_NOTES = 6  # steps in which the time of an iteration is told, for each doubling: few, so that a record is short
_CYCLE = 200  # iterations for each customer after which a schedule repeats, if there is no budget to spread it over


class _Slice(NamedTuple):
    """The limits at which the loop returns, and where the acceptance rule's schedule stands meanwhile."""

    last_iteration: int
    idle_limit: int
    goal: float
    progress: float
    pace: float  # of progress, an iteration


class Pacer:
    """Runs the loop from one state to the next. Only under a time limit does the clock decide where the states fall.

    `slow` says that an iteration may take long. With `every`, each iteration ends in a state.
    """

    def __init__(self, run: Driver, timer: Timer, *, customers: int, slow: bool, every: bool = False) -> None:
        stop = timer.stop
        self._run = run
        self._timer = timer
        self._seconds = stop.seconds if stop.seconds < math.inf else min(timer.limits, default=math.inf)
        self._stepwise = every or bool(stop._leaves("function"))
        self._most = 1 if self._stepwise else _SLOW_SLICE if slow else max(_QUICK_SLICE, customers)
        self._period = min(_PERIOD + _EXPORT * customers, max(self._seconds / 8, 20 * TICK))
        self._cycle = int(max(stop._leaves("idle"), default=0)) or _CYCLE * (customers + 1)
        self._size = 1  # of the next slice, at most
        self._step_time = 0.0

    def advance(self, state: State) -> None:
        """Search on from this state, the loop's latest, for one slice."""
        limits = self._slice(state)
        before = stopwatch()
        done = max(self._drive(limits, state) - state.iteration, 1)
        if self._seconds == math.inf or self._stepwise:
            self._size = min(2 * self._size, self._most)
            return
        note = decided("speed", lambda: round(_NOTES * math.log2(max(stopwatch() - before, 1e-7) / done)))
        self._step_time = 2 ** (note / _NOTES)
        self._size = _GROWTH * done

    def _drive(self, limits: _Slice, state: State) -> int:
        """Run the kernels, and give the iteration that they have reached."""
        w, judge = self._run.w, self._run.judge
        w.search.last_iteration, w.search.idle_limit, w.search.goal, judge.progress, w.search.pace = limits
        self._run.advance(lambda: self._timer.reached(state))
        return w.search.iteration

    def _slice(self, state: State) -> _Slice:
        stop = self._timer.stop
        elapsed = self._timer.elapsed(max(self._seconds / _READINGS, TICK)) if self._seconds < math.inf else 0.0
        ends = [limit for limit in stop._leaves("iterations") if limit > state.iteration]
        ends.append(state.iteration + self._length(self._seconds - elapsed))
        if stop.iterations == stop.seconds == math.inf:
            into = state.iteration % self._cycle
            progress, pace = into / self._cycle, 1 / self._cycle
            ends.append(state.iteration - into + self._cycle)
        else:
            progress = min(max(state.iteration / stop.iterations, elapsed / stop.seconds), 1.0)
            pace = max(1 / stop.iterations, self._step_time / stop.seconds)
        idle_limit = min([limit for limit in stop._leaves("idle") if limit > state.idle], default=_NEVER)
        goals = [goal + slack(goal, 1e-9) for goal in stop._leaves("target")]
        goal = max([goal for goal in goals if not state.feasible or goal < state.objective], default=-math.inf)
        return _Slice(int(min(ends)), int(idle_limit), goal, progress, pace)

    def _length(self, left: float) -> int:
        """The iterations of the next slice, which takes at most half of the time that is left."""
        if not self._step_time:
            return self._size
        period = min(self._period, max(left / 2, 10 * TICK)) if left > 0 else self._period
        return max(min(int(period / self._step_time), self._size), 1)
