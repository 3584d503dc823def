"""The table of depots and customers."""

import math
import re
from typing import Any

import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._lines import check_idle_depot
from vrpfn.io._messages import check_unique, located, log, unsupported
from vrpfn.io._sheet import Cell, Sheet, text_of
from vrpfn.io._tables.columns import Vocabulary
from vrpfn.io._tables.table import Record, Table
from vrpfn.io._times import refuse_bare_clock, windows_of
from vrpfn.model import Customer, Depot, InputError
from vrpfn.model._fields import ALWAYS, Window

VOCABULARY = Vocabulary(
    {
        "id": "customerid placeid stopid locationid siteid clientid / code ref reference customerno customernumber "
        "custno no nr number name customer customername client place location site stop label",
        "kind": "placetype stoptype locationtype / type role",
        "x": "xcoord xcoordinate easting",
        "y": "ycoord ycoordinate northing",
        "demand": "qty quantity / amount load weight volume units pallets parcels",
        "lat": "latitude",
        "lon": "lng long longitude",
        "service_time": "serviceduration stoptime dwelltime unloadingtime / service duration",
        "service_type": "skill requiredskill / skills requires",
        "region": "/ zone territory",
        "windows": "window timewindow timewindows deliverywindow deliverywindows openinghours tw / hours",
        "earliest": "opens readytime windowstart twstart earlieststart earliesttime opentime / open from start ready",
        "latest": "closes duedate duetime windowend twend lateststart latesttime closetime / close to end due until",
    },
    refused="pickup pickups pickupquantity pickupqty backhaul prize penalty optional releasetime precedence "
    "allowedvehicles",
)
_NUMERIC = ("x", "y", "demand", "service_time", "windows", "earliest", "latest")
_DEPOTS = ("depot", "warehouse", "hub", "base")
_CUSTOMERS = ("customer", "client", "stop", "delivery", "job", "order")


def matches(sheet: Sheet) -> bool:
    header = VOCABULARY.header(sheet.rows)
    found = VOCABULARY.fields_in(header) if header else set()
    return len(found) > 1 and bool(found & {"x", "y", "lat", "lon", "demand", "windows"} or {"id", "kind"} <= found)


def parse(sheet: Sheet, source: str, *, has_matrix: bool) -> Draft:
    table = Table(sheet, VOCABULARY, source, _NUMERIC)
    axes = _axes(table, has_matrix)
    limits.check_customers(len(table) - 1)
    if "windows" in table.columns and (ends := table.columns.keys() & {"earliest", "latest"}):
        titles = (table.columns[field].title for field in ("windows", min(ends)))
        raise InputError("the columns {!r} and {!r} both give windows; keep one".format(*titles))
    places: list[tuple[str, Depot | Customer]] = []
    for number, (row, record) in enumerate(table.records(), 1):
        with located(row):
            if "id" in table.columns and "id" not in record:
                raise InputError("id is empty")
            x, y = [_coordinate(table, record, axis, has_matrix) for axis in axes] or (None, None)
            places.append((row, _place(table, record, text_of(record.get("id", str(number))), x, y)))
    for kind in (Depot, Customer):
        check_unique(kind.__name__.lower(), ((row, place.id) for row, place in places if isinstance(place, kind)))
    depots = [place for _, place in places if isinstance(place, Depot)]
    if not depots:
        raise InputError("no row is a depot; mark each one with 'depot' in a column named 'kind'")
    table.report_extra()
    listed = np.argsort(np.argsort([isinstance(place, Customer) for _, place in places], kind="stable")).tolist()
    customers = [place for _, place in places if isinstance(place, Customer)]
    draft = Draft(depots, customers, [], listed=listed, in_hours=table.in_hours, load_unit=table.load_unit("demand"))
    if "lat" not in axes:
        return draft
    log.info(f"{source}: places are latitudes and longitudes, so straight distances are in kilometres")
    return draft.having(metric="haversine")


def _axes(table: Table, has_matrix: bool) -> tuple[str, ...]:
    found = tuple(axis for axis in ("x", "y", "lon", "lat") if axis in table.columns)
    if found in (("x", "y"), ("lon", "lat")) or (has_matrix and not found):
        return found
    has = f"this one has {', '.join(found)}" if found else "or else a matrix of distances"
    raise InputError(f"a table of places needs either the columns x and y, or lat and lon; {has}")


def _coordinate(table: Table, record: Record, axis: str, has_matrix: bool) -> float | None:
    if axis not in record:
        if has_matrix:
            return None
        raise InputError(f"{axis} is empty")
    if axis in ("x", "y"):
        return table.numbers.read(record[axis], axis, fractional=True)
    cell, sign = record[axis], 1
    positive, negative, most = ("N", "S", 90) if axis == "lat" else ("E", "W", 360)
    if match := re.fullmatch(rf"([-+]?[\d.,]++)\s*+°?\s*+([{positive}{negative}]?)", text_of(cell).upper()):
        cell, sign = match[1], -1 if match[2] == negative and not match[1].startswith("-") else 1
    degrees = sign * table.numbers.read(cell, axis, small=True)
    if abs(degrees) > most:
        raise InputError(f"{axis} {text_of(record[axis]):.40} is not in degrees, between -{most} and {most}")
    return degrees


def _place(table: Table, record: Record, name: str, x: float | None, y: float | None) -> Depot | Customer:
    rules: dict[str, Any] = {field: text_of(record[field]) for field in ("service_type", "region") if field in record}
    demand = table.numbers.read(record.get("demand", 0.0), "demand")
    service = table.time(record["service_time"], "service_time") if "service_time" in record else 0.0
    windows = tuple(_windows(table, record))
    if not _is_depot(record.get("kind", "" if "kind" in table.columns or name.lower() != "depot" else name)):
        return Customer(name, x, y, demand=demand, service_time=service, windows=windows, **rules)
    check_idle_depot(demand, service)
    if len(windows) > 1:
        raise InputError(f"depot {name!r} has {len(windows)} windows, but a depot can have only one")
    if rules:
        log.warning(f"{table.source}: {' and '.join(rules)} of depot {name!r} not used: only customers have one")
    return Depot(name, x, y, window=windows[0] if windows else ALWAYS)


def _is_depot(cell: Cell) -> bool:
    kind = text_of(cell).lower().replace("ô", "o").replace("é", "e")
    if kind and kind not in _DEPOTS + _CUSTOMERS:
        raise unsupported("the kind", text_of(cell), ("depot", "customer"))
    return kind in _DEPOTS


def _windows(table: Table, record: Record) -> list[Window]:
    typed = {field: text_of(record[field]) for field in ("windows", "earliest", "latest") if field in record}
    for field, cell in typed.items():
        refuse_bare_clock(cell, field)
    text = "-".join(typed.values())
    if re.fullmatch(r"\d\d?[.,][0-5][05]\s?-\s?\d\d?[.,][0-5][05]", text) and len(re.findall("[.,]00", text)) < 2:
        table.warn_once("points", f"{text} is read as decimal numbers; a clock time needs a colon, as in 08:30")
    if "windows" in typed:
        return windows_of(text, "windows", lambda end: table.time(end, "windows"))
    ends = {field: table.time(record[field], field) for field in typed}
    return [(ends.get("earliest", 0.0), ends.get("latest", math.inf))] if ends else []
