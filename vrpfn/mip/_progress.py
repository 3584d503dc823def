"""The best plan and bound of a solve. Every plan that a model suggests passes the reference evaluator here."""

from __future__ import annotations

import math

import attrs

from vrpfn.evaluation import Evaluation, Rule, evaluate
from vrpfn.model import Instance, Solution


@attrs.frozen(kw_only=True)
class Progress:
    """The best feasible plan of a solve so far, if any, and a proved bound; infinity proves that there is no plan.

    >>> Progress(objective=12.0, lower_bound=12.0).finished
    True
    """

    solution: Solution | None = None
    objective: float = math.inf
    lower_bound: float = 0.0
    _total_time: float = attrs.field(default=math.inf, repr=False)

    @property
    def finished(self) -> bool:
        """Whether the plan is proved optimal, or it is proved that there is none."""
        return self.lower_bound >= self.objective


def offer(instance: Instance, progress: Progress, solution: Solution | None, *, partial: bool = False) -> Progress:
    """Take the solution if it is feasible and better. A `partial` one may leave customers unserved."""
    if solution is None:
        return progress
    report = evaluate(instance, solution)
    if not (keeps_rules(report) if partial else report.feasible):
        return progress
    if math.isclose(report.objective, progress.objective, rel_tol=1e-11):
        better = instance.objective == "makespan" and report.total_time < progress._total_time * (1 - 1e-11)
    else:
        better = report.objective < progress.objective
    if not better:
        return progress
    found = Progress(solution=solution, objective=report.objective, total_time=report.total_time)
    return bounded(found, progress.lower_bound)


def bounded(progress: Progress, bound: float) -> Progress:
    """Raise the bound. One that comes within the solver's precision of the objective proves it."""
    bound = max(float(bound), progress.lower_bound)
    proved = bound >= progress.objective * (1 - 1e-7)
    return attrs.evolve(progress, lower_bound=progress.objective if proved else bound)


def keeps_rules(report: Evaluation) -> bool:
    """Whether nothing is wrong, other than that customers are unserved."""
    return all(violation.rule == Rule.UNSERVED for violation in report.violations)
