"""Vehicle types from VRPLIB's keys, its lists of kinds, or its sections with a row for each vehicle."""

from collections.abc import Sequence
from typing import Any

import attrs

from vrpfn.io import _limits as limits
from vrpfn.io._lines import Line, whole
from vrpfn.io._messages import located
from vrpfn.io._numbering import name_of
from vrpfn.io._vrplib.document import KIND_FIELDS, VEHICLE_FIELDS, VEHICLE_SECTIONS, Document
from vrpfn.model import InputError, VehicleType
from vrpfn.model import _fields as fields

_ONE_VEHICLE = ("TSP", "ATSP", "TSPTW", "PDTSP")


def lists_vehicles(document: Document) -> bool:
    return any(section in document for section in VEHICLE_SECTIONS)


def fleet(
    document: Document, problem: str, nodes: range, depots: Sequence[int], *, timed: bool
) -> tuple[list[VehicleType], dict[int, str]]:
    """The vehicle types, and the service type of each node that only some of them may visit."""

    def vehicle_type(name: str, stated: dict[str, Any]) -> VehicleType:
        options: dict[str, Any] = {"returns": problem != "OVRP", "distance_cost": 0 if problem == "CCVRP" else 1}
        options |= stated
        reloads = fields.whole(options.pop("max_reloads", len(nodes) - len(depots)), "VEHICLES_MAX_RELOADS")
        if options.get("reload_depots", "max_reloads" in stated or problem.startswith("MT")):
            options["max_trips"] = reloads + 1
        if len(depots) == 1:
            options.pop("reload_depots", None)
        return VehicleType(name, **options)

    count = document.value("VEHICLES", fields.whole)
    if not lists_vehicles(document):
        shared = {name: column[0] for name, column in _columns(document, range(1), timed).items()}
        if any(name in document for name in ("VEHICLE_KINDS", *KIND_FIELDS)):
            return [vehicle_type(str(at), shared | row) for at, row in enumerate(_kinds(document, shared), 1)], {}
        count = 1 if count is None and problem in _ONE_VEHICLE else count
        return [vehicle_type("vehicle", shared | {"count": count})], {}
    for name in ("VEHICLE_KINDS", *KIND_FIELDS):
        if name in document:
            raise InputError(f"{name} is not supported beside sections with a row for each vehicle")
    if count is None:
        count = max(len(document.sections.get(section, ())) for section in VEHICLE_SECTIONS)
    limits.check(count, limits.VEHICLES, "vehicles")
    ids = document.ids(VEHICLE_SECTIONS, count)
    columns = _columns(document, ids, timed)
    if (section := "VEHICLES_RELOAD_DEPOT_SECTION") in document:
        columns["reload_depots"] = document.rows(section, "vehicle", ids, lambda line: _depots(line, depots))
    if "VEHICLES_DEPOT_SECTION" in document:
        columns["depot"] = document.rows("VEHICLES_DEPOT_SECTION", "vehicle", ids, lambda line: _home(line, depots))
    allowed: Sequence[frozenset[int] | None] = [None] * count
    if "VEHICLES_ALLOWED_CLIENTS_SECTION" in document:
        allowed = document.rows("VEHICLES_ALLOWED_CLIENTS_SECTION", "vehicle", ids, lambda line: _clients(line, nodes))
    alike: dict[tuple[Any, ...], list[int]] = {}
    for vehicle, row in enumerate(zip(allowed, *columns.values(), strict=True), 1):
        alike.setdefault(row, []).append(vehicle)
    kinds = []
    for (_, *values), vehicles in alike.items():
        stated = dict(zip(columns, values, strict=True))
        kinds.append(vehicle_type(name_of(vehicles), stated | {"count": len(vehicles)}))
    if "VEHICLES_ALLOWED_CLIENTS_SECTION" not in document:
        return kinds, {}
    return _with_skills(kinds, [row[0] for row in alike], [node for node in nodes if node not in depots])


def _columns(document: Document, ids: range, timed: bool) -> dict[str, list[Any]]:
    found = {name: document.amounts(key, "vehicle", ids) for key, name in VEHICLE_FIELDS.items()}
    if longest := document.value("DISTANCE", fields.amount):
        # It limits travel plus service, which is the duration as long as no vehicle waits.
        if found["max_duration"] or timed:
            place = document.keys["DISTANCE"].place
            raise InputError(f"{place}: DISTANCE is not supported beside windows or VEHICLES_MAX_DURATION")
        found["max_duration"] = [longest] * len(ids)
    return {name: column for name, column in found.items() if column is not None}


def _kinds(document: Document, shared: dict[str, Any]) -> list[dict[str, Any]]:
    """Pessoa, Sadykov and Uchoa's lists, which have a value for each kind of vehicle."""
    size = document.value("VEHICLE_KINDS", fields.whole)
    if size is None or "CAPACITIES" not in document:
        raise InputError(f"{'VEHICLE_KINDS' if size is None else 'CAPACITIES'} is missing")
    if "VEHICLES" in document:
        raise InputError("VEHICLES is not supported beside VEHICLE_KINDS; give NUMBER_OF_VEHICLES")
    columns: dict[str, list[float]] = {}
    for section, name in KIND_FIELDS.items():
        if section not in document:
            continue
        with located(section):
            if name in shared:
                raise InputError(f"a key has given the {name} already")
            check = fields.whole if name == "count" else fields.amount
            columns[name] = []
            for line in document.sections[section]:
                with line.located():
                    columns[name] += [check(value, name) for value in line.numbers(more=True)]
            if len(columns[name]) != size:
                raise InputError(f"expected a value for each of the {size} VEHICLE_KINDS, not {len(columns[name])}")
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _home(line: Line, depots: Sequence[int]) -> str:
    line.numbers("vehicle", "depot")
    return _depots(line, depots)[0]


def _depots(line: Line, depots: Sequence[int]) -> tuple[str, ...]:
    found = [whole(word, "depot") for word in line.words[1:]]
    for node in found:
        if node not in depots:
            raise InputError(f"node {node} is not a depot")
    return tuple(map(str, found))


def _clients(line: Line, nodes: range) -> frozenset[int]:
    clients = frozenset(whole(word, "an allowed client") for word in line.words[1:])
    for client in clients:
        if client not in nodes:
            raise InputError(f"allowed client {client} is not a node")
    return clients


def _with_skills(
    kinds: list[VehicleType], allowed: list[frozenset[int]], customers: list[int]
) -> tuple[list[VehicleType], dict[int, str]]:
    """One service type for each set of vehicle types that some customer admits."""
    skills: dict[tuple[int, ...], str] = {}
    needs = {}
    for node in customers:
        able = tuple(at for at, clients in enumerate(allowed) if node in clients)
        if len(able) < len(kinds):
            needs[node] = skills.setdefault(able, f"site {len(skills) + 1}")
    rates = [{skill: float("inf") for able, skill in skills.items() if at in able} for at in range(len(kinds))]
    return [attrs.evolve(kind, service_rates=own) for kind, own in zip(kinds, rates, strict=True)], needs
