"""What to run."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

import attrs
import numpy as np

from vrpfn.experiments._names import name_of
from vrpfn.io._messages import unsupported
from vrpfn.model import InputError, Instance, Key
from vrpfn.model import _fields as fields
from vrpfn.model._fields import field

_MOST_RUNS = 10**6  # each is a file


def _instances(value: Any, name: str) -> tuple[tuple[str | None, Any], ...]:
    pairs = _pairs(value, name)
    for _, source in pairs:
        if not isinstance(source, Instance | str | os.PathLike | Mapping):
            raise InputError(f"{name} must hold instances, paths or tables with a path, not {source!r:.40}")
    return pairs


def _methods(value: Any, name: str) -> tuple[tuple[str, Any], ...]:
    pairs = tuple((label or name_of(method), method) for label, method in _pairs(value, name))
    check_distinct((label for label, _ in pairs), f"{name}: the name", "give them as a table of name = method")
    return pairs


def _pairs(value: Any, name: str) -> tuple[tuple[str | None, Any], ...]:
    """(name or None, item) from a mapping or a list. Pairs pass through, so that `attrs.evolve` works."""
    entries = value.items() if isinstance(value, Mapping) else fields.items(value, name)
    pairs = [entry if type(entry) is tuple and len(entry) == 2 else (None, entry) for entry in entries]
    if not pairs:
        raise InputError(f"{name} must not be empty")
    return tuple((None if label is None else fields.label(label, f"a name in {name}"), item) for label, item in pairs)


def _seeds(value: Any, name: str) -> tuple[int, ...]:
    check_size(_length(value))
    seeds = fields.items(value, name)
    for seed in seeds:
        if isinstance(seed, bool) or Key(seed).seed != seed:
            raise InputError(f"{name} must be whole numbers from 0 up to 2**64, not {seed!r:.40}")
    if not seeds:
        raise InputError(f"{name} must not be empty")
    check_distinct(map(str, seeds), f"{name}: the seed", "a repeat would give the same run")
    return tuple(map(int, seeds))


def _grids(value: Any, name: str) -> dict[str, dict[str, tuple[Any, ...]]]:
    if not isinstance(value, Mapping) or not all(isinstance(grid, Mapping) for grid in value.values()):
        raise InputError(f"{name} needs a table for each method, as in {name}.acs = {{beta = [2, 4]}}")
    return {
        method: {
            fields.text(option, name): _levels(levels, f"{name}.{method}.{option}") for option, levels in grid.items()
        }
        for method, grid in value.items()
    }


def _levels(value: Any, name: str) -> tuple[Any, ...]:
    check_size(_length(value))
    levels = value.tolist() if isinstance(value, np.ndarray) else value
    levels = tuple(levels) if isinstance(levels, list | tuple | range) else (levels,)
    if not levels:
        raise InputError(f"{name} must not be empty")
    return tuple(level.item() if isinstance(level, np.generic) else level for level in levels)


def _path(value: Any, name: str) -> Path:
    return Path(value if isinstance(value, os.PathLike) else fields.text(value, name))


def _length(value: Any) -> int:
    """Of a range, which may be too long to list."""
    return len(value[: _MOST_RUNS + 1]) if isinstance(value, range) else 0


def check_size(runs: int) -> None:
    if runs > _MOST_RUNS:
        raise InputError(f"an experiment can have at most {_MOST_RUNS:,} runs")


def check_distinct(names: Iterable[str], noun: str, advice: str) -> None:
    """Names become file names, which some file systems compare without case."""
    for name, times in Counter(name.casefold() for name in names).most_common(1):
        if times > 1:
            raise InputError(f"{noun} {name!r} is used {times} times; {advice}")


@attrs.frozen(kw_only=True)
class Experiment:
    """Every instance, with every method at every mix of its parameters, with every seed.

    `instances` (records, paths or glob patterns) and `methods` (whatever `solve` takes) are lists, or mappings that
    name them. `parameters` gives, for a method's name, the values to try of each option; the method may be a
    factory, `f(**parameters) -> Search`. Paths start at `base`.

    >>> Experiment(instances=["cases/*.json"], methods=["acs"], parameters={"acs": {"beta": [2, 4]}}, seeds=range(3))
    Experiment(seeds=(0, 1, 2), iterations=None, seconds=None)
    """

    instances: Any = field(_instances, repr=False)
    methods: Any = field(_methods, default=("auto",), repr=False)
    parameters: Mapping[str, Mapping[str, Any]] = field(_grids, default=MappingProxyType({}), repr=False)
    seeds: Iterable[int] = field(_seeds, default=(0,))
    iterations: int | None = field(fields.whole, default=None)
    seconds: float | None = field(fields.amount, default=None)
    best_known: str | os.PathLike[str] | None = field(_path, default=None, repr=False)
    base: str | os.PathLike[str] = field(_path, default=".", repr=False)

    def __attrs_post_init__(self) -> None:
        labels = [label for label, _ in self.methods]
        for label in self.parameters:
            if label not in labels:
                raise InputError(f"parameters: {label!r} is not among the methods, which are {', '.join(labels)}")


def check_fields(table: Mapping[str, Any], known: Iterable[str]) -> None:
    known = list(known)
    for name in table:
        if name not in known:
            raise unsupported("the field", str(name), known)
