"""Vehicle types from VRPLIB's keys, or from its sections with a row for each vehicle."""

from collections.abc import Sequence
from typing import Any

import attrs

from vrpfn.io import _limits as limits
from vrpfn.io._lines import Line, whole
from vrpfn.io._numbering import name_of
from vrpfn.io._vrplib.document import VEHICLE_FIELDS, VEHICLE_SECTIONS, Document
from vrpfn.model import InputError, VehicleType
from vrpfn.model import _fields as fields


def lists_vehicles(document: Document) -> bool:
    return any(section in document for section in VEHICLE_SECTIONS)


def fleet(
    document: Document, problem: str, nodes: range, depots: Sequence[int]
) -> tuple[list[VehicleType], dict[int, str]]:
    """The vehicle types, and the service type of each node that only some of them may visit."""
    count = document.value("VEHICLES", fields.whole)
    if not lists_vehicles(document):
        stated = {name: column[0] for name, column in _columns(document, range(1)).items()}
        count = 1 if count is None and problem in ("TSP", "ATSP", "TSPTW") else count
        return [VehicleType("vehicle", count=count, returns=problem != "OVRP", **stated)], {}
    if count is None:
        count = max(len(document.sections.get(section, ())) for section in VEHICLE_SECTIONS)
    limits.check(count, limits.VEHICLES, "vehicles")
    ids = document.ids(VEHICLE_SECTIONS, count)
    columns = _columns(document, ids)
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
        kinds.append(VehicleType(name_of(vehicles), count=len(vehicles), returns=problem != "OVRP", **stated))
    if "VEHICLES_ALLOWED_CLIENTS_SECTION" not in document:
        return kinds, {}
    return _with_skills(kinds, [row[0] for row in alike], [node for node in nodes if node not in depots])


def _columns(document: Document, ids: range) -> dict[str, list[Any]]:
    found = {name: document.amounts(key, "vehicle", ids) for key, name in VEHICLE_FIELDS.items()}
    if "DISTANCE" in document:
        # It limits travel plus service, which is the duration as long as no vehicle waits.
        if found["max_duration"] or "TIME_WINDOW_SECTION" in document:
            place = document.keys["DISTANCE"].place
            raise InputError(f"{place}: DISTANCE is not supported beside windows or VEHICLES_MAX_DURATION")
        if longest := document.value("DISTANCE", fields.amount):
            found["max_duration"] = [longest] * len(ids)
    return {name: column for name, column in found.items() if column is not None}


def _home(line: Line, depots: Sequence[int]) -> str:
    node = fields.whole(line.numbers("vehicle", "depot")[1], "depot")
    if node not in depots:
        raise InputError(f"node {node} is not a depot")
    return str(node)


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
