"""The table of vehicle types."""

import math
import re
from collections.abc import Collection
from functools import partial
from typing import Any

from vrpfn.io._messages import check_unique, located
from vrpfn.io._sheet import Cell, text_of
from vrpfn.io._tables import loads, shapes, values
from vrpfn.io._tables.columns import column_option, ignore_option
from vrpfn.io._tables.names import Ids, Spellings
from vrpfn.io._tables.table import TOTALS, Record, Table, field_of, listed, names_in
from vrpfn.io._units import KILOMETRES, KILOMETRES_AN_HOUR, spelling
from vrpfn.model import Break, Depot, InputError, VehicleType
from vrpfn.model._fields import ALWAYS, Window

_LIMITS = ("count", "capacity", "max_duration", "overtime_after", "max_distance", "max_stops")
_ANY_NUMBER_OF_TRIPS = 1_000_000
_LENGTH = r"\d[\d.,]*+ ?(?:minutes?|mins?|hours?|hrs?|h(?: ?\d\d(?: ?min)?)?|m|s|secs?)\b\.?"
# `30 min in 11:30-13:30`, and `11:30-13:30 (30 min)`.
_BREAKS = (
    re.compile(
        rf"(?P<length>[\d:.,]++(?= ?(?:in|at|@|from|between))|{_LENGTH})"
        r"\W*?(?:in|at|@|from|between|[ (,])\W*?(?P<window>\d[^)]*)\)?"
    ),
    re.compile(r"(?P<window>\d.*?) ?(?:\(|for |=)(?P<length>[^)]+)\)?"),
    re.compile(rf"(?P<window>\d.*\d:\d\d),? (?P<length>{_LENGTH})"),
)


def parse(
    table: Table, depots: list[Depot], spellings: Spellings, *, degrees: bool | None, profiles: Collection[str]
) -> list[VehicleType]:
    """The vehicle types. Where they have coordinates of their own, `depots` gains those.

    `degrees` tells what the coordinates of the places are, if they have any.
    """
    if "profile" in table.columns and not profiles:
        del table.columns["profile"]  # with no matrices by profile, it is a label
    rows = list(table.parsed(partial(_value, spellings)))
    if not rows:
        raise InputError("the table of vehicle types has a header, but no rows")
    if unlimited := [str(record.get("id", row)) for row, record in rows if "count" not in record]:
        advice = "type a count, or 'unlimited'" if "count" in table.columns else "for one of each, add --column count=1"
        table.warn(f"a row with no count stands for any number of vehicles ({listed(unlimited, 3)}); {advice}")
    for number, (row, record) in enumerate(rows, 1):
        with located(row):
            del record["notes"]
            if re.match(rf"({'|'.join(TOTALS)})\b", name := record.get("id", ""), re.IGNORECASE):
                raise InputError(f"{name!r:.40} looks like a row of totals; remove it, or rename the vehicle type")
            if record.keys() == {"id"} and len(table.columns) > 1:  # it may be a footnote
                table.warn(f"{row} has only an id, so it is a vehicle type with no limits and no fixed cost")
            record.setdefault("id", str(number))
            for end in ("", "end_"):
                _settle_home(table, record, end, depots, degrees)
    homes, roads = Ids("depots", [depot.id for depot in depots]), Ids("profiles", list(profiles))
    kinds = []
    for row, record in rows:
        with located(row):
            for field, ids in (("depot", homes), ("end_depot", homes), ("profile", roads)):
                if field in record and (depots or ids is roads):
                    record[field] = ids.find(table, field, record[field])
            if "reload_depots" in record and depots:
                names = [text] if (text := record["reload_depots"]) in homes else names_in(text)
                record["reload_depots"] = [homes.find(table, "reload_depots", name) for name in names]
            kinds.append((row, _vehicle_type(table, record)))
    check_unique("vehicle type", ((row, kind.id) for row, kind in kinds))
    Ids("vehicle types", [kind.id for _, kind in kinds]).warn_of_twins(table)
    return [kind for _, kind in kinds]


def _vehicle_type(table: Table, record: Record) -> VehicleType:
    loads.gather(record)
    record.pop("active", None)
    pair = values.between(table, record.pop("shift_start", None), record.pop("shift_end", None))
    shifts = values.overlap(record.pop("shift", []), pair, "shift, shift_start and shift_end")
    if len(shifts) > 1:
        raise InputError(f"a vehicle has one shift, not {len(shifts)}; type the time between them as a break")
    if "max_trips" not in record and record.keys() & {"reload_time", "reload_depots"}:
        table.warn_once("trips", f"{record['id']!r} has no max_trips, so it makes one trip and never reloads")
    if record.get("overtime_cost") and "overtime_after" not in record:
        table.warn_once("overtime", f"{record['id']!r} has no overtime_after, so its overtime_cost is never paid")
    breaks = _breaks(table, record)
    return VehicleType(**record, shift=shifts[0] if shifts else ALWAYS, breaks=breaks)


