"""The table of depots and customers."""

from functools import partial
from typing import Any, NamedTuple

from vrpfn.io import _limits as limits
from vrpfn.io._lines import check_idle_depot
from vrpfn.io._messages import closest, located, unsupported
from vrpfn.io._sheet import Cell, text_of
from vrpfn.io._tables import loads, shapes, values
from vrpfn.io._tables.columns import column_option
from vrpfn.io._tables.names import Spellings
from vrpfn.io._tables.table import Record, Table, field_of, listed, names_in
from vrpfn.io._tables.titles import title_of
from vrpfn.io._tables.vocabularies import LOADS
from vrpfn.model import Customer, Depot, InputError
from vrpfn.model._fields import ALWAYS

_WORK = ("demand", "pickup", "service_time")
_NEEDS = ("service_type", "region", "prize", "group", "release", "skills", "due", "late_cost")


class Entry(NamedTuple):
    """A row, with its fields as the records name them."""

    table: Table
    row: str
    record: Record

    @property
    def id(self) -> str:
        return self.record["id"]

    @property
    def has_work(self) -> bool:
        return any(_total(self.record.get(field)) for field in _WORK if field not in self.table.constants)


def axes_of(table: Table, has_matrix: bool) -> tuple[str, ...]:
    found = tuple(axis for axis in values.AXES if axis in table.columns)
    if found:
        table.columns.pop("lat_lon", None)
    elif "lat_lon" in table.columns:
        return "lon", "lat"
    if found in (("x", "y"), ("lon", "lat")) or (has_matrix and not found):
        return found
    has = f"this one has {', '.join(found)}" if found else "or else a matrix of distances"
    numeric = [column.title for column in table.unused if column.is_mostly(shapes.NUMBER) and column.title]
    advice = f"name them with {column_option('lat', 'HEADER')} {column_option('lon', 'HEADER')}"
    advice += f" (numbers are under {listed([*map(repr, numeric)])})" if numeric else ""
    if len(found) > 2:
        advice = "drop the others with --ignore HEADER"
    raise InputError(f"a table of places needs either the columns x and y, or lat and lon; {has}; {advice}")


def entries_of(table: Table, axes: tuple[str, ...], spellings: Spellings, *, has_matrix: bool) -> list[Entry]:
    limits.check_customers(len(table) - 1)
    entries = []
    for number, (row, record) in enumerate(table.parsed(partial(_value, spellings)), 1):
        with located(row):
            record.setdefault("id", str(number))
            record |= record.pop("lat_lon", {})
            for axis, name in zip(axes, "xy", strict=False):
                if axis not in record and not has_matrix:
                    raise InputError(f"{axis} is empty")
                record[name] = record.pop(axis, None)
            loads.gather(record)
            _settle_times(table, record)
            _settle_kind(table, record)
        entries.append(Entry(table, row, record))
    kinds = {entry.record["other_kind"]: None for entry in entries if "other_kind" in entry.record}
    if kinds:
        table.warn(f"rows of these kinds are taken as customers: {listed([*map(repr, kinds)])}")
    return entries


def depot(entry: Entry, *, chosen: bool = False) -> Depot:
    """A row that the user has `chosen` as a depot may be a customer's, whose work is then dropped."""
    table = entry.table
    own = set(map(field_of, table.columns)) - table.constants  # what the user gives to every row is for the customers
    rules = {field: _total(value) for field, value in entry.record.items() if field in own}
    if not chosen:
        check_idle_depot(rules.get("demand") or rules.get("pickup"), rules.get("service_time"))
    windows = entry.record["windows"] if own & {"windows", "earliest", "latest", "due"} else []
    if len(windows) > 1:
        raise InputError(f"depot {entry.id!r} has {len(windows)} windows, but a depot can have only one")
    if unused := [field for field in (*_WORK, *_NEEDS, "vehicle", "shipment_to") if rules.get(field)]:
        table.warn(f"{' and '.join(unused)} of depot {entry.id!r} not used: only customers have one")
    x, y = map(entry.record.get, "xy")
    return Depot(entry.id, x, y, window=windows[0] if windows else ALWAYS, notes=entry.record["notes"])


