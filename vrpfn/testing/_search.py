"""Looks for the smallest case that breaks a law."""

import copy
from collections.abc import Callable
from typing import Any

from vrpfn.model import InputError, NoPlanError, UnsupportedRuleError
from vrpfn.model import _fields as fields
from vrpfn.testing._hypothesis import hypothesis, st
from vrpfn.testing._laws import Broken
from vrpfn.testing._report import LawError

Case = dict[str, Any]


def search(part: object, laws: Callable[..., None], cases: st.SearchStrategy[Case], examples: int, seed: int) -> None:
    """Call `laws` with each case's values, and raise `LawError` for the smallest case on which it fails."""
    __tracebackhide__ = True
    if fields.whole(examples, "examples") < 1:
        raise InputError("examples must be at least 1")
    name = getattr(part, "__name__", None) or (type(part).__name__ if " at 0x" in repr(part) else repr(part))
    # A faulty part may fail only now and then. Keeping each case's first verdict lets Hypothesis shrink it anyway.
    verdicts: dict[tuple[Any, ...], Exception | None] = {}

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=examples,
        deadline=None,
        database=None,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(cases)
    def test(case: Case) -> None:
        values = tuple(case.values())
        if values not in verdicts:
            verdicts[values] = _verdict(laws, copy.deepcopy(values))
        fault = verdicts[values]
        hypothesis.assume(not isinstance(fault, UnsupportedRuleError | NoPlanError))
        if isinstance(fault, Broken):
            raise LawError(fault.law, f"{name} {fault.detail}", case | fault.more)
        if fault is not None:
            raise LawError("runs", f"{name} raises {type(fault).__name__}: {fault}", case) from fault

    try:
        test()
    except LawError as error:
        raise error.with_traceback(None) from error.__cause__
    except hypothesis.errors.Unsatisfiable:
        raise InputError(f"{name} refused every instance: give `instances` a strategy that it can take") from None


def _verdict(laws: Callable[..., None], values: tuple[Any, ...]) -> Exception | None:
    try:
        laws(*values)
    except Exception as error:
        return error
    return None
