"""A plan as tables: a row for each visit, a row for each route, and a summary."""

from collections.abc import Iterator

from vrpfn.evaluation import Rule
from vrpfn.io._messages import located
from vrpfn.io._report import Names, Report, Visit, finite
from vrpfn.io._sheet import Cell, Output, Sheet, text_of
from vrpfn.io._tables.columns import Vocabulary
from vrpfn.io._tables.table import Record, Table
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model._moments import clock

VOCABULARY = Vocabulary(
    dict.fromkeys(("route", "vehicle_type", "depot", "stop", "amount", "start", "start_clock"), "")
    | {"customer": "customerid"}
)
_TIMES = ("arrival", "start", "end")


def visits(report: Report) -> list[list[Output]]:
    """After the visits comes a row for each rule that the plan breaks."""
    instance = report.instance
    axes = ("lon", "lat") if instance.metric == "haversine" else ("x", "y")
    header: list[Output] = ["route", "vehicle_type", "depot", "stop", "customer", "amount"]
    header += [*(f"{name}_clock" for name in _TIMES if report.clock), *_TIMES, *axes]
    rows = list(_visit_rows(report))
    if report.evaluation.feasible:
        return [header, *rows]
    rows = [[*row, None] for row in rows]
    for fault in report.evaluation.violations:
        unserved = instance.customers[fault.customer or 0].id if fault.rule == Rule.UNSERVED else None
        rows.append([*[None] * 4, unserved, *[None] * (len(header) - 5), f"NOT FEASIBLE: {fault}"])
    return [[*header, "violation"], *rows]


def _visit_rows(report: Report) -> Iterator[list[Output]]:
    instance = report.instance
    for number, (route, figures) in enumerate(zip(report.solution.routes, report.evaluation.routes, strict=True), 1):
        head = number, instance.vehicle_types[route.vehicle_type].id, instance.depots[route.depot].id
        timed = finite(max(figures.starts)) is not None
        for at, customer in enumerate(instance.customers[position] for position in route.customers):
            times = figures.arrivals[at], figures.starts[at], figures.ends[at]
            shown = [clock(time) for time in times if report.clock]
            exact = [finite(time) if timed else None for time in times]
            yield [*head, at + 1, customer.id, figures.amounts[at], *shown, *exact, customer.x, customer.y]


def routes(report: Report) -> list[list[Output]]:
    instance, totals, times = report.instance, ("load", "length", "cost"), ("departure", "finish")
    shown = times if report.clock else ()
    rows: list[list[Output]] = [["route", "vehicle_type", "depot", "stops", *totals]]
    rows[0] += [*(f"{name}_clock" for name in shown), *times]
    for number, (route, figures) in enumerate(zip(report.solution.routes, report.evaluation.routes, strict=True), 1):
        kind, depot = instance.vehicle_types[route.vehicle_type], instance.depots[route.depot]
        row: list[Output] = [number, kind.id, depot.id, len(route.customers)]
        row += [finite(getattr(figures, name)) for name in totals]
        row += [clock(getattr(figures, name)) for name in shown]
        rows.append(row + [finite(getattr(figures, name)) for name in times])
    return rows


def summary(report: Report) -> list[list[Output]]:
    facts = {"minimises": report.instance.objective, **report.summary(), "routes": len(report.solution.routes)}
    counted = {name: len(fact) if isinstance(fact, list) else fact for name, fact in facts.items()}
    return [["instance", report.instance.name], *map(list, counted.items())]


def matches(sheet: Sheet) -> bool:
    header = VOCABULARY.header(sheet.rows)
    return header is not None and {"route", "customer"} <= VOCABULARY.fields_in(header)


def parse(instance: Instance, sheet: Sheet, source: str) -> Solution:
    table, names = Table(sheet, VOCABULARY, source, ("amount", "start")), Names(instance)
    guarded = bool(sheet.delimiter)
    vehicles: dict[str, tuple[str, tuple[str | None, ...]]] = {}
    stops: dict[str, dict[float, Visit]] = {}
    for at, (row, record) in enumerate(table.records()):
        if record.keys() == {"customer"}:  # one that is not served
            continue
        with located(row):
            for field in ("route", "stop"):
                if field in table.columns and field not in record:
                    raise InputError(f"{field} is empty")
            route = text_of(record["route"])
            vehicle = tuple(_id(names, record, noun, guarded) for noun in ("vehicle_type", "depot"))
            first, stated = vehicles.setdefault(route, (row, vehicle))
            if any(name not in (None, other) for name, other in zip(vehicle, stated, strict=True)):
                raise InputError(f"route {route} has another vehicle_type or depot than in {first}")
            stop = table.numbers.read(record.get("stop", float(at)), "stop")
            if stop in stops.setdefault(route, {}):
                raise InputError(f"route {route} has stop {stop:g} twice")
            amount = table.numbers.read(record["amount"], "amount") if "amount" in record else None
            start = table.time(record["start"], "start") if "start" in record else None
            if start is not None and "start_clock" in record and not _shows(table, record["start_clock"], start):
                differs = f"start_clock {text_of(record['start_clock']):.20} differs from start, {clock(start)}"
                table.warn_once("clock", f"{row}: {differs}, which is the column that counts")
            stops[route][stop] = names.visit(_id(names, record, "customer", guarded), amount, start)
    found = []
    for route, (row, (kind, depot)) in vehicles.items():
        with located(row):
            found.append(names.route(kind, depot, [stops[route][stop] for stop in sorted(stops[route])]))
    return Solution(found)


def _shows(table: Table, cell: Cell, hours: float) -> bool:
    """To the minute, and on any day, since a spreadsheet may save 26:00 as 2:00."""
    try:
        return abs((table.time(cell, "start_clock") - hours + 12) % 24 - 12) <= 1 / 60
    except InputError:
        return False


def _id(names: Names, record: Record, noun: str, guarded: bool) -> str | None:
    """An id as it was written, less the apostrophe that guards it in a CSV file; or else as it looks."""
    if noun not in record:
        return None
    cell = record[noun]
    exact = [cell.removeprefix("'" if guarded else ""), cell, cell.removesuffix(".0")] if isinstance(cell, str) else []
    return next((name for name in exact if names.has(noun, name)), text_of(cell))
