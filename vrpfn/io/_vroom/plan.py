"""VROOM's output as a plan. Its times are left out, for the evaluator to find again."""

from typing import Any

from vrpfn.io._json_text import entries, record
from vrpfn.io._messages import located, unsupported
from vrpfn.io._numbering import runs_in
from vrpfn.io._report import Names
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model import _fields as fields

_TASKS = ("job", "pickup", "delivery")
_STEPS = (*_TASKS, "start", "end", "break")


def matches_plan(document: Any) -> bool:
    return isinstance(document, dict) and "code" in document and "format" not in document


def parse_plan(instance: Instance, document: dict[str, Any]) -> Solution:
    if document["code"]:
        raise InputError(f"VROOM gave no plan, but the error {document.get('error', document['code'])!r:.200}")
    names, routes = Names(instance), []
    for place, entry in entries(document, "routes"):
        with located(place):
            route, visits = record(entry, ("vehicle", "steps"), strict=False), []
            for stop, item in entries(route, "steps"):
                with located(stop):
                    if customer := _customer(names, record(item, ("type", "id", "job"), strict=False)):
                        visits.append(names.visit(customer, None, None))
            if visits:
                routes.append(names.route(_vehicle_type(instance, route.get("vehicle")), None, visits))
    return Solution(routes)


def _customer(names: Names, step: dict[str, Any]) -> str | None:
    kind = fields.text(step.get("type"), "type")
    if kind not in _STEPS:
        raise unsupported("the type", kind, _STEPS)
    if kind not in _TASKS:
        return None
    name = fields.label(step.get("id", step.get("job")), "id")
    return f"{kind} {name}" if names.has("customer", f"{kind} {name}") else name


def _vehicle_type(instance: Instance, vehicle: Any) -> str:
    name = fields.label(vehicle, "vehicle")
    holders = (kind.id for kind in instance.vehicle_types if any(vehicle in run for run in runs_in(kind.id)))
    return next(holders, name) if isinstance(vehicle, int) else name
