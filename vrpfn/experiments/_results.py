"""What an experiment's folder holds."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from vrpfn import io
from vrpfn.experiments._folder import MANIFEST, instance_path, planned, read_manifest, reading, run_path
from vrpfn.experiments._instances import read_instance, read_plain
from vrpfn.experiments._names import settings, variant
from vrpfn.io._csv import written
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model import _fields as fields

_COLUMNS = ("instance", "method", "seed", "feasible", "objective", "seconds", "iterations", "lower_bound", "optimal")
_DETAILS = ("status", "variant", "parameters", "error", "file", "instance_hash", "penalty")
_LONGEST_CELL = 32_000  # characters; a spreadsheet holds no more
STATUSES = ("solved", "no plan", "failed")


@attrs.frozen(kw_only=True)
class Run:
    """One saved run. `status` is "solved", "no plan" or "failed"; `trace` is (seconds, iteration, objective) triples.

    `objective` includes the search's own `penalty`, if it has one.

    >>> Run(instance="p01", method="acs", parameters={"beta": 2}, seed=1, status="solved", objective=576.9).variant
    'acs(beta=2)'
    """

    instance: str
    method: str
    parameters: Mapping[str, Any] = attrs.field(factory=dict, hash=False)
    seed: int
    status: str
    objective: float | None = None
    seconds: float | None = attrs.field(default=None, repr=False)
    iterations: int | None = attrs.field(default=None, repr=False)
    lower_bound: float | None = attrs.field(default=None, repr=False)
    optimal: bool = attrs.field(default=False, repr=False)
    error: str | None = attrs.field(default=None, repr=False)
    trace: tuple[tuple[float, int, float], ...] = attrs.field(default=(), repr=False)
    versions: Mapping[str, str] = attrs.field(factory=dict, repr=False, hash=False)
    instance_hash: str = attrs.field(default="", repr=False)
    penalty: float = attrs.field(default=0.0, repr=False)

    @property
    def feasible(self) -> bool:
        """Whether the run found a plan."""
        return self.status == "solved"

    @property
    def variant(self) -> str:
        """The method with its parameters, as tables name it."""
        return variant(self.method, self.parameters)


@attrs.frozen(repr=False)
class Results:
    """The finished runs of an experiment in the order of its spec, and the number still `pending`.

    >>> import tempfile
    >>> from vrpfn.experiments import Experiment, run
    >>> with tempfile.TemporaryDirectory() as out:
    ...     results = run(Experiment(instances=["case:karagul-sample-1"], methods=["ochi"]), out)
    ...     len(results.solution(results.runs[0]).giant_tour)
    6
    """

    folder: Path
    runs: tuple[Run, ...]
    pending: int = attrs.field(default=0, kw_only=True)
    _own_rules: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True, eq=False)  # by the instance's hash

    def instance(self, run: Run, *, trust: bool = False) -> Instance:
        """The instance of a run, from the folder's own copy.

        Rules of your own are saved as code. Results that were loaded from a folder run it only with `trust`.
        """
        return read_instance(self._instance_path(run), self._own_rules.get(run.instance_hash), trust=trust)

    def path(self, run: Run) -> Path:
        """The file of a run, which `solve` takes as `replay`."""
        return _path(self.folder, run)

    def solution(self, run: Run) -> Solution:
        """The plan that a run found."""
        if not run.feasible:
            raise InputError(f"{run.variant} has no solution of {run.instance} with seed {run.seed}: {run.error}")
        return io.read_solution(read_plain(self._instance_path(run)), self.path(run))

    def to_pandas(self) -> Any:
        """A data frame with the rows and columns of results.csv."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError('to_pandas needs pandas: pip install "vrpfn[pandas]"') from error
        header, rows = _table(self.runs)
        return pandas.DataFrame(rows, columns=header).astype(dict.fromkeys(["objective", "seconds"], float))

    def _instance_path(self, run: Run) -> Path:
        return instance_path(self.folder, run.instance, run.instance_hash)

    def __repr__(self) -> str:
        counts = {status: sum(run.status == status for run in self.runs) for status in STATUSES}
        parts = [f"{count} {status}" for status, count in (counts | {"pending": self.pending}).items() if count]
        return f"Results({', '.join([repr(str(self.folder)), *parts])})"


def load(folder: str | os.PathLike[str]) -> Results:
    """Open the folder of an experiment, finished or not.

    >>> import tempfile
    >>> from vrpfn.experiments import Experiment, run
    >>> with tempfile.TemporaryDirectory() as out:
    ...     run(Experiment(instances=["case:karagul-sample-1"], methods=["ochi"]), out) == load(out)
    True
    """
    folder, runs = Path(folder), []
    manifest = read_manifest(folder)
    with reading(folder / MANIFEST):
        paths = [run_path(folder, entry) for entry in planned(manifest)]
    for path in filter(Path.exists, paths):
        with reading(path) as document:
            runs.append(run_of(document))
    return Results(folder, tuple(runs), pending=len(paths) - len(runs))


def run_of(document: Mapping[str, Any]) -> Run:
    facts = document["run"]
    status = fields.one_of(*STATUSES)(facts["status"], "status")
    penalty = float(facts.get("penalty", 0.0))
    return Run(
        **{name: facts[name] for name in ("instance", "method", "parameters", "seed", "versions", "instance_hash")},
        **{name: facts.get(name) for name in ("seconds", "iterations", "error")},
        status=status,
        objective=float(document["objective"]) + penalty if status == "solved" else None,
        penalty=penalty,
        lower_bound=document.get("lower_bound"),
        optimal=document.get("optimal", False),
        trace=tuple((seconds, iteration, objective) for seconds, iteration, objective in facts.get("trace", ())),
    )


def as_csv(runs: tuple[Run, ...]) -> bytes:
    header, rows = _table(runs)
    return "".join(",".join(map(_cell, row)) + "\n" for row in [header, *rows]).encode()


def _cell(value: Any) -> str:
    """Names and errors are the user's text, which a spreadsheet must not run."""
    if isinstance(value, int | float | None):
        return written(value)
    text = str(value).encode(errors="backslashreplace").decode().replace("\0", "\\0")[:_LONGEST_CELL]
    return written(text if text.strip() else "")


def _table(runs: tuple[Run, ...]) -> tuple[list[str], list[list[Any]]]:
    options = list(dict.fromkeys(name for run in runs for name in run.parameters))
    own = [f"parameter_{name}" if name in _COLUMNS + _DETAILS else name for name in options]
    rows = [
        [
            *(getattr(run, name) for name in _COLUMNS),
            *(run.parameters.get(name) for name in options),
            *(run.status, run.variant, settings(run.parameters), run.error and " ".join(run.error.split())),
            *(_path(Path(), run).as_posix(), run.instance_hash, run.penalty),
        ]
        for run in runs
    ]
    return [*_COLUMNS, *own, *_DETAILS], rows


def _path(folder: Path, run: Run) -> Path:
    return run_path(folder, attrs.asdict(run, recurse=False))
