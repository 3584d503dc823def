"""A square matrix in a sheet, with or without ids along its edges."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._messages import check_unique, closest, located, log
from vrpfn.io._sheet import Cell, Row, Sheet, is_blank, text_of
from vrpfn.io._tables.numbers import Numbers
from vrpfn.io._times import hours_of
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats

DELIMITERS = "\t;,| "
_NO_ARC = ("", "-", "null", "none", "inf", "infinity", "∞")
_SHAPE = "it needs a row for each origin and a column for each target, named by id, and not a row for each pair"
_OTHER_IDS = "if a column of the places holds its ids, name that with --column id=HEADER"


def score(rows: Sequence[Row]) -> bool:
    """Whether a delimiter divides most rows."""
    return 2 * sum(len(row.cells) > 1 for row in rows) > len(rows)


def labels(sheet: Sheet) -> set[str]:
    """The ids that may be along its edges, in lower case, before the places' own are known."""
    rows = [row for row in sheet.rows if not _is_title(row)]
    if not rows:
        return set()
    edges = [rows[0].cells, [row.cells[0] for row in rows], [row.cells[-1] for row in rows]]
    found = [edge for edge in edges if any(map(_is_word, edge))]
    width = max(len(row.cells) for row in rows)
    found += (
        edges[:1] if is_blank(rows[0].cells[0]) or len(rows) == width + 1 else edges[1:2] * (width == len(rows) + 1)
    )
    texts = {text_of(cell).casefold() for edge in found for cell in edge}
    return texts | {text.removesuffix(".0") for text in texts}


def parse(sheet: Sheet, name: str, draft: Draft) -> tuple[Floats, str]:
    """The matrix in the instance's order, depots and then customers, and the text above it and in its corner."""
    ids = [place.id for place in draft.places]
    limits.check_matrix(len(ids))
    rows, caption = list(sheet.rows), []
    while len(rows) > len(ids) > 1 and _is_title(rows[0]):
        caption += rows.pop(0).cells
    known = _Labels(ids)
    rows = _ids_in_front(rows, known)
    top, side, body = _edges(rows, known)
    caption += (
        rows[0].cells[:1] if top and side and len(top) < len(rows[0].cells) and not known.has(rows[0].cells[0]) else []
    )
    _check_edges(sheet, top, side, draft)
    width = len(top or side or ids)
    limits.check_matrix(width)
    if not side and len(body) != width:
        raise InputError(f"the matrix has {len(body)} rows of numbers, but there are {width} places")
    across, down = _positions(top or side, ids, "column"), _positions(side or top, ids, "row")
    numbers = Numbers((cell for row in body[:200] for cell in row.cells[: max(across) + 1]), sheet.delimiter)
    # A workbook leaves out the empty cells at the end of a row, and so does a typed triangle.
    ragged = not sheet.delimiter or (
        len(ids) > 2 and all(len(row.cells) in (at, at + 1) for at, row in enumerate(body))
    )
    matrix = np.empty((len(ids), len(ids)))
    for at, row in enumerate(body[position] for position in down):
        with located(row.place):
            if (len(row.cells) <= max(across) and not ragged) or not all(map(is_blank, row.cells[width:])):
                raise InputError(f"the matrix has {len(row.cells)} entries here, but there are {width} places")
            matrix[at] = _values([*row.cells, *[""] * (width - len(row.cells))], across, name, numbers)
    np.fill_diagonal(matrix, 0)
    if known.respelt:
        log.warning(f"{sheet.source}: the label {known.respelt[0]!r} is taken to be {known.respelt[1]!r}")
    return _mirrored(matrix, np.less.outer(down, across), sheet), " ".join(map(text_of, caption))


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


class _Labels:
    """Turns a cell along an edge into the id that it stands for."""

    def __init__(self, ids: list[str]) -> None:
        self.ids = set(ids)
        self.count = len(ids)
        self.respelt: tuple[str, str] | None = None
        twins = Counter(name.casefold() for name in ids)
        self._folded = {name.casefold(): name for name in ids if twins[name.casefold()] == 1}

    def has(self, cell: Cell) -> bool:
        return any(
            text in self.ids or text.casefold() in self._folded
            for text in (text_of(cell), text_of(cell).removesuffix(".0"))
        )

    def of(self, cells: Sequence[Cell]) -> list[str]:
        texts = [text_of(cell) for cell in cells]
        exact = self.ids.intersection(texts)
        for at, text in enumerate(texts):
            name = text.removesuffix(".0")
            name = name if name in self.ids else self._folded.get(name.casefold(), text)
            if text not in self.ids and name not in exact:
                texts[at] = name
                if name not in (text, text.removesuffix(".0")):
                    self.respelt = text, name
        return texts


