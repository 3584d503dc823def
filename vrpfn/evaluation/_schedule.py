"""Finds start times that meet the rules, if there are any.

Windows, travel and duration limits only ever push a start later, so there is a least schedule, and raising times
until nothing changes reaches it. It also finishes soonest.
"""

import math
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from vrpfn.model import Instance, Route, Solution
from vrpfn.model._fields import Window
from vrpfn.model._records import useful_windows
from vrpfn.model._solution import amounts_of
from vrpfn.model._tolerance import exceeds


class Timing(NamedTuple):
    """The times of a route that do not depend on its schedule. `legs` ends with the way home, 0 on an open route."""

    legs: list[float]
    services: list[float]


class _Run(NamedTuple):
    starts: list[float]
    windows: list[int]
    finish: float
    late: bool


def stops_of(instance: Instance, route: Route) -> list[int]:
    """The places that a route passes, from its depot to where it ends."""
    stops = [route.depot, *(len(instance.depots) + customer for customer in route.customers)]
    return [*stops, route.depot] if instance.vehicle_types[route.vehicle_type].returns else stops


def timing_of(instance: Instance, route: Route) -> Timing:
    kind = instance.vehicle_types[route.vehicle_type]
    legs = [instance.duration(a, b) / kind.speed for a, b in pairwise(stops_of(instance, route))]
    visits = zip(route.customers, amounts_of(instance, route), strict=True)
    return Timing(legs if kind.returns else [*legs, 0.0], [kind.time_at(instance.customers[c], q) for c, q in visits])


def find_starts(instance: Instance, solution: Solution, timings: list[Timing]) -> list[tuple[float, ...]]:
    """The starts of every route: those that it states, or else the least ones."""
    calls = Counter(customer for route in solution.routes for customer in route.customers)
    windows = {customer: useful_windows(instance.customers[customer]) for customer in calls}
    first = {customer: 0 for customer, count in calls.items() if count > 1}  # the common window of shared customers
    for route in solution.routes:
        for customer, start in zip(route.customers, route.starts or (), strict=False):
            if customer in first:
                first[customer] = max(first[customer], _first_open(windows[customer], start))
    while True:
        before, starts = dict(first), []
        for route, timing in zip(solution.routes, timings, strict=True):
            if route.starts is not None:
                starts.append(route.starts)
                continue
            spans = [windows[customer][first.get(customer, 0) :] for customer in route.customers]
            run = _least_run(instance, route, timing, spans)
            starts.append(tuple(run.starts))
            floors = [first.get(customer, 0) for customer in route.customers]
            for customer, floor, window in zip(route.customers, floors, run.windows, strict=True):
                if customer in first:
                    first[customer] = max(first[customer], floor + window)
        if first == before:
            return starts


def _least_run(instance: Instance, route: Route, timing: Timing, spans: list[tuple[Window, ...]]) -> _Run:
    """Leave as early as `max_duration` allows; if no time of leaving meets the rules, as early as the depot opens."""
    longest = instance.vehicle_types[route.vehicle_type].max_duration
    leaves, closes = instance.depots[route.depot].window
    earliest = run = _run(leaves, timing, spans)
    while not (run.late or exceeds(run.finish, closes) or math.isinf(run.finish)):
        if not exceeds(run.finish - (run.starts[0] - timing.legs[0]), longest):
            return run
        previous, run = run, _run(run.finish - longest, timing, spans)
        if run.windows == previous.windows and exceeds(run.finish, previous.finish):
            break  # no wait was left to cut
    return earliest


def _run(clock: float, timing: Timing, spans: list[tuple[Window, ...]]) -> _Run:
    starts, chosen, late = [], [], False
    for leg, service, windows in zip(timing.legs, timing.services, spans, strict=False):
        window = _first_open(windows, clock + leg)
        start = max(clock + leg, windows[window][0])
        late = late or exceeds(start, windows[window][1])
        starts.append(start)
        chosen.append(window)
        clock = start + service
    return _Run(starts, chosen, clock + timing.legs[-1], late)


def _first_open(windows: tuple[Window, ...], time: float) -> int:
    window = 0
    while window + 1 < len(windows) and exceeds(time, windows[window][1]):
        window += 1
    return window
