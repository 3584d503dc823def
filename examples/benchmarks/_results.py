"""The results of a comparison: a CSV file that grows a row at a time, and Markdown tables."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from _sets import Case
from toolz import groupby

from vrpfn import InputError


class Run(NamedTuple):
    """What tells one solve from another."""

    set: str
    instance: str
    solver: str
    limit: float
    jobs: int
    seed: int


class Outcome(NamedTuple):
    """A solve as the evaluator judges it. `gap` is in per cent, and NaN with no plan or reference."""

    feasible: bool
    objective: float
    gap: float
    iterations: int
    seconds: float
    version: str
    note: str


Results = dict[Run, Outcome]
_COLUMNS = [*Run._fields, *Outcome._fields]


def resume(path: Path) -> Results:
    """The results that the file holds, after making it ready for more."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists() or not path.stat().st_size:
        _append(path, _COLUMNS)
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    if header != _COLUMNS:
        raise InputError(f"{path} is not a file of results: its columns are not {', '.join(_COLUMNS)}")
    types = [str, str, str, float, int, int, "True".__eq__, float, float, int, float, str, str]
    results = {}
    for line, row in enumerate(rows, 2):
        try:
            values = [convert(cell) for convert, cell in zip(types, row, strict=True)]
        except ValueError:
            raise InputError(f"{path}, line {line}: this is not a whole result; delete the line to go on") from None
        results[Run(*values[: len(Run._fields)])] = Outcome(*values[len(Run._fields) :])
    return results


def record(path: Path, run: Run, outcome: Outcome) -> None:
    _append(path, [*run, *outcome])


def _append(path: Path, row: Iterable[object]) -> None:
    with path.open("a", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(row)


def set_table(cases: Sequence[Case], results: Results) -> str:
    """A row an instance and a column a solver, then every note and every infeasible answer."""
    columns = [_by_instance(results, solver) for solver in _solvers(results)]
    rows = [["Instance", "Customers", "Best known", *_solvers(results)]]
    for case in cases:
        cells = [cell(column.get(case.name, [])) for column in columns]
        rows.append([case.name, str(len(case.instance.customers)), _number(case.best_known, ".2f"), *cells])
    figures = [_figures(column, _peer(results)) for column in columns]
    rows += [[f"**{name}**", "", "", *(column[name] for column in figures)] for name in figures[0]]
    notes = [
        f"- {run.solver}, {run.instance}, seed {run.seed}: {outcome.note}"
        for run, outcome in results.items()
        if outcome.note
    ]
    return "\n".join([markdown(rows), *[""] * bool(notes), *notes])


def summary_table(results: Results) -> str:
    """A row for each set and solver."""
    rows = []
    for name, runs in groupby(lambda run: run.set, results).items():
        part = {run: results[run] for run in runs}
        for solver in _solvers(part):
            column = _by_instance(part, solver)
            rows.append({"Set": name, "Solver": solver, "Instances": str(len(column)), **_figures(column, _peer(part))})
    return markdown([list(rows[0]), *(list(row.values()) for row in rows)])


def markdown(rows: list[list[str]]) -> str:
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    lines = [[row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in [rows[0], rule, *rows[1:]]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _solvers(results: Results) -> list[str]:
    return sorted({run.solver for run in results}, reverse=True)


def _by_instance(results: Results, solver: str) -> dict[str, list[Outcome]]:
    groups = groupby(lambda run: run.instance, (run for run in results if run.solver == solver))
    return {name: [results[run] for run in runs] for name, runs in groups.items()}


def _peer(results: Results) -> dict[str, list[Outcome]]:
    """What objectives are divided by: another project's solver if one ran, or else the release."""
    others = [solver for solver in _solvers(results) if solver != "vrpfn"]
    return _by_instance(results, others[-1]) if others else {}


def _objective(outcomes: list[Outcome]) -> float:
    return fmean([outcome.objective for outcome in outcomes if outcome.feasible] or [math.nan])


def _number(value: float, form: str) -> str:
    return "none" if math.isnan(value) else f"{value:{form}}"


def _gap(outcomes: list[Outcome]) -> float:
    gaps = [outcome.gap for outcome in outcomes if outcome.feasible]
    return fmean(gaps) if gaps else math.nan


def _percent(gap: float) -> str:
    return "none" if math.isnan(gap) else f"{gap:z.2f}%"


def cell(outcomes: list[Outcome]) -> str:
    """The mean gap, or the mean objective where no best value is known."""
    failed = sum(not outcome.feasible for outcome in outcomes)
    mean = _number(_objective(outcomes), ".2f") if math.isnan(_gap(outcomes)) else _percent(_gap(outcomes))
    return mean + f" ({failed} infeasible)" * bool(failed) if outcomes else "not run"


def _figures(column: dict[str, list[Outcome]], peer: dict[str, list[Outcome]]) -> dict[str, str]:
    """Gaps are over instances, each the mean of its feasible seeds. A mean that leaves an instance out says so."""
    ratios = [_objective(seeds) / (_objective(peer.get(name, [])) or math.nan) for name, seeds in column.items()]
    outcomes = [outcome for seeds in column.values() for outcome in seeds]
    gaps = [gap for gap in map(_gap, column.values()) if not math.isnan(gap)]
    partial = f" (over {len(gaps)} of {len(column)})" if 0 < len(gaps) < len(column) else ""
    seconds = sum(outcome.seconds for outcome in outcomes)
    return {
        "Mean gap": _percent(fmean(gaps or [math.nan])) + partial,
        "Worst gap": _percent(max(gaps, default=math.nan)),
        "Objective / peer's": _number(fmean([ratio for ratio in ratios if not math.isnan(ratio)] or [math.nan]), ".4f"),
        "Infeasible": f"{sum(not outcome.feasible for outcome in outcomes)} of {len(outcomes)}",
        "Iterations a second": f"{sum(outcome.iterations for outcome in outcomes) / seconds:,.0f}",
        "Seconds a solve": f"{seconds / len(outcomes):.2f}",
    }