def _value(spellings: Spellings, table: Table, key: str, cell: Cell) -> Any:
    field, text = field_of(key), text_of(cell)
    if text.lower() in shapes.NO_LIMIT and field in (*_LIMITS, "max_trips"):
        return _ANY_NUMBER_OF_TRIPS if field == "max_trips" else None
    if field.removeprefix("end_") in values.AXES:
        return values.coordinate(table, key, cell)
    match field:
        case "id" | "depot" | "end_depot" | "reload_depots" | "profile" | "active":
            return text
        case "capacity":
            return loads.number(table, key, cell)
        case "returns":
            return values.flag(key, cell)
        case "skills":
            return [spellings.of(table, "skill", name) for name in names_in(cell)]
        case "service_rates":
            return _rates(table, text, spellings)
        case "max_duration" | "overtime_after" | "reload_time" | "break_duration":
            return table.time(cell, key)
        case "shift_start" | "shift_end" | "break_earliest" | "break_latest":
            return values.moment(table, key, cell)
        case "shift":
            return values.windows(table, key, cell)
        case "breaks":
            return [_break(table, key, part) for part in re.split(r"[;|\n]", text.lower()) if part.strip()]
        case "time_cost" | "overtime_cost":
            return values.price_of_time(table, key, cell)
        case "speed":
            return _converted(table, key, cell, KILOMETRES_AN_HOUR, "speeds are converted to km/h")
        case "max_distance":
            return _converted(table, key, cell, KILOMETRES, "max_distance is converted to kilometres")
        case "distance_cost" if re.search("miles?$|^(per|eur|usd|gbp)*mi$|100km$", table.columns[key].unit):
            title = table.columns[key].title
            unconverted = column_option("distance_cost (unit)", title)
            advice = f"give the cost of one kilometre, or if distances are in that unit too, add {unconverted}"
            raise InputError(f"the unit of {title!r} is not converted; {advice}")
    return table.numbers.read(cell, key)


def _converted(table: Table, key: str, cell: Cell, factors: dict[str, float], note: str) -> float:
    """In kilometres, or kilometres an hour, if the cell or its column has a unit."""
    unit, match = table.columns[key].unit, re.fullmatch(r"([\d.,]++)(\D+)", text_of(cell))
    if match and spelling(match[2]) in factors:
        cell, unit = match[1], spelling(match[2])
    if unit not in factors:
        return table.plain(cell, key)
    if factors[unit] != 1:
        table.warn(f"{note}, so distances must be in kilometres")
    table.in_kilometres = True
    return factors[unit] * table.numbers.read(cell, key)


def _rates(table: Table, text: str, spellings: Spellings) -> dict[str, float]:
    """The rates in `sweep=4; hunt=4.5`. A name alone is a skill that takes no time per amount."""
    found = {}
    for part in filter(None, map(str.strip, re.split(r"[;|\n]|(?<!\d),|,(?!\d+(?![\d=:]))", text))):
        name, _, rate = (side.strip() for side in part.partition("=" if "=" in part else ":"))
        if (name := spellings.of(table, "skill", name)) in found:
            raise InputError(f"service_rates lists {name!r} twice")
        found[name] = table.numbers.read(rate, f"service_rates[{name!r}]") if rate else math.inf
    return found


def _break(table: Table, key: str, text: str) -> tuple[Window, float | None]:
    """A break's window, and its length if the cell has one."""
    text = " ".join(text.split())
    match = next(filter(None, (layout.fullmatch(text) for layout in _BREAKS)), None)
    span = (match["window"] if match else text).replace(" and ", "-")
    if match and shapes.CLOCK.fullmatch(span):
        span = f"{span}-{span}"
    if not shapes.RANGE.fullmatch(span) or len(found := values.windows(table, key, span)) != 1:
        raise InputError(f"a break must be typed as in '30 min in 11:30-13:30', not {text!r:.40}")
    return found[0], table.time(match["length"].strip(), key) if match else None


def _breaks(table: Table, record: Record) -> list[Break]:
    """A span with no length is the break itself; with one, it is when the break may start."""
    length = record.pop("break_duration", None)
    spans: list[tuple[Window, float | None]] = [span for key in table.keys("breaks") for span in record.pop(key, ())]
    opens, closes = record.pop("break_earliest", None), record.pop("break_latest", None)
    spans += [(span, None) for span in values.between(table, opens, opens if closes is None else closes)]
    if length and not spans:
        title = table.columns["break_duration"].title
        advice = f"say when it may start, as with --column breaks=11:30-13:30, or add {ignore_option(title)}"
        raise InputError(f"the break in {title!r} has no time; {advice}")
    found = []
    for (opens, closes), own in spans:
        if own is not None or "break_duration" in table.columns:
            duration = length if own is None else own
            found += [Break((opens, closes), duration)] if duration else []
            if duration is None and any(
                table.columns[key].at >= 0 for key in table.keys("breaks") + table.keys("break_earliest")
            ):
                raise InputError("break_duration is empty")
        elif opens < closes < math.inf:
            table.warn_once(
                "break", f"a break with no length, as that of {record['id']!r}, lasts from its first time to its second"
            )
            found.append(Break((opens, opens), closes - opens))
        else:
            raise InputError("the break has no length; give one, as with --column 'break_duration=30 min'")
    return found


def _settle_home(table: Table, record: Record, end: str, depots: list[Depot], degrees: bool | None) -> None:
    """A vehicle's own coordinates are its depot. Vehicles at one point share it."""
    point = {axis: record.pop(end + axis) for axis in values.AXES if end + axis in record}
    if not point:
        return
    if tuple(point) not in (("x", "y"), ("lon", "lat")):
        raise InputError(f"a vehicle's own place needs x and y, or lat and lon, but has {' and '.join(point)}")
    if "lat" in point and degrees is False:
        raise InputError("the vehicles have lat and lon, but the places x and y; for degrees, add --metric haversine")
    x, y = point.values()
    name = record.get(f"{end}depot")
    if named := next((depot for depot in depots if name and depot.id.casefold() == name.casefold()), None):
        if (named.x, named.y) != (x, y):
            table.warn_once("home", f"{record['id']!r} has the depot {named.id!r}, so its coordinates are not used")
        return
    home = next((depot for depot in depots if (depot.x, depot.y) == (x, y) and not name), None)
    if home is None:
        name = name or f"{record['id']}{' end' * bool(end)}"
        depots.append(home := Depot(f"{name} home" if any(depot.id == name for depot in depots) else name, x, y))
    record[f"{end}depot"] = home.id
