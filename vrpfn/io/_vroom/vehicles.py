"""Vehicle types from VROOM's vehicles.

VROOM charges for the time spent driving, and the model for distance or for all the time on the road. So the model's
`distances` are whatever a vehicle pays for: seconds, metres, a blend of the two, or a matrix of costs.
"""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from vrpfn.io._json_text import entries
from vrpfn.io._messages import check_unique, located
from vrpfn.io._numbering import name_of
from vrpfn.io._vroom.values import Loads, Site, fields_of, id_of, refusal, site_of, skills_of
from vrpfn.model import Break, InputError, VehicleType
from vrpfn.model import _fields as fields
from vrpfn.model._fields import ALWAYS, Floats, Window

_VEHICLE = (
    *("id", "profile", "description", "type", "start", "start_index", "end", "end_index", "capacity", "costs"),
    *("skills", "time_window", "breaks", "speed_factor", "max_tasks", "max_travel_time", "max_distance"),
)
_REFUSED = {"steps": "give a plan to start from with --start, or one to judge to vrpfn check"}
_REFUSED_COSTS = {"per_task_hour": "the time at the stops cannot be priced apart from the time spent waiting"}
_REFUSED_IN_BREAKS = {"max_load": "a break can be taken with any load"}
_HOUR = 3600
_KILOMETRE = 1000

Matrices = Mapping[str, Mapping[str, Floats]]
"""For each profile, its `durations`, and perhaps its `distances` and `costs`."""


class Tariff(NamedTuple):
    """The matrix by which a vehicle pays: the sum of some of its profile's matrices, each with a weight."""

    profile: str
    weights: tuple[tuple[str, float], ...]


class Vehicle(NamedTuple):
    """A vehicle, whose type does not yet name its depots or its profile."""

    kind: VehicleType
    start: Site | None
    end: Site | None
    tariff: Tariff
    description: str


def vehicles_of(top: dict[str, Any], loads: Loads, matrices: Matrices | None, rows: int | None) -> list[Vehicle]:
    """The vehicles, with those that differ only in their numbers made one, since a search is faster so."""
    found, listed = [], entries(top, "vehicles")
    for place, entry in listed:
        with located(place):
            found.append(_vehicle(fields_of(entry, _VEHICLE, _REFUSED), loads, matrices, rows))
    check_unique("vehicle", ((place, vehicle.kind.id) for (place, _), vehicle in zip(listed, found, strict=True)))
    alike: dict[Vehicle, list[str]] = {}
    for vehicle in found:
        name = vehicle.kind.id
        shared = "any" if re.fullmatch(r"0|[1-9][0-9]{0,19}", name) else f"only {name}"
        alike.setdefault(vehicle._replace(kind=attrs.evolve(vehicle.kind, id=shared)), []).append(name)
    merged = []
    for vehicle, names in alike.items():
        name = names[0] if len(names) == 1 else name_of(sorted(map(int, names)))
        merged.append(vehicle._replace(kind=attrs.evolve(vehicle.kind, id=name, count=len(names))))
    return merged


def _vehicle(stated: dict[str, Any], loads: Loads, matrices: Matrices | None, rows: int | None) -> Vehicle:
    name = id_of(stated)
    start = site_of(stated, "start", rows)
    end = site_of(stated, "end", rows)
    if start is None and end is None:
        raise InputError("a vehicle needs a start or an end")
    profile = fields.label(stated.get("profile", "car"), "profile")
    if matrices is not None and "durations" not in matrices.get(profile, {}):
        raise InputError(f"matrices has no durations for the profile {profile!r}")
    with located("costs"):
        costs = fields_of(stated.get("costs", {}), ("fixed", "per_hour", "per_km"), _REFUSED_COSTS)
        costs = {field: fields.amount(value, field) for field, value in costs.items()}
    speed = fields.positive(stated.get("speed_factor", 1), "speed_factor")
    weights = _weights(costs, speed, {"distances"} if matrices is None else matrices[profile].keys())
    blended = len(weights) > 1
    shift = fields.window(stated.get("time_window", ALWAYS), "time_window")
    kind = VehicleType(
        name,
        capacity=loads.of(stated, "capacity"),
        fixed_cost=costs.get("fixed", 0),
        distance_cost=1 if blended else sum(weights.values()),
        speed=speed,
        returns=end is not None,
        skills=skills_of(stated),
        shift=shift,
        max_distance=_max_distance(stated, list(weights), speed),
        max_stops=fields.whole(stated["max_tasks"], "max_tasks") if "max_tasks" in stated else None,
        breaks=_breaks(stated, shift),
    )
    tariff = Tariff(profile, tuple((matrix, weight if blended else 1) for matrix, weight in weights.items()))
    return Vehicle(kind, start, end, tariff, str(stated.get("description", "")))


def _weights(costs: dict[str, float], speed: float, given: Any) -> dict[str, float]:
    """What a unit of each matrix costs."""
    per_hour = costs.get("per_hour", _HOUR)
    if "costs" in given and per_hour != _HOUR:
        raise InputError("per_hour cannot stand beside a matrix of costs")
    weights = {"costs": 1.0} if "costs" in given else {"durations": per_hour / _HOUR / speed}
    if costs.get("per_km"):
        if "distances" not in given:
            raise InputError("per_km needs distances in the vehicle's matrices")
        weights["distances"] = costs["per_km"] / _KILOMETRE
    return {matrix: weight for matrix, weight in weights.items() if weight} or weights


def _max_distance(stated: dict[str, Any], paid: list[str], speed: float) -> float:
    """A route has one length, so only what is paid for can be limited."""
    longest = math.inf
    if "max_travel_time" in stated:
        if paid != ["durations"]:
            raise refusal("max_travel_time", "it can be kept only for a vehicle that pays by per_hour alone")
        longest = speed * fields.amount(stated["max_travel_time"], "max_travel_time")
    if "max_distance" in stated:
        if paid != ["distances"]:
            raise refusal("max_distance", "it can be kept only for a vehicle that pays by per_km, with per_hour 0")
        longest = fields.amount(stated["max_distance"], "max_distance")
    return longest


def _breaks(stated: dict[str, Any], shift: Window) -> tuple[Break, ...]:
    found = []
    for place, entry in entries(stated, "breaks") if "breaks" in stated else ():
        with located(place):
            pause = fields_of(entry, ("id", "time_windows", "service"), _REFUSED_IN_BREAKS)
            duration = fields.amount(pause.get("service", 0), "service")
            windows = fields.windows(pause.get("time_windows", ()), "time_windows") or (ALWAYS,)
            # VROOM's breaks lie inside the working hours; ours may lie outside a route.
            inside = [(max(opens, shift[0]), min(closes, shift[1] - duration)) for opens, closes in windows]
            usable = [window for window in inside if window[0] <= window[1]]
            if not usable:
                raise InputError("the break does not fit in the vehicle's time_window")
            if len(usable) > 1:
                raise refusal("time_windows", "a break has one window, and this one has several")
            found.append(Break(usable[0], duration))
    return tuple(found)
