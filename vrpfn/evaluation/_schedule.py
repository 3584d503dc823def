"""Finds start times that meet the rules, if there are any.

Windows, travel, releases and duration limits only ever push a start later, so there is a least schedule, and raising
times until nothing changes reaches it. It also finishes soonest and is least late. With breaks or paid time there is a
real choice, which `_timetable` makes.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice, pairwise, product
from types import SimpleNamespace
from typing import Any, NamedTuple

from vrpfn.evaluation._timetable import find_times
from vrpfn.model import Instance, Route, Solution
from vrpfn.model._fields import Window
from vrpfn.model._records import useful_windows
from vrpfn.model._solution import amounts_of, stops_of, with_reloads
from vrpfn.model._tolerance import TOLERANCE, exceeds

_MOST_AGREEMENTS = 512  # choices of common windows that are tried where breaks spoil the least one

Windows = tuple[Window, ...]


class Timing(NamedTuple):
    """The times of a route that do not depend on its schedule, with an entry for each visit and reload, in order.

    `legs` ends with the way home, 0 on an open route. After a stop, the vehicle cannot drive on before its `release`.
    """

    lengths: list[float]
    legs: list[float]
    services: list[float]
    releases: list[float]
    opens: float  # the earliest departure
    closes: float  # the latest finish


class Times(NamedTuple):
    starts: list[float]  # of the visits and reloads
    windows: list[int]
    finish: float
    late: bool
    breaks: tuple[float, ...] = ()


def timing_of(instance: Instance, route: Route) -> Timing:
    at, customers = route.vehicle_type, instance.customers
    kind, end, arcs = (
        instance.vehicle_types[at],
        instance.end_of(at, route.depot),
        list(pairwise(stops_of(instance, route))),
    )
    lengths = [instance.distance(a, b, vehicle_type=at) for a, b in arcs]
    times = lengths if instance._roads[at][1] is None else [instance.duration(a, b, vehicle_type=at) for a, b in arcs]
    services = (
        kind.time_at(customers[c], q) for c, q in zip(route.customers, amounts_of(instance, route), strict=True)
    )
    first, *later = (max((customers[c].release for c in trip), default=0.0) for trip in route.trips)
    return Timing(
        lengths,
        [time / kind.speed for time in times] + [0.0] * (end is None),
        with_reloads(route, services, [kind.reload_time] * len(later)),
        with_reloads(route, [0.0] * len(route.customers), later),
        max(instance.depots[route.depot].window[0], kind.shift[0], first),
        min(instance.depots[route.depot if end is None else end].window[1], kind.shift[1]),
    )


def find_starts(instance: Instance, solution: Solution, timings: list[Timing]) -> list[Times | None]:
    """The times of every route that states none. All who share a customer start in one of its windows."""
    calls = Counter(customer for route in solution.routes for customer in route.customers)
    windows = {customer: useful_windows(instance.customers[customer]) for customer in calls}
    common = {customer: 0 for customer, count in calls.items() if count > 1 and len(windows[customer]) > 1}
    for route in solution.routes:
        for customer, start in zip(route.customers, route.starts or (), strict=False):
            if customer in common:
                common[customer] = max(common[customer], _first_open(windows[customer], start))

    def times_of(at: int, chosen: dict[int, int], *, pinned: bool) -> Times | None:
        route, usable = solution.routes[at], []
        if route.starts is not None:
            return None
        for c in route.customers:
            usable.append(windows[c] if c not in chosen else windows[c][chosen[c] :][: 1 if pinned else None])
        spans = with_reloads(route, usable, ((instance.depots[reload.depot].window,) for reload in route.reloads))
        return _route_times(instance, route, timings[at], spans, thrifty=pinned)

    before = None
    while common and common != before:
        before = dict(common)
        for at, route in enumerate(solution.routes):
            floors, times = dict(common), times_of(at, common, pinned=False)
            for c, window in zip(
                with_reloads(route, route.customers, route.reloads), times.windows if times else (), strict=False
            ):
                if c in common:
                    common[c] = max(common[c], floors[c] + window)

    def agreed(chosen: dict[int, int]) -> list[Times | None]:
        return [times_of(at, chosen, pinned=True) for at in range(len(timings))]

    found = agreed(common)
    if common and "breaks" in instance.rules and not _on_time(found):
        choices = islice(product(*(range(len(windows[customer])) for customer in common)), _MOST_AGREEMENTS)
        return next(filter(_on_time, (agreed(dict(zip(common, own, strict=True))) for own in choices)), found)
    return found


def _on_time(found: list[Times | None]) -> bool:
    return not any(times and times.late for times in found)


def _route_times(instance: Instance, route: Route, timing: Timing, spans: list[Windows], *, thrifty: bool) -> Times:
    kind, thrifty = instance.vehicle_types[route.vehicle_type], thrifty and instance.objective == "cost"
    if (kind.breaks or (thrifty and kind.time_cost + kind.overtime_cost)) and sum(timing.legs) < math.inf:
        return _chosen_times(instance, route, timing, spans, thrifty)
    return _least_times(kind.max_duration, timing, spans)


def _least_times(longest: float, timing: Timing, spans: list[Windows]) -> Times:
    """Leave as early as `max_duration` allows; if no time of leaving meets the rules, as early as the depot opens."""
    earliest = times = _run(timing.opens, timing, spans)
    while not (times.late or math.isinf(times.finish)):
        if not exceeds(times.finish - (times.starts[0] - timing.legs[0]), longest):
            return times
        previous, times = times, _run(times.finish - longest + _margin(times.finish), timing, spans)
        if sum(times.windows) <= sum(previous.windows):  # so each further turn needs a later window somewhere
            if not times.late and not exceeds(times.finish - (times.starts[0] - timing.legs[0]), longest):
                return times
            break
    return earliest._replace(late=True)


def _margin(clock: float) -> float:
    """How much later to leave, on a clock so large that rounding alone could make a route last too long."""
    return max(4 * math.ulp(clock) - TOLERANCE / 2, 0.0)


def _run(clock: float, timing: Timing, spans: list[Windows]) -> Times:
    starts, chosen, late = [], [], False
    for leg, service, release, windows in zip(timing.legs, timing.services, timing.releases, spans, strict=False):
        window = _first_open(windows, clock + leg)
        start = max(clock + leg, windows[window][0])
        late = late or exceeds(start, windows[window][1])
        starts.append(start)
        chosen.append(window)
        clock = max(start + service, release)
    finish = clock + timing.legs[-1]
    return Times(starts, chosen, finish, late or exceeds(finish, timing.closes))


def _first_open(windows: Windows, time: float) -> int:
    window = 0
    while window + 1 < len(windows) and exceeds(time, windows[window][1]):
        window += 1
    return window


def _stops(instance: Instance, route: Route, timing: Timing, spans: list[Windows]) -> Iterator[Any]:
    def stop(windows: Windows, drive: float = 0.0, service: float = 0.0, works: bool = False, of: Any = None) -> Any:
        own = [SimpleNamespace(opens=opens, closes=closes) for opens, closes in windows]
        deadline = {"due": of.due if of else 0.0, "late_cost": of.late_cost if of else 0.0}
        return SimpleNamespace(
            drive=drive, service=service, windows=own, low=0, high=len(own) - 1, works=works, **deadline
        )

    customers = with_reloads(route, (instance.customers[c] for c in route.customers), [None] * len(route.reloads))
    yield stop(((timing.opens, math.inf),))
    for at, customer in enumerate(customers):
        yield stop(spans[at], timing.legs[at], timing.services[at], True, customer)
        if timing.releases[at]:
            yield stop(((timing.releases[at], math.inf),))
    yield stop(((0.0, timing.closes),), timing.legs[-1])
    yield stop(((0.0, math.inf),))


def _chosen_times(instance: Instance, route: Route, timing: Timing, spans: list[Windows], thrifty: bool) -> Times:
    """Let `find_times` choose the departure, the windows and the gaps for breaks, and follow those choices."""
    kind, stops = instance.vehicle_types[route.vehicle_type], list(_stops(instance, route, timing, spans))
    rests = [SimpleNamespace(opens=b.window[0], closes=b.window[1], duration=b.duration) for b in kind.breaks]
    terms = {name: getattr(kind, name) for name in ("max_duration", "time_cost", "overtime_after", "overtime_cost")}
    table: Any = SimpleNamespace(stops=stops, count=len(stops) - 1, rests=rests, thrifty=thrifty, **terms)
    table.labels = defaultdict(SimpleNamespace)
    find_times(table)
    path = [table.labels[table.best]]
    while path[-1].parent > 0:
        path.append(table.labels[path[-1].parent])
    starts, windows, breaks, clock, arrival = [], [], [rest.opens for rest in rests], 0.0, 0.0
    for label in reversed(path):
        if label.rest >= 0:
            rest = rests[label.rest]
            breaks[label.rest] = max(clock, rest.opens)
            clock = breaks[label.rest] + rest.duration
            arrival = max(arrival + rest.duration, clock) if label.stop else clock
            continue
        stop = stops[label.stop]
        start = max(
            arrival, stop.windows[label.window].opens if label.stop else table.departure + _margin(table.finish)
        )
        if stop.works:
            starts.append(start)
            windows.append(label.window)
        clock = start + stop.service
        arrival = clock + stops[label.stop + 1].drive
    late = table.lateness > 0 or exceeds(table.duration, kind.max_duration)
    return Times(starts, windows, table.finish, late, tuple(breaks))
