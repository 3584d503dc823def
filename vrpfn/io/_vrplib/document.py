"""The keys and sections of a VRPLIB file, in any order."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from vrpfn.io._lines import Line, by_id, number
from vrpfn.io._messages import located, unsupported
from vrpfn.model import InputError
from vrpfn.model import _fields as fields

T = TypeVar("T")

VEHICLE_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_RELOADS": "max_reloads",
}
_REMARKS = ("COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE", "OPTIMUM", "AUTHOR")
_KEYS = (
    *("NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("SCALE", "VEHICLE_KINDS", *VEHICLE_FIELDS),
)
# Lists with a value for each of the VEHICLE_KINDS.
KIND_FIELDS = {
    "CAPACITIES": "capacity",
    "FIXED_COSTS": "fixed_cost",
    "VARIABLE_COSTS": "distance_cost",
    "NUMBER_OF_VEHICLES": "count",
}
_NODE_SECTIONS = (
    *("NODE_COORD", "DISPLAY_DATA", "DEMAND", "SERVICE_TIME", "TIME_WINDOW", "RELEASE_TIME", "PRIZE", "LINEHAUL"),
    *("PICKUP_AND_DELIVERY", "BACKHAUL"),
)
VEHICLE_SECTIONS = tuple(
    f"{name}_SECTION"
    for name in (*VEHICLE_FIELDS, "VEHICLES_DEPOT", "VEHICLES_ALLOWED_CLIENTS", "VEHICLES_RELOAD_DEPOT")
)
_SECTIONS = (
    *(f"{name}_SECTION" for name in (*_NODE_SECTIONS, "EDGE_WEIGHT", "DEPOT", "MUTUALLY_EXCLUSIVE_GROUP")),
    *VEHICLE_SECTIONS,
    *KIND_FIELDS,
)
_HEADING = re.compile(r"(?!(?:nan|inf)\b)([A-Z]\w*)\s*[:=]?\s*(.*)", re.IGNORECASE | re.DOTALL)
_SIGNATURE = re.compile(r"(DIMENSION\s*[:=]|(NODE_COORD|EDGE_WEIGHT|DEMAND)_SECTION\b)", re.IGNORECASE)


def matches(lines: Sequence[Line]) -> bool:
    return any(_SIGNATURE.match(line.text) for line in lines)


class Document:
    """A file's keys, each a line that holds only the value, and its sections, each a list of lines."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.keys: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        rows: list[Line] | None = None
        ended = False
        for line in lines:
            heading = _HEADING.match(line.text)
            name = heading[1].upper() if heading else ""
            if ended and (name in _KEYS or name.endswith("_SECTION")):
                raise InputError(f"{line.place}: {name} comes after EOF")
            if ended or name == "EOF":
                ended = True
            elif heading:
                with line.located():
                    rows = self._open(name, line._replace(text=heading[2]))
            elif rows is None:
                raise InputError(f"{line.place}: {line.text!r:.40} is not in any section")
            else:
                rows.append(line)

    def _open(self, name: str, rest: Line) -> list[Line] | None:
        if name in self:
            raise InputError(f"{name} is given twice")
        if name in _SECTIONS:
            return self.sections.setdefault(name, [rest] if rest.text else [])
        if name in _KEYS:
            self.keys[name] = rest
        elif name not in _REMARKS:
            noun, known = ("the section", _SECTIONS) if "_SEC" in name else ("the key", _KEYS + _REMARKS[:1])
            raise unsupported(noun, name, known)
        return None

    def __contains__(self, name: str) -> bool:
        return name in self.keys or name in self.sections

    def choice(self, key: str, choices: Sequence[str], default: str) -> str:
        """The first word of a key's value, which must be one of the choices."""
        if key not in self.keys:
            return default
        word = (self.keys[key].words or [""])[0].upper()
        if word not in choices:
            with self.keys[key].located():
                raise unsupported(key, word, choices)
        return word

    def value(self, key: str, check: Callable[[float, str], T]) -> T | None:
        if key not in self.keys:
            return None
        with self.keys[key].located():
            return check(number(self.keys[key].text, key), key)

    def rows(self, section: str, noun: str, ids: range, read: Callable[[Line], T]) -> list[T]:
        """What `read` makes of a section's rows, in the order of their ids."""
        found = []
        with located(section):
            for _, line in by_id(self.sections[section], noun, ids):
                with line.located():
                    found.append(read(line))
        return found

    def amounts(self, key: str, noun: str, ids: range) -> list[float] | None:
        """An amount for each id, from a section or from the key that sets them all."""
        section, name = f"{key}_SECTION", key.lower().replace("vehicles_", "")
        if section not in self.sections:
            value = self.value(key, fields.amount)
            return None if value is None else [value] * len(ids)
        if key in self.keys:
            raise InputError(f"{self.keys[key].place}: {key} and {section} cannot both be given")
        return self.rows(section, noun, ids, lambda line: fields.amount(line.numbers(noun, name)[1], name))

    def ids(self, sections: Sequence[str], count: int) -> range:
        """The ids of `count` rows. They start at 1, unless the first of these sections counts from 0."""
        rows = next((self.sections[name] for name in sections if name in self.sections), [])
        first = 0 if any(line.text.split(None, 1)[0] == "0" for line in rows) else 1
        return range(first, first + count)

    def nodes(self, count: int) -> range:
        return self.ids([f"{name}_SECTION" for name in _NODE_SECTIONS], count)
