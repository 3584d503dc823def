"""A grid of cells, from a CSV file or a workbook."""

import unicodedata
from typing import NamedTuple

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


_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")


def text_of(cell: Cell) -> str:
    """A cell as it looks: trimmed, with accents composed and whole numbers as their digits."""
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not text_of(cell)
