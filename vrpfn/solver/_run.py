"""One search, followed state by state, whose best plan can be asked for at any moment."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import NamedTuple

from vrpfn.evaluation import Evaluation, evaluate, schedule
from vrpfn.model import InputError, Instance, NoPlanError, Solution, StepError
from vrpfn.model._clock import now
from vrpfn.model._solution import check_references
from vrpfn.search import State
from vrpfn.solver._choose import Choice
from vrpfn.solver._diagnose import diagnose
from vrpfn.solver._explain import explain
from vrpfn.solver._result import Result

_SPARES = 4  # earlier plans kept in case the reference evaluator rejects the last
_GAP = 1e-7  # of the objective: a plan this near to its bound is optimal
_log = logging.getLogger("vrpfn")


class _Find(NamedTuple):
    seconds: float
    state: State


class Run:
    """`search` may run in one thread while another asks for the `result` so far.

    Plans are taken at the method's word while it runs and checked at the end: on a large instance the reference
    evaluator takes longer than the search does between two states.
    """

    def __init__(self, instance: Instance, method: Choice, start: Solution | None = None) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, not {instance!r:.60}; vrpfn.read makes one from a file")
        self.instance, self.method, self.start = instance, method, start
        self.latest = State() if start is None else State.of(instance, start)
        self.seconds = 0.0
        self._first = self.latest
        self._bound: float | None = None
        self._finds: tuple[_Find, ...] = ()
        self._trace = [(0.0, 0, self.latest.objective)] if self.latest.feasible else []

    def search(self, progress: Callable[[State], object] | None = None) -> None:
        """Run the method to its end, unless it is plain that there is no plan."""
        if not self.instance.customers:
            self._bound = 0.0
            self._note(State.of(self.instance, Solution()))
            return
        if not self._first.feasible and (reasons := diagnose(self.instance)):
            raise NoPlanError(reasons, proved=True)
        began = now()
        with ExitStack() as stack:
            states = self._states()
            stack.callback(getattr(states, "close", lambda: None))  # lets an abandoned method release its workers
            for state in states:
                self.seconds = now() - began
                self._note(state)
                if progress:
                    progress(state)
        self.seconds = now() - began
        if self._bound is None:
            from vrpfn.bounds import lower_bound

            self._bound = lower_bound(self.instance)

    def result(self, *, interrupted: bool = False) -> Result:
        """The best plan that the reference evaluator accepts."""
        latest, bound = self.latest, self._bound
        plan, report, found = self._best(latest, bound)
        trace = [point for point in self._trace if point[0] <= found.seconds and point[2] >= found.state.objective]
        moment = trace.pop()[:2] if trace else (found.seconds, found.state.iteration)
        trace.append((*moment, report.objective))
        if bound is not None and bound > report.objective * (1 + 1e-6) + 1e-6:
            _log.warning("the lower bound %g is above a feasible plan, and is ignored", bound)
            bound = None
        optimal = bound is not None and bound >= report.objective * (1 - _GAP)
        return Result(
            instance=self.instance,
            solution=plan,
            evaluation=report,
            objective=report.objective,
            lower_bound=report.objective if optimal else bound,
            optimal=optimal,
            trace=tuple(trace),
            iterations=latest.iteration,
            seconds=self.seconds,
            method=self.method.name,
            interrupted=interrupted,
        )

    def _states(self) -> Iterator[State]:
        states = self.method.begin(self.instance, self.start)
        if not isinstance(states, Iterable):
            raise StepError(f"method {self.method.name!r} must yield states, but returned {states!r:.60}")
        return iter(states)

    def _note(self, state: State) -> None:
        if not isinstance(state, State):
            raise StepError(f"method {self.method.name!r} must yield states, but yielded {state!r:.60}")
        self.latest = state
        if state.lower_bound is not None:
            self._bound = max(state.lower_bound, self._bound or 0.0)
        if state.feasible and (not self._finds or state.beats(self._finds[-1].state)):
            if not self._trace or state.objective < self._trace[-1][2]:
                self._trace.append((self.seconds, state.iteration, state.objective))
            self._finds = (*self._finds[-_SPARES:], _Find(self.seconds, state))

    def _best(self, latest: State, bound: float | None) -> tuple[Solution, Evaluation, _Find]:
        start = [_Find(0.0, self._first)] if self._first.feasible else []
        # A plan that its method has priced and turned down may break a rule of the user's own.
        unjudged = [_Find(self.seconds, latest)] if latest.objective == math.inf else []
        claimed = list(reversed(self._finds)) or unjudged
        checked = [self._first_feasible(claimed), self._first_feasible(start)]
        if passed := [entry for entry in checked if entry]:
            return min(passed, key=lambda entry: entry[1].objective)
        attempts = [self._plan_of(latest)] + ([] if self.start is None else [self.start])
        raise explain(self.instance, attempts, proved=bound == math.inf)

    def _plan_of(self, state: State) -> Solution:
        try:
            check_references(self.instance, state.best)
        except InputError as error:
            raise StepError(f"method {self.method.name!r} gave a broken plan: {error}") from None
        return state.best

    def _first_feasible(self, finds: list[_Find]) -> tuple[Solution, Evaluation, _Find] | None:
        for find in finds:
            plan = schedule(self.instance, self._plan_of(find.state))
            report = evaluate(self.instance, plan)
            if report.feasible:
                return plan, report, find
            if find.state.feasible:
                _log.warning("method %r called a plan feasible, but %s", self.method.name, report.violations[0])
        return None
