"""The laws, each on one case."""

import copy
import math
import random
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from vrpfn.evaluation import Evaluation, Rule, evaluate
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model._solution import check_references


class Broken(Exception):
    """`detail` follows the name of the part at fault; `more` adds to the case that is shown."""

    def __init__(self, law: str, detail: str, **more: Any) -> None:
        self.law, self.detail, self.more = law, detail, more


def pure_result(function: Callable[..., Any], *arguments: Any) -> Any:
    """The result of a call that leaves its arguments and the global generators alone, and repeats."""
    originals = copy.deepcopy(arguments)
    result = function(*arguments)
    for argument, original in zip(arguments, originals, strict=True):
        if not _same(argument, original):
            raise Broken("leaves its input alone", f"changes its input, the {type(argument).__name__}")
    # The first call may import something that draws. Moving the generators on shows up a part that reseeds them;
    # Hypothesis puts them back after each case.
    random.random(), np.random.random()
    before = _global_generators()
    for _ in range(2):
        again = function(*arguments)
        for module, state in _global_generators().items():
            if state != before[module]:
                raise Broken("repeats", f"uses the global generator of `{module}`; draw from `key.numpy()` instead")
        if not _same(again, result):
            raise Broken("repeats", f"gives {result!r} and then {again!r} for the same arguments")
    return result


def _global_generators() -> dict[str, Any]:
    state: Any = np.random.get_state(legacy=False)
    words = {name: np.asarray(value).tobytes() for name, value in state["state"].items()}
    return {"random": random.getstate(), "numpy.random": (words, state["has_gauss"])}


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray):
        return np.array_equal(first, second)
    if attrs.has(type(first)) and type(first) is type(second) and not isinstance(first, Instance | Solution):
        return _same(attrs.astuple(first, recurse=False), attrs.astuple(second, recurse=False))
    if isinstance(first, tuple | list) and isinstance(second, tuple | list):
        return len(first) == len(second) and all(map(_same, first, second))
    return bool(first == second) or (first != first and second != second)


def keeps_customers(instance: Instance, least: set[int], most: set[int], result: Any) -> Evaluation:
    """The evaluation of a result that serves all of `least` and only some of `most`, each in full and just once.

    Optional customers may come and go, and any member stands for its group. A shipment stays whole and in order.
    """
    if not isinstance(result, Solution):
        raise Broken("keeps customers", f"returns {result!r:.60}, which is not a Solution")
    try:
        check_references(instance, result)
    except InputError as error:
        raise Broken("keeps customers", f"returns a solution in which {error}", result=result) from None
    served, report = set(result.giant_tour), evaluate(instance, result)
    optional = set(np.flatnonzero(instance.optional).tolist())
    groups = {instance.customers[c].group for c in served} | {None}
    dropped = {c for c in least - served if c not in optional or instance.customers[c].group not in groups}
    for verb, wrong in (("drops", dropped), ("adds", served - most - optional)):
        if wrong:
            raise Broken("keeps customers", f"{verb} customer {min(wrong)}", result=result)
    for violation in report.violations:
        if violation.rule in (Rule.REPEATED, Rule.AMOUNT, Rule.SHIPMENT, Rule.GROUP):
            raise Broken("keeps customers", f"returns a solution in which {violation}", result=result)
    return report


def orders_customers(customers: int, result: Any) -> None:
    try:
        right = sorted(result) == list(range(customers))
    except (TypeError, ValueError):
        right = False
    if not right:
        raise Broken("keeps customers", f"returns {result!r:.80}, which is not a tour with every customer once")


def predicts(before: Evaluation, after: Evaluation, predicted: float, **more: Any) -> bool:
    """Whether the prediction could be judged: a plan over a missing arc has no finite objective."""
    if _lacks_arc(before) or _lacks_arc(after):
        return False
    change = after.objective - before.objective
    if not math.isclose(predicted, change, abs_tol=1e-6 + 1e-9 * before.objective):
        detail = f"predicts a change of {predicted:.10g}, but the objective changes by {change:.10g}"
        raise Broken("predicts its change", detail, **more)
    return True


def _lacks_arc(report: Evaluation) -> bool:
    return any(violation.rule is Rule.ARC for violation in report.violations)
