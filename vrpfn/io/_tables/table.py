"""A sheet with a header: its rows as fields, and its cells as values."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from typing import Any

from vrpfn.io import _limits as limits
from vrpfn.io._messages import located, log
from vrpfn.io._sheet import Cell, Row, Sheet, check_cell, is_blank, is_faulty, text_of
from vrpfn.io._tables import shapes
from vrpfn.io._tables.claims import check_spelling, claims_of, winners
from vrpfn.io._tables.columns import CHOSEN, OWN, Choices, Column, Vocabulary, folded, ignore_option
from vrpfn.io._tables.numbers import Numbers
from vrpfn.io._tables.vocabularies import LOADS
from vrpfn.io._times import PER_HOUR, hours_of
from vrpfn.model import InputError

Record = dict[str, Any]  # a row's fields, without the empty ones
TOTALS = ("total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt")
_NUMERIC = (shapes.NUMBER, shapes.TIME, shapes.RANGE, shapes.HOLDS_RANGE)


class Table:
    """`source` names the table in notes. Fields of numbers, and those in `numeric`, tell which decimal mark it uses.

    `columns` goes by key: a field, followed by brackets where it has several columns. The id and the loads of a named
    vocabulary depend on the other tables, so they wait in `claims`.
    """

    def __init__(
        self,
        sheet: Sheet,
        vocabulary: Vocabulary,
        source: str,
        numeric: Collection[str] = (),
        *,
        choices: Choices | None = None,
    ) -> None:
        choices = choices or Choices()
        header = vocabulary.header(sheet.rows, choices.said)
        if header is None:
            names = ", ".join(list(vocabulary.fields)[:5])
            advice = "; say what its columns mean with --column FIELD=HEADER" if vocabulary.name else ""
            raise InputError(f"no row near the top is a header, with names such as {names}{advice}")
        self.source = source
        self.vocabulary = vocabulary
        self.in_hours = False  # whether a time came by the clock or with a unit
        self.in_kilometres = False
        self._warned: set[str] = set()
        self.rows = [row for row in sheet.rows if row.number > header.number and not _is_comment(row)]
        self.all = _columns(header, self.rows)
        self.ignored = [column for column in self.all if folded(column.title) in map(folded, choices.ignore)]
        self.columns: dict[str, Column] = {}
        with located(header.place):
            self.claims, self.obeyed = claims_of(self.all, vocabulary, choices)
            for field, rivals in self.claims.items():
                if not (vocabulary.name and field in ("id", *LOADS)):
                    for at, column in enumerate(winners(field, rivals), 1):
                        self.columns[field if at == 1 else f"{field} ({at})"] = column
            for column in self.unused[:500]:
                check_spelling(column, vocabulary, self.claims)
        if sheet.delimiter:
            self._check_widths(header, sheet.delimiter)
        numeric = [field for field, spec in vocabulary.fields.items() if spec.shape in _NUMERIC or field in numeric]
        cells = self._cells([*numeric, "service_rates", "skills"])
        self.numbers = Numbers(cells, sheet.delimiter, degrees=self._cells(("lat", "lon")))
        if filled := next((row for row in self.rows if row.number in sheet.merged), None):
            self.warn(f"cells merged over several rows, as in {filled.place}, count in each of them")
        if hidden := [str(row.number) for row in self.rows if row.number in sheet.hidden]:
            self.warn(f"hidden rows are read like the others; delete those that should not be: row {listed(hidden)}")
        if self._ends_in_totals(numeric):
            self.warn(f"{self.rows[-1].place} holds totals, and is left out")
            self.leave_out({len(self.rows) - 1})

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def unused(self) -> list[Column]:
        """The columns that have no field and are not ignored."""
        taken = {*self.columns.values(), *self.ignored}
        return [column for column in self.all if column not in taken]

    @property
    def constants(self) -> set[str]:
        """The fields for which the user has given one value, in place of a column."""
        return {field_of(key) for key, column in self.columns.items() if column.at < 0}

    def values_of(self, key: str) -> set[str]:
        return self.columns[key].values if key in self.columns else set()

    def keys(self, field: str) -> list[str]:
        return [key for key in self.columns if field_of(key) == field]

    def leave_out(self, positions: Collection[int]) -> None:
        self.rows = [row for at, row in enumerate(self.rows) if at not in positions]
        for column in {*self.all, *(column for rivals in self.claims.values() for column in rivals)}:
            column.refill([cell for at, cell in enumerate(column.cells) if at not in positions])

    def records(self) -> Iterator[tuple[str, Record]]:
        """Each row's place and cells."""
        return ((row.place, record) for _, row, record in self._records())

    def parsed(self, value: Callable[["Table", str, Cell], Any]) -> Iterator[tuple[str, Record]]:
        """Each row's place and values, given the value of a key's cell. Under `notes` are the cells with no field."""
        spare = [column for column in self.all if column.title and column not in self.columns.values()]
        known: dict[tuple[str, Cell], Any] = {}  # times and loads repeat, and are slow to parse
        for at, row, record in self._records():
            for key, cell in record.items():
                try:
                    if (key, cell) not in known:
                        check_cell(cell, key, row.number, self.columns[key].at)
                        known[key, cell] = value(self, key, cell)
                except InputError as error:
                    raise InputError(f"{row.place}: {error}{self.way_out(key)}") from None
                record[key] = known[key, cell]
            if "id" in self.columns and "id" not in record:
                raise InputError(f"{row.place}: id is empty")
            notes = ((column.title, column.cells[at]) for column in spare)
            record["notes"] = {title: text for title, cell in notes if not is_faulty(cell) and (text := text_of(cell))}
            yield row.place, record

    def way_out(self, key: str) -> str:
        """The end of a refusal, where the column may not mean what it was taken for."""
        column = self.columns[key]
        if key in ("id", "x", "y", "lat", "lon"):
            return ""
        if column.rank == CHOSEN or (column.rank == OWN and column.has(self.vocabulary.fields[field_of(key)].shape)):
            return ""
        return f" (to plan without the column {column.title!r}, add {ignore_option(column.title)})"

    def warn(self, message: str) -> None:
        self.warn_once(message, message)

    def warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            log.warning(f"{self.source}: {message}")

    def plain(self, cell: Cell, key: str) -> float:
        """A number that is not converted, with a warning if its header has a unit."""
        if (column := self.columns[key]).unit:
            self.warn_once(key, f"the unit of {column.title!r} is not known, so its numbers are taken as they are")
        return self.numbers.read(cell, key)

    def time(self, cell: Cell, key: str) -> float:
        """A plain number as it is; in hours if the cell or its column has a unit, or the cell is a clock time."""
        hours = hours_of(cell, key, lambda text: self.numbers.read(text, key)) if isinstance(cell, str) else None
        unit = self.columns[key].unit
        if hours is None and unit not in PER_HOUR:
            return self.plain(cell, key)
        if hours and text_of(cell).count(":") == 1:
            brief = key in ("service_time", "reload_time", "break_duration")
            if unit == "mmss" or (brief and hours >= 1 and PER_HOUR.get(unit, 1) > 1):
                advice = "type it with a unit, as in '2.5 min', or as hours:minutes:seconds"
                raise InputError(f"{key} {text_of(cell)!r} is ambiguous under {self.columns[key].title!r}; {advice}")
        self.in_hours = True
        return self.numbers.read(cell, key) / PER_HOUR[unit] if hours is None else hours

    def _records(self) -> Iterator[tuple[int, Row, Record]]:
        for at, row in enumerate(self.rows):
            record = {key: column.cells[at] for key, column in self.columns.items() if not is_blank(column.cells[at])}
            if any(self.columns[key].at >= 0 for key in record):
                yield at, row, record

    def _cells(self, fields: Collection[str]) -> Iterator[Cell]:
        return (cell for field in fields for column in self.claims.get(field, [])[:1] for cell in column.cells)

    def _ends_in_totals(self, numeric: Collection[str]) -> bool:
        """Whether the last row says that it is a total, and adds up one of the columns."""
        if len(self.rows) < 2 or not any(text_of(cell).lower().rstrip(":") in TOTALS for cell in self.rows[-1].cells):
            return False
        for column in (column for field in numeric for column in self.claims.get(field, []) if column.at >= 0):
            with suppress(InputError):
                values = [0.0 if is_blank(cell) else self.numbers.read(cell, column.title) for cell in column.cells]
                if values[-1] and math.isclose(values[-1], sum(values[:-1])):
                    return True
        return False

    def _check_widths(self, header: Row, delimiter: str) -> None:
        """A delimiter inside a value that lacks quotes moves every later value into the wrong column."""
        width = len(header.cells)
        usual = min((len(row.cells) for row in self.rows if len(row.cells) >= width), default=math.inf)
        for row in self.rows:
            if len(row.cells) > width:
                fault = f"{row.place} has {len(row.cells)} cells, but the header has {width}"
                if not all(map(is_blank, row.cells[width:])):
                    raise InputError(f"{fault}; a value with {delimiter!r} in it needs quotation marks around it")
                if len(row.cells) > usual:
                    self.warn_once("width", f"{fault}; check that no value in it holds an unquoted {delimiter!r}")


def field_of(key: str) -> str:
    return key.partition(" (")[0]


def names_in(cell: Cell) -> list[str]:
    """The names in `gas; electric`."""
    return list(dict.fromkeys(filter(None, map(str.strip, re.split(r"[;,|\n]", text_of(cell))))))


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def _columns(header: Row, rows: Sequence[Row]) -> list[Column]:
    """Those that have a title or a value."""
    present = {at for row in (header, *rows) for at, cell in enumerate(row.cells) if cell != ""}
    limits.check(len(present) * len(rows), limits.TABLE_CELLS, "cells")
    found = []
    for at in sorted(present):
        title = text_of(header.cells[at]) if at < len(header.cells) else ""
        found.append(Column(at, title, [row.cells[at] if at < len(row.cells) else "" for row in rows]))
    return [column for column in found if column.title or not column.is_empty]


def _is_comment(row: Row) -> bool:
    return text_of(row.cells[0]).startswith(("# ", "```")) and all(map(is_blank, row.cells[1:]))
