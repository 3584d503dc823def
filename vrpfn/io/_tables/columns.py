"""Columns, the fields that they may hold, and what the user says about them."""

import shlex
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import attrs

from vrpfn.io._sheet import Cell, Row, is_blank, is_faulty, text_of
from vrpfn.io._tables import shapes
from vrpfn.io._tables.shapes import Shape
from vrpfn.io._tables.titles import title_of
from vrpfn.io._units import CURRENCIES, spelling
from vrpfn.model import InputError
from vrpfn.model import _fields as fields

# How sure a title makes a field: said by the user, its own name, a clear synonym, a vague one, or only like words.
CHOSEN, OWN, CLEAR, VAGUE, CUED = -1, 0, 1, 2, 100
_SAMPLE = 200  # distinct cells by which a column is judged
_NO_QUANTITY = {"contact", "record", "money", "cost", "lat", "lon", "x", "y", "priority", "floor", "sequence"}
_TIMED = (shapes.TIME, shapes.RANGE, shapes.HOLDS_RANGE)


@attrs.define(eq=False, slots=False)
class Column:
    at: int  # from 0; negative for a value that the user gives to every row
    title: str
    cells: list[Cell]
    unit: str = ""
    rank: int = CUED

    @cached_property
    def texts(self) -> list[str]:
        """The cells that hold a value."""
        return [text for cell in self.cells if not is_faulty(cell) and (text := text_of(cell))]

    @cached_property
    def values(self) -> set[str]:
        return {text.casefold() for text in self.texts}

    @cached_property
    def sample(self) -> list[str]:
        return [text[:200].lower() for text in islice(dict.fromkeys(self.texts), _SAMPLE)]

    @property
    def is_empty(self) -> bool:
        return all(map(is_blank, self.cells))

    @property
    def is_quantity(self) -> bool:
        """Whether it holds numbers that are not money, codes, coordinates or the rows' own numbers."""
        title = title_of(self.title)
        if title.ideas & _NO_QUANTITY or title.any_unit in CURRENCIES or self.values <= {"0"}:
            return False
        if title.is_of_an_id:
            return False
        numbers = [[str(at + start) for at in range(len(self.texts))] for start in (0, 1)]
        counts_rows = (self.at == 0 or len(self.texts) > 5) and self.texts in numbers
        priced = any(sign in text for text in self.sample for sign in "€$£¥")
        return self.is_mostly(shapes.NUMBER) and not (counts_rows or priced or self.is_mostly(shapes.CODE))

    def refill(self, cells: list[Cell]) -> None:
        self.cells = cells
        for name in ("texts", "values", "sample"):
            self.__dict__.pop(name, None)

    def has(self, shape: Shape) -> bool:
        return any(map(shape.fullmatch, self.sample))

    def is_mostly(self, shape: Shape) -> bool:
        filled = [text for text in self.sample if text not in ("-", "n/a", "none")]
        return 2 * sum(shape.fullmatch(text) is not None for text in filled) > len(filled)


class Field(NamedTuple):
    """`names` are whole titles, vague after a `/`. Each of `cues` is a set of ideas, in whatever words."""

    shape: Shape = shapes.ANY
    names: str = ""
    cues: str = ""

    def fits(self, column: Column, rank: int) -> bool:
        if not column.sample:
            return not column.is_empty  # only faulty cells, which must not pass for an unused column
        return column.is_mostly(self.shape) if rank == CUED else column.has(self.shape)


class Meaning(NamedTuple):
    rank: int
    field: str
    unit: str