def customer(entry: Entry) -> Customer:
    known = ("id", "x", "y", "windows", "notes", *_WORK, *_NEEDS)
    with located(f"{entry.table.source}: {entry.row}"):
        return Customer(**{field: value for field, value in entry.record.items() if field in known})


def _total(value: Any) -> Any:
    return sum(value.values()) if isinstance(value, dict) else value


def _value(spellings: Spellings, table: Table, key: str, cell: Cell) -> Any:
    field, text = field_of(key), text_of(cell)
    if field in LOADS:
        return loads.number(table, key, cell)
    match field:
        case "x" | "y" | "lat" | "lon":
            return values.coordinate(table, key, cell)
        case "lat_lon":
            return _point(table, text)
        case "is_depot":
            return values.flag(key, cell)
        case "service_time":
            return table.time(cell, key)
        case "earliest" | "latest" | "release" | "due":
            return values.moment(table, key, cell)
        case "windows":
            return values.windows(table, key, cell)
        case "prize":
            return table.numbers.read(cell, key)
        case "late_cost":
            return values.price_of_time(table, key, cell)
        case "skills":
            return [spellings.of(table, "skill", name) for name in names_in(cell)]
        case "service_type" | "region" | "group":
            return spellings.of(table, "skill" if field == "service_type" else field, text)
    return text


def _point(table: Table, text: str) -> dict[str, float]:
    if not (match := shapes.POINT.fullmatch(text)):
        raise InputError(f"lat_lon must be two numbers such as 51.45, -2.59, not {text!r:.40}")
    axes = (
        ("lon", "lat")
        if "".join(title_of(table.columns["lat_lon"].title).words)[:3] in ("lon", "lng")
        else ("lat", "lon")
    )
    return {axis: values.coordinate(table, axis, float(part)) for axis, part in zip(axes, match.groups(), strict=True)}


def _settle_times(table: Table, record: Record) -> None:
    """Opening hours, a pair of columns and a deadline all bound the start of service."""
    ranges = [window for key in table.keys("windows") for window in record.pop(key, ())]
    pairs = []
    for at in range(1, max(len(table.keys("earliest")), len(table.keys("latest"))) + 1):
        ends = (record.pop(field if at == 1 else f"{field} ({at})", None) for field in ("earliest", "latest"))
        pairs += values.between(table, *ends)
    record["windows"] = values.overlap(ranges, pairs, "windows, earliest and latest")
    if "due" in record and "late_cost" not in record:
        record["windows"] = values.overlap(record["windows"], [(0.0, record.pop("due"))], "windows and due")
    elif record.get("late_cost") and "due" not in record and "due" in table.columns:
        if "late_cost" in table.constants:
            del record["late_cost"]
        else:
            table.warn_once("due", f"{record['id']!r} has a late_cost but no due time, so it is late from time 0 on")


def _settle_kind(table: Table, record: Record) -> None:
    typed = record.pop("kind", "")
    kind = typed.lower()
    if shapes.DEPOT.fullmatch(kind):
        record["is_depot"] = True
    elif kind and not shapes.KIND.fullmatch(kind):
        if closest(kind, ("depot", "warehouse"), likeness=0.8):
            raise unsupported("the kind", typed, ("depot", "warehouse", "customer"))
        record["other_kind"] = record["notes"][table.columns["kind"].title or "kind"] = typed
    elif shapes.COLLECTION.fullmatch(kind) and _total(record.get("demand")) and "pickup" not in record:
        record["pickup"] = record.pop("demand")
        if "shipment_to" not in record:
            table.warn(f"the load of a {kind} is brought to the depot, unless a column shipment_to names another place")
