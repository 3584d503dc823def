"""What a search has reached."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Self

import attrs

from vrpfn.evaluation import evaluate
from vrpfn.model import Instance, RoutePool, Solution
from vrpfn.search._terms import Terms

LARGE = 10_000  # customers, from which a pass of the reference evaluator is felt in a short time limit


def slack(value: float, share: float) -> float:
    """That share of a value, but of a huge one hardly more than its rounding: a clock may start at 2e12."""
    return min(share * abs(value), max(1e-6, 1e-14 * abs(value))) if math.isfinite(value) else 0.0


@attrs.frozen(kw_only=True)
class Outcomes:
    """How the steps ended in which one operator was chosen: a new best, better, accepted though no better, rejected."""

    operator: str
    best: int
    better: int
    accepted: int
    rejected: int


@attrs.frozen(kw_only=True)
class State:
    """One moment of a search. `best` is the best plan so far, which breaks rules only while none is `feasible`.

    `idle` counts the iterations since `best` last improved. `lower_bound` is proved; infinity proves that there is
    no plan. A local search can also show the `current` plan, from which it goes on, and the `weights` of its operators.

    >>> from vrpfn import Route
    >>> state = State.of(Instance.from_arrays([(0, 0), (3, 4)]), Solution([Route([0])]))
    >>> state.objective, state.feasible
    (10.0, True)
    """

    best: Solution = Solution()
    objective: float = math.inf
    feasible: bool = False
    iteration: int = 0
    idle: int = 0
    lower_bound: float | None = None
    pool: RoutePool = attrs.field(default=RoutePool(), repr=False)
    outcomes: tuple[Outcomes, ...] = attrs.field(default=(), repr=False)
    current: Solution | None = attrs.field(default=None, repr=False)
    weights: Mapping[str, float] = attrs.field(factory=dict, repr=False, hash=False)
    _tie: float = attrs.field(default=math.inf, repr=False)  # total time if feasible, else how much is broken
    _terms: Terms = attrs.field(default=Terms(), repr=False, eq=False)  # which `objective` and `feasible` include

    @classmethod
    def of(cls, instance: Instance, solution: Solution) -> State:
        """The state of a search that starts from this solution."""
        report = evaluate(instance, solution)
        broken = sum(1 + violation.excess / (1 + violation.excess) for violation in report.violations)
        tie = broken or (report.total_time if instance.objective == "makespan" else 0.0)
        return cls(best=solution, objective=report.objective, feasible=report.feasible, tie=tie)

    def beats(self, other: State) -> bool:
        """Whether this state's plan is better: feasible first, then by objective, then by total time."""
        if self.feasible != other.feasible:
            return self.feasible
        first, second = (self.objective, other.objective), (self._tie, other._tie)
        for mine, theirs in (first, second) if self.feasible else (second, first):
            if mine != theirs and abs(mine - theirs) > slack(min(mine, theirs), 1e-11):
                return mine < theirs
        return False

    def advance(self, found: State | None = None, *, iterations: int = 1) -> Self:
        """The state some iterations later, with the plan of `found` if that is better."""
        later = attrs.evolve(self, iteration=self.iteration + iterations, idle=self.idle + iterations)
        if found is None or not found.beats(self):
            return later
        plan = {"best": found.best, "objective": found.objective, "feasible": found.feasible, "tie": found._tie}
        return attrs.evolve(later, idle=min(found.idle, iterations), terms=found._terms, **plan)  # type: ignore[arg-type]


def judged(instance: Instance, solution: Solution, terms: Terms) -> State:
    """As `State.of`, with a user's penalty and requirements."""
    state = State.of(instance, solution)
    if not terms or not (solution.routes or state.feasible):
        return attrs.evolve(state, terms=terms)
    objective, allowed = state.objective + terms.charge(instance, solution), terms.allow(instance, solution)
    tie = state._tie if allowed else 1.0 if state.feasible else state._tie + 1.0
    return attrs.evolve(state, objective=objective, feasible=state.feasible and allowed, tie=tie, terms=terms)


class Rejudge:
    """Puts the states of a stream under these terms, pricing each plan once."""

    def __init__(self, instance: Instance, terms: Terms) -> None:
        self.terms = terms
        self._instance = instance
        self._last: State | None = None

    def __call__(self, state: State) -> State:
        if state._terms == self.terms:
            return state
        if self._last is None or self._last.best is not state.best:
            self._last = judged(self._instance, state.best, self.terms)
        last = self._last
        return attrs.evolve(state, objective=last.objective, feasible=last.feasible, tie=last._tie, terms=self.terms)
