"""Reading a plan from its table of visits, which someone may have edited."""

from collections.abc import Iterator

import attrs

from vrpfn.io._messages import located
from vrpfn.io._report import Names, Visit
from vrpfn.io._sheet import Cell, Row, Sheet, text_of
from vrpfn.io._tables.columns import Vocabulary
from vrpfn.io._tables.table import Record, Table
from vrpfn.model import InputError, Instance, Route, Solution
from vrpfn.model._moments import clock

VOCABULARY = Vocabulary(
    dict.fromkeys(("route", "vehicle_type", "depot", "stop", "amount", "start", "start_clock", "reload", "break"), "")
    | {"customer": "customerid"}
)
_VEHICLE = ("vehicle_type", "depot")


@attrs.define
class _Draft:
    """A route as far as its rows have been read."""

    row: str
    vehicle: tuple[str | None, ...]
    stops: dict[float, Visit] = attrs.Factory(dict)
    reloads: list[tuple[float, Visit]] = attrs.Factory(list)
    breaks: dict[float, float] = attrs.Factory(dict)
    last: float = 0.0  # the stop in its latest row


def matches(sheet: Sheet) -> bool:
    header = VOCABULARY.header(sheet.rows)
    return header is not None and {"route", "customer"} <= VOCABULARY.fields_in(header)


def parse(instance: Instance, sheet: Sheet, source: str, *, timed: bool = True) -> Solution:
    table = _table(sheet, source)
    names = Names(instance)
    drafts: dict[str, _Draft] = {}
    for at, (row, record) in enumerate(table.records()):
        if record.keys() == {"customer"}:  # one that is not served
            continue
        with located(row):
            if "route" not in record:
                raise InputError("route is empty")
            label = _label(record, sheet)
            vehicle = tuple(_id(names, record, noun, sheet) for noun in _VEHICLE)
            draft = drafts.setdefault(label, _Draft(row, vehicle))
            if any(name not in (None, other) for name, other in zip(vehicle, draft.vehicle, strict=True)):
                raise InputError(f"route {label} has another vehicle_type or depot than in {draft.row}")
            if len(kinds := [field for field in ("customer", "reload", "break") if field in record]) > 1:
                raise InputError(f"a row is either a {kinds[0]} or a {kinds[1]}, not both")
            start = _start(table, row, record) if timed else None
            if "break" in record:
                if start is not None:
                    draft.breaks[table.numbers.read(record["break"], "break")] = start
            elif "reload" in record:
                stop = table.numbers.read(record.get("stop", draft.last), "stop")
                draft.reloads.append((stop, names.reload(_id(names, record, "reload", sheet), start)))
            else:
                if "stop" in table.columns and "stop" not in record:
                    raise InputError("stop is empty")
                draft.last = table.numbers.read(record.get("stop", float(at)), "stop")
                if draft.last in draft.stops:
                    raise InputError(f"route {label} has stop {draft.last:g} twice")
                amount = table.numbers.read(record["amount"], "amount") if "amount" in record else None
                draft.stops[draft.last] = names.visit(_id(names, record, "customer", sheet), amount, start)
    return Solution(_route(names, label, draft) for label, draft in drafts.items())


def _route(names: Names, label: str, draft: _Draft) -> Route:
    ordered = sorted([*draft.stops.items(), *draft.reloads], key=lambda entry: entry[0])
    breaks = [start for _, start in sorted(draft.breaks.items())]
    with located(draft.row):
        return names.route(draft.vehicle[0], draft.vehicle[1], [visit for _, visit in ordered], breaks, label)


def customers_in(instance: Instance, sheet: Sheet, source: str) -> Iterator[str]:
    names = Names(instance)
    return filter(None, (_id(names, record, "customer", sheet) for _, record in _table(sheet, source).records()))


def check_agrees(instance: Instance, solution: Solution, sheet: Sheet, source: str) -> None:
    """Refuse a sheet of routes that gives a route another vehicle or depot than its visits do."""
    if not VOCABULARY.header(sheet.rows):
        return
    names = Names(instance)
    routes = {route.label: route for route in solution.routes}
    for row, record in _table(sheet, source).records():
        if "route" not in record or (route := routes.get(_label(record, sheet))) is None:
            continue
        own = instance.vehicle_types[route.vehicle_type].id, instance.depots[route.depot].id
        for noun, name in zip(_VEHICLE, own, strict=True):
            if (other := _id(names, record, noun, sheet)) not in (None, name):
                raise InputError(
                    f"the sheets disagree: route {route.label} has the {noun} {name!r} among the visits, but "
                    f"{other!r} in {row} of sheet {sheet.name!r}; make them the same"
                )


def _table(sheet: Sheet, source: str) -> Table:
    """Of the columns that make a plan. The others only describe it, whatever they are called."""
    header = VOCABULARY.header(sheet.rows)
    titles = header.cells if header else []
    unused = {at for at, title in enumerate(titles) if not VOCABULARY.meaning(text_of(title))}
    rows = [Row(row.number, ["" if at in unused else cell for at, cell in enumerate(row.cells)]) for row in sheet.rows]
    return Table(sheet._replace(rows=[row for row in rows if row.cells]), VOCABULARY, source, ("amount", "start"))


def _start(table: Table, row: str, record: Record) -> float | None:
    start = table.time(record["start"], "start") if "start" in record else None
    if start is not None and "start_clock" in record and not _shows(table, record["start_clock"], start):
        differs = f"start_clock {text_of(record['start_clock']):.20} differs from start, {clock(start)}"
        table.warn_once("clock", f"{row}: {differs}, which is the column that counts")
    return start


def _shows(table: Table, cell: Cell, hours: float) -> bool:
    """To the minute, and on any day, since a spreadsheet may save 26:00 as 2:00."""
    try:
        return abs((table.time(cell, "start_clock") - hours + 12) % 24 - 12) <= 1 / 60
    except InputError:
        return False


def _label(record: Record, sheet: Sheet) -> str:
    label = text_of(record["route"])
    return label.removeprefix("'" if sheet.delimiter else "") or label


def _id(names: Names, record: Record, field: str, sheet: Sheet) -> str | None:
    """An id as it was written, less the apostrophe that guards it in a CSV file; or else as it looks."""
    if field not in record:
        return None
    cell = record[field]
    noun = "depot" if field == "reload" else field
    guard = "'" if sheet.delimiter else ""
    exact = [cell.removeprefix(guard), cell, cell.removesuffix(".0")] if isinstance(cell, str) else []
    return next((name for name in exact if names.has(noun, name)), text_of(cell))
