"""Numbers as spreadsheets save them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from vrpfn.io._lines import number
from vrpfn.io._sheet import Cell, text_of
from vrpfn.model import InputError
from vrpfn.model._fields import Floats

_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: a thousand and more, or one and a bit
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,\s'\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_WITH_MARK = re.compile(r"(?<![\d.,])(?<!\d:)\d++(?:[.,]\d++)++(?![:=])")  # not the comma in 12:00,14:00
_OTHER = {".": ",", ",": "."}


class Numbers:
    """Reads the numbers of one table. What `1,234` means is settled by the table's other numbers, or refused."""

    def __init__(self, cells: Iterable[Cell], delimiter: str, *, degrees: Iterable[Cell] = ()) -> None:
        self._delimiter = delimiter
        texts = " ".join(cell for cell in cells if isinstance(cell, str))
        self.marks = {mark for word in set(_WITH_MARK.findall(texts)) if (mark := _decimal_mark(word))}
        self.marks |= {mark for cell in degrees if isinstance(cell, str) for mark in ".," if mark in cell}

    def read(self, cell: Cell, name: str, *, small: bool = False, fractional: bool = False) -> float:
        """The number in a cell. A `small` one is below 1,000; a `fractional` one usually has decimals."""
        if not isinstance(cell, str):
            return cell
        text = text_of(cell).replace("\u2212", "-").removeprefix("'")
        if name.endswith(("cost", "prize")):
            text = text.strip("€$£¥ ")
        if text.startswith("="):
            raise InputError(f"{name} is the formula {text!r:.40} with no value; open and save it in a spreadsheet")
        if either := _EITHER.fullmatch(text):
            if not small and not self._is_decimal(either[1], text, name, fractional):
                text = text.replace(either[1], "")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        try:
            return number(text.replace(",", "."), name)
        except InputError:
            raise InputError(f"{name} must be a finite number, not {text_of(cell)!r:.40}") from None

    def read_plain(self, cells: Sequence[Cell]) -> Floats | None:
        """A row at once, or `None` if any of its cells needs a closer look."""
        texts = "".join(cell for cell in cells if isinstance(cell, str))
        decimal = self.marks or ({"."} if self._delimiter != ";" else set())
        marks = {mark for mark in ".," if mark in texts}
        if "_" in texts or (marks and marks != decimal) or len(marks) > 1:
            return None
        try:
            return np.array([float(cell.replace(",", ".") if isinstance(cell, str) else cell) for cell in cells])
        except ValueError:
            return None

    def _is_decimal(self, mark: str, text: str, name: str, fractional: bool) -> bool:
        if self.marks == {mark} or (self.marks == {_OTHER[mark]} and (mark, self._delimiter) != (".", ",")):
            return mark in self.marks
        # Semicolons are what a spreadsheet saves where the comma is the decimal mark.
        usual = mark == "." and self._delimiter != ";"
        if (usual and not self.marks) or (fractional and (mark == "." or self._delimiter != ",")):
            return True
        raise InputError(
            f"{name} {text!r} is ambiguous: {mark!r} may mark decimals or thousands; "
            f"type {text.replace(mark, '')}, or {text}0 for the decimal"
        )


def _decimal_mark(word: str) -> str | None:
    if _EITHER.fullmatch(word):
        return None
    if grouped := _GROUPED.fullmatch(word):
        return _OTHER[grouped[1]]
    marks = re.findall("[.,]", word)
    return marks[0] if len(marks) == 1 else None
