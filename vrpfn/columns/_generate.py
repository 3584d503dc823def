"""Column generation, with duals that are kept near a centre by smoothing and by a box."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs
import numpy as np

from vrpfn.columns._master import Master, Optimum
from vrpfn.columns._pricing import Listed, Pricing
from vrpfn.columns._rows import Duals, Rows
from vrpfn.model._fields import Floats

_FIRST_WEIGHT = 0.7  # of the centre
_MOST_WEIGHT = 0.95
_FIRST_WIDTH = 0.15  # of the box, as a part of a dual
_WIDENING = 2.5
_MOST_GUESSED = 10  # times a typical trip, for a customer that none reaches cheaply
_STEP = 0.1
_RETREAT = 0.4
_HURRY = (0.25, 0.65)  # of the time left: the quickest heuristic is given up, then all, since none gives a bound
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
    reaches the ceiling, or lacks only `precision` times the way from the master's value to it. The duals are kept
    near `centre` at first, such as those that an earlier call ended with.

    >>> from vrpfn import Instance
    >>> from vrpfn.columns import Relaxation
    >>> relaxation = Relaxation(Instance.from_arrays([(0, 0), (2, 0), (0, 2), (2, 2)]))
    >>> *_, end = generate_columns(Master(relaxation), Pricing(relaxation))
    >>> round(end.bound, 6)
    8.0
    """
    sooner, later = map(master.budget.share, _HURRY)
    heuristics, level = pricing.heuristics, 0
    smoothing = _Smoothing((centre or _guess(master.rows, ceiling)) if heuristics else None)
    if smoothing.centre is not None:
        master.confine(*smoothing.box())
    report = Round(master.solve(), -math.inf, None)
    while True:
        optimum = report.optimum
        if (due := heuristics if later.seconds <= 0 else min(int(sooner.seconds <= 0), heuristics)) > level:
            level = due
            smoothing.promise = -math.inf
        duals = smoothing.mixed(optimum.duals)
        priced = pricing.price(duals, heuristic=level if level < heuristics else None)
        if (bound := priced.bound(ceiling)) > report.bound:
            report = Round(optimum, bound, duals)
        yield report
        allowed = precision * (ceiling - optimum.value) if ceiling < math.inf else 0.0
        if report.bound >= ceiling or (optimum.value - report.bound <= allowed and not optimum.confined):
            break
        added = False  # columns that move the duals: others are negative only by the solver's tolerance
        if master.add_columns(priced.columns, below=optimum.duals, most=_MOST_NEW):
            report = attrs.evolve(report, optimum=master.solve())
            added = not report.optimum.duals.equals(optimum.duals)
            master.trim(slack=2.0)
        spent = duals is optimum.duals and not added
        if heuristics:
            smoothing.learn(duals, duals.value + max(optimum.shares.sum(), 1.0) * priced.least.min(initial=0.0), added)
        rough = _FLAT * abs(optimum.value) * (optimum.confined or (level == 0 and not allowed))
        flat = spent or optimum.value - smoothing.promise <= max(allowed, rough)
        if flat and optimum.confined:
            master.confine(*smoothing.box())
            report = attrs.evolve(report, optimum=master.solve())
        elif spent and (priced.exact or level == heuristics):
            break
        elif flat and level < heuristics:
            level += 1
            smoothing.promise = -math.inf  # a stronger pricing promises less
    master.confine(-math.inf, math.inf)


class _Smoothing:
    """Draws the master's duals towards the `centre`: those that have promised the best bound."""

    def __init__(self, centre: Duals | None) -> None:
        self.centre = centre
        self.promise = -math.inf
        self.weight = 1.0
        self._width = _FIRST_WIDTH

    def box(self) -> tuple[Floats, Floats]:
        """Limits on the customers' duals around the centre, wider with each call."""
        assert self.centre is not None
        middle = self.centre.of_services
        reach = self._width * (np.abs(middle) + (np.abs(middle).mean() or math.inf)) / 2
        self._width *= _WIDENING
        return middle - reach, middle + reach

    def mixed(self, duals: Duals) -> Duals:
        return duals if self.centre is None or self.weight == 0 else duals.towards(self.centre, self.weight)

    def learn(self, duals: Duals, promise: float, added: bool) -> None:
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


def _guess(rows: Rows, cost: float) -> Duals:
    """Each customer pays for its part of a vehicle's load and for its nearest arcs, and all for a plan's cost."""
    relaxation = rows.relaxation
    prices = np.full(relaxation.size, math.inf)
    for network in relaxation.networks:
        use, _, closes = network.resources[0]
        filled = (use[0] + use[:, 0]) / max(closes[0, 0], 1e-300) if network.load >= 0 else 0.0
        with np.errstate(invalid="ignore"):
            trips = filled * (network.costs[0] + network.costs[:, 0])
        prices = np.fmin(prices, trips + (network.costs.min(axis=0) + network.costs.min(axis=1)) / 2)
    of_services = np.minimum(relaxation.prizes, _MOST_GUESSED * relaxation.scale / relaxation.size)
    np.minimum.at(of_services, relaxation.service[1:], prices[1:])
    if 0 < of_services.sum() < cost < relaxation.scale:
        of_services *= cost / of_services.sum()
    return Duals(rows, of_services, np.zeros(len(rows.all)))
