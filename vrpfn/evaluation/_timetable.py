"""The cheapest times of one route under windows, breaks, releases, paid time and soft deadlines.

It is a shortest path over labels. A label holds choices so far (a window at each stop, a gap for each break), under
which a vehicle that leaves at time t is free again at `max(ends, t + busy)`, for any t up to `latest`. The departure
is chosen last. Lateness sets the clock back, so that a route that cannot keep its times still gets a measure of it.

The kernels compile this very source, so it keeps to numbers, attributes and ranges.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

SLACK = 9e-7  # by how much a rule may be missed: a little less than the reference evaluator allows
_WIDTH = 128  # labels of each of the two kinds at one stop, at most


class Window:
    opens: float
    closes: float


class Rest:
    """A break."""

    opens: float
    closes: float
    duration: float


class Stop:
    """The departure, a visit, a reload, the wait for a trip's release, or the finish."""

    drive: float  # the time from the stop before
    service: float
    windows: Sequence[Window]
    low: int  # the windows that it may use
    high: int
    due: float
    late_cost: float
    waits_until: float  # who is done here sooner may have to wait at a later stop
    window: int  # the one that is chosen


class Label:
    parent: int
    stop: int  # the one that it has served, or before which it rests
    rest: int  # the break that it has just taken, or -1
    window: int
    taken: int  # a bit for each break so far
    ends: float
    busy: float
    arrives: float  # as `ends` and `busy`, for the arrival at the next stop: a break may interrupt the drive
    arrives_busy: float
    leaves: float  # the earliest departure
    latest: float
    reach: float  # `latest`, or infinity if no later departure could save a wait
    lateness: float
    owed: float  # that, and how far it is past the breaks that it has not taken
    late_cost: float  # at the earliest departure
    beaten: bool


class Timetable:
    stops: Sequence[Stop]  # `count` of them and a spare one; the first is the departure and the last the finish
    count: int
    rests: Sequence[Rest]
    max_duration: float
    time_cost: float
    overtime_after: float
    overtime_cost: float
    thrifty: bool  # whether costs count; otherwise the earliest finish wins
    labels: Sequence[Label]
    used: int
    deadlines: bool  # whether any late cost counts
    # The result.
    best: int
    departure: float
    duration: float
    finish: float
    lateness: float
    late_cost: float


def labels_needed(stops: int) -> int:
    return 65536 + 16 * stops


