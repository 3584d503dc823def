"""Column generation with smoothed duals (Wentges 1997), heuristic pricing first."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs

from vrpfn.columns._master import Master, Optimum
from vrpfn.columns._pricing import Listed, Pricing
from vrpfn.columns._rows import Duals

_SMOOTHING = (0.8, 0.4, 0.0)  # the weight of the best duals so far, after as many pricings that gave no column
_HURRY = 0.7  # of the time left, after which only exact pricing is used, since no other gives a bound
_FLAT = 1e-3  # of the master's value: a heuristic that promises less has done its part
_MOST_NEW = 150  # columns in one round


@attrs.frozen(eq=False, repr=False)
class Round:
    """The master's last `optimum`, and the best `bound` so far with the duals that prove it."""

    optimum: Optimum
    bound: float
    duals: Duals | None


def generate_columns(
    master: Master,
    pricing: Pricing | Listed,
    *,
    ceiling: float = math.inf,
    precision: float = 0.0,
    centre: Duals | None = None,
) -> Iterator[Round]:
    """Price and add columns until none is found, with a report after each pricing.

    Each bound holds for the plans that keep the master's rows and cost at most `ceiling`. It ends early once the bound
    reaches the ceiling, or lacks only `precision` times the way from the master's value to it. Smoothing starts from
    `centre`.

    >>> from vrpfn import Instance
    >>> from vrpfn.columns import Relaxation
    >>> relaxation = Relaxation(Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]))
    >>> *_, end = generate_columns(Master(relaxation), Pricing(relaxation))
    >>> round(end.bound, 6)
    8.0
    """
    hurry = master.budget.share(_HURRY)
    report = Round(master.solve(), -math.inf, None)
    level = misses = 0
    centre = centre if pricing.heuristics else None
    best = -math.inf  # the bound that the centre promises
    while True:
        optimum = report.optimum
        level = level if hurry.seconds > 0 else pricing.heuristics
        weight = 0.0 if centre is None else 1.0 if best == -math.inf and level == 0 else _SMOOTHING[misses]
        duals = optimum.duals if centre is None else optimum.duals.towards(centre, weight)
        priced = pricing.price(duals, heuristic=level if level < pricing.heuristics else None)
        promise = duals.value + max(optimum.shares.sum(), 1.0) * priced.least.min(initial=0.0)
        if promise > best and pricing.heuristics:
            centre, best = duals, promise
        if (bound := priced.bound(ceiling)) > report.bound:
            report = Round(optimum, bound, duals)
        allowed = precision * (ceiling - optimum.value) if ceiling < math.inf else 0.0
        yield report
        if report.bound >= ceiling or optimum.value - report.bound <= allowed:
            return
        added = master.add_columns(priced.columns, below=optimum.duals, most=_MOST_NEW)
        if added:
            report = attrs.evolve(report, optimum=master.solve())
            master.trim(slack=2.0)
        spent = weight == 0 and not added
        if spent and (priced.exact or level == pricing.heuristics):
            return
        misses = 0 if added or spent or weight == 1 else misses + 1
        flat = optimum.value - best <= (_FLAT * abs(optimum.value) if level == 0 and not allowed else allowed)
        if level < pricing.heuristics and (spent or flat):
            level, best = level + 1, -math.inf
