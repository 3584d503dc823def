"""Times as people type them. A clock time, or a time with a unit, is a number of hours."""

import math
import re
from collections.abc import Callable

from vrpfn.model import InputError
from vrpfn.model._fields import Window
from vrpfn.model._moments import clock

PER_HOUR = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 3600.0),
    **dict.fromkeys(("day", "days"), 1 / 24),
}
_CLOCK = re.compile(r"(\d{1,4})(?:\s?[:h]\s?(\d\d)(?::(\d\d?(?:\.\d+)?))?)?\s?(?:([ap])\.?m\.?|h)?")
_WITH_UNIT = re.compile(r"(\d[\d.,]*+)\s*+([a-z]++)\.?")
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}$|\d\d?-(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)
_DASH = re.compile(r"(?<!\de)[-\u2010-\u2015\u2212]|\bto\b|\.\.")

Number = Callable[[str], float]


def hours_of(text: str, name: str, number: Number) -> float | None:
    """The hours in `08:30`, `2 pm`, `1h30` or `15 min`; `None` for anything else, such as a plain number."""
    text = " ".join(text.lower().split())
    _refuse_date(text, name)
    match = _CLOCK.fullmatch(text) or _CLOCK.fullmatch(re.sub(r"(h ?\d\d) ?m(in)?$", r"\1", text))
    if match and (match[2] or match[4]):
        hours, minutes, seconds = int(match[1]), int(match[2] or 0), float(match[3] or 0)
        if minutes > 59 or seconds >= 60 or (match[4] and not 1 <= hours <= 12):
            raise InputError(f"{name} {text!r} is not a time on a clock")
        if match[4]:
            hours = hours % 12 + 12 * (match[4] == "p")
        return (hours * 3600 + minutes * 60 + seconds) / 3600
    match = _WITH_UNIT.fullmatch(text)
    return number(match[1]) / PER_HOUR[match[2]] if match and match[2] in PER_HOUR else None


def windows_of(text: str, name: str, time: Number) -> list[Window]:
    """The windows in `0-15; 20-35` or `08:30-12:00`. An end that is left out is open."""
    text = text.lower()
    _refuse_date(text, name)
    found = []
    for part in filter(None, map(str.strip, re.split(r"[;|\n&]|\band\b|,\s|(?<=:\d\d),", text))):
        ends = [end.strip() for end in _DASH.split(part)]
        if len(ends) != 2 or not any(ends):
            raise InputError(f"{name} must be ranges such as 0-15; 20-35 or 08:30-12:00, not {part!r:.40}")
        halves = [re.search(r"[ap]\.?m\.?$", end) is not None for end in ends]
        if all(ends) and halves[0] != halves[1]:
            raise InputError(f"{name} {part!r:.40} is ambiguous: give am or pm at both ends")
        for end in ends:
            refuse_bare_clock(end, name)
        opens, closes = time(ends[0]) if ends[0] else 0.0, time(ends[1]) if ends[1] else math.inf
        if opens > closes:
            advice = f"; for the next day, type {clock(closes + 24)}" if ":" in ends[1] else ""
            raise InputError(f"{name} {part!r:.40} is reversed: it closes before it opens{advice}")
        found.append((opens, closes))
    return found


def refuse_bare_clock(text: str, name: str) -> None:
    if re.fullmatch(r"0\d[.,]?[0-5]\d", text):
        raise InputError(f"{name} {text!r} is ambiguous: type a clock time with a colon, as in 08:30")


def _refuse_date(text: str, name: str) -> None:
    if _DATE.match(text):
        advice = "a spreadsheet makes a date of a range such as 8-12, so type 08:00-12:00 or format the cell as text"
        raise InputError(f"{name} {text!r:.40} is a date with no time; {advice}")
