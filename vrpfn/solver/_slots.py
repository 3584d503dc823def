"""The places in a plan at which a visit could be added, as arrays for a first estimate."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from vrpfn.evaluation import RouteReport
from vrpfn.model import Instance, Route
from vrpfn.model._fields import ALWAYS
from vrpfn.model._records import useful_windows
from vrpfn.model._solution import stops_of, trip_bounds

NOWHERE = -1


class Slots(NamedTuple):
    """A row for each gap between two stops, for each further trip, and for each spare vehicle."""

    host: Any
    vehicle_type: Any
    fixed_cost: Any  # of a spare vehicle
    distance_cost: Any
    at: Any  # among the host's visits and reloads
    trip: Any  # within the host
    origin: Any  # the place from which the vehicle would come
    target: Any  # where it would go next; nowhere at the end of an open route
    reloads: Any  # whether it would first reload, at the origin
    added: Any  # length, besides that from the origin to the target
    free: Any  # when the stop before can start at the soonest
    due: Any  # when the stop after must start at the latest
    room: Any  # at the trip's fullest, by dimension


def slots_of(instance: Instance, hosts: Sequence[Route], reports: Sequence[RouteReport]) -> Slots:
    """The hosts beyond those with a report are spare vehicles."""
    rows = []
    for number, host in enumerate(hosts):
        kind, spare = instance.vehicle_types[host.vehicle_type], number >= len(reports)
        shared = number, host.vehicle_type, kind.fixed_cost * spare, kind.distance_cost
        rows += [(*shared, *row) for row in _rows(instance, host, None if spare else reports[number])]
    return Slots(*map(np.array, zip(*rows, strict=True)))


def _rows(instance: Instance, route: Route, report: RouteReport | None) -> Iterator[tuple[Any, ...]]:
    kind, depots = instance.vehicle_types[route.vehicle_type], len(instance.depots)
    capacity = instance.capacities[route.vehicle_type]
    stops = stops_of(instance, route) + [NOWHERE] * (not kind.returns)
    windows = [useful_windows(instance.customers[stop - depots]) if stop >= depots else (ALWAYS,) for stop in stops]
    frees = list(accumulate((own[0][0] for own in windows), max))
    dues = list(accumulate((min(own[-1][1], kind.shift[1]) for own in reversed(windows)), min))[::-1]
    rooms = [capacity] if report is None else [capacity - peak for peak in trip_peaks(route, report)]

    def length(origin: int, target: int) -> float:
        return 0.0 if target == NOWHERE or report is None else instance.distance(origin, target)

    trip = -1
    for at, (before, after) in enumerate(pairwise(stops)):
        trip += before < depots
        yield at, trip, before, after, False, -length(before, after), frees[at], dues[at + 1], rooms[trip]
    if report is not None and len(rooms) < kind.max_trips:
        last, end = stops[-2:]
        for depot in instance.reload_depots_of(route.vehicle_type, route.depot):
            added = length(last, depot) - length(last, end)
            yield len(stops) - 2, len(rooms), depot, end, True, added, frees[-1], math.inf, capacity


def trip_peaks(route: Route, report: RouteReport) -> Any:
    """The most that is aboard, a row a trip and a column a dimension."""
    trips = zip(report.trip_loads, trip_bounds(route), strict=True)
    return np.array([np.max([leaving, *report.aboard[first:end]], axis=0) for leaving, (first, end) in trips])
