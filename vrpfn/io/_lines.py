"""Lines of numbers, which the benchmark formats are made of."""

import math
import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple

from vrpfn.io._messages import check_unique, located
from vrpfn.model import InputError
from vrpfn.model import _fields as fields


class Line(NamedTuple):
    """A line that is neither blank nor a comment, with its number in the file."""

    number: int
    text: str

    @property
    def words(self) -> list[str]:
        return self.text.split()

    @property
    def place(self) -> str:
        return f"line {self.number}"

    def located(self) -> AbstractContextManager[None]:
        return located(self.place)

    def numbers(self, *names: str, more: bool = False) -> list[float]:
        """The line's numbers: one for each name, and any further ones if `more`."""
        words = self.words
        if len(words) < len(names) or (len(words) > len(names) and not more):
            raise InputError(f"expected {len(names)} values ({', '.join(names)}), but found {len(words)}")
        return [number(word, names[at] if at < len(names) else f"value {at + 1}") for at, word in enumerate(words)]


def lines_of(text: str) -> list[Line]:
    stripped = enumerate(map(str.strip, re.split(r"\r{0,2}\n|\r", text) if "\r" in text else text.split("\n")), 1)
    return [Line(at, line) for at, line in stripped if line and not line.startswith(("#", "//"))]


def is_number(word: str) -> bool:
    return re.fullmatch(r"[-+]?(\d++\.?\d*+|\.\d+)([eE][-+]?\d+)?", word) is not None


def number(word: str, name: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in word:
        raise InputError(f"{name} must be a finite number, not {word!r:.40}")
    return value


def whole(word: str, name: str) -> int:
    return fields.whole(number(word, name), name)


def take(lines: Sequence[Line], start: int, count: int, things: str, *, last: bool = False) -> Sequence[Line]:
    """The `count` lines from `start`. If they are the `last`, nothing but EOF may follow."""
    found = lines[start : start + count]
    if len(found) < count:
        raise InputError(f"the file ends at line {lines[-1].number}, after {len(found)} of its {count} {things}")
    for extra in lines[start + count :] if last else ():
        if extra.text.upper() != "EOF":
            raise InputError(f"{extra.place}: the file goes on after its {count} {things}")
    return found


def by_id(lines: Sequence[Line], noun: str, ids: range | None = None) -> list[tuple[int, Line]]:
    """Rows in the order of their first value, which must be each of `ids` once; by default, any run of numbers."""
    rows = []
    for line in lines:
        with line.located():
            rows.append((whole(line.text.split(None, 1)[0], f"the {noun} id"), line))
    check_unique(noun, ((line.place, str(name)) for name, line in rows))
    rows.sort()
    if ids is None:
        ids = range(rows[0][0], rows[0][0] + len(rows)) if rows else range(0)
    else:
        for name, line in rows:
            if name not in ids:
                raise InputError(f"{line.place}: {noun} {name} is not between {ids.start} and {ids.stop - 1}")
    present = {name for name, _ in rows}
    for name in ids:
        if name not in present:
            raise InputError(f"there is no row for {noun} {name}")
    return rows


def check_idle_depot(demand: float | None, service_time: float | None = None) -> None:
    """Refuse at a depot what only a customer can have."""
    for name, value in (("demand", demand), ("service_time", service_time)):
        if value:
            raise InputError(f"a {name} at a depot is not supported, but this one has {value:g}")
