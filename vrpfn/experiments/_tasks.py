"""From an experiment to the list of its runs, with every mistake found before the first one starts."""

import glob
import math
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from vrpfn import io
from vrpfn._kernels._step import Curried
from vrpfn.experiments._experiment import Experiment, check_distinct, check_fields, check_size
from vrpfn.experiments._fingerprints import instance_hash, method_hash
from vrpfn.experiments._names import plain, variant
from vrpfn.io._messages import located
from vrpfn.model import InputError, Instance
from vrpfn.model import _fields as fields
from vrpfn.solver._choose import choose

_FILES = ("fleet", "distances", "durations", "depots")
_READING = (*_FILES, "metric", "objective", "split_service", "columns", "ignore", "depot")


class Problem(NamedTuple):
    name: str
    instance: Instance
    hash: str
    file: str | None  # with its folder, to look it up among best-known values


class Variant(NamedTuple):
    """A method at one mix of its parameters."""

    label: str
    method: Any
    parameters: dict[str, Any]
    hash: str

    @property
    def composed(self) -> bool:
        """Whether it is given as parts of the kit."""
        return any(isinstance(part, Curried) for part in (self.method, *self.parameters.values()))

    @property
    def stated(self) -> dict[str, Any]:
        return {"method": self.label, "parameters": {name: plain(value) for name, value in self.parameters.items()}}


@attrs.frozen
class Task:
    problem: Problem
    variant: Variant
    seed: int
    budget: dict[str, Any]

    @property
    def identity(self) -> dict[str, Any]:
        """Which run this is, and everything that its result depends on."""
        hashes = {"instance_hash": self.problem.hash, "method_hash": self.variant.hash, "hashing": 2}
        return {"instance": self.problem.name, **self.variant.stated, "seed": self.seed, "budget": self.budget} | hashes


def variants(experiment: Experiment) -> list[Variant]:
    found = []
    for label, method in experiment.methods:
        grid = experiment.parameters.get(label, {})
        check_size(math.prod(map(len, grid.values())))
        for values in product(*grid.values()):
            parameters = dict(zip(grid, values, strict=True))
            choose(method, seconds=experiment.seconds, iterations=experiment.iterations, parameters=parameters)
            found.append(Variant(label, method, parameters, method_hash(method, parameters)))
    check_distinct((variant(**entry.stated) for entry in found), "parameters: the mix", "each value needs its own name")
    return found


def problems(experiment: Experiment, out: Path) -> list[Problem]:
    base, found = Path(experiment.base), []
    for number, (label, source) in enumerate(experiment.instances, 1):
        with located("instances"):
            matches = list(_open(source, base, out))
        for instance, path in matches:
            name = path.stem if path else instance.name or f"instance-{number}"
            if label is not None:
                name = label if len(matches) == 1 else f"{label}/{name}"
            found.append((name, instance, "/".join(Path(os.path.abspath(path)).parts[-2:]) if path else None))
    uses = Counter(name.casefold() for name, _, _ in found)
    named = [
        Problem(file if file and uses[name.casefold()] > 1 else name, instance, instance_hash(instance), file)
        for name, instance, file in found
    ]
    check_distinct((entry.name for entry in named), "instances: the name", "give them as a table of name = instance")
    return named


def _open(source: Any, base: Path, out: Path) -> Iterator[tuple[Instance, Path | None]]:
    if isinstance(source, Instance):
        yield source, None
        return
    if isinstance(source, str) and source.startswith("case:"):
        yield io.case(source.removeprefix("case:")), None
        return
    options = dict(source) if isinstance(source, Mapping) else {"path": source}
    check_fields(options, ("path", *_READING, "own_rules"))
    if "path" not in options:
        raise InputError("the field 'path' is missing")
    pattern = _text(options.pop("path"), "path")
    own_rules = options.pop("own_rules", None)
    options |= {name: base / _text(options[name], name) for name in _FILES if name in options}
    names = [pattern] if os.path.isfile(base / pattern) else sorted(glob.glob(pattern, root_dir=base, recursive=True))
    # A wide pattern must not pick up what an earlier start of this experiment wrote.
    written = [(out / name).resolve() for name in ("runs", "instances", "experiment.json", "results.csv")]
    ours = (out / "experiment.json").exists()
    paths = [base / name for name in names if (base / name).is_file()]
    paths = [path for path in paths if not (ours and any(map(path.resolve().is_relative_to, written)))]
    if not paths:
        raise InputError(f"no file matches {base / pattern}")
    for path in paths:
        instance = io.read(path, **options)
        yield instance if own_rules is None else attrs.evolve(instance, own_rules=own_rules), path


def _text(value: Any, name: str) -> str:
    return fields.text(os.fspath(value) if isinstance(value, os.PathLike) else value, name)