class Vocabulary:
    """The fields of one kind of table. A title alone may mean several; its cells decide."""

    def __init__(self, known: Mapping[str, Field | str], name: str = "") -> None:
        self.name = name
        self.fields = {field: Field(names=spec) if isinstance(spec, str) else spec for field, spec in known.items()}
        self.names: dict[str, list[tuple[int, str]]] = {}
        self.cues: list[tuple[frozenset[str], str]] = []
        for field, spec in self.fields.items():
            clear, _, vague = spec.names.partition("/")
            ranks = {spelling(field): OWN} | dict.fromkeys(clear.split(), CLEAR)
            # Any one of several columns will do as an id, so those are ranked; other vague names tie.
            ranks |= {word: VAGUE + at * (field == "id") for at, word in enumerate(vague.split())}
            for word, rank in ranks.items():
                self.names.setdefault(word, []).append((rank, field))
            self.cues += [(frozenset(cue.split()), field) for cue in spec.cues.split(",") if spec.cues]

    def meanings(self, text: str) -> list[Meaning]:
        """What a title may mean, the surest first."""
        title = title_of(text)
        named = [Meaning(*found, unit) for word, unit in title.readings for found in self.names.get(word, ())]
        phrases = title.phrases if title.words else set()
        untimed = {phrase - {"time"} for phrase in phrases}
        cued = [
            field for cue, field in self.cues if cue in (untimed if self.fields[field].shape in _TIMED else phrases)
        ]
        return sorted(named, key=lambda meaning: meaning.rank) + [
            Meaning(CUED, field, title.any_unit) for field in cued
        ]

    def meaning(self, text: str) -> Meaning | None:
        return next(iter(self.meanings(text)), None)

    def ranks_in(self, row: Row) -> dict[str, int]:
        """The fields that a row would name as a header."""
        found: dict[str, int] = {}
        for cell in row.cells[:500]:
            if isinstance(cell, str) and not cell.strip()[:1].isdigit():
                for rank, field, _ in self.meanings(cell)[:1]:
                    found[field] = min(rank, found.get(field, rank))
        return found

    def fields_in(self, row: Row) -> set[str]:
        return set(self.ranks_in(row))

    def header(self, rows: Sequence[Row], said: frozenset[str] = frozenset()) -> Row | None:
        """The row near the top that names the most fields, or titles that the user `said`; above it may be a title."""
        best = max(rows[:50], key=lambda row: self._weight(row, said), default=None)
        return best if best and self._weight(best, said) else None

    def score(self, rows: Sequence[Row], said: frozenset[str] = frozenset()) -> float:
        return max((self._weight(row, said) for row in rows[:50]), default=0)

    def _weight(self, row: Row, said: frozenset[str]) -> float:
        named = said & {folded(text_of(cell)) for cell in row.cells[:500]}
        return sum(0.4 if rank == CUED else 1 for rank in self.ranks_in(row).values()) + 2 * len(named)


class Choice(NamedTuple):
    """One `--column`."""

    table: str  # or empty, for whichever has the header
    name: str  # the field as `spelling` leaves it
    unit: str
    header: str
    typed: str


@attrs.frozen
class Choices:
    """What the user says about the columns of all tables."""

    columns: tuple[Choice, ...] = ()
    ignore: tuple[str, ...] = ()

    @classmethod
    def of(cls, columns: Any, ignore: Any) -> "Choices":
        if not isinstance(columns, Mapping | None):
            raise InputError(f"columns must map fields to headers, as in {{'demand': 'Weight'}}, not {columns!r:.40}")
        found = []
        for field, headers in (columns or {}).items():
            table, _, name = fields.text(field, "a field in columns").rpartition(".")
            title = title_of(name)
            for header in texts_of(headers, f"columns[{field!r}]"):
                found.append(Choice(spelling(table), "".join(title.words), title.unit, header, field))
        choices = cls(tuple(found), texts_of(ignore, "ignore"))
        for header in choices.ignore:
            if folded(header) in {folded(choice.header) for choice in found}:
                raise InputError(f"the column {header!r} is both given a field and ignored")
        return choices

    @cached_property
    def said(self) -> frozenset[str]:
        headers = [choice.header for choice in self.columns if not choice.header[:1].isdigit()]
        return frozenset(map(folded, [*headers, *self.ignore]))


def texts_of(value: Any, name: str) -> tuple[str, ...]:
    """An option that takes one text or several."""
    several = () if value is None else (value,) if isinstance(value, str | int | float) else fields.items(value, name)
    return tuple(text_of(item if isinstance(item, float) else fields.label(item, name)) for item in several)


def folded(title: str) -> str:
    return " ".join(title.casefold().split())


def column_option(field: str, title: str) -> str:
    return f"--column {shlex.quote(' '.join(f'{field}={title}'.split()))}"


def ignore_option(title: str) -> str:
    return f"--ignore {shlex.quote(' '.join(title.split()))}"
