"""Times that come with a date. They become hours from the midnight before the earliest of them."""

import datetime
import re
from collections.abc import Sequence

from vrpfn.io._messages import log
from vrpfn.io._sheet import Cell, text_of
from vrpfn.io._tables import shapes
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
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATE = rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|(?:\d\d?[-/. ](?:\d\d?|{_MONTH})|{_MONTH} \d\d?,?)[-/. ](?:\d{{4}}|\d\d)"
_EPOCH = datetime.datetime(1899, 12, 30)  # from which spreadsheets count days
_SERIALS = (36_526, 73_051)  # the years 2000 to 2100 in that count
_WEEK = 7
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
    _spell_out_serials([(table, column) for table, column in timed if not column.unit and column.has(shapes.NUMBER)])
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


def are_near(column: Column) -> bool:
    """Whether a column's dates could be the days of one week's work, and not those of a history."""
    texts = {match[0] for text in column.sample if (match := re.match(_DATE, text))}
    try:
        days = _days(texts, "").values() if texts else []
    except InputError:
        return False
    return not days or (max(days) - min(days)).days <= 2 * _WEEK


def _spell_out_serials(timed: Sequence[tuple[Table, Column]]) -> None:
    """A date that has lost its format is a number of days, such as 45720.25."""
    try:
        values = {cell: table.numbers.read(cell, "") for table, column in timed for cell in {*column.cells} - {""}}
    except InputError:
        return
    if not any(value % 1 for value in values.values()):
        return
    first, last = min(values.values()), max(values.values())
    if _SERIALS[0] < first and last < min(first + _WEEK, _SERIALS[1]):
        dates = {cell: str(_EPOCH + datetime.timedelta(seconds=round(days * 86_400))) for cell, days in values.items()}
        for table, column in timed:
            table.warn_once("serials", f"numbers such as {first} under {column.title!r} are taken as dates with times")
            column.refill([dates.get(cell, cell) for cell in column.cells])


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
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if month := re.search(_MONTH, text):
        numbers.insert(1, _MONTHS.index(month[0][:3]) + 1)
        day_first = True
    first, second, third = numbers
    if first > 99:
        return datetime.date(first, second, third)
    year = third if third > 99 else 2000 + third
    return datetime.date(year, second, first) if day_first else datetime.date(year, first, second)
