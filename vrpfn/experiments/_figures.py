"""The figures of a summary. Gaps are in per cent of an instance's reference value."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from toolz import groupby

from vrpfn.experiments._results import Run
from vrpfn.experiments._statistics import holm, signed_rank

_MOST_FOR_ALL_PAIRS = 8  # variants


class Row(NamedTuple):
    """One variant on one instance. The figures are over its feasible runs; `spread` is their standard deviation."""

    instance: str
    variant: str
    runs: int
    feasible: int
    best: float | None
    mean: float | None
    spread: float | None
    reference: float | None
    best_gap: float | None
    mean_gap: float | None
    seconds: float | None


class Total(NamedTuple):
    """One variant over all instances, each instance weighing the same."""

    variant: str
    runs: int
    feasible: int
    best_gap: float | None
    mean_gap: float | None
    seconds: float | None


class Comparison(NamedTuple):
    """Two variants, of which the test favours `first`. Wins and losses are the first's."""

    first: str
    second: str
    wins: int
    ties: int
    losses: int
    p_value: float
    adjusted_p_value: float


def gap(objective: float | None, reference: float | None) -> float | None:
    if objective is None or reference is None or (reference == 0 and objective != 0):
        return None
    return 100 * (objective - reference) / reference if reference else 0.0


def rows(runs: Iterable[Run], references: Mapping[str, float]) -> tuple[Row, ...]:
    found = []
    for (instance, variant), group in groupby(lambda run: (run.instance, run.variant), runs).items():
        values, reference = [run.objective for run in group if run.feasible], references.get(instance)
        best, mean, spread = min(values, default=None), _mean(values), statistics.stdev(values) if values[1:] else None
        gaps, seconds = (gap(best, reference), gap(mean, reference)), _mean(run.seconds for run in group)
        found.append(Row(instance, variant, len(group), len(values), best, mean, spread, reference, *gaps, seconds))
    return tuple(found)


def totals(table: Iterable[Row]) -> tuple[Total, ...]:
    """Best first: by the share of feasible runs, then by mean gap."""
    found = [
        Total(
            variant,
            sum(row.runs for row in group),
            sum(row.feasible for row in group),
            *(_mean(getattr(row, name) for row in group) for name in ("best_gap", "mean_gap", "seconds")),
        )
        for variant, group in groupby(lambda row: row.variant, table).items()
    ]
    return tuple(sorted(found, key=lambda total: (-total.feasible / total.runs, total.mean_gap or 0.0)))


def comparisons(
    runs: Sequence[Run], references: Mapping[str, float], pair_by: str, baseline: str | None
) -> tuple[Comparison, ...]:
    """Of every two variants, or of each with the baseline; the most significant first."""
    scores = {name: _scores(group, references, pair_by) for name, group in groupby(lambda r: r.variant, runs).items()}
    if baseline is None and len(scores) > _MOST_FOR_ALL_PAIRS:
        baseline = next(iter(scores))
    pairs = combinations(scores, 2) if baseline is None else [(baseline, name) for name in scores if name != baseline]
    found = []
    for first, second in pairs:
        leads = [_lead(score, scores[second][unit]) for unit, score in scores[first].items() if unit in scores[second]]
        p_value, side = signed_rank(leads)
        wins, losses = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
        if side < 0:
            first, second, wins, losses = second, first, losses, wins
        found.append((first, second, wins, leads.count(0), losses, p_value))
    tests = (Comparison(*test, p) for test, p in zip(found, holm([test[-1] for test in found]), strict=True))
    return tuple(sorted(tests, key=lambda test: test.p_value))


def _scores(runs: Sequence[Run], references: Mapping[str, float], pair_by: str) -> dict[object, tuple[float, float]]:
    """For each unit of pairing, the share of runs with a plan, and their mean objective over the reference."""
    units = groupby(lambda run: run.instance if pair_by == "instance" else (run.instance, run.seed), runs)
    return {
        unit: (
            sum(run.feasible for run in group) / len(group),
            (_mean(run.objective for run in group) or 0.0) / (references.get(group[0].instance) or 1.0),
        )
        for unit, group in units.items()
    }


def _lead(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Finding a plan more often outweighs any gap. Differences in the last digits are ties."""
    if first[0] != second[0]:
        return math.copysign(math.inf, first[0] - second[0])
    return round(second[1] - first[1], 9)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.mean(known) if known else None
