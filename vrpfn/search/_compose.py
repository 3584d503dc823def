"""Searches made of searches."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from itertools import count

import attrs

from vrpfn._kernels._step import Step, call_text, check_steps, engine, written
from vrpfn.model import InputError, Instance, Key, RoutePool
from vrpfn.model._clock import now
from vrpfn.model._fields import amount, items, within
from vrpfn.search._course import Course
from vrpfn.search._search import Search
from vrpfn.search._state import State
from vrpfn.search._stop import StopLike

_TURNS = 20  # of the depth-first search, where there is no time limit


def _shares(parts: tuple[Step, ...], shares: Iterable[float] | None, owner: str) -> tuple[float, ...]:
    given = [float(hasattr(part, "stream")) for part in parts] if shares is None else items(shares, "shares")
    if not parts or len(given) != len(parts):
        raise InputError(f"{owner} needs at least one part, and a share for each")
    return tuple(amount(share, "a share") for share in given)


def _fraction(shares: tuple[float, ...], at: int) -> float:
    """Of what is left: time that one part does not use, or uses too much of, is spread over the later ones."""
    return shares[at] / (sum(shares[at:]) or 1.0)


def stages(*parts: Step, shares: Iterable[float] | None = None, stop: StopLike | None = None) -> Search:
    """One part after another, each from the best plan so far. Searches get their `shares` of the budget.

    A plain step runs even when the budget is spent, so that it can put the last touch to a plan.

    >>> step = chain(remove_strings(), reinsert())
    >>> search = stages(iterate(step, accept=anneal()), iterate(step), shares=[9, 1], stop=iterations(200))
    >>> evaluate(instance, search(key, instance, solution)).objective
    41.0
    """
    return _Stages(check_steps(parts, "stages"), _shares(parts, shares, "stages"), stop=stop)


@attrs.frozen(repr=False)
class _Stages(Search):
    _parts: tuple[Step, ...]
    _shares: tuple[float, ...]

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        engine()
        course = Course(instance, start if isinstance(self._parts[0], Search) else _priced(instance, start), self.stop)
        for at, part in enumerate(self._parts):
            if course.over and (hasattr(part, "stream") or course.ended_early):
                continue
            budget = course.share(_fraction(self._shares, at))
            (end,) = yield from course.follow(part, [(key.fold(at), course.state)], budget)
            course.state = attrs.evolve(course.state, pool=end.pool)
        yield course.state

    def __repr__(self) -> str:
        return written(stages, *self._parts, shares=list(self._shares), stop=self.stop)


def _priced(instance: Instance, start: State) -> State:
    """A plain step does not say what its start was worth, so that must be known beforehand."""
    known = start.objective < math.inf or not start.best.routes
    return start if known else attrs.evolve(State.of(instance, start.best), pool=start.pool)


def _compare(first: State, second: State) -> int:
    return second.beats(first) - first.beats(second)


def _unpooled(state: State) -> State:
    return attrs.evolve(state, pool=RoutePool())


def race(
    *rounds: Step,
    entrants: int,
    shares: Iterable[float] | None = None,
    stop: StopLike | None = None,
    jobs: int = 1,
) -> Search:
    """Run the first round `entrants` times from the start; the better half of the results goes on to each next round.

    `jobs` threads run entrants at once, and no round has fewer entrants than that: the best is then copied.

    >>> step = chain(remove_strings(), reinsert())
    >>> search = race(iterate(step, accept=anneal()), iterate(step), entrants=4, stop=iterations(400))
    >>> evaluate(instance, search(key, instance, solution)).objective
    41.0
    """
    sizes = within(entrants, "entrants", 1), within(jobs, "jobs", 1, 1024)
    return _Race(check_steps(rounds, "race"), _shares(rounds, shares, "race"), *sizes, stop=stop)


@attrs.frozen(repr=False)
class _Race(Search):
    _rounds: tuple[Step, ...]
    _shares: tuple[float, ...]
    _entrants: int
    _jobs: int

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        engine()
        course = Course(instance, start if isinstance(self._rounds[0], Search) else _priced(instance, start), self.stop)
        field, jobs = [_unpooled(start)] * self._entrants, self._jobs
        pools: list[RoutePool] = []
        for at, part in enumerate(self._rounds):
            heats, ends = -(-len(field) // jobs), []
            fraction = _fraction(self._shares, at)
            for heat in range(heats):
                if course.over:
                    break
                runs = [(key.fold(at).fold(i), field[i % len(field)]) for i in range(heat * jobs, (heat + 1) * jobs)]
                budget = course.share(fraction / (heats - fraction * heat), jobs)
                ends += yield from course.follow(part, runs, budget)
            ends.sort(key=cmp_to_key(_compare))
            field, pools = [_unpooled(end) for end in ends[: (len(field) + 1) // 2]], [e.pool for e in ends] + pools
        course.gather(pools)
        yield course.state

    def __repr__(self) -> str:
        options = {"shares": list(self._shares), "stop": self.stop, "jobs": self._jobs if self._jobs > 1 else None}
        return call_text("race", *self._rounds, entrants=self._entrants, **options)


def restart(search: Step, *, times: int | None = None, stop: StopLike | None = None, jobs: int = 1) -> Search:
    """Run a search from the same start with fresh keys, and keep the best: `times` times, or until `stop`.

    With `times`, the runs share the budget; without, each ends by its own rule. `jobs` threads make runs at once.

    >>> search = restart(chain(reinsert(), descend(shift(1), two_opt())), times=5)
    >>> evaluate(instance, search(key, instance, Solution())).objective
    41.0
    """
    times = None if times is None else within(times, "times", 1)
    return _Restarts(check_steps((search,), "restart")[0], times, within(jobs, "jobs", 1, 1024), stop=stop)


@attrs.frozen(repr=False)
class _Restarts(Search):
    _search: Step
    _times: int | None
    _jobs: int

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        if self._times:
            yield from _Race((self._search,), (1.0,), self._times, self._jobs, stop=self.stop)._resume(
                key, instance, start
            )
            return
        if self.stop is None:
            raise InputError(f"{self!r:.200} would never end: give it times or a stop rule")
        engine()
        course = Course(instance, start if isinstance(self._search, Search) else _priced(instance, start), self.stop)
        for heat in count():
            if course.over:
                break
            runs, before = (
                [(key.fold(heat).fold(job), _unpooled(start)) for job in range(self._jobs)],
                course.state.iteration,
            )
            ends = yield from course.follow(self._search, runs, course.share(1.0, self._jobs))
            course.gather([end.pool for end in ends])
            if course.state.iteration == before:  # a plain step counts as one iteration
                course.state = course.state.advance()
        yield course.state

    def __repr__(self) -> str:
        return written(restart, self._search, times=self._times, stop=self.stop, jobs=self._jobs)


def recombining(*, keep: int = 5000, stop: StopLike | None = None) -> Search:
    """A stage that sifts the pooled routes down to `keep`, and recombines them: `sift` and `recombine` of `vrpfn.mip`.

    With a share of a time limit it may use all of that; under iterations alone, it does a fixed amount of work.

    >>> explore = iterate(chain(remove_strings(), reinsert()), accept=anneal(), pool=100)
    >>> search = stages(restart(explore, times=2), recombining(), stop=iterations(100))
    >>> evaluate(instance, search(key, instance, solution)).objective
    41.0
    """
    return _Recombination(within(keep, "keep", 1), stop=stop)


@attrs.frozen(repr=False)
class _Recombination(Search):
    _keep: int

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        from vrpfn.mip import recombine, sift

        state = attrs.evolve(_priced(instance, start), iteration=0, idle=0, outcomes=())
        limit, began = self.stop.seconds if self.stop else math.inf, now()
        if len(start.pool) and limit > 0:
            pool = sift(instance, start.pool, start=start.best, keep=self._keep, seconds=limit / 2)
            left = max(began + limit - now(), 0.0)
            plan = recombine(instance, pool, start=start.best, seconds=left, nodes=_TURNS, columns=0)
            state = attrs.evolve(state.advance(State.of(instance, plan) if plan else None, iterations=0), pool=pool)
        yield state

    def __repr__(self) -> str:
        return written(recombining, keep=self._keep, stop=self.stop)
