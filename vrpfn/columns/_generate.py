"""Column generation with smoothed duals (Wentges 1997), heuristic pricing first."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs

from vrpfn.columns._master import Master, Optimum
from vrpfn.columns._pricing import Listed, Pricing
from vrpfn.columns._rows import Duals

_FIRST_WEIGHT = 0.7  # of the centre
_MOST_WEIGHT = 0.95
_STEP = 0.1
_RETREAT = 0.4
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
    heuristics, level = pricing.heuristics, 0
    smoothing = _Smoothing(centre if heuristics else None)
    while True:
        optimum = report.optimum
        level = level if hurry.seconds > 0 else heuristics
        duals = smoothing.mixed(optimum.duals)
        priced = pricing.price(duals, heuristic=level if level < heuristics else None)
        if (bound := priced.bound(ceiling)) > report.bound:
            report = Round(optimum, bound, duals)
        yield report
        allowed = precision * (ceiling - optimum.value) if ceiling < math.inf else 0.0
        if report.bound >= ceiling or optimum.value - report.bound <= allowed:
            return
        added = master.add_columns(priced.columns, below=optimum.duals, most=_MOST_NEW)
        if added:
            report = attrs.evolve(report, optimum=master.solve())
            master.trim(slack=2.0)
        spent = duals is optimum.duals and not added
        if spent and (priced.exact or level == heuristics):
            return
        if heuristics:
            smoothing.learn(duals, duals.value + max(optimum.shares.sum(), 1.0) * priced.least.min(initial=0.0), added)
        flat = optimum.value - smoothing.promise <= (allowed or _FLAT * optimum.value * (level == 0))
        if level < heuristics and (spent or flat):
            level += 1
            smoothing.promise = -math.inf  # a stronger pricing promises less


class _Smoothing:
    """Draws the master's duals towards the `centre`: those that have promised the best bound."""

    def __init__(self, centre: Duals | None) -> None:
        self.centre = centre
        self.promise = -math.inf
        self.weight = 1.0

    def mixed(self, duals: Duals) -> Duals:
        return duals if self.centre is None or self.weight == 0 else duals.towards(self.centre, self.weight)

    def learn(self, duals: Duals, promise: float, added: int) -> None:
        """Trust the master more after a step that paid or that gave it no column, and else less."""
        if self.weight == 1:
            self.weight = _FIRST_WEIGHT
        elif not added:
            self.weight = max(self.weight - _RETREAT, 0.0)
        elif promise > self.promise:
            self.weight = max(self.weight - _STEP, 0.0)
        else:
            self.weight += (_MOST_WEIGHT - self.weight) * _STEP * 3
        if promise > self.promise:
            self.centre, self.promise = duals, promise
