"""Times that come with a date. They become hours from the midnight before the earliest of them."""

import datetime
import re
from collections.abc import Sequence

from vrpfn.io._messages import log
from vrpfn.io._sheet import Cell, text_of
from vrpfn.io._tables.columns import Column
from vrpfn.io._tables.table import Table, field_of
from vrpfn.io._times import hours_of
from vrpfn.model import InputError

MOMENTS = (
    "windows",
    "earliest",
    "latest",
    "release",
    "due",
    "shift",
    "shift_start",
    "shift_end",
    "breaks",
    "break_earliest",
    "break_latest",
)
_DATE = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
_DATED = re.compile(rf"(?<![\d:])({_DATE})[t, ]+(?=\d\d?:\d\d)")
_TIME = re.compile(
    rf"(?:(?<![\d:])(?P<date>{_DATE})[t, ]+)?(?P<clock>\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)"
    r"(?P<zone> ?z\b| utc|\+\d\d(?::?\d\d)?"
    # A minus is a zone only in the full form, since 08:00-12:00 is a window.
    r"|(?:(?<=t\d\d:\d\d)|(?<=t\d\d:\d\d:\d\d)|(?<=\.\d{3}))-(?:0\d|1[0-2]):?[03]0(?![:\d]))?"
)


def to_hours(tables: Sequence[Table]) -> None:
    """Write the dated times of all tables as clock times, which go on from 24:00 on later days."""
    timed = [(table, column) for table in tables for key, column in table.columns.items() if field_of(key) in MOMENTS]
    dated = [(table, column) for table, column in timed if any(map(_DATED.search, column.values))]
    if not dated:
        return
    source = dated[0][0].source
    times = [match for _, column in dated for text in column.texts for match in _TIME.finditer(text.lower())]
    days = _days({match["date"] for match in times if match["date"]}, source)
    zones = list(dict.fromkeys(_offset(match["zone"]) for match in times if match["zone"]))
    first = min(days.values())
    for _, column in dated:
        _rewrite(column, {text: (day - first).days for text, day in days.items()}, max(zones, default=0))
    zone = f" at UTC{max(zones):+g}" if zones else ""
    log.info(f"{source}: times count from the midnight that begins {first}{zone}")
    if (last := max(days.values())) > first:
        log.warning(f"{source}: times run from {first} to {last} in one plan; one with no date is on the first day")


def _rewrite(column: Column, days: dict[str, int], zone: float) -> None:
    def rewritten(cell: Cell) -> Cell:
        day = 0  # a time with no date is on the day of the one before it in its cell

        def clock(match: re.Match[str]) -> str:
            nonlocal day
            day = days.get(match["date"], day)
            hours = hours_of(match["clock"], column.title, float) or 0.0
            hours += 24 * day + (zone - _offset(match["zone"]) if match["zone"] else 0)
            minutes, seconds = divmod(round(hours * 3600), 60)
            return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"

        text = text_of(cell).lower()
        return re.sub(r"(?<=\d)/(?=\d\d:)", "-", _TIME.sub(clock, text)) if _DATED.search(text) else cell

    column.refill([rewritten(cell) for cell in column.cells])


def _offset(zone: str) -> float:
    digits = zone[1:].replace(":", "")
    return int(f"{zone[0]}1") * (int(digits[:2]) + int(digits[2:] or 0) / 60) if digits.isdigit() else 0.0


def _days(texts: set[str], source: str) -> dict[str, datetime.date]:
    """Whether the day or the month comes first shows in the dates themselves, which lie close together."""
    readings = []
    for day_first in (True, False):
        try:
            readings.append({text: _date(text, day_first) for text in texts})
        except ValueError:
            continue
    if not readings:
        raise InputError(
            f"{source}: not all of these are dates: {', '.join(sorted(texts)):.100}; type them as 2025-03-04"
        )
    return min(readings, key=lambda days: max(days.values()) - min(days.values()))


def _date(text: str, day_first: bool) -> datetime.date:
    first, second, third = map(int, re.split("[-/.]", text))
    if first > 99:
        return datetime.date(first, second, third)
    year = third if third > 99 else 2000 + third
    return datetime.date(year, second, first) if day_first else datetime.date(year, first, second)
