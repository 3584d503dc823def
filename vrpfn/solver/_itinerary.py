"""A route as its driver lives it: leaving, visits, reloads, breaks and finishing, in order."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from vrpfn.evaluation import RouteReport
from vrpfn.model import Instance, Route
from vrpfn.model._tolerance import exceeds

Load = tuple[float, ...]


class Call(NamedTuple):
    activity: str  # leave, visit, reload, break or finish
    place: int | None  # among the depots and then the customers
    number: int | None  # of a visit on its route, or of a break in its vehicle type; from 1
    arrival: float
    start: float
    end: float
    amount: float | None = None
    dropped: Load = ()
    taken: Load = ()
    aboard: Load = ()  # on leaving


def itineraries(instance: Instance, routes: tuple[Route, ...], reports: tuple[RouteReport, ...]) -> list[list[Call]]:
    delivered = {shipment.delivery: instance.load_of(shipment.amount) for shipment in instance.shipments}
    found = []
    for route, report in zip(routes, reports, strict=True):
        calls = list(_calls(instance, route, report, delivered))
        rests = zip(instance.vehicle_types[route.vehicle_type].breaks, report.breaks or (), strict=False)
        for number, (rest, start) in enumerate(rests, 1):
            end = start + rest.duration
            before = next((at for at, call in enumerate(calls) if not exceeds(end, call.start)), len(calls))
            calls.insert(before, Call("break", None, number, start, start, end))
        found.append(calls)
    return found


def _calls(instance: Instance, route: Route, report: RouteReport, delivered: dict[str, Load]) -> Iterator[Call]:
    kind = instance.vehicle_types[route.vehicle_type]
    aboard = report.trip_loads[0]
    yield Call("leave", route.depot, None, report.departure, report.departure, report.departure, aboard=aboard)
    reloads = defaultdict(list)
    for reload, arrival, loaded in zip(report.reloads, report.reload_arrivals, report.trip_loads[1:], strict=True):
        start = math.inf if reload.start is None else reload.start
        call = Call("reload", reload.depot, None, arrival, start, start + kind.reload_time, aboard=loaded)
        reloads[reload.position].append(call)
    for at, position in enumerate(route.customers):
        for call in reloads[at]:
            aboard = call.aboard
            yield call
        customer = instance.customers[position]
        demand = instance.load_of(customer.demand)
        share = report.amounts[at] / demand[0] if demand[0] else 1.0
        shipped = delivered.get(customer.id, (0.0,) * len(demand))
        dropped = tuple(share * own + other for own, other in zip(demand, shipped, strict=True))
        taken = tuple(new - old + gone for new, old, gone in zip(report.aboard[at], aboard, dropped, strict=True))
        aboard = report.aboard[at]
        times = report.arrivals[at], report.starts[at], report.ends[at]
        yield Call("visit", len(instance.depots) + position, at + 1, *times, report.amounts[at], dropped, taken, aboard)
    yield from reloads[len(route.customers)]
    if (end := instance.end_of(route.vehicle_type, route.depot)) is not None:
        yield Call("finish", end, None, report.finish, report.finish, report.finish)
