"""Looks for the smallest case that breaks a law, and counts what it has tried."""

import copy
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from vrpfn.model import InputError, NoPlanError, UnsupportedRuleError
from vrpfn.model import _fields as fields
from vrpfn.testing._hypothesis import hypothesis, st
from vrpfn.testing._laws import Broken
from vrpfn.testing._report import LawError, Tried

Case = dict[str, Any]


class Tally(NamedTuple):
    """What the laws got to try in one case."""

    moves: int = 0
    prices: int = 0


Laws = Callable[..., Tally | None]
Verdict = Tally | Exception


def search(part: object, laws: Laws, cases: st.SearchStrategy[Case], examples: int, seed: int) -> Tried:
    """Call `laws` with each case's values, and raise `LawError` for the smallest case on which it fails."""
    __tracebackhide__ = True
    if fields.whole(examples, "examples") < 1:
        raise InputError("examples must be at least 1")
    name = name_of(part)
    # A faulty part may fail only now and then. Keeping each case's first verdict lets Hypothesis shrink it anyway.
    verdicts: dict[tuple[tuple[str, Any], ...], Verdict] = {}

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
        items = tuple(case.items())
        if items not in verdicts:
            verdicts[items] = _verdict(laws, copy.deepcopy(tuple(case.values())))
        verdict = verdicts[items]
        hypothesis.assume(not isinstance(verdict, UnsupportedRuleError | NoPlanError))
        if isinstance(verdict, Broken):
            raise LawError(verdict.law, f"{name} {verdict.detail}", case | verdict.more)
        if isinstance(verdict, Exception):
            raise LawError("runs", f"{name} raises {type(verdict).__name__}: {verdict}", case) from verdict

    try:
        test()
    except LawError as error:
        raise error.with_traceback(None) from error.__cause__
    except hypothesis.errors.Unsatisfiable:
        raise InputError(f"{name} refused every instance: give `instances` a strategy that it can take") from None
    passed = [(dict(items), verdict) for items, verdict in verdicts.items() if isinstance(verdict, Tally)]
    return _summary(passed, skipped=len(verdicts) - len(passed))


def name_of(part: object) -> str:
    return getattr(part, "__name__", None) or (type(part).__name__ if " at 0x" in repr(part) else repr(part))


def _verdict(laws: Laws, values: tuple[Any, ...]) -> Verdict:
    try:
        return laws(*values) or Tally()
    except Exception as error:
        return error


def _summary(passed: list[tuple[Case, Tally]], skipped: int) -> Tried:
    routes = Counter(len(case["solution"].routes) for case, _ in passed if "solution" in case)
    rules = Counter(rule for case, _ in passed if "instance" in case for rule in case["instance"].rules)
    return Tried(
        cases=len(passed),
        skipped=skipped,
        moves=sum(tally.moves for _, tally in passed),
        prices=sum(tally.prices for _, tally in passed),
        routes=dict(sorted(routes.items())),
        rules=dict(sorted(rules.items())),
    )
