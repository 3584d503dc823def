"""A sheet with a header: its rows as fields, and its cells as values."""

import math
from collections.abc import Collection, Iterator
from contextlib import suppress

from vrpfn.io._messages import located, log
from vrpfn.io._sheet import Cell, Row, Sheet, is_blank, text_of
from vrpfn.io._tables.columns import Vocabulary
from vrpfn.io._tables.numbers import Numbers
from vrpfn.io._times import PER_HOUR, hours_of
from vrpfn.io._units import LOAD_UNITS, spelling
from vrpfn.model import InputError

Record = dict[str, Cell]  # a row's fields, without the empty ones
TOTALS = ("total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt")


class Table:
    """`source` names the table in notes. The `numeric` fields tell which decimal mark it uses."""

    def __init__(self, sheet: Sheet, vocabulary: Vocabulary, source: str, numeric: Collection[str]) -> None:
        header = vocabulary.header(sheet.rows)
        if header is None:
            raise InputError(f"no row near the top is a header, with names such as {', '.join(vocabulary.fields[:5])}")
        self.source, self.in_hours = source, False
        self._warned: set[str] = set()
        self._rows = [row for row in sheet.rows if row.number > header.number and not _is_comment(row)]
        with located(header.place):
            self.columns = vocabulary.columns(header)
            self.extra = self._extra_columns(header, vocabulary)
        if sheet.delimiter:
            self._check_widths(header, sheet.delimiter)
        self.numbers = Numbers(self._cells(numeric), sheet.delimiter, degrees=self._cells(("lat", "lon")))
        if filled := next((row for row in self._rows if row.number in sheet.merged), None):
            log.warning(f"{source}: cells merged over several rows, as in {filled.place}, count in each of them")
        if self._ends_in_totals(numeric):
            log.warning(f"{source}: {self._rows.pop().place} holds totals, and is left out")

    def records(self) -> Iterator[tuple[str, Record]]:
        """Each row's place and fields."""
        for row in self._rows:
            cells = {
                field: row.cells[column.at] for field, column in self.columns.items() if column.at < len(row.cells)
            }
            if record := {field: cell for field, cell in cells.items() if not is_blank(cell)}:
                yield row.place, record

    def __len__(self) -> int:
        return len(self._rows)

    def report_extra(self) -> None:
        if self.extra:
            log.warning(f"{self.source}: these columns are not used: {', '.join(self.extra)}")

    def warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            log.warning(f"{self.source}: {message}")

    def plain(self, cell: Cell, field: str) -> float:
        """A number that is not converted, with a warning if its header has a unit."""
        if (column := self.columns[field]).unit:
            self.warn_once(field, f"the unit of {column.title!r} is not known, so its numbers are taken as they are")
        return self.numbers.read(cell, field)

    def time(self, cell: Cell, field: str) -> float:
        """A plain number as it is; in hours if the cell or its column has a unit, or the cell is a clock time."""
        hours = hours_of(cell, field, lambda text: self.numbers.read(text, field)) if isinstance(cell, str) else None
        unit = self.columns[field].unit
        if hours is None and unit not in PER_HOUR:
            return self.plain(cell, field)
        if hours and text_of(cell).count(":") == 1:
            in_minutes = field == "service_time" and hours >= 1 and PER_HOUR.get(unit, 1) > 1
            if in_minutes or unit == "mmss":
                advice = "type it with a unit, as in '2.5 min', or as hours:minutes:seconds"
                raise InputError(
                    f"{field} {text_of(cell)!r} is ambiguous under {self.columns[field].title!r}; {advice}"
                )
        self.in_hours = True
        return self.numbers.read(cell, field) / PER_HOUR[unit] if hours is None else hours

    def load_unit(self, field: str) -> str | None:
        """What the header says that the column counts."""
        if not (column := self.columns.get(field)):
            return None
        measure = next((word for word in ("weight", "volume", "pallets") if word in spelling(column.title)), None)
        return LOAD_UNITS.get(column.unit, column.unit) or measure

    def _cells(self, fields: Collection[str]) -> Iterator[Cell]:
        columns = [column.at for field, column in self.columns.items() if field in fields]
        return (row.cells[at] for row in self._rows for at in columns if at < len(row.cells))

    def _ends_in_totals(self, numeric: Collection[str]) -> bool:
        """Whether the last row says that it is a total, and adds up one of the columns."""
        if len(self._rows) < 2 or not any(text_of(cell).lower().rstrip(":") in TOTALS for cell in self._rows[-1].cells):
            return False
        for field in numeric:
            with suppress(InputError):
                values = [0.0 if is_blank(cell) else self.numbers.read(cell, field) for cell in self._cells([field])]
                if values and values[-1] and math.isclose(values[-1], sum(values[:-1])):
                    return True
        return False

    def _extra_columns(self, header: Row, vocabulary: Vocabulary) -> list[str]:
        known = {column.at for column in self.columns.values()}
        filled = {at for row in self._rows for at, cell in enumerate(row.cells) if at not in known and cell != ""}
        titles = {at: text_of(cell) for at, cell in enumerate(header.cells) if at not in known and not is_blank(cell)}
        for at in sorted(filled & titles.keys())[:500]:
            vocabulary.check_extra(titles[at], self.columns)
        return [repr(titles[at]) if at in titles else f"number {at + 1}" for at in sorted(filled | titles.keys())]

    def _check_widths(self, header: Row, delimiter: str) -> None:
        """A delimiter inside a value that lacks quotes moves every later value into the wrong column."""
        width = len(header.cells)
        usual = min((len(row.cells) for row in self._rows if len(row.cells) >= width), default=math.inf)
        suspects = []
        for row in self._rows:
            fault = f"{row.place} has {len(row.cells)} cells, but the header has {width}"
            if not all(map(is_blank, row.cells[width:])):
                raise InputError(f"{fault}; a value with {delimiter!r} in it needs quotation marks around it")
            if len(row.cells) > usual:
                suspects.append(fault)
        if suspects:
            log.warning(f"{self.source}: {suspects[0]}; check that no value in it holds an unquoted {delimiter!r}")


def _is_comment(row: Row) -> bool:
    return text_of(row.cells[0]).startswith(("# ", "```")) and all(map(is_blank, row.cells[1:]))
