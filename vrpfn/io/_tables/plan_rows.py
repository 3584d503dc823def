"""A plan as tables: a row for each visit, reload and break, a row for each route, and a summary."""

from collections.abc import Iterator, Sequence
from typing import Any

from vrpfn.evaluation import Rule
from vrpfn.io._report import Report, finite, numbered, storable
from vrpfn.io._sheet import Output
from vrpfn.io._tables.plan import VOCABULARY
from vrpfn.model import Customer, Depot
from vrpfn.model._moments import clock
from vrpfn.solver._itinerary import Call, Load

Row = dict[str, Output]
_TIMES = ("arrival", "start", "end")


def visits(report: Report) -> list[list[Output]]:
    """After the visits comes a row for each customer that is left out, and for each rule that the plan breaks."""
    rows = [row for route in range(len(report.labels)) for row in _route_rows(report, route)]
    for at, reason in report.left_out.items():
        if at not in report.unserved:
            rows.append(_named(report, at) | {"left_out": reason})
    for fault in report.evaluation.violations:
        missed = fault.rule == Rule.UNSERVED and fault.customer is not None
        rows.append((_named(report, fault.customer or 0) if missed else {}) | {"violation": f"NOT FEASIBLE: {fault}"})
    used = {title for row in rows for title in row}
    header = ["route", "vehicle_type", "depot", "stop", "customer", *_those_in(used, "reload", "break"), "amount"]
    header += [*(f"{name}_clock" for name in _TIMES if report.clock), *_TIMES, *_axes(report)]
    header += [title for name in ("delivered", "collected", "aboard") for title in _load_titles(report, name)]
    return _table([*header, *_those_in(used, "left_out", "violation")], rows)


def _route_rows(report: Report, route: int) -> Iterator[Row]:
    head = _head(report, route)
    timed = finite(max(report.evaluation.routes[route].starts)) is not None  # not so after a missing arc
    stop = 0
    for call in report.itineraries[route]:
        if call.activity == "visit":
            stop += 1
            yield head | {"stop": stop} | _visit(report, call) | _times(report, call, timed)
        elif call.activity == "reload":
            depot = report.places[call.place or 0]
            facts: Row = {"stop": stop + 0.5, "reload": depot.id, **_place(report, depot)}
            yield head | facts | _loads(report, aboard=call.aboard) | _times(report, call, timed)
        elif call.activity == "break":
            yield head | {"break": call.number} | _times(report, call, timed)


def _visit(report: Report, call: Call) -> Row:
    customer = report.places[call.place or 0]
    loads = _loads(report, delivered=call.dropped, collected=call.taken, aboard=call.aboard)
    return {"customer": customer.id, "amount": call.amount} | _place(report, customer) | loads


def _times(report: Report, call: Call, timed: bool) -> Row:
    times = {name: getattr(call, name) for name in _TIMES if timed}
    shown: Row = {f"{name}_clock": clock(time) for name, time in times.items() if report.clock}
    return shown | {name: finite(time) for name, time in times.items()}


def routes(report: Report) -> list[list[Output]]:
    rules, times = report.instance.rules, ("departure", "finish")
    costs = {"wages": "paid_time", "late_cost": "soft_deadlines", "own_cost": "own_rules"}
    totals = ["load", "length", "cost", *(name for name, rule in costs.items() if rule in rules)]
    header = ["route", "vehicle_type", "depot", *["end_depot"] * ("end_depots" in rules), "stops"]
    header += [*["trips"] * ("reloads" in rules), *totals, *_load_titles(report, "peak")]
    header += [*(f"{name}_clock" for name in times if report.clock), *times]
    rows = []
    for at, (route, figures) in enumerate(zip(report.solution.routes, report.evaluation.routes, strict=True)):
        end = report.instance.end_of(route.vehicle_type, route.depot)
        row = _head(report, at) | {"stops": len(route.customers), "trips": len(route.reloads) + 1}
        row |= {"end_depot": None if end is None else report.places[end].id} | _loads(report, peak=figures.peak)
        row |= {name: finite(getattr(figures, name)) for name in (*totals, *times)}
        rows.append(row | {f"{name}_clock": clock(getattr(figures, name)) for name in times})
    return _table(header, rows)


def left_out(report: Report) -> list[list[Output]]:
    rows = [_named(report, at) | {"reason": reason} for at, reason in report.left_out.items()]
    return _table(["customer", "reason"], rows)


def summary(report: Report) -> list[list[Output]]:
    facts = {"minimises": report.instance.objective, **report.summary(), "routes": len(report.solution.routes)}
    counted = {name: len(fact) if isinstance(fact, list) else fact for name, fact in facts.items()}
    return [["instance", storable(report.instance.name)], *map(list, counted.items())]


def _table(header: Sequence[str], rows: Sequence[Row]) -> list[list[Output]]:
    """The columns of the header, and then the user's own, renamed where they could be taken for ours."""
    columns = {title: title for title in header}
    ours = {title.lower() for title in header}
    for key in dict.fromkeys(key for row in rows for key in row if key.startswith("note: ")):
        title = storable(key.removeprefix("note: "))
        columns[key] = storable(key if not title or title.lower() in ours or VOCABULARY.meaning(title) else title)
    cells: list[Any] = [[row.get(key) for key in columns] for row in rows]
    return [list(columns.values()), *cells]


def _head(report: Report, at: int) -> Row:
    route = report.solution.routes[at]
    kind = report.instance.vehicle_types[route.vehicle_type]
    return {"route": numbered(report.labels[at]), "vehicle_type": kind.id, "depot": report.places[route.depot].id}


def _named(report: Report, customer: int) -> Row:
    place = report.instance.customers[customer]
    return {"customer": place.id} | _place(report, place)


def _place(report: Report, place: Customer | Depot) -> Row:
    where: Row = dict(zip(_axes(report), (place.x, place.y), strict=True))
    return where | {f"note: {title}": storable(text) for title, text in place.notes.items()}


def _axes(report: Report) -> tuple[str, str]:
    return ("lon", "lat") if report.instance.metric == "haversine" else ("x", "y")


def _load_titles(report: Report, name: str) -> list[str]:
    """None where `amount` and `load` say it all."""
    if not report.instance.rules & {"dimensions", "pickups", "shipments", "reloads"}:
        return []
    return [storable(f"{name} ({dimension})") for dimension in report.instance.dimensions] or [name]


def _loads(report: Report, **loads: Load) -> Row:
    """Rounded, because a load that is added up and taken off again is seldom exactly 0."""
    pairs = (pair for name, load in loads.items() for pair in zip(_load_titles(report, name), load, strict=False))
    return {title: round(amount, 9) + 0.0 for title, amount in pairs}


def _those_in(used: set[str], *titles: str) -> list[str]:
    return [title for title in titles if title in used]
