"""A grid of cells, from a CSV file or a workbook."""

import re
import unicodedata
from typing import NamedTuple

from vrpfn.model import InputError

Cell = str | float
Output = str | float | int | None  # a cell to be written


class Row(NamedTuple):
    """A row that is not empty, numbered as a spreadsheet shows it."""

    number: int
    cells: list[Cell]

    @property
    def place(self) -> str:
        return f"row {self.number}"


class Sheet(NamedTuple):
    rows: list[Row]
    name: str = ""  # in a workbook
    delimiter: str = ""  # in a text file
    merged: frozenset[int] = frozenset()  # the rows that took a value from a merged cell above
    hidden: frozenset[int] = frozenset()  # the rows that a spreadsheet does not show
    path: str = ""

    @property
    def source(self) -> str:
        return f"{self.path}: sheet {self.name!r}" if self.name else self.path


class Formula(str):
    """A workbook's formula that was never calculated."""


_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")
_ERROR = re.compile(r"#(N/A|NV|(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|ERROR|WERT|BEZUG|ZAHL|VALEUR)!|NAME\?)|Err:5\d\d")


def text_of(cell: Cell) -> str:
    """A cell as it looks: trimmed, with accents composed and whole numbers as their digits."""
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not text_of(cell)


def is_faulty(cell: Cell) -> bool:
    """Whether a spreadsheet failed to work the cell out, or never tried."""
    return isinstance(cell, str) and (isinstance(cell, Formula) or _ERROR.fullmatch(cell.strip()) is not None)


def check_cell(cell: Cell, name: str, row: int, column: int) -> None:
    """Refuse a faulty cell. Columns count from 0."""
    if not is_faulty(cell):
        return
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    if isinstance(cell, Formula):
        advice = "open the file in a spreadsheet and save it"
        raise InputError(f"{name} in cell {letters}{row} is the formula {cell!r:.40} with no value; {advice}")
    raise InputError(
        f"{name} in cell {letters}{row} must be a value, not {text_of(cell)!r}, which is a formula's error"
    )
