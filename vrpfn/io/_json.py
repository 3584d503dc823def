"""vrpfn's own formats, which hold everything that the model does."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._json_text import VERSION, check_format, dumps, entries, record
from vrpfn.io._messages import check_unique, located
from vrpfn.io._report import Names, Report, finite
from vrpfn.model import Customer, Depot, InputError, Instance, Solution, VehicleType

_GROUPS: dict[str, Any] = {"depots": Depot, "customers": Customer, "vehicle_types": VehicleType}
_OPTIONS = ("name", "objective", "split_service", "metric")
_MATRICES = ("distances", "durations")


def parse_instance(document: Any, source: str) -> Draft:
    check_format(document, "vrpfn-instance")
    top = record(document, ("format", "version", *_OPTIONS, *_GROUPS, *_MATRICES))
    limits.check_customers(len(entries(top, "customers")))
    for name in top.keys() & _MATRICES:
        limits.check_matrix(len(entries(top, name)))
    options = {name: top[name] for name in (*_OPTIONS, *_MATRICES) if name in top}
    kinds = _records(top, "vehicle_types") if "vehicle_types" in top else []  # a fleet file may bring them
    return Draft(_records(top, "depots"), _records(top, "customers"), kinds, options)


def parse_fleet(document: Any) -> list[VehicleType]:
    check_format(document, "vrpfn-instance")
    return _records(document, "vehicle_types")


def _records(top: dict[str, Any], group: str) -> list[Any]:
    kind, rows, found = _GROUPS[group], entries(top, group), []
    known = attrs.fields_dict(kind)
    for place, entry in rows:
        with located(place):
            stated = record(entry, known)
            if "id" not in stated:
                raise InputError("the field 'id' is missing")
            found.append(kind(**stated))
    noun = group.removesuffix("s").replace("_", " ")
    check_unique(noun, ((place, item.id) for (place, _), item in zip(rows, found, strict=True)))
    return found


def render_instance(instance: Instance) -> bytes:
    document: dict[str, Any] = {"format": "vrpfn-instance", "version": VERSION}
    document |= {name: getattr(instance, name) for name in _OPTIONS}
    document |= {group: [_stated(item) for item in getattr(instance, group)] for group in _GROUPS}
    for name in _MATRICES:
        if (matrix := getattr(instance, name)) is not None:
            document[name] = [_matrix_row(row) for row in matrix]
    return dumps(document)


def _stated(item: Any) -> dict[str, Any]:
    values = ((field, getattr(item, field.name)) for field in attrs.fields(type(item)))
    return {field.name: _plain(value) for field, value in values if value != field.default}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return None if math.isinf(value) else int(value) if value.is_integer() else value
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _matrix_row(row: np.ndarray) -> Any:
    if not np.isfinite(row).all():
        return _plain(tuple(row.tolist()))
    return (row.astype(np.int64) if (row == np.floor(row)).all() else row).tolist()


def parse_solution(instance: Instance, document: Any) -> Solution:
    check_format(document, "vrpfn-solution")
    return parse_routes(instance, entries(record(document, ("routes",), strict=False), "routes"))


def parse_routes(instance: Instance, rows: list[tuple[str, Any]]) -> Solution:
    """Routes from their records, whose further fields only describe them."""
    names, routes = Names(instance), []
    for place, entry in rows:
        with located(place):
            route, visits = record(entry, ("vehicle_type", "depot", "visits"), strict=False), []
            for stop, item in entries(route, "visits"):
                with located(stop):
                    visit = record(item, ("customer", "amount", "start"), strict=False)
                    visits.append(names.visit(visit.get("customer"), visit.get("amount"), visit.get("start")))
            if visits:
                routes.append(names.route(route.get("vehicle_type"), route.get("depot"), visits))
    return Solution(routes)


def render_solution(report: Report) -> bytes:
    head = {"format": "vrpfn-solution", "version": VERSION}
    return dumps(head | report.summary() | {"routes": route_records(report)})


def route_records(report: Report) -> list[dict[str, Any]]:
    instance, found = report.instance, []
    for route, figures in zip(report.solution.routes, report.evaluation.routes, strict=True):
        timed = all(map(math.isfinite, figures.starts))  # not so after a missing arc
        visits = [
            {"customer": instance.customers[at].id, "amount": amount, "start": start if timed else None}
            for at, amount, start in zip(route.customers, figures.amounts, figures.starts, strict=True)
        ]
        kind, depot = instance.vehicle_types[route.vehicle_type], instance.depots[route.depot]
        totals = {name: finite(getattr(figures, name)) for name in ("length", "load", "cost", "departure", "finish")}
        found.append({"vehicle_type": kind.id, "depot": depot.id, **totals, "visits": visits})
    return found
