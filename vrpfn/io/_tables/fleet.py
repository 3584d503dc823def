"""The table of vehicle types."""

import math
import re
from typing import Any

from vrpfn.io._draft import Draft
from vrpfn.io._messages import check_unique, located, log
from vrpfn.io._sheet import Cell, Sheet, text_of
from vrpfn.io._tables import places
from vrpfn.io._tables.columns import Vocabulary
from vrpfn.io._tables.table import TOTALS, Table
from vrpfn.io._units import KILOMETRES_AN_HOUR, spelling
from vrpfn.model import InputError, VehicleType

VOCABULARY = Vocabulary(
    {
        "id": "vehicletype typeid vehicleid vehicletypeid / type vehicle name vehiclename model label",
        "count": "available numberofvehicles vehiclecount numberavailable / number qty quantity vehicles",
        "capacity": "maxload payload cap / load maxweight weight volume pallets",
        "fixed_cost": "fixedcosts costpervehicle costperday dailycost vehiclecost / fixed",
        "distance_cost": "distancecosts costperkm costkm costperdistance variablecost unitcost kmcost perkm",
        "speed": "averagespeed avgspeed",
        "service_rates": "servicerate rates skills / skill servicetypes services",
        "depot": "homedepot depotid startdepot / home base",
        "returns": "return returntodepot returnstodepot roundtrip",
        "max_duration": "maxtime maxhours shiftlength maxshift maximumduration maxrouteduration / shift duration",
    },
    refused="maxdistance maxkm range maxstops maxvisits break breaks breaktime enddepot shiftstart shiftend window "
    "windows timewindow costperhour hourlycost timecost durationcost costpermile mincount trips reload",
)
_NUMERIC = ("count", "capacity", "fixed_cost", "distance_cost", "speed", "service_rates", "max_duration")
_NO_LIMIT = ("unlimited", "no limit", "any", "inf", "infinity", "∞")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "ja", "wahr", "oui", "vrai", "si", "sí", "verdadero"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "nein", "falsch", "non", "faux", "falso"), False),
}


def matches(sheet: Sheet) -> bool:
    """Whether the header reads better as a fleet's than as that of places."""
    header = VOCABULARY.header(sheet.rows)
    if header is None or not VOCABULARY.fields_in(header) - {"id", "depot"}:
        return False
    has_points = places.VOCABULARY.fields_in(header) & {"x", "y", "lat", "lon"}
    return not has_points and VOCABULARY.score(sheet.rows) >= places.VOCABULARY.score(sheet.rows)


def parse(sheet: Sheet, source: str, depots: set[str]) -> Draft:
    """A draft that holds only vehicle types."""
    table = Table(sheet, VOCABULARY, source, _NUMERIC)
    kinds = []
    for number, (row, record) in enumerate(table.records(), 1):
        with located(row):
            if "id" in table.columns and "id" not in record:
                raise InputError("id is empty")
            if re.match(rf"({'|'.join(TOTALS)})\b", name := text_of(record.get("id", "")), re.IGNORECASE):
                raise InputError(f"{name!r:.40} looks like a row of totals; remove it, or rename the vehicle type")
            if record.keys() == {"id"} and len(table.columns) > 1:  # it may be a footnote
                log.warning(f"{source}: {row} has only an id, so it is a vehicle type with no limits and no fixed cost")
            stated: dict[str, Any] = {"id": str(number)} | {
                field: _value(table, field, cell) for field, cell in record.items()
            }
            kinds.append((row, kind := VehicleType(**stated)))
            if kind.depot is not None and kind.depot not in depots:
                raise InputError(f"depot {kind.depot!r} is not one of the depots, {', '.join(sorted(depots)):.200}")
    if not kinds:
        raise InputError("the table of vehicle types has a header, but no rows")
    check_unique("vehicle type", ((row, kind.id) for row, kind in kinds))
    table.report_extra()
    return Draft([], [], [kind for _, kind in kinds], in_hours=table.in_hours, load_unit=table.load_unit("capacity"))


def _value(table: Table, field: str, cell: Cell) -> Any:
    text = text_of(cell)
    if field in ("id", "depot"):
        return text
    if field == "returns":
        if text.lower() not in _FLAGS:
            raise InputError(f"returns must be yes or no, not {text!r:.40}")
        return _FLAGS[text.lower()]
    if field == "service_rates":
        return _rates(table, text)
    if field in ("count", "capacity", "max_duration") and text.lower() in _NO_LIMIT:
        return None
    if field == "max_duration":
        return table.time(cell, field)
    if field == "speed":
        return _speed(table, cell)
    if field == "distance_cost" and re.search("miles?$|^(per|eur|usd|gbp)*mi$|100km$", table.columns[field].unit):
        advice = "give the cost of one kilometre, or drop the unit if the distances are in that unit too"
        raise InputError(f"the unit of {table.columns[field].title!r} is not converted; {advice}")
    return table.numbers.read(cell, field)


def _speed(table: Table, cell: Cell) -> float:
    """In kilometres an hour, if the cell or its column has a unit."""
    unit, match = table.columns["speed"].unit, re.fullmatch(r"([\d.,]++)(\D+)", text_of(cell))
    if match and spelling(match[2]) in KILOMETRES_AN_HOUR:
        cell, unit = match[1], spelling(match[2])
    if unit not in KILOMETRES_AN_HOUR:
        return table.plain(cell, "speed")
    if KILOMETRES_AN_HOUR[unit] != 1:
        table.warn_once("conversion", "speeds are converted to km/h, so distances must be in kilometres")
    return KILOMETRES_AN_HOUR[unit] * table.numbers.read(cell, "speed")


def _rates(table: Table, text: str) -> dict[str, float]:
    """The rates in `sweep=4; hunt=4.5`. A name alone is a skill that takes no time per amount."""
    found = {}
    for part in filter(None, map(str.strip, re.split(r"[;|\n]|(?<!\d),|,(?!\d+(?![\d=:]))", text))):
        name, _, rate = (side.strip() for side in part.partition("=" if "=" in part else ":"))
        if name in found:
            raise InputError(f"service_rates lists {name!r} twice")
        found[name] = table.numbers.read(rate, f"service_rates[{name!r}]") if rate else math.inf
    return found
