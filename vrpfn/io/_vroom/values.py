"""What VROOM's tasks and vehicles have in common: ids, places, loads, and fields that must be refused."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from vrpfn.io._json_text import record
from vrpfn.model import InputError
from vrpfn.model import _fields as fields


class Site(NamedTuple):
    """A row of the matrices, a longitude and latitude, or both."""

    row: int | None
    x: float | None
    y: float | None

    @property
    def key(self) -> object:
        return (self.x, self.y) if self.row is None else self.row

    @property
    def is_on_the_globe(self) -> bool:
        return self.x is not None and self.y is not None and abs(self.x) <= 180 and abs(self.y) <= 90


def fields_of(entry: Any, known: Collection[str], refused: Mapping[str, str]) -> dict[str, Any]:
    """An object's fields. `refused` says, for each that must be empty or missing, why it cannot be honoured."""
    stated = record(entry, (*known, *refused))
    for name, reason in refused.items():
        if stated.get(name):
            raise refusal(name, reason)
    return stated


def refusal(name: str, reason: str) -> InputError:
    return InputError(f"the field {name!r} is not supported: {reason}")


def id_of(stated: dict[str, Any]) -> str:
    if "id" not in stated:
        raise InputError("the field 'id' is missing")
    return label_of(stated["id"], "id")


def label_of(value: Any, name: str) -> str:
    """VROOM names things by whole numbers, which some writers give a decimal point."""
    return fields.label(int(value) if isinstance(value, float) and value.is_integer() else value, name)


def skills_of(stated: dict[str, Any]) -> list[str]:
    return [label_of(skill, "a skill") for skill in fields.items(stated.get("skills", ()), "skills")]


def site_of(stated: dict[str, Any], name: str, rows: int | None) -> Site | None:
    """The place in the fields `name` and `name_index`, given the size of the matrices if there are any."""
    index = f"{name}_index"
    if name not in stated and index not in stated:
        return None
    if (needed := name if rows is None else index) not in stated:
        raise InputError(f"the field {needed!r} is missing, and is needed with{'out' * (rows is None)} matrices")
    row = None if rows is None else fields.within(stated[index], index, 0, rows - 1)
    if name not in stated:
        return Site(row, None, None)
    point = fields.items(stated[name], name)
    if len(point) != 2:
        raise InputError(f"{name} must be a pair [longitude, latitude], not {stated[name]!r:.40}")
    x, y = (fields.real(value, name) for value in point)
    if rows is None and not Site(row, x, y).is_on_the_globe:
        raise InputError(f"{name} [{x:g}, {y:g}] is not a longitude and a latitude")
    return Site(row, x, y)


class Loads:
    """Turns lists of quantities, which must all be as long as the first, into loads."""

    def __init__(self) -> None:
        self._size = 0

    @property
    def dimensions(self) -> list[str] | None:
        return [f"load {at + 1}" for at in range(self._size)] if self._size > 1 else None

    def of(self, stated: dict[str, Any], name: str) -> Any:
        values = [fields.amount(value, name) for value in fields.items(stated.get(name, ()), name)]
        if not values:
            return None
        self._size = self._size or len(values)
        if len(values) != self._size:
            raise InputError(f"{name} has {len(values)} quantities, but those before it have {self._size}")
        return dict(zip(self.dimensions, values, strict=True)) if self.dimensions else values[0]
