"""CSV and TSV, with whichever delimiter they were saved."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from vrpfn.io import _limits as limits
from vrpfn.io._sheet import Output, Row, Sheet, is_blank
from vrpfn.model import InputError

_DELIMITERS = "\t;,|"
_FORMULA = ("=", "+", "-", "@", "'")  # the last, so that a guard can be told from an id's own apostrophe


def parse(text: str, score: Callable[[Sequence[Row]], float], *, delimiters: str = _DELIMITERS) -> Sheet:
    """The sheet under the delimiter whose first rows `score` likes best; of equals, the earliest."""
    if stated := re.match(r'"?sep=([^\w\s"]|\t)"?(?=[\r\n])', text, re.IGNORECASE):
        delimiters, text = stated[1], text[stated.end() :]

    def trial(delimiter: str) -> float:
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(islice(_rows(text[:1_000_000], delimiter, strict=False), 50))
        return score(rows)

    delimiter = max(delimiters, key=trial)
    try:
        return Sheet(list(_rows(text, delimiter)), delimiter=delimiter)
    except InputError:
        tidied = re.sub(rf'" ++(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)  # spaces after a closing quote
        return Sheet(list(_rows(tidied, delimiter)), delimiter=delimiter)


def _rows(text: str, delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = size = 0
    try:
        for number, cells in enumerate(reader, 1):
            size += len(cells)
            limits.check(number, limits.TABLE_ROWS, "rows")
            limits.check(size, limits.TABLE_CELLS, "cells")
            if not all(map(is_blank, cells)):
                yield Row(number, list(cells))
    except csv.Error as error:
        raise InputError(f"row {number + 1}: a quotation mark is stray or not closed ({error})") from None


def render(rows: Iterable[Sequence[Output]]) -> bytes:
    """UTF-8 with a mark, which is how a spreadsheet knows it."""
    return "".join(",".join(map(written, row)) + "\r\n" for row in rows).encode("utf-8-sig")


def written(cell: Output) -> str:
    """A cell in a line. Text is quoted if it holds anything that some spreadsheet takes for the delimiter."""
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = _guarded(cell)
    return '"' + text.replace('"', '""') + '"' if re.search(f'[{_DELIMITERS}"\r\n]', text) else text


def check_text(text: str) -> None:
    if re.search("[\x00\ud800-\udfff]", text) or is_blank(text) or len(text) > 32_767:
        raise InputError(f"a CSV file cannot hold the text {text!r:.40}; write .json")


def _guarded(text: str) -> str:
    """Text that a spreadsheet will not run as a formula, nor trim."""
    if text:
        check_text(text)
    return "'" + text if text.startswith(_FORMULA) or text[:1].isspace() else text