def _ids_in_front(rows: list[Row], known: _Labels) -> list[Row]:
    """The rows, with the column of ids moved to the front if it is the last."""
    if not rows or len({len(row.cells) for row in rows}) > 1:
        return rows
    first, last = ([row.cells[at] for row in rows] for at in (0, -1))
    worded = any(map(_is_word, last)) or is_blank(last[0])
    in_front, behind = (len(set(filter(known.has, edge))) for edge in (first[1:], last))
    if worded and in_front < known.count <= behind and not all(map(known.has, first)):
        return [Row(row.number, [row.cells[-1], *row.cells[:-1]]) for row in rows]
    return rows


def _check_edges(sheet: Sheet, top: list[str] | None, side: list[str] | None, draft: Draft) -> None:
    ids = [place.id for place in draft.places]
    if top is None and side is None:
        if list(draft.listed) != sorted(draft.listed):
            raise InputError("the depots are not the first places in their file, so the matrix needs ids on its edges")
    elif draft.numbered:
        if any(edge not in (None, [ids[at] for at in draft.listed]) for edge in (top, side)):
            raise InputError(f"the places have no ids to match those along the matrix's edges; {_OTHER_IDS}")
        log.warning(f"{sheet.source}: the places have no ids, so they are taken in the matrix's order; {_OTHER_IDS}")
    elif len(set(ids)) < len(ids):
        raise InputError("a depot and a customer share an id, so a matrix with ids on its edges is ambiguous")


def _mirrored(matrix: Floats, upper: np.ndarray, sheet: Sheet) -> Floats:
    """A triangle stands for both directions. Its other half is empty, or all zeros."""
    lower = ~upper & ~np.eye(len(matrix), dtype=bool)
    for half, other in ((upper, lower), (lower, upper)) if len(matrix) > 2 else ():
        empty = np.isinf(matrix[half]).all()
        if empty and np.isinf(matrix[other]).all():
            raise InputError("the matrix is empty, which would forbid every arc")
        if (empty or (not matrix[half].any() and matrix[other].all())) and (half == other.T).all():
            log.warning(
                f"{sheet.source}: only half of the matrix is filled in, so each way back is taken to be as long"
            )
            return np.where(half, matrix.T, matrix)
    return matrix


def _edges(rows: list[Row], labels: _Labels) -> tuple[list[str] | None, list[str] | None, list[Row]]:
    """The ids along the top and down the side, where there are any, and the rows without them."""
    if not rows:
        return None, None, rows
    known, count = labels.ids, labels.count
    first = labels.of(rows[0].cells)
    while len(first) > 1 and not first[-1]:
        first.pop()
    diagonal = rows[1].cells[1:2] if len(rows) > 1 else []
    names_follow = any(word in known or _is_word(word) for word in first[1:])
    # An empty corner may also be the first entry of an empty diagonal.
    cornered = _is_word(first[0]) or (not first[0] and names_follow and not all(map(is_blank, diagonal)))
    has_top = any(word in known for word in first[1:] if _is_word(word)) or (len(rows) > count and known <= {*first})
    has_top = has_top or (cornered and first[0] not in known)
    body = rows[1:] if has_top else rows
    names = labels.of([row.cells[0] for row in body])
    wide = any(len(row.cells) > count and not is_blank(row.cells[count]) for row in body)
    has_side = (wide and known <= {*names}) or (has_top and cornered and first[0] not in known)
    top = first[1:] if has_side and (len(first) > len(body) or first[0] not in names) else first
    if has_side:
        body = [Row(row.number, row.cells[1:]) for row in body]
    return top if has_top else None, names if has_side else None, body


def _positions(labels: list[str] | None, ids: list[str], noun: str) -> list[int]:
    """Where each place is along an edge. A matrix may hold more places than the instance."""
    if labels is None:
        return list(range(len(ids)))
    check_unique("the", ((f"{noun} {at} of the matrix", label) for at, label in enumerate(labels, 1) if label))
    positions = {label: at for at, label in enumerate(labels)}
    for name in ids:
        if name not in positions:
            near = closest(name, positions.keys() - set(ids), likeness=0.85)
            hint = f"; is it {near!r}?" if near else "" if positions.keys() & set(ids) else f"; {_SHAPE}; {_OTHER_IDS}"
            raise InputError(f"the matrix has no {noun} for {name!r}{hint}")
    return [positions[name] for name in ids]


def _values(cells: list[Cell], across: list[int], name: str, numbers: Numbers) -> Floats:
    values = numbers.read_plain([cells[at] for at in across])
    if values is not None and ((values >= 0) & (values <= fields.LARGEST)).all():
        return values
    return np.array([_value(cells[at], f"{name} entry {at + 1}", numbers) for at in across])


def _value(cell: Cell, name: str, numbers: Numbers) -> float:
    text = text_of(cell)
    if text.lower() in _NO_ARC:
        return math.inf
    hours = hours_of(text, name, lambda part: numbers.read(part, name)) if name.startswith("durations") else None
    return fields.amount(numbers.read(cell, name) if hours is None else hours, name)
