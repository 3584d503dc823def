"""An experiment in a few tables and two pictures."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
from toolz import groupby

from vrpfn.experiments import _figures as figures
from vrpfn.experiments import _folder as files
from vrpfn.experiments import _tables as tables
from vrpfn.experiments._best_known import look_up
from vrpfn.experiments._figures import Comparison, Row, Total
from vrpfn.experiments._results import Results, load
from vrpfn.experiments._tables import Table
from vrpfn.io._atomic import write_bytes
from vrpfn.model import InputError
from vrpfn.model import _fields as fields

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_INSTANCES = 6  # with fewer pairs, no signed-rank test can reach p < 0.05
_OTHER_UNITS = 20  # a best-known value this many times off is taken to be in other units


@attrs.frozen(kw_only=True, repr=False)
class Summary:
    """`rows` (a variant on an instance), `totals` (a variant, best first) and `comparisons`; it prints as tables.

    >>> import tempfile
    >>> from vrpfn.experiments import Experiment, run
    >>> with tempfile.TemporaryDirectory() as out:
    ...     summary = summarise(run(Experiment(instances=["case:karagul-sample-1"], methods=["ochi"]), out))
    >>> summary.markdown().splitlines()[0]
    '## Results by instance'
    """

    rows: tuple[Row, ...]
    totals: tuple[Total, ...]
    comparisons: tuple[Comparison, ...]
    notes: tuple[str, ...]
    _results: Results
    _known: frozenset[str]
    _pair_by: str
    _by: str

    def markdown(self) -> str:
        """The tables in Markdown."""
        return tables.markdown(self._tables(), self.notes)

    def latex(self) -> str:
        """The tables in LaTeX, for the booktabs package."""
        return tables.latex(self._tables(), self.notes)

    def plot_convergence(self, *, by: str | None = None, ax: Axes | None = None) -> Axes:
        """Draw each variant's mean gap against "seconds" or "iterations"; by default, against the budget's unit."""
        from vrpfn.experiments._plots import convergence

        unit = fields.one_of("seconds", "iterations")(by or self._by, "by")
        references = {row.instance: row.reference for row in self.rows if row.reference is not None}
        return convergence(self._results.runs, [total.variant for total in self.totals], references, unit, ax)

    def plot_profile(self, *, ax: Axes | None = None) -> Axes:
        """Draw the share of each variant's runs that come within a given distance of the best variant."""
        from vrpfn.experiments._plots import profile

        return profile(self._results.runs, [total.variant for total in self.totals], ax)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write summary.md, summary.tex, convergence.png and profile.png."""
        from vrpfn.plot import save

        write_bytes(files.make_room(Path(folder, "summary.md")), self.markdown().encode())
        write_bytes(Path(folder, "summary.tex"), self.latex().encode())
        save(self.plot_convergence(), Path(folder, "convergence.png"))
        save(self.plot_profile(), Path(folder, "profile.png"))

    def __repr__(self) -> str:
        return tables.text(self._tables(), self.notes)

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def _tables(self) -> Iterator[Table]:
        gaps = ("best gap %", "mean gap %", "seconds")
        header = ["instance", "variant", "feasible", "best", "mean", "spread", "reference", *gaps]
        yield Table("Results by instance", header, [self._cells(row) for row in self.rows], 2)
        rows = [[total.variant, f"{total.feasible}/{total.runs}", *map(_figure, total[3:])] for total in self.totals]
        yield Table("Results over all instances", ("variant", "feasible", *gaps), rows, 1)
        if self.comparisons:
            header = ["first", "second", "wins", "ties", "losses", "p", "Holm p"]
            rows = [[*map(str, test[:5]), *(f"{p:.3g}" for p in test[5:])] for test in self.comparisons]
            pairs = "instance" if self._pair_by == "instance" else "instance and seed"
            yield Table(f"Wilcoxon signed-rank tests, paired by {pairs}", header, rows, 2)

    def _cells(self, row: Row) -> list[str]:
        digits = 4 if (row.reference or 0) < 100 else 2
        *values, reference = (_figure(value, digits) for value in (row.best, row.mean, row.spread, row.reference))
        reference += "*" if row.reference is not None and row.instance not in self._known else ""
        return [row.instance, row.variant, f"{row.feasible}/{row.runs}", *values, reference, *map(_figure, row[8:])]


def summarise(
    results: Results | str | os.PathLike[str],
    *,
    best_known: Mapping[str, float] | str | os.PathLike[str] | None = None,
    pair_by: str | None = None,
    baseline: str | None = None,
) -> Summary:
    """The summary of some results or of their folder, with gaps to `best_known`: a CSV file, or values by instance.

    The tests pair by "instance" or by "run" (instance and seed); by default, by instance if there are six or more.
    They compare every two variants, or each with `baseline`, which of more than eight is the first by default.

    >>> import tempfile
    >>> from vrpfn.experiments import Experiment, run
    >>> with tempfile.TemporaryDirectory() as out:
    ...     results = run(Experiment(instances=["case:karagul-sample-1"], methods=["ochi"]), out)
    ...     summarise(results, best_known={"karagul-sample-1": 2222}).rows[0].reference
    2222.0
    """
    results = results if isinstance(results, Results) else load(results)
    runs, manifest = results.runs, files.read_manifest(results.folder)
    if baseline is not None and baseline not in (names := list(dict.fromkeys(run.variant for run in runs))):
        raise InputError(f"baseline {baseline!r} is not among the variants, which are {', '.join(names)}")
    if best_known is None:
        known = {
            entry["name"]: entry["best_known"] for entry in manifest["instances"] if entry["best_known"] is not None
        }
    elif isinstance(best_known, Mapping):
        known = {name: fields.amount(value, f"best_known[{name!r}]") for name, value in best_known.items()}
    else:
        known = look_up(best_known, manifest["instances"])
    solved = groupby(lambda run: run.instance, (run for run in runs if run.feasible))
    found = {name: min(run.objective for run in group) for name, group in solved.items()}
    far = [n for n in found if n in known and not known[n] / _OTHER_UNITS <= found[n] <= known[n] * _OTHER_UNITS]
    known = {name: value for name, value in known.items() if name not in far}
    usual = "instance" if len({run.instance for run in runs}) >= _LEAST_INSTANCES else "run"
    pair_by = fields.one_of("instance", "run")(pair_by or usual, "pair_by")
    rows = figures.rows(runs, found | known)
    return Summary(
        rows=rows,
        totals=figures.totals(rows),
        comparisons=figures.comparisons(runs, found | known, pair_by, baseline),
        notes=tuple(_notes(results, bool(found.keys() - known.keys()), far)),
        results=results,
        known=frozenset(known),
        pair_by=pair_by,
        by="iterations" if set(manifest["budget"]) == {"iterations"} else "seconds",
    )


def _notes(results: Results, starred: bool, far: list[str]) -> Iterator[str]:
    if starred:
        yield "* No best-known value: the reference is the best objective found in this experiment."
    if far:
        yield f"The best-known values of {', '.join(far)} seem to be in other units, and are not used."
    if results.pending:
        yield f"Not finished: {results.pending} of {results.pending + len(results.runs)} runs are still to do."
    failed = groupby(lambda run: run.method, (run for run in results.runs if run.status == "failed"))
    for method, (first, *others) in failed.items():
        more = f", and in {len(others)} more run{'s' * (len(others) > 1)}" if others else ""
        yield f"{method} failed on {first.instance} with seed {first.seed}{more}: {' '.join(first.error.split())}"
    pairs = sorted({pair for run in results.runs for pair in run.versions.items()})
    if mixed := [package for package, group in groupby(0, pairs).items() if len(group) > 1]:
        yield f"The runs were made with different versions of {', '.join(mixed)}."


def _figure(value: float | None, digits: int = 2) -> str:
    return "-" if value is None else f"{value:z.{digits}f}"