def find_times(table: Timetable) -> None:
    """Fill in the result, and each stop's window. The labels from `best` backwards say where breaks fall."""
    _look_ahead(table)
    width = min(_WIDTH, labels_needed(table.count) // (2 * table.count + 4))
    first = table.labels[0]
    first.parent, first.stop, first.rest, first.taken, first.beaten = -1, -1, -1, 0, False
    first.ends, first.arrives, first.leaves, first.lateness, first.late_cost = 0.0, 0.0, 0.0, 0.0, 0.0
    first.busy, first.arrives_busy, first.latest = -math.inf, -math.inf, math.inf
    front, table.used = 0, 1
    for at in range(table.count):
        _take_breaks(table, front, at, width)
        served = table.used
        for parent in range(front, served):
            if not table.labels[parent].beaten:
                _serve(table, parent, at, served, width)
        front = served
    _take_breaks(table, front, table.count, width)
    _choose(table, front)


def _look_ahead(table: Timetable) -> None:
    waits_until, table.stops[table.count].drive = -math.inf, 0.0
    table.deadlines = False
    for at in range(table.count - 1, -1, -1):
        stop = table.stops[at]
        table.deadlines |= table.thrifty and stop.late_cost > 0
        stop.waits_until = waits_until
        waits_until = max(waits_until - stop.service, stop.windows[stop.high].opens) - stop.drive


def _past(time: float, limit: float) -> float:
    """By how much a time is past a limit, if that counts."""
    return time - limit if time > limit + SLACK + 5e-13 * limit else 0.0


def _may_take(table: Timetable, taken: int, which: int) -> bool:
    """Not twice, nor before a break that must come first or that is like it but no later."""
    rest = table.rests[which]
    for at in range(len(table.rests)):
        other = table.rests[at]
        if at != which and not taken >> at & 1:
            sooner = other.opens <= rest.opens and other.closes <= rest.closes and other.duration == rest.duration
            same = other.opens == rest.opens and other.closes == rest.closes
            if other.closes < rest.opens or (sooner and (at < which or not same)):
                return False
    return not taken >> which & 1


def _take_breaks(table: Timetable, front: int, at: int, width: int) -> None:
    """Add a label for each way to rest before stop `at`."""
    parent, full = front, table.used + width
    while parent < table.used:
        old = table.labels[parent]
        for which in range(0 if old.beaten else len(table.rests)):
            if table.used < full and _may_take(table, old.taken, which):
                rest, new = table.rests[which], table.labels[table.used]
                late = _past(old.ends, rest.closes)
                new.parent, new.stop, new.rest, new.taken, new.beaten = parent, at, which, old.taken | 1 << which, False
                new.ends, new.busy = max(old.ends - late, rest.opens) + rest.duration, old.busy + rest.duration
                new.arrives = max(old.arrives - late + rest.duration, new.ends)
                new.arrives_busy = old.arrives_busy + rest.duration
                new.leaves, new.latest = old.leaves, max(min(old.latest, rest.closes - old.busy), old.leaves)
                new.lateness, new.late_cost = old.lateness + late, old.late_cost
                table.used += 1
        parent += 1


def _serve(table: Timetable, parent: int, at: int, front: int, width: int) -> None:
    """Add a label for each window of stop `at` that could be of use."""
    old, stop = table.labels[parent], table.stops[at]
    flexible = table.max_duration < math.inf or (table.thrifty and table.time_cost + table.overtime_cost > 0)
    for choice in range(stop.low, stop.high + 1):
        window = stop.windows[choice]
        late = _past(old.arrives, window.closes)
        if (late > 0 and choice < stop.high) or table.used >= front + width:
            continue
        new, start = table.labels[table.used], max(old.arrives - late, window.opens)
        new.parent, new.stop, new.rest, new.window, new.taken = parent, at, -1, choice, old.taken
        new.ends, new.busy = start + stop.service, old.arrives_busy + stop.service if at else 0.0
        new.arrives = new.ends + table.stops[at + 1].drive
        new.arrives_busy = new.busy + table.stops[at + 1].drive
        new.leaves = old.leaves if at else start
        new.latest = max(min(old.latest, window.closes - old.arrives_busy), new.leaves)
        new.lateness = old.lateness + late
        new.late_cost = old.late_cost + (stop.late_cost * max(start - stop.due, 0.0) if table.thrifty else 0.0)
        new.owed, waits_until = new.lateness, max(stop.waits_until, new.ends)
        for which in range(len(table.rests)):
            if not new.taken >> which & 1:
                new.owed += _past(new.ends, table.rests[which].closes)
                waits_until = max(waits_until, table.rests[which].opens)
        new.reach = new.latest if flexible and new.latest + new.busy < waits_until else math.inf
        _admit(table, front)
        if new.reach == math.inf:
            return


def _beats(one: Label, other: Label) -> bool:
    if one.owed != other.owed:
        return one.owed < other.owed
    sooner = one.taken == other.taken and one.ends <= other.ends and one.busy <= other.busy
    return sooner and one.reach >= other.reach and one.late_cost <= other.late_cost


def _admit(table: Timetable, front: int) -> None:
    """Keep the label that lies just past the used ones, unless one of the front beats it."""
    new = table.labels[table.used]
    for at in range(front, table.used):
        other = table.labels[at]
        if not other.beaten:
            if _beats(other, new):
                return
            other.beaten = _beats(new, other)
    new.beaten = False
    table.used += 1


def _choose(table: Timetable, front: int) -> None:
    """Of the labels that have finished and then taken their other breaks, the least late, and then the cheapest."""
    least_fault, least_cost, everything = math.inf, math.inf, (1 << len(table.rests)) - 1
    table.best = -1
    for at in range(front, table.used):
        label = finish = table.labels[at]
        if label.beaten:
            continue
        while finish.rest >= 0:
            finish = table.labels[finish.parent]
        latest = max(min(label.latest, finish.ends - finish.busy), label.leaves)
        departure = min(max(label.leaves, finish.ends - table.max_duration), latest)
        if table.thrifty and table.time_cost + table.overtime_cost > 0:
            departure = _cheapest_departure(table, finish, departure, latest) if table.deadlines else latest
        duration = max(finish.ends - departure, finish.busy)
        late_cost = (
            _late_cost(table, finish, departure) if departure > label.leaves and table.deadlines else finish.late_cost
        )
        wages = table.time_cost * duration + table.overtime_cost * max(duration - table.overtime_after, 0.0)
        cost = wages + late_cost if table.thrifty else finish.ends
        lateness = label.lateness + (0.0 if label.taken == everything else 1.0 + finish.ends)
        fault = lateness + _past(duration, table.max_duration + 5e-13 * finish.ends)
        if table.best < 0 or (fault, cost, finish.ends) < (least_fault, least_cost, table.finish):
            least_fault, least_cost, table.best = fault, cost, at
            table.departure, table.duration, table.finish = departure, duration, finish.ends + finish.lateness
            table.lateness, table.late_cost = lateness, late_cost
    label = table.labels[table.best]
    while label.parent >= 0:
        if label.rest < 0:
            table.stops[label.stop].window = label.window
        label = table.labels[label.parent]


def _late_cost(table: Timetable, label: Label, departure: float) -> float:
    cost = 0.0
    while label.stop > 0:
        if label.rest < 0:
            stop = table.stops[label.stop]
            cost += stop.late_cost * max(max(label.ends, departure + label.busy) - stop.service - stop.due, 0.0)
        label = table.labels[label.parent]
    return cost


def _cheapest_departure(table: Timetable, finish: Label, departure: float, latest: float) -> float:
    """Leave later while that saves more wages than it adds late costs. Each turn goes on to a later kink of the two."""
    while departure < latest:
        overtime_ends = finish.ends - table.overtime_after
        slope, kink, label = -table.time_cost, latest, finish
        if departure < overtime_ends:
            slope, kink = slope - table.overtime_cost, min(kink, overtime_ends)
        while label.stop > 0:
            stop = table.stops[label.stop]
            if label.rest < 0 and stop.late_cost > 0:
                pays_from = max(label.ends, stop.due + stop.service) - label.busy
                if departure < pays_from:
                    kink = min(kink, pays_from)
                else:
                    slope += stop.late_cost
            label = table.labels[label.parent]
        if slope >= 0:
            break
        departure = kink
    return departure
