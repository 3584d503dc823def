"""Names that one table gives and another uses, however they are capitalised."""

from collections.abc import Iterable, Sequence

from vrpfn.io._messages import closest
from vrpfn.io._tables.table import Table, listed
from vrpfn.model import InputError


class Spellings:
    """Skills, regions and groups. Of two that differ only in case, the first stands for both."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}

    def of(self, table: Table, noun: str, name: str) -> str:
        first = self._first.setdefault((noun, name.casefold()), name)
        if first != name:
            table.warn(f"the {noun} {name!r} is taken to be {first!r}")
        return first

    def keep(self, noun: str, names: Iterable[str | None]) -> None:
        """Take note of the names in a JSON file."""
        self._first |= {(noun, name.casefold()): name for name in names if name}


class Ids:
    """The ids of one kind of thing, to which cells refer."""

    def __init__(self, things: str, ids: Sequence[str]) -> None:
        self._things = things
        self._ids = dict.fromkeys(ids)
        self._folded: dict[str, list[str]] = {}
        for name in self._ids:
            self._folded.setdefault(name.casefold(), []).append(name)

    def __contains__(self, name: str) -> bool:
        return name in self._ids or len(self._folded.get(name.casefold(), ())) == 1

    def find(self, table: Table, field: str, name: str) -> str:
        if name in self._ids:
            return name
        if name not in self:
            hint = f"; is it {near!r}?" if (near := closest(name, self._ids, likeness=0.85)) else ""
            way_out = table.way_out(field) if field in table.columns else ""
            raise InputError(
                f"{field} {name!r:.60} is not one of the {self._things}, {listed([*self._ids])}{hint}{way_out}"
            )
        table.warn(f"{field} {name!r} is taken to be {self._folded[name.casefold()][0]!r}")
        return self._folded[name.casefold()][0]

    def warn_of_twins(self, table: Table) -> None:
        for twins in [twins for twins in self._folded.values() if len(twins) > 1][:1]:
            table.warn(
                f"the ids {twins[0]!r} and {twins[1]!r} differ only in case, and are taken as two {self._things}"
            )
