"""One search, followed state by state, whose best plan can be asked for at any moment."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple

import attrs

from vrpfn import bounds
from vrpfn.evaluation import Evaluation, evaluate, schedule
from vrpfn.model import InputError, Instance, NoPlanError, Solution, StepError
from vrpfn.model import _fields as fields
from vrpfn.model._clock import off_the_clock, stopwatch
from vrpfn.model._solution import check_references
from vrpfn.model._tape import OffTapeError, Tape, current_tape, running
from vrpfn.search import State
from vrpfn.search._state import LARGE, Rejudge, judged
from vrpfn.search._terms import Terms
from vrpfn.solver._choose import NAMES, Choice
from vrpfn.solver._diagnose import diagnose
from vrpfn.solver._explain import explain
from vrpfn.solver._replay import Replay, record
from vrpfn.solver._result import Result

_SPARES = 4  # earlier plans kept in case the reference evaluator rejects the last
_log = logging.getLogger("vrpfn")


class _Find(NamedTuple):
    seconds: float
    state: State
    number: int = 0  # of the improvement; 0 for the start


class _Checked(NamedTuple):
    plan: Solution
    report: Evaluation
    penalty: float
    find: _Find

    @property
    def objective(self) -> float:
        return self.report.objective + self.penalty


class Run:
    """`search` may run in one thread while another asks for the `result` so far.

    Plans are taken at the method's word while it runs and checked at the end: on a large instance the reference
    evaluator takes longer than the search does between two states.
    """

    def __init__(
        self,
        instance: Instance,
        method: Choice,
        start: Solution | None = None,
        *,
        replay: Replay | None = None,
        bound_seconds: float | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, not {instance!r:.60}; vrpfn.read makes one from a file")
        if replay:
            replay.check_instance(instance)
        self.instance, self.method, self.start = instance, method, start
        self.bound_seconds = None if bound_seconds is None else fields.amount(bound_seconds, "bound_seconds")
        self.bounding = False  # whether the search is over, and time goes to the bound
        self.seconds = 0.0
        self._replay = replay
        self._tape = replay.tape if replay else None if current_tape() else Tape()
        self._bound: float | None = None
        self._count = 0  # of improvements
        self._finds: tuple[_Find, ...] = ()
        self._judge_by(method.terms)
        self.latest = self._first

    def search(self, progress: Callable[[State], object] | None = None) -> None:
        """Run the method to its end, unless it is plain that there is no plan."""
        if not self.instance.customers:
            self._bound = 0.0
            self._note(State.of(self.instance, Solution()))
            return
        # Inside another run's step, what the clock decides belongs to that run's record.
        tape = None if self.method.repeats else self._tape or current_tape()
        try:
            with running(tape):
                self._follow(progress)
        except OffTapeError:
            if self._replay is None:
                raise
            raise self._replay.astray() from None
        self._find_bound()

    def result(self, *, interrupted: bool = False) -> Result:
        """The best plan that the reference evaluator accepts."""
        latest, bound = self.latest, self._bound if self._can_bound() else None
        if (best := self._checked(latest)) is None:
            raise self._failure(latest, bound)
        found, objective = best.find, best.objective
        trace = [point for point in self._trace if point[0] <= found.seconds and point[2] >= found.state.objective]
        moment = trace.pop()[:2] if trace else (found.seconds, found.state.iteration)
        trace.append((*moment, objective))
        if bound is not None and bound > objective * (1 + 1e-6) + 1e-6:
            _log.warning("the lower bound %g is above a feasible plan, and is ignored", bound)
            bound = None
        optimal = bound is not None and bounds.proves(self.instance, bound, objective)
        return Result(
            instance=self.instance,
            solution=best.plan,
            evaluation=best.report,
            objective=objective,
            penalty=best.penalty,
            lower_bound=objective if optimal else bound,
            optimal=optimal,
            trace=tuple(trace),
            iterations=latest.iteration,
            seconds=self.seconds,
            bound_seconds=self.bound_seconds,
            method=self.method.name,
            interrupted=interrupted,
            replay=self._record(best, interrupted),
        )

    def _follow(self, progress: Callable[[State], object] | None) -> None:
        began, last = stopwatch(), self._replay.finds if self._replay else None
        with ExitStack() as stack:
            # A built-in method refuses at once an instance that is too large for it, which a diagnosis would delay.
            early = self._states() if self.method.name in NAMES else None
            with off_the_clock(), running(None):
                if not self._first.feasible and (reasons := diagnose(self.instance)):
                    raise NoPlanError(reasons, proved=True)
            states = self._states() if early is None else early
            stack.callback(getattr(states, "close", lambda: None))  # lets an abandoned method release its workers
            for state in () if last == 0 else states:
                self.seconds = stopwatch() - began
                self._note(state)
                if progress:
                    with running(None):
                        progress(state)
                if self._count == last:
                    break
        self.seconds = stopwatch() - began

    def _states(self) -> Iterator[State]:
        states = self.method.begin(self.instance, self.start)
        if not isinstance(states, Iterable):
            raise StepError(f"method {self.method.name!r} must yield states, but returned {states!r:.60}")
        return iter(states)

    def _note(self, state: State) -> None:
        if not isinstance(state, State):
            raise StepError(f"method {self.method.name!r} must yield states, but yielded {state!r:.60}")
        if (terms := state._terms | self._rejudge.terms) != self._rejudge.terms:
            self._judge_by(terms)
        self.latest = state = self._rejudge(state)
        if state.lower_bound is not None:
            self._bound = max(state.lower_bound, self._bound or 0.0)
        if state.feasible and (not self._finds or state.beats(self._finds[-1].state)):
            self._count += 1
            self._keep(_Find(self.seconds, state, self._count))

    def _keep(self, find: _Find) -> None:
        if not self._trace or find.state.objective < self._trace[-1][2]:
            self._trace.append((find.seconds, find.state.iteration, find.state.objective))
        self._finds = (*self._finds[-_SPARES:], find)

    def _judge_by(self, terms: Terms) -> None:
        """Take up a penalty or a requirement of the method's, and judge by it what has been found so far."""
        self._rejudge = Rejudge(self.instance, terms)
        self._first = State() if self.start is None else judged(self.instance, self.start, terms)
        self._trace = [(0.0, 0, self._first.objective)] if self._first.feasible else []
        earlier, self._finds = self._finds, ()
        for find in earlier:
            state = self._rejudge(find.state)
            if state.feasible and (not self._finds or state.beats(self._finds[-1].state)):
                self._keep(find._replace(state=state))

    def _can_bound(self) -> bool:
        """A bound is for the instance's objective, under rules that the bounds know. A requirement only raises it."""
        return self._rejudge.terms.penalty is None and bounds.has_bound(self.instance)

    def _find_bound(self) -> None:
        if not self._can_bound():
            if self.bound_seconds is not None:
                _log.warning("there is no lower bound under a penalty or a rule of your own")
            return
        if self._bound is None:
            self._bound = bounds.lower_bound(self.instance)
        best = self._checked(self.latest) if self.bound_seconds else None
        if self.bound_seconds and best and not bounds.proves(self.instance, self._bound, best.objective):
            self.bounding = True
            start, pool = best.plan, self.latest.pool
            certified = bounds.certified_bound(self.instance, seconds=self.bound_seconds, start=start, pool=pool)
            self._bound = max(self._bound, certified)

    def _record(self, best: _Checked, interrupted: bool) -> dict[str, Any] | None:
        if self._replay and not interrupted:
            self._replay.check_plan(best.plan)
            return dict(self._replay.record)
        if self._replay or self._tape is None:
            return None
        finds = best.find.number if interrupted else None
        return record(self.instance, self.method, self.start, self._tape, best.plan, finds)

    def _checked(self, latest: State) -> _Checked | None:
        start = [_Find(0.0, self._first)] if self._first.feasible else []
        # A plan that its method has priced and turned down may break a rule of the user's own.
        unjudged = [_Find(self.seconds, latest)] if latest.objective == math.inf else []
        claimed = list(reversed(self._finds)) or unjudged
        passed = filter(None, [self._first_feasible(claimed), self._first_feasible(start)])
        return min(passed, key=lambda entry: entry.objective, default=None)

    def _failure(self, latest: State, bound: float | None) -> NoPlanError:
        attempts = [self._plan_of(latest)] + ([] if self.start is None else [self.start])
        return explain(self.instance, attempts, proved=bound == math.inf)

    def _plan_of(self, state: State) -> Solution:
        try:
            check_references(self.instance, state.best)
        except InputError as error:
            raise StepError(f"method {self.method.name!r} gave a broken plan: {error}") from None
        return state.best

    def _first_feasible(self, finds: list[_Find]) -> _Checked | None:
        terms = self._rejudge.terms
        for find in finds:
            plan, report = _timed(self.instance, self._plan_of(find.state))
            if report.feasible and terms.allow(self.instance, find.state.best):
                return _Checked(plan, report, terms.charge(self.instance, find.state.best), find)
            if find.state.feasible and not report.feasible:
                _log.warning("method %r called a plan feasible, but %s", self.method.name, report.violations[0])
        return None


def _timed(instance: Instance, plan: Solution) -> tuple[Solution, Evaluation]:
    """The plan with its times written out, and its evaluation. A large plan is walked once, a small one twice."""
    if len(instance.customers) < LARGE:
        plan = schedule(instance, plan)
        return plan, evaluate(instance, plan)
    report = evaluate(instance, plan)
    routes = (
        attrs.evolve(route, amounts=own.amounts, starts=own.starts, reloads=own.reloads, breaks=own.breaks or None)
        for route, own in zip(plan.routes, report.routes, strict=True)
    )
    return Solution(routes) if report.feasible else plan, report
