"""Searches made of searches."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from itertools import count

import attrs

from vrpfn._kernels._step import Step, call_text, check_steps, engine, written
from vrpfn.model import InputError, Instance, Key, RoutePool
from vrpfn.model._fields import amount, items, within
from vrpfn.moves import reinsert
from vrpfn.search._course import Course
from vrpfn.search._search import Search
from vrpfn.search._state import State, judged
from vrpfn.search._stop import Stop, StopLike, Timer, seconds

_TURNS = 20  # of the depth-first search, where there is no time limit
_LEAST_SECONDS = 0.002  # for an entrant of a race: in less it would only be set up


def _shares(parts: tuple[Step, ...], shares: Iterable[float] | None, owner: str) -> tuple[float, ...]:
    given = [float(hasattr(part, "stream")) for part in parts] if shares is None else items(shares, "shares")
    if not parts or len(given) != len(parts):
        raise InputError(f"{owner} needs at least one part, and a share for each")
    return tuple(amount(share, "a share") for share in given)


def _fraction(shares: tuple[float, ...], at: int) -> float:
    """Of what is left: time that one part does not use, or uses too much of, is spread over the later ones."""
    return shares[at] / (sum(shares[at:]) or 1.0)


def _course(instance: Instance, start: State, first: Step, stop: Stop | None) -> Course:
    engine()
    return Course(instance, start if isinstance(first, Search) else _priced(instance, start), stop)


def with_first_plan(search: Search) -> Search:
    """The search, with `reinsert()` before a part that would otherwise hand its steps an empty plan.

    A plain step in the first place is taken for a construction, and left as it is.
    """

    def filled(part: Step) -> Step:
        return with_first_plan(part) if isinstance(part, Search) else part

    if isinstance(search, _Stages):
        return attrs.evolve(search, parts=(filled(search._parts[0]), *search._parts[1:]))
    if isinstance(search, _Race):
        return attrs.evolve(search, rounds=(filled(search._rounds[0]), *search._rounds[1:]))
    if isinstance(search, _Restarts):
        return attrs.evolve(search, search=filled(search._search))
    if not search._needs_plan:
        return search
    timed = search.stop and search.stop.seconds < math.inf and seconds(search.stop.seconds)
    return stages(reinsert(), search, stop=timed or None)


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
        course = _course(instance, start, self._parts[0], self.stop)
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
    return start if known else attrs.evolve(judged(instance, start.best, start._terms), pool=start.pool)


def _compare(first: State, second: State) -> int:
    return second.beats(first) - first.beats(second)


def _unpooled(state: State) -> State:
    return attrs.evolve(state, pool=RoutePool())


def _most_heats(budget: Stop | None) -> int:
    """How many runs, one after another, can each make an iteration within this budget."""
    most = min(budget.iterations, budget.seconds / _LEAST_SECONDS) if budget else sys.maxsize
    return max(int(most), 1)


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
        course = _course(instance, start, self._rounds[0], self.stop)
        field, size, jobs = [_unpooled(start)], self._entrants, self._jobs
        pools: list[RoutePool] = []
        for at, part in enumerate(self._rounds):
            fraction = _fraction(self._shares, at)
            heats = -(-size // jobs)
            if isinstance(part, Search):
                heats = min(heats, _most_heats(course.share(fraction, jobs)))
            ends: list[State] = []
            for heat in range(heats):
                if course.over:
                    break
                runs = [(key.fold(at).fold(i), field[i % len(field)]) for i in range(heat * jobs, (heat + 1) * jobs)]
                budget = course.share(fraction / (heats - fraction * heat), jobs)
                finishers = yield from course.heat(part, runs, budget)
                ends += [end for end in finishers if len(end.pool) or at + 1 < len(self._rounds)]
            ends.sort(key=cmp_to_key(_compare))
            size = (min(size, len(ends)) + 1) // 2
            field = [_unpooled(end) for end in ends[:size]]
            pools = [end.pool for end in ends] + pools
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
        course = _course(instance, start, self._search, self.stop)
        for heat in count():
            if course.over:
                break
            runs = [(key.fold(heat).fold(job), _unpooled(start)) for job in range(self._jobs)]
            ends = yield from course.heat(self._search, runs, course.share(1.0, self._jobs))
            course.gather([end.pool for end in ends])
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

    _needs_plan = False

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        from vrpfn.mip import recombine, sift

        state = attrs.evolve(_priced(instance, start), iteration=0, idle=0, outcomes=())
        limit = self.stop.seconds if self.stop else math.inf
        timer = Timer(seconds(limit)) if limit < math.inf else None
        if len(start.pool) and limit > 0:
            pool = sift(instance, start.pool, start=start.best, keep=self._keep, seconds=limit / 2)
            left = max(limit - timer.elapsed(), 0.0) if timer else limit
            plan = recombine(instance, pool, start=start.best, seconds=left, nodes=_TURNS, columns=0)
            found = judged(instance, plan, start._terms) if plan else None
            state = attrs.evolve(state.advance(found, iterations=0), pool=pool)
        yield state

    def __repr__(self) -> str:
        return written(recombining, keep=self._keep, stop=self.stop)
