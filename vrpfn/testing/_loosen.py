"""Eases the limits of an instance just enough for a plan to be feasible, which leaves them tight."""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from attrs import evolve

from vrpfn.evaluation import RouteReport, evaluate
from vrpfn.generate._own import with_rides_for
from vrpfn.model import Customer, Instance, Route, Solution, VehicleType
from vrpfn.model._fields import Floats
from vrpfn.model._solution import stops_of


def loosen(instance: Instance, plan: Solution) -> Instance:
    """The plan must be complete, and keep regions, home depots, shipments and the limits on trips."""
    arcs = [arc for route in plan.routes for arc in pairwise(stops_of(instance, route))]
    profiles = {name: _reopened(profile, arcs) for name, profile in instance.profiles.items()}
    instance = evolve(_reopened(instance, arcs), profiles=profiles)
    kinds, used = list(instance.vehicle_types), Counter(route.vehicle_type for route in plan.routes)
    for route in plan.routes:
        kinds[route.vehicle_type] = _able(instance, kinds[route.vehicle_type], route, used[route.vehicle_type])
    instance = evolve(instance, vehicle_types=kinds)
    depots, customers = list(instance.depots), list(instance.customers)
    for route, report in zip(plan.routes, evaluate(_unhurried(instance), plan).routes, strict=True):
        kinds[route.vehicle_type] = _roomy(instance, kinds[route.vehicle_type], report)
        for c, start in zip(route.customers, report.starts, strict=True):
            customers[c] = _patient(customers[c], start)
        end = instance.end_of(route.vehicle_type, route.depot)
        calls = [(reload.depot, reload.start or 0.0) for reload in report.reloads]
        for at, time in [*calls, (route.depot if end is None else end, report.finish)]:
            depots[at] = evolve(depots[at], window=_until(depots[at].window, time))
    return with_rides_for(evolve(instance, vehicle_types=kinds, depots=depots, customers=customers), plan)


def _reopened(owner: Any, arcs: list[tuple[int, int]]) -> Any:
    return evolve(owner, distances=_reopen(owner.distances, arcs), durations=_reopen(owner.durations, arcs))


def _reopen(matrix: Floats | None, arcs: list[tuple[int, int]]) -> Floats | None:
    if matrix is None:
        return None
    matrix = matrix.copy()
    for a, b in arcs:
        if math.isinf(matrix[a, b]) and math.isinf(matrix[b, a]):
            matrix[a, b] = matrix[b, a] = 10.0
        elif math.isinf(matrix[a, b]):
            matrix[a, b] = 10.0
    return matrix


def _able(instance: Instance, kind: VehicleType, route: Route, used: int) -> VehicleType:
    served = [instance.customers[c] for c in route.customers]
    rates = {c.service_type: 1.0 for c in served if c.service_type and not kind._has_skill(c.service_type)}
    skills = {skill for c in served for skill in c.skills if not kind._has_skill(skill)}
    return evolve(
        kind,
        count=None if kind.count is None else max(kind.count, used),
        max_stops=None if kind.max_stops is None else max(kind.max_stops, len(served)),
        service_rates={**kind.service_rates, **rates},
        skills=(*kind.skills, *sorted(skills)),
    )


def _unhurried(instance: Instance) -> Instance:
    """The instance in which nothing closes for good, so that any plan has times."""

    def open_ended(customer: Customer) -> Customer:
        last = max((closes for _, closes in customer.windows), default=None)
        return evolve(customer, windows=[(a, math.inf if b == last else b) for a, b in customer.windows])

    kinds = [evolve(kind, max_duration=math.inf, shift=(kind.shift[0], math.inf)) for kind in instance.vehicle_types]
    depots = [evolve(depot, window=(depot.window[0], math.inf)) for depot in instance.depots]
    return evolve(instance, vehicle_types=kinds, depots=depots, customers=map(open_ended, instance.customers))


def _roomy(instance: Instance, kind: VehicleType, report: RouteReport) -> VehicleType:
    rooms = list(map(max, instance.load_of(kind.capacity, missing=math.inf), report.peak))
    return evolve(
        kind,
        capacity=dict(zip(instance.dimensions, rooms, strict=True)) if isinstance(kind.capacity, Mapping) else rooms[0],
        max_distance=max(kind.max_distance, math.ceil(report.length)),
        max_duration=max(kind.max_duration, math.ceil(report.duration)),
        shift=_until(kind.shift, report.finish),
    )


def _patient(customer: Customer, start: float) -> Customer:
    """The customer with its windows put off until the last of them holds `start`."""
    delay = math.ceil(max(0, start - max((closes for _, closes in customer.windows), default=start)))
    return evolve(
        customer, windows=[(min(a + delay, max(a, math.floor(start))), b + delay) for a, b in customer.windows]
    )


def _until(window: tuple[float, float], time: float) -> tuple[float, float]:
    return window[0], max(window[1], math.ceil(time))
