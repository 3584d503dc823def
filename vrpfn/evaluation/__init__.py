"""What a solution costs and which rules it breaks. `vrpfn.evaluation.batch` prices many at once in JAX."""

from vrpfn.evaluation._reference import evaluate, schedule
from vrpfn.model._report import Evaluation, RouteReport, Rule, Violation

__all__ = ["Evaluation", "RouteReport", "Rule", "Violation", "evaluate", "schedule"]
