"""A square matrix in a sheet, with or without ids along its edges."""

import math
import re
from collections.abc import Sequence

import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._messages import check_unique, closest, located
from vrpfn.io._sheet import Cell, Row, Sheet, is_blank, text_of
from vrpfn.io._tables.numbers import Numbers
from vrpfn.io._times import hours_of
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats

DELIMITERS = "\t;,| "
_NO_ARC = ("", "-", "null", "none", "inf", "infinity", "∞")
_SHAPE = "it needs a row for each origin and a column for each target, named by id, and not a row for each pair"


def score(rows: Sequence[Row]) -> bool:
    """Whether a delimiter divides most rows."""
    return 2 * sum(len(row.cells) > 1 for row in rows) > len(rows)


def parse(sheet: Sheet, name: str, draft: Draft) -> Floats:
    """The matrix in the instance's order: depots, then customers."""
    ids = [place.id for place in draft.places]
    limits.check_matrix(len(ids))
    rows = list(sheet.rows)
    while len(rows) > len(ids) > 1 and _is_title(rows[0]):
        del rows[0]
    top, side, rows = _edges(rows, ids)
    if top is None and side is None:
        if list(draft.listed) != sorted(draft.listed):
            raise InputError("the depots are not the first places in their file, so the matrix needs ids on its edges")
    elif len(set(ids)) < len(ids):
        raise InputError("a depot and a customer share an id, so a matrix with ids on its edges is ambiguous")
    width = len(top or side or ids)
    limits.check_matrix(width)
    if not side and len(rows) != width:
        raise InputError(f"the matrix has {len(rows)} rows of numbers, but there are {width} places")
    across, down = _positions(top or side, ids, "column"), _positions(side or top, ids, "row")
    numbers = Numbers((cell for row in rows[:200] for cell in row.cells), sheet.delimiter)
    matrix = np.empty((len(ids), len(ids)))
    for at, row in enumerate(rows[position] for position in down):
        if len(row.cells) < width and not sheet.delimiter:  # a workbook leaves out empty cells at the end
            row = Row(row.number, [*row.cells, *[""] * (width - len(row.cells))])
        with located(row.place):
            if len(row.cells) < width or not all(map(is_blank, row.cells[width:])):
                raise InputError(f"the matrix has {len(row.cells)} entries here, but there are {width} places")
            matrix[at] = _values(row.cells[:width], name, numbers)[across]
    np.fill_diagonal(matrix, 0)
    gaps = np.isinf(matrix)[np.ix_(np.argsort(down), np.argsort(across))] | np.eye(len(ids), dtype=bool)
    if len(ids) > 2 and any(half(~gaps).sum() == 0 for half in (np.triu, np.tril)):
        raise InputError("half of the matrix is empty, which would forbid those arcs; fill in both directions")
    return matrix


def is_timed(sheet: Sheet, draft: Draft) -> bool:
    """Whether the entries are typed as `0:45` or `45 min`, going by the last rows."""
    texts = {text_of(cell) for row in sheet.rows[-2:] for cell in row.cells[1:]} - {place.id for place in draft.places}
    return any(map(_is_time, texts))


def _is_time(text: str) -> bool:
    try:
        return hours_of(text, "durations", lambda _: 0.0) is not None
    except InputError:  # `parse` has passed, so this is in the row of a place that is not used
        return False


def _is_word(cell: Cell) -> bool:
    text = text_of(cell).lower()
    return text not in (*_NO_ARC, "nan") and re.fullmatch(r"[-+]?[\d.,:\s']++(e[-+]?\d+)?", text) is None


def _is_title(row: Row) -> bool:
    filled = [cell for cell in row.cells if not is_blank(cell)]
    return len(filled) == 1 and _is_word(filled[0])


def _label(cell: Cell, ids: set[str]) -> str:
    text = text_of(cell)
    return text.removesuffix(".0") if text not in ids and text.removesuffix(".0") in ids else text


def _edges(rows: list[Row], ids: list[str]) -> tuple[list[str] | None, list[str] | None, list[Row]]:
    """The ids along the top and down the side, where there are any, and the rows without them."""
    if not rows:
        return None, None, rows
    known = set(ids)
    first = [_label(cell, known) for cell in rows[0].cells]
    while len(first) > 1 and not first[-1]:
        first.pop()
    diagonal = rows[1].cells[1:2] if len(rows) > 1 else []
    names_follow = any(word in known or _is_word(word) for word in first[1:])
    # An empty corner may also be the first entry of an empty diagonal.
    cornered = _is_word(first[0]) or (not first[0] and names_follow and not all(map(is_blank, diagonal)))
    has_top = any(word in known for word in first[1:] if _is_word(word)) or (len(rows) > len(ids) and known <= {*first})
    has_top = has_top or (cornered and first[0] not in known)
    body = rows[1:] if has_top else rows
    names = [_label(row.cells[0], known) for row in body]
    wide = any(len(row.cells) > len(ids) and not is_blank(row.cells[len(ids)]) for row in body)
    has_side = (wide and known <= {*names}) or (has_top and cornered and first[0] not in known)
    top = first[1:] if has_side and (len(first) > len(body) or first[0] not in names) else first
    if has_side:
        body = [Row(row.number, row.cells[1:]) for row in body]
    return top if has_top else None, names if has_side else None, body


def _positions(labels: list[str] | None, ids: list[str], noun: str) -> list[int]:
    """Where each place is along an edge. A matrix may hold more places than the instance."""
    if labels is None:
        return list(range(len(ids)))
    check_unique("the", ((f"{noun} {at} of the matrix", label) for at, label in enumerate(labels, 1)))
    positions = {label: at for at, label in enumerate(labels)}
    for name in ids:
        if name not in positions:
            near = closest(name, positions.keys() - set(ids), likeness=0.85)
            hint = f"; is it {near!r}?" if near else "" if positions.keys() & set(ids) else f"; {_SHAPE}"
            raise InputError(f"the matrix has no {noun} for {name!r}{hint}")
    return [positions[name] for name in ids]


def _values(cells: list[Cell], name: str, numbers: Numbers) -> Floats:
    values = numbers.read_plain(cells)
    if values is not None and ((values >= 0) & (values <= fields.LARGEST)).all():
        return values
    return np.array([_value(cell, f"{name} entry {at}", numbers) for at, cell in enumerate(cells, 1)])


def _value(cell: Cell, name: str, numbers: Numbers) -> float:
    text = text_of(cell)
    if text.lower() in _NO_ARC:
        return math.inf
    hours = hours_of(text, name, lambda part: numbers.read(part, name)) if name.startswith("durations") else None
    return fields.amount(numbers.read(cell, name) if hours is None else hours, name)
