"""Which field each column of one table claims, by the user's word, or by its title and its cells."""

import re
from collections.abc import Iterator, Sequence

from vrpfn.io._messages import closest
from vrpfn.io._tables import shapes
from vrpfn.io._tables.columns import (
    CHOSEN,
    CLEAR,
    CUED,
    OWN,
    Choice,
    Choices,
    Column,
    Meaning,
    Vocabulary,
    column_option,
    folded,
    ignore_option,
)
from vrpfn.io._tables.titles import Title, title_of
from vrpfn.io._tables.vocabularies import LOADS, REPEATED
from vrpfn.io._times import PER_HOUR
from vrpfn.io._units import CURRENCIES, KILOMETRES, spelling
from vrpfn.model import InputError

Claims = dict[str, list[Column]]  # by field, the surest first

_MOMENTS = ("earliest", "latest", "shift_start", "shift_end", "release")
_SURELY_A_TIME = re.compile("time|window|tw|earliest|latest|deadline|opening|closing|shift|open(from|to|until)")


def claims_of(columns: Sequence[Column], vocabulary: Vocabulary, choices: Choices) -> tuple[Claims, set[Choice]]:
    """The claims, and those of the user's choices that were about this table."""
    claims: Claims = {}
    used = set()
    for choice, field, column in _chosen(columns, vocabulary, choices):
        column.rank = CHOSEN
        column.unit = choice.unit or title_of(column.title).any_unit
        claims.setdefault(field, []).append(column)
        used.add(choice)
    # A choice for one dimension leaves the columns of the others alone.
    settled = {choice.name for choice in used if not (choice.unit and choice.name in map(spelling, LOADS))}
    ignored = set(map(folded, choices.ignore))
    for column in columns:
        if column.rank == CHOSEN or folded(column.title) in ignored:
            continue
        if (meaning := _meaning(column, vocabulary)) and spelling(meaning.field) not in settled:
            column.rank, field, column.unit = meaning
            claims.setdefault(field, []).append(column)
    return {field: sorted(rivals, key=lambda column: column.rank) for field, rivals in claims.items()}, used


def winners(field: str, rivals: Sequence[Column]) -> Sequence[Column]:
    """Of the columns that claim a field, those that get it: one, or none if like words are all that they have."""
    first, *others = rivals
    numbered = all(re.search(r"\d", column.title) for column in others)
    if not others or (field in REPEATED and (numbered or first.rank == CHOSEN)):
        return sorted(rivals, key=lambda column: column.at) if first.rank != CHOSEN else rivals
    if others[0].rank == first.rank == CUED:
        return []
    if others[0].rank in (first.rank, CLEAR) and (first.rank != CHOSEN or others[0].rank == CHOSEN):
        raise both_mean(field, first, others[0])
    return [first]


def both_mean(field: str, first: Column, second: Column) -> InputError:
    advice = f"choose with {column_option(field, first.title)} or {column_option(field, second.title)}"
    if folded(first.title) == folded(second.title):
        advice = "rename one"
    elif first.rank == CHOSEN:
        advice = "name each one's dimension in brackets" if field in LOADS else "give only one"
    return InputError(f"the columns {first.title!r} and {second.title!r} both mean {field}; {advice}")


def check_spelling(column: Column, vocabulary: Vocabulary, claims: Claims) -> None:
    """Refuse an unused column whose title is a slip away from a field that is missing, and whose cells would fit."""
    title = title_of(column.title)
    if title.is_spelt_right or vocabulary.meanings(column.title):
        return
    for word, _ in title.readings:
        absent = {
            name: field
            for name, meanings in vocabulary.names.items()
            for rank, field in meanings
            if rank <= CLEAR and field not in claims and name[:1] == word[:1] and abs(len(name) - len(word)) < 2
        }
        match = closest(word, absent, likeness=0.82 if len(word) > 5 else 0.8) if len(word) > 3 else None
        if match and column.is_mostly(vocabulary.fields[field := absent[match]].shape):
            advice = f"If so, add {column_option(field, column.title)}; if not, {ignore_option(column.title)}"
            raise InputError(f"the column {column.title!r} is not known; did you mean {field!r}? {advice}")


def _chosen(
    columns: Sequence[Column], vocabulary: Vocabulary, choices: Choices
) -> Iterator[tuple[Choice, str, Column]]:
    fields = {spelling(field): field for field in vocabulary.fields}
    for choice in choices.columns:
        if choice.table not in ("", vocabulary.name) or not (field := fields.get(choice.name)):
            continue
        found = [column for column in columns if column.title == choice.header]
        found = found or [column for column in columns if folded(column.title) == folded(choice.header)]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are called {choice.header!r}; rename all but one")
        if found:
            yield (
                choice,
                field,
                Column(found[0].at, found[0].title, found[0].cells) if found[0].rank == CHOSEN else found[0],
            )
        elif columns and choice.header[:1].isdigit() and field not in ("id", "x", "y", "lat", "lon"):
            yield choice, field, Column(-1, choice.header, [choice.header] * len(columns[0].cells))


def _meaning(column: Column, vocabulary: Vocabulary) -> Meaning | None:
    """The surest meaning that the cells bear out. A clear title stands anyway, so that its cells are refused by row."""
    meanings = vocabulary.meanings(column.title)
    for meaning in meanings:
        if vocabulary.fields[meaning.field].fits(column, meaning.rank) and _is_likely(meaning, column):
            return meaning
    return meanings[0] if meanings and meanings[0].rank in (OWN, CLEAR) else None


def _is_likely(meaning: Meaning, column: Column) -> bool:
    title = title_of(column.title)
    if meaning.field in LOADS and meaning.rank > CLEAR:
        return _is_a_load(column, title)
    if meaning.rank != CUED:
        return True
    if meaning.field == "is_depot":
        return "depot" in title.words
    if meaning.field in _MOMENTS:  # `Customer from` may hold a year
        return column.is_mostly(shapes.CLOCK) or _SURELY_A_TIME.search("".join(title.words)) is not None
    # `Length` may be a parcel's, and `Lunch` a time of day.
    timed = "time" in title.ideas or "duration" in title.words or meaning.unit or column.is_mostly(shapes.DURATION)
    if meaning.field in ("service_time", "break_duration"):
        late = column.has(re.compile(r"(0?[5-9]|[12]\d):\d\d.*|.*[ap]m"))
        return bool(timed or column.is_mostly(shapes.CLOCK)) and not late and title.words != ("length",)
    return True


def _is_a_load(column: Column, title: Title) -> bool:
    """Not `Amount (EUR)`, `Max minutes`, `Job limit` or `Pallet no`."""
    if title.any_unit in (*CURRENCIES, *PER_HOUR, *KILOMETRES) or any(
        re.search("[€$£¥]", text) for text in column.sample
    ):
        return False
    if title.ideas == {"max"} and not title.unit:
        return "capacity" in title.words
    return not title.is_of_an_id
