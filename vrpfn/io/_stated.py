"""Explains a cost that a plan states, and that its routes do not give."""

import math
from decimal import Decimal

import attrs

from vrpfn.evaluation import evaluate
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model._metrics import METRICS

_SCALES = (1, 10, 100, 1000, 10_000, 100_000)  # by which collections multiply their costs, to keep them whole
_ARC_ROUNDING = 2e-5  # of the cost: such a collection has rounded each arc after multiplying it


def explain_stated_cost(instance: Instance, plan: Solution, stated: float) -> str | None:
    """A clause that names the metric, and the factor if there is one, under which the stated cost is right."""
    costs = {instance.metric: evaluate(instance, plan).objective}
    for metric in METRICS if instance.distances is None else ():
        if metric not in costs:
            try:
                other = attrs.evolve(instance, metric=metric)
            except InputError:  # the places are not on the globe
                continue
            costs[metric] = evaluate(other, plan).objective
    last_digit = 10.0 ** min(int(Decimal(repr(float(stated))).normalize().as_tuple().exponent), 0)
    for scale in _SCALES:
        errors = {metric: abs(scale * cost - stated) for metric, cost in costs.items() if math.isfinite(cost)}
        metric = min(errors, key=errors.__getitem__, default="")
        if not errors or errors[metric] > max(last_digit / 2, _ARC_ROUNDING * stated * (scale >= 1000)) + 1e-9:
            continue
        if scale == 1 and metric == instance.metric:
            return "the stated value is that, rounded"
        value = "right" if scale == 1 else f"{scale:,} times the {instance.objective}"
        option = f" under the metric {metric!r} (--metric {metric})" * (metric != instance.metric)
        return f"the stated value is {value}{option}"
    return None
