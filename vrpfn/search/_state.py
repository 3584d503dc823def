"""What a search has reached."""

from __future__ import annotations

import math
from typing import Self

import attrs

from vrpfn.evaluation import evaluate
from vrpfn.model import Instance, RoutePool, Solution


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
    no plan.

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
    _tie: float = attrs.field(default=math.inf, repr=False)  # total time if feasible, else how much is broken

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
            if not math.isclose(mine, theirs, rel_tol=1e-11):
                return mine < theirs
        return False

    def advance(self, found: State | None = None, *, iterations: int = 1) -> Self:
        """The state some iterations later, with the plan of `found` if that is better."""
        later = attrs.evolve(self, iteration=self.iteration + iterations, idle=self.idle + iterations)
        if found is None or not found.beats(self):
            return later
        plan = {"best": found.best, "objective": found.objective, "feasible": found.feasible, "tie": found._tie}
        return attrs.evolve(later, idle=min(found.idle, iterations), **plan)  # type: ignore[arg-type]
