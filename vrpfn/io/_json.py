"""vrpfn's own formats, which hold everything that the model does."""

import json
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

import attrs
import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io import _vroom
from vrpfn.io._draft import Draft
from vrpfn.io._json_text import REMARKS, check_format, dumps, entries, record
from vrpfn.io._messages import check_unique, located
from vrpfn.io._report import Names, Report, Visit, finite
from vrpfn.model import Break, Customer, Depot, InputError, Instance, Profile, Shipment, Solution, VehicleType
from vrpfn.model import _fields as fields

_GROUPS: dict[str, Any] = {"depots": Depot, "customers": Customer, "vehicle_types": VehicleType}
_OPTIONS = ("name", "objective", "split_service", "metric")
_MATRICES = ("distances", "durations")
# A file with any other field is of version 2. Readers of version 1 take `notes` for a remark.
_VERSION_1 = {
    *("format", "version", *_OPTIONS, *_GROUPS, *_MATRICES),
    *("id", "x", "y", "notes", "window", "demand", "service_time", "service_type", "region", "windows"),
    *("count", "capacity", "fixed_cost", "distance_cost", "speed", "service_rates", "depot", "returns", "max_duration"),
}


def parse_instance(document: Any, source: str) -> Draft:
    if _vroom.matches(document):
        return _vroom.parse(document, source)
    check_format(document, "vrpfn-instance")
    top = record(
        document, ("format", "version", *_OPTIONS, "dimensions", *_GROUPS, "shipments", *_MATRICES, "profiles")
    )
    limits.check_customers(len(entries(top, "customers")))
    options = _matrices(top) | {name: top[name] for name in (*_OPTIONS, "dimensions") if name in top}
    if "shipments" in top:
        options["shipments"] = _each(top, "shipments", _shipment)
    if "profiles" in top:
        options["profiles"] = _profiles(top["profiles"])
    kinds = _records(top, "vehicle_types") if "vehicle_types" in top else []  # a fleet file may bring them
    return Draft(_records(top, "depots"), _records(top, "customers"), kinds, options)


def parse_fleet(document: Any) -> list[VehicleType]:
    check_format(document, "vrpfn-instance")
    return _records(document, "vehicle_types")


def _each(parent: dict[str, Any], name: str, parse: Callable[[Any], Any]) -> list[Any]:
    found = []
    for place, entry in entries(parent, name):
        with located(place):
            found.append(parse(entry))
    return found


def _having(entry: Any, known: Collection[str], *needed: str) -> dict[str, Any]:
    stated = record(entry, known)
    for name in needed:
        if name not in stated:
            raise InputError(f"the field {name!r} is missing")
    return stated


def _records(top: dict[str, Any], group: str) -> list[Any]:
    kind = _GROUPS[group]
    known = attrs.fields_dict(kind)

    def parse(entry: Any) -> Any:
        stated = _having(entry, known, "id")
        if "notes" in known:
            stated["notes"] = _notes(entry)
        if "breaks" in stated:
            stated["breaks"] = _each(stated, "breaks", _break)
        return kind(**stated)

    found = _each(top, group, parse)
    noun = group.removesuffix("s").replace("_", " ")
    check_unique(noun, ((f"{group} row {at}", item.id) for at, item in enumerate(found, 1)))
    return found


def _notes(entry: dict[str, Any]) -> dict[str, str]:
    """A place's `notes`, and its other remarks. Those that are not text become their JSON."""
    notes = {name: value for name, value in entry.items() if name in REMARKS}
    if isinstance(notes.get("notes"), dict):
        notes |= notes.pop("notes")
    return {
        name: value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
        for name, value in notes.items()
        if name and value is not None
    }


def _break(entry: Any) -> Break:
    stated = _having(entry, ("window", "duration"), "duration")
    return Break(stated.get("window", fields.ALWAYS), stated["duration"])


def _shipment(entry: Any) -> Shipment:
    stated = _having(entry, ("pickup", "delivery", "amount", "prize"), "pickup", "delivery")
    return Shipment(stated.pop("pickup"), stated.pop("delivery"), **stated)


def _profiles(value: Any) -> dict[str, Profile]:
    if not isinstance(value, dict):
        raise InputError(f"profiles must map names to their matrices, not {value!r:.40}")
    found = {}
    for name, entry in value.items():
        with located(f"profile {name!r:.40}"):
            found[name] = Profile(**_matrices(record(entry, _MATRICES)))
    return found


def _matrices(parent: dict[str, Any]) -> dict[str, Any]:
    for name in parent.keys() & _MATRICES:
        limits.check_matrix(len(entries(parent, name)))
    return {name: parent[name] for name in _MATRICES if name in parent}


