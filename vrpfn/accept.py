"""Acceptance rules: `(key, state, current, candidate) -> (verdict, state)`, on the scores of two plans."""

from collections.abc import Callable
from typing import Any

import attrs

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Criterion, written
from vrpfn.model import Key
from vrpfn.model._fields import positive, within

__all__ = ["Acceptance", "Context", "anneal", "improving", "late_acceptance", "record_to_record"]


@attrs.frozen(kw_only=True)
class Context:
    """The state of an acceptance rule. The search keeps the `memory` that the rule returns, and sets the rest.

    `progress` rises from 0 to 1 over the budget. `scale` is the best plan's mean cost of travel to a customer, and
    `best` is the lowest score accepted.

    >>> Context().remember(3).memory
    3
    """

    iteration: int = 0
    progress: float = 0.0
    scale: float = 1.0
    best: float = 0.0
    memory: Any = None

    def remember(self, memory: Any) -> "Context":
        """This state with another memory."""
        return attrs.evolve(self, memory=memory)


Acceptance = Callable[[Key, Context, float, float], tuple[bool, Context]]


def improving() -> Criterion:
    """Accept a candidate that is no worse.

    >>> improving()(Key(1), Context(), 10.0, 11.0)[0]
    False
    """
    return Criterion("improving()", codes.IMPROVING)


def anneal(*, start: float = 0.7, end: float = 0.015) -> Criterion:
    """Simulated annealing, cooling geometrically from `start` to `end` times the instance's scale.

    >>> [anneal()(Key(1), Context(progress=p, scale=20), 100.0, 101.0)[0] for p in (0.0, 1.0)]
    [True, False]
    """
    return Criterion(
        written(anneal, start=start, end=end), codes.ANNEAL, (positive(start, "start"), positive(end, "end"))
    )


def late_acceptance(*, length: int = 500) -> Criterion:
    """Accept a candidate that is no worse than the current plan, or than the one of `length` iterations ago.

    >>> late_acceptance(length=2)(Key(1), Context(memory=(12.0, 10.0)), 10.0, 11.0)
    (True, Context(iteration=0, progress=0.0, scale=1.0, best=0.0, memory=(11.0, 10.0)))
    """
    return Criterion(written(late_acceptance, length=length), codes.LATE, length=within(length, "length", 1, 10**7))


def record_to_record(*, start: float = 0.02, end: float = 0.0) -> Criterion:
    """Accept a candidate that is no worse, or within a share of the best score, going linearly from `start` to `end`.

    >>> record_to_record()(Key(1), Context(best=100.0), 100.5, 101.5)[0]
    True
    """
    shares = within(start, "start", 0.0), within(end, "end", 0.0)
    return Criterion(written(record_to_record, start=start, end=end), codes.RECORD, shares)
