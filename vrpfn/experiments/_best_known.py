"""Best-known values from a CSV file."""

import csv
import os
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from vrpfn.io._messages import located, log
from vrpfn.io._source import decode, load
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._metrics import METRICS

_NAMES, _VALUES = ("instance", "file", "name"), ("best_known", "value", "objective", "bks", "best", "cost")


class _Entry(NamedTuple):
    name: PurePosixPath
    value: float
    metric: str


def look_up(path: str | os.PathLike[str], problems: Iterable[Mapping[str, Any]]) -> dict[str, float]:
    """The value of each problem that the file lists, by folder and file name, or else by name alone."""
    with located(path):
        entries = _read(Path(path))
    found = {}
    for problem in problems:
        name, file = problem["name"], PurePosixPath(problem["file"] or problem["name"])
        tiers = (
            [entry for entry in entries if len(file.parts) > 1 and entry.name.parts[-2:] == file.parts],
            [entry for entry in entries if name in (str(entry.name), entry.name.name, entry.name.stem)],
            [entry for entry in entries if file.name == entry.name.name or file.stem == str(entry.name)],
        )
        listed = next(filter(None, tiers), [])
        fitting = [
            entry for entry in listed if entry.metric not in METRICS or problem["metric"] in (None, entry.metric)
        ]
        if len(values := {entry.value for entry in fitting}) == 1:
            found[name] = values.pop()
        elif listed:
            why = "several values" if fitting else f"a value for {listed[0].metric} distances, not {problem['metric']}"
            log.warning("%s: %s has %s, so none is used", path, name, why)
    return found


def _read(path: Path) -> list[_Entry]:
    lines = decode(load(path), path).strip().splitlines() or [""]
    try:
        header, *rows = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count))
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}") from None
    header = [cell.strip().lower().replace(" ", "_").replace("-", "_") for cell in header]
    name, value = (next((column for column in known if column in header), None) for known in (_NAMES, _VALUES))
    if name is None or value is None:
        raise InputError(f"it needs a column of names ({', '.join(_NAMES)}) and one of values ({', '.join(_VALUES)})")
    entries = []
    for number, cells in enumerate(rows, 2):
        row = dict(zip(header, map(str.strip, cells), strict=False))
        if row.get(name) and row.get(value):
            with located(f"row {number}"):
                known = _number(row[value], value) * _number(row.get("scale") or "1", "scale")
            entries.append(_Entry(PurePosixPath(row[name].replace("\\", "/")), known, row.get("metric", "")))
    return entries


def _number(text: str, name: str) -> float:
    try:
        number = float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, not {text!r:.40}") from None
    return fields.amount(number, name)