def render_instance(instance: Instance) -> bytes:
    if instance.own_rules:
        names = ", ".join(repr(rule.name) for rule in instance.own_rules)
        advice = "save attrs.evolve(instance, own_rules=()), and add the rules again after reading"
        raise InputError(f"a file cannot hold the instance's own rules ({names}), which are code; {advice}")
    document: dict[str, Any] = {"format": "vrpfn-instance", "version": 1}
    document |= {name: getattr(instance, name) for name in _OPTIONS}
    if instance.dimensions:
        document["dimensions"] = tuple(instance.dimensions)
    document |= {group: [_stated(item) for item in getattr(instance, group)] for group in _GROUPS}
    if instance.shipments:
        document["shipments"] = [_stated(shipment) for shipment in instance.shipments]
    document |= _stated_matrices(instance)
    if instance.profiles:
        document["profiles"] = {name: _stated_matrices(profile) for name, profile in instance.profiles.items()}
    if set(document).union(*(item for group in _GROUPS for item in document[group])) - _VERSION_1:
        document["version"] = 2
    return dumps(document)


def _stated(item: Any) -> dict[str, Any]:
    values = ((field, getattr(item, field.name)) for field in attrs.fields(type(item)))
    return {field.name: _plain(value) for field, value in values if value != field.default}


def _stated_matrices(owner: Instance | Profile) -> dict[str, Any]:
    matrices = {name: getattr(owner, name) for name in _MATRICES}
    return {name: [_matrix_row(row) for row in matrix] for name, matrix in matrices.items() if matrix is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return None if math.isinf(value) else int(value) if value.is_integer() else value
    if isinstance(value, Break):
        return _stated(value)
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _matrix_row(row: np.ndarray) -> Any:
    if not np.isfinite(row).all():
        return _plain(tuple(row.tolist()))
    return (row.astype(np.int64) if (row == np.floor(row)).all() else row).tolist()


def parse_solution(instance: Instance, document: Any) -> Solution:
    if _vroom.matches_plan(document):
        return _vroom.parse_plan(instance, document)
    check_format(document, "vrpfn-solution")
    return parse_routes(instance, entries(record(document, ("routes",), strict=False), "routes"))


def parse_routes(instance: Instance, rows: list[tuple[str, Any]]) -> Solution:
    """Routes from their records, whose further fields only describe them."""
    names, routes = Names(instance), []

    def visit(entry: Any) -> Visit:
        stated = record(entry, ("customer", "reload", "amount", "start"), strict=False)
        if "reload" not in stated:
            return names.visit(stated.get("customer"), stated.get("amount"), stated.get("start"))
        if "customer" in stated:
            raise InputError("a visit is to a customer or is a reload, but not both")
        return names.reload(stated["reload"], stated.get("start"))

    for place, entry in rows:
        with located(place):
            route = record(entry, ("route", "vehicle_type", "depot", "visits", "breaks"), strict=False)
            if visits := _each(route, "visits", visit):
                breaks = [fields.real(start, "breaks") for start in fields.items(route.get("breaks", ()), "breaks")]
                more = {"breaks": breaks, "label": route.get("route")}
                routes.append(names.route(route.get("vehicle_type"), route.get("depot"), visits, **more))
    return Solution(routes)


def render_solution(report: Report) -> bytes:
    routes = route_records(report)
    reloads = any(route.reloads for route in report.solution.routes)
    version = 2 if reloads or report.evaluation.left_out or any("breaks" in route for route in routes) else 1
    document = {"format": "vrpfn-solution", "version": version} | report.summary() | {"routes": routes}
    if report.replay is not None:
        document["replay"] = dict(report.replay)
    return dumps(document)


def route_records(report: Report) -> list[dict[str, Any]]:
    instance, found = report.instance, []
    for route, figures in zip(report.solution.routes, report.evaluation.routes, strict=True):
        times = [*figures.starts, *(reload.start for reload in figures.reloads), *figures.breaks]
        timed = all(time is not None and math.isfinite(time) for time in times)  # not so after a missing arc
        visits: list[dict[str, Any]] = [
            {"customer": instance.customers[at].id, "amount": amount, "start": start if timed else None}
            for at, amount, start in zip(route.customers, figures.amounts, figures.starts, strict=True)
        ]
        for reload in reversed(figures.reloads):
            depot = instance.depots[reload.depot].id
            visits.insert(reload.position, {"reload": depot, "start": reload.start if timed else None})
        stated: dict[str, Any] = {} if route.label is None else {"route": route.label}
        stated["vehicle_type"] = instance.vehicle_types[route.vehicle_type].id
        stated["depot"] = instance.depots[route.depot].id
        stated |= {name: finite(getattr(figures, name)) for name in ("length", "load", "cost", "departure", "finish")}
        if figures.breaks:
            stated["breaks"] = list(figures.breaks) if timed else None
        found.append(stated | {"visits": visits})
    return found
