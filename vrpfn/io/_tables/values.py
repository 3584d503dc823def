"""The cells that several tables have: coordinates, windows, flags and prices of time."""

import math
import re
from collections.abc import Sequence

from vrpfn.io._sheet import Cell, text_of
from vrpfn.io._tables import shapes
from vrpfn.io._tables.table import Table
from vrpfn.io._tables.titles import title_of
from vrpfn.io._times import PER_HOUR, refuse_bare_clock, windows_of
from vrpfn.model import InputError
from vrpfn.model._fields import Window

AXES = ("x", "y", "lon", "lat")


def coordinate(table: Table, axis: str, cell: Cell) -> float:
    if axis.removeprefix("end_") in ("x", "y"):
        return table.numbers.read(cell, axis, fractional=True)
    typed, sign = text_of(cell), 1
    positive, negative, most = ("N", "S", 90) if axis.endswith("lat") else ("E", "W", 360)
    if match := re.fullmatch(rf"([-+]?[\d.,]++)\s*+°?\s*+([{positive}{negative}]?)", typed.upper()):
        cell, sign = match[1], -1 if match[2] == negative and not match[1].startswith("-") else 1
    degrees = sign * table.numbers.read(cell, axis, small=True)
    if abs(degrees) > most:
        raise InputError(f"{axis} {typed:.40} is not in degrees, between -{most} and {most}")
    return degrees


def flag(key: str, cell: Cell) -> bool:
    if (text := text_of(cell)).lower() not in shapes.FLAGS:
        raise InputError(f"{key} must be yes or no, not {text!r:.40}")
    return shapes.FLAGS[text.lower()]


def moment(table: Table, key: str, cell: Cell) -> float:
    refuse_bare_clock(text_of(cell), key)
    return table.time(cell, key)


def windows(table: Table, key: str, cell: Cell) -> list[Window]:
    found = windows_of(text_of(cell), key, lambda end: table.time(end, key))
    warn_of_points(table, text_of(cell))
    return found


def warn_of_points(table: Table, text: str) -> None:
    if re.fullmatch(r"\d\d?[.,][0-5][05]\s?-\s?\d\d?[.,][0-5][05]", text) and len(re.findall("[.,]00", text)) < 2:
        table.warn_once("points", f"{text} is read as decimal numbers; a clock time needs a colon, as in 08:30")


def between(table: Table, opens: float | None, closes: float | None) -> list[Window]:
    """The window of two columns, if either has a value."""
    if opens is None and closes is None:
        return []
    if opens and closes and not table.in_hours:
        warn_of_points(table, f"{opens:.2f}-{closes:.2f}" if opens % 0.5 or closes % 0.5 else "")
    return [(opens or 0.0, math.inf if closes is None else closes)]


def overlap(first: Sequence[Window], second: Sequence[Window], names: str) -> list[Window]:
    """Two sets of windows that must both be kept."""
    if not (first and second):
        return [*first, *second]
    both = [(max(one[0], other[0]), min(one[1], other[1])) for one in first for other in second]
    if not (both := [(opens, closes) for opens, closes in both if opens <= closes]):
        raise InputError(f"{names} have no time in common")
    return both


def price_of_time(table: Table, key: str, cell: Cell) -> float:
    """For an hour, if the title names another unit of time."""
    title = title_of(table.columns[key].title)
    units = [table.columns[key].unit.removeprefix("per"), *title.bracketed, *title.words[1:]]
    per_hour = next((PER_HOUR[unit] for unit in units if unit in PER_HOUR), 1.0)
    if per_hour != 1:
        table.warn(f"{table.columns[key].title!r} is converted to a cost an hour, so times must be in hours")
    return per_hour * table.numbers.read(cell, key)
