"""A bound on the makespan, by bisection on the time at which every route must end."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

from vrpfn.columns._cuts import capacity_cuts
from vrpfn.columns._generate import generate_columns
from vrpfn.columns._master import Master
from vrpfn.columns._pricing import Pricing
from vrpfn.columns._relaxation import NO_COLUMNS, Columns, Relaxation, joined
from vrpfn.mip._highs import Budget
from vrpfn.mip._progress import Progress, bounded
from vrpfn.model import Instance, Route

_LEVELS = 10
_SHARE = 0.4  # of the time left, for one level
_CUT_ROUNDS = 20
_SHORTFALL = 30  # times the most that a plan can cost: the price of leaving a customer out


def bisect(instance: Instance, best: Progress, seeds: tuple[Route, ...], budget: Budget) -> Iterator[Progress]:
    """Raise the bound to each level at which not even shares of routes serve everyone."""
    opening = min(depot.window[0] for depot in instance.depots)
    high = best.objective if best.solution else opening + 3 * (best.lower_bound - opening)
    known = NO_COLUMNS  # routes of the highest level that was ruled out, which fit all that follow
    for _ in range(_LEVELS):
        if best.finished or budget.seconds <= 0 or high <= best.lower_bound:
            return
        level = (best.lower_bound + high) / 2
        relaxation = Relaxation(instance, finish=level)
        found = None
        with suppress(TimeoutError, FloatingPointError):
            columns = joined([known, relaxation.columns(seeds)])
            for found in _refutations(relaxation, columns, budget.share(_SHARE)):  # noqa: B007
                yield best
        if found is None:
            high = level
        else:
            known = found
            best = bounded(best, level)
            yield best


def _refutations(relaxation: Relaxation, columns: Columns, budget: Budget) -> Iterator[Columns | None]:
    """`None` after each pricing; and at the end the master's columns, if the relaxation proves to have no plan."""
    ceiling = relaxation.dearest * 1.001 + 1e-6 * relaxation.scale
    pricing = Pricing(relaxation, seconds=max(budget.seconds, 0.0))
    master = Master(relaxation, scale=_SHORTFALL * ceiling, seconds=max(budget.seconds, 0.0))
    master.add_columns(columns[(columns.costs < math.inf) & pricing.admits(columns)])
    centre = None
    for _ in range(_CUT_ROUNDS):
        for end in generate_columns(master, pricing, ceiling=ceiling, centre=centre):
            if end.bound >= ceiling:
                yield master.columns
                return
            yield None
            if not end.optimum.short:
                break
        centre = end.optimum.duals
        rows = capacity_cuts(end.optimum)
        if not pricing.forbid_cycles(end.optimum.columns) and not rows:
            return
        master.keep_columns(pricing.admits(master.columns))
        master.add_rows(rows)
