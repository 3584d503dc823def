"""The best plan and bound of a solve. Every plan that a model suggests passes the reference evaluator here."""

from __future__ import annotations

import logging
import math

import attrs

from vrpfn.bounds._precision import Precision
from vrpfn.evaluation import Evaluation, Rule, evaluate
from vrpfn.model import Instance, Solution

COSTS_TOO_WIDE = "some costs or times are so large that the solver cannot tell the ordinary ones apart beside them"
TOO_NEAR_A_LIMIT = "a better plan meets or breaks a limit by less than the solver can tell"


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
    _precision: float = attrs.field(default=0.0, repr=False)  # how near to `objective` a bound must come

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
    precision = Precision(instance)
    if abs(report.objective - progress.objective) <= precision.noise(report.objective):
        better = instance.objective == "makespan" and report.total_time < progress._total_time * (1 - 1e-11)
    else:
        better = report.objective < progress.objective
    if not better:
        return progress
    figures = {
        "objective": report.objective,
        "total_time": report.total_time,
        "precision": precision.at(report.objective),
    }
    return bounded(Progress(solution=solution, lower_bound=progress.lower_bound, **figures), -math.inf)


def bounded(progress: Progress, bound: float) -> Progress:
    """Raise the bound. One that comes near enough to the objective proves it."""
    bound = max(float(bound), progress.lower_bound)
    proved = bound >= progress.objective - progress._precision
    return attrs.evolve(progress, lower_bound=progress.objective if proved else bound)


def admit_no_proof(reason: str) -> None:
    """Tell the user why a solve that ran to its end has proved nothing."""
    logging.getLogger("vrpfn").warning("no proof is claimed: %s", reason)


def keeps_rules(report: Evaluation) -> bool:
    """Whether nothing is wrong, other than that customers are unserved."""
    return all(violation.rule == Rule.UNSERVED for violation in report.violations)
