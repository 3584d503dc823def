"""Workbooks. Cells come out as text or numbers; times come out as they would be typed."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from vrpfn.io import _limits as limits
from vrpfn.io._sheet import Cell, Formula, Row, Sheet, is_blank, text_of
from vrpfn.model import InputError

_MERGED = re.compile(rb"""mergeCell\s++ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")
_HIDDEN = re.compile(rb"""<(?:\w{1,9}:)?row\s(?=[^>]*\bhidden=["'](?:1|true))[^>]*?\br=["'](\d{1,7})["']""")
_RESULT = re.compile(rb"<(?:\w{1,9}:)?f\b[^<]*+(?:</(?:\w{1,9}:)?f>)?\s*+<(?:\w{1,9}:)?v>([^<]++)")


def parse(data: bytes) -> list[Sheet]:
    """The sheets that are neither hidden nor empty."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            return [sheet for sheet in _sheets(data, _has_formulas(data)) if sheet.rows]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"the workbook is damaged ({error!s:.100})") from None


def _has_formulas(data: bytes) -> bool:
    """Also refuses, before any XML is parsed, an archive that is no workbook or would unpack to too much."""
    found = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check(sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES, "bytes when unpacked")
        if not any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in archive.namelist()):
            raise InputError("the file is an archive, but not an .xlsx workbook; save the tables as .xlsx or as CSV")
        for part in archive.infolist():
            with archive.open(part) as file:
                content = file.read(part.file_size)
            if part.filename.endswith((".xml", ".rels")) and b"<!ENTITY" in content.replace(b"\x00", b""):
                raise InputError("the workbook defines XML entities, which are not supported")
            found = found or re.search(rb"<(\w{1,9}:)?f[ >/]", content) is not None
    return found


def _sheets(data: bytes, has_formulas: bool) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_formulas else None
    stale = has_formulas and _has_only_placeholders(data)
    size = 0
    for sheet in values.worksheets:
        if sheet.sheet_state != "visible":
            continue
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            content = archive.read(sheet._worksheet_path)  # a sheet that openpyxl streams has no merged or hidden cells
        rows, merged, spans = [], set(), _merged_downwards(content)
        carried: dict[int, tuple[int, Cell]] = {}  # by column: a merged cell's last row and its value
        sources = _all_rows(formulas[sheet.title]) if formulas else repeat(None)
        for number, (row, source) in enumerate(zip(_all_rows(sheet), sources, strict=False), 1):
            carried = {at: span for at, span in carried.items() if number <= span[0]}
            size += max(len(row), max(carried, default=0)) + 1
            limits.check(number, limits.TABLE_ROWS, "rows")
            limits.check(size, limits.TABLE_CELLS, "cells")
            cells = list(map(_cell, row, source or row, repeat(stale)))
            if all(map(is_blank, cells)):
                continue
            for at, (_, value) in carried.items():
                cells += [""] * (at + 1 - len(cells))
                cells[at] = value
                merged.add(number)
            for at, last in spans.get(number, ()):
                if at < len(cells) and cells[at] != "":
                    carried[at] = last, cells[at]
            rows.append(Row(number, cells))
        hidden = frozenset(map(int, _HIDDEN.findall(content)))
        yield Sheet(rows, name=sheet.title, merged=frozenset(merged), hidden=hidden)


def _has_only_placeholders(data: bytes) -> bool:
    """A program that cannot calculate stores 0 for each formula, and asks for a calculation on opening."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [name for name in archive.namelist() if re.fullmatch(r"xl/(workbook\d*|worksheets/[^/]+)\.xml", name)]
        if not any(
            re.search(rb"fullCalcOnLoad=.(1|true)", archive.read(name)) for name in parts if "sheets/" not in name
        ):
            return False
        return all(result == b"0" for name in parts for result in _RESULT.findall(archive.read(name)))


def _merged_downwards(content: bytes) -> dict[int, list[tuple[int, int]]]:
    """By its first row, each merged cell's column and last row."""
    from openpyxl.utils import column_index_from_string

    found: dict[int, list[tuple[int, int]]] = {}
    for column, first, last in _MERGED.findall(content):
        found.setdefault(int(first), []).append((column_index_from_string(column.decode()) - 1, int(last)))
    return found


def _all_rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state a size that is too small
    return sheet.iter_rows()


def _cell(cell: Any, source: Any, stale: bool) -> Cell:
    value = cell.value
    if source.data_type == "f" and cell.data_type != "str" and (value is None or stale):
        return Formula(getattr(source.value, "text", source.value))  # it must not pass for 0 or an empty cell
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        digits = cell.number_format or ""
        padded = value >= 0 and value == int(value) and re.fullmatch("00+", digits)
        return str(int(value)).zfill(len(digits)) if padded or value > 2**53 else float(value)
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # a time past midnight, shown as a day
        value = value - datetime.datetime(1899, 12, 31 if value.year == 1900 else 30)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}" + (f":{text_of(seconds):0>2}" if seconds else "")
    shows_only_the_day = isinstance(value, datetime.date) and "h" not in (cell.number_format or "").lower()
    return str(value).removesuffix(" 00:00:00") if shows_only_the_day else str(value)


def check_text(text: str) -> None:
    if re.search("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", text) or is_blank(text) or len(text) > 32_767:
        raise InputError(f"a workbook cannot hold the text {text!r:.40}; write .json")
