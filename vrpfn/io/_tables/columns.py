"""The names that columns go by, and finding them in a header."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from vrpfn.io._messages import closest
from vrpfn.io._sheet import Row, text_of
from vrpfn.io._times import PER_HOUR
from vrpfn.io._units import KILOMETRES_AN_HOUR, LOAD_UNITS, spelling
from vrpfn.model import InputError

_UNITS = {*PER_HOUR, *KILOMETRES_AN_HOUR, *LOAD_UNITS, "km", "deg", "eur", "usd", "gbp"}


class Column(NamedTuple):
    at: int
    title: str
    unit: str


class Vocabulary:
    """Each field's synonyms. Those after a `/` are vague, and count only where no other column has the field."""

    def __init__(self, synonyms: Mapping[str, str], *, refused: str = "") -> None:
        self.fields = list(synonyms)
        self.refused = set(refused.split())
        self._meanings: dict[str, tuple[int, str]] = {}
        for field, words in synonyms.items():
            clear, _, vague = words.partition("/")
            self._meanings |= dict.fromkeys(clear.split(), (1, field)) | {field.replace("_", ""): (0, field)}
            # Any one of several columns will do as an id, so those are ranked; other vague names tie.
            self._meanings |= {word: (2 + at * (field == "id"), field) for at, word in enumerate(vague.split())}

    def meaning(self, title: str) -> tuple[int, str, str] | None:
        """How vague a title is, its field and its unit."""
        return next(((*self._meanings[word], unit) for word, unit in _readings(title) if word in self._meanings), None)

    def fields_in(self, row: Row) -> set[str]:
        return {found[1] for cell in row.cells[:500] if isinstance(cell, str) and (found := self.meaning(cell))}

    def header(self, rows: Sequence[Row]) -> Row | None:
        """The row near the top that names the most fields; above it may be a title."""
        best = max(rows[:50], key=lambda row: len(self.fields_in(row)), default=None)
        return best if best and self.fields_in(best) else None

    def score(self, rows: Sequence[Row]) -> int:
        return len(self.fields_in(header)) if (header := self.header(rows)) else 0

    def columns(self, header: Row) -> dict[str, Column]:
        claims: dict[str, list[tuple[int, Column]]] = {}
        for at, title in enumerate(map(text_of, header.cells)):
            if found := self.meaning(title):
                claims.setdefault(found[1], []).append((found[0], Column(at, title, found[2])))
        for field, rivals in claims.items():
            (rank, first), *others = rivals[:] = sorted(rivals)
            for other_rank, other in others[:1]:
                if other_rank == rank or (other_rank == 1 and field != "id"):
                    raise InputError(f"the columns {first.title!r} and {other.title!r} both mean {field}; rename one")
        return {field: rivals[0][1] for field, rivals in claims.items()}

    def check_extra(self, title: str, present: Mapping[str, Column]) -> None:
        """Refuse a column that would change the problem if it were understood."""
        absent = {w: field for w, (rank, field) in self._meanings.items() if field not in present and rank < 2}
        for word, _ in _readings(title):
            if word in self.refused:
                raise InputError(f"the column {title!r} is a rule that is not supported; remove it to plan without it")
            if len(word) > 3 and (match := closest(word, absent, likeness=0.82 if len(word) > 5 else 0.8)):
                advice = f"did you mean {absent[match]!r}? If not, give it a name less like that"
                raise InputError(f"the column {title!r} is not known; {advice}")


def _readings(title: str) -> list[tuple[str, str]]:
    """A title without case, spacing or accents, and its unit: `Service time (min)` is `servicetime` in `min`."""
    plain = unicodedata.normalize("NFKD", title[:200]).casefold().replace("km/h", "kmh")
    name, _, bracketed = re.sub(r"[\[{]", "(", plain).partition("(")
    words = re.findall(r"[^\W_]+", name)
    unit = spelling(bracketed.removeprefix("in "))
    readings = [("".join(words), unit)]
    if len(words) > 1 and words[-1] in _UNITS:
        readings.append(("".join(words[:-1]).removesuffix("in"), words[-1]))
    return readings
