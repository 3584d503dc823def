"""A route's figures and its price."""

import math
from typing import NamedTuple

import numpy as np

from vrpfn._kernels._codes import EUCLIDEAN, HAVERSINE, ROUNDED
from vrpfn._kernels._data import SLACK, Figures, Kind, Place, Route, Stretch, Visit, Work
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn.model._metrics import EARTH_RADIUS

_RADIAN = math.pi / 180


@inlined
def lesser(a: float, b: float) -> float:
    """One instruction, where `min` takes several to handle NaN."""
    return a if a < b else b


@inlined
def greater(a: float, b: float) -> float:
    return a if a > b else b


@kernel
def _great_circle(a: Place, b: Place) -> float:
    across = math.cos(a.y * _RADIAN) * math.cos(b.y * _RADIAN) * math.sin((b.x - a.x) * _RADIAN / 2) ** 2
    return 2 * EARTH_RADIUS * math.asin(math.sqrt(min(math.sin((b.y - a.y) * _RADIAN / 2) ** 2 + across, 1.0)))


@inlined
def distance(w: Work, a: Place, b: Place) -> float:
    if len(w.distances):
        return w.distances[a.index * len(w.places) + b.index]
    if b is w.nowhere:
        return 0.0
    if w.metric == HAVERSINE:
        return _great_circle(a, b)
    x, y = a.x - b.x, a.y - b.y
    straight = math.sqrt(x * x + y * y)
    if w.metric == EUCLIDEAN:
        return straight
    return np.floor(straight + 0.5) if w.metric == ROUNDED else np.floor(10 * straight) / 10


@inlined
def travel(w: Work, kind: Kind, a: Place, b: Place, length: float) -> float:
    """The time from `a` to `b`, which are `length` apart."""
    return (w.durations[a.index * len(w.places) + b.index] if len(w.durations) else length) * kind.slowness


@inlined
def leg_time(w: Work, kind: Kind, visit: Visit) -> float:
    return travel(w, kind, visit.place, visit.next.place, visit.leg)


@inlined
def service(kind: Kind, place: Place, amount: float) -> float:
    return place.service + amount * greater(kind.paces[place.skill], 0.0)


@inlined
def stay(kind: Kind, place: Place, amount: float) -> Stretch:
    return Stretch(service(kind, place, amount), 0.0, place.opens, place.closes)


@inlined
def join(first: Stretch, between: float, second: Stretch) -> Stretch:
    gap = first.duration - first.lateness + between
    wait = greater(second.earliest - gap - first.latest, 0.0)
    late = greater(first.earliest + gap - second.latest, 0.0)
    return Stretch(
        first.duration + second.duration + between + wait,
        first.lateness + second.lateness + late,
        greater(second.earliest - gap, first.earliest) - wait,
        lesser(second.latest - gap, first.latest) + late,
    )


@inlined
def overload(kind: Kind, figures: Figures) -> float:
    excess = figures.load - kind.capacity
    return excess if excess > SLACK + 1e-13 * figures.load else 0.0


@inlined
def overtime(kind: Kind, figures: Figures) -> float:
    excess = figures.lateness + greater(figures.duration - kind.longest, 0.0)
    return excess if excess > SLACK + 1e-13 * figures.finish else 0.0


@inlined
def overload_price(w: Work, kind: Kind, length: float) -> float:
    return w.load_price + w.strain * (kind.fixed + kind.rate * length) * kind.per_load


@inlined
def penalty(w: Work, kind: Kind, figures: Figures) -> float:
    excess = overload(kind, figures)
    price = overload_price(w, kind, figures.length) * excess * (1 + w.steepness * excess)
    price += w.fault_price * figures.faults
    return price + w.time_price * overtime(kind, figures) if w.timed else price


@inlined
def worth(w: Work, kind: Kind, figures: Figures) -> float:
    """What a route adds to the plan's score."""
    return kind.fixed + kind.rate * figures.length + w.weight * figures.finish + penalty(w, kind, figures)


@kernel
def measure(w: Work, route: Route) -> None:
    """Bring the route's figures, and the summaries that its visits hold, up to date."""
    head, tail = route.head, route.tail
    head.leg = distance(w, head.place, head.next.place)
    tail.prev.leg = distance(w, tail.prev.place, tail.place)
    faults = missing_arcs(w, route) if w.gapped else 0.0
    kind, length, load, serving, position, visit = route.kind, 0.0, 0.0, 0.0, 0, head
    while visit is not tail:
        length += visit.leg
        visit = visit.next
        load += visit.amount
        position += 1
        if w.timed:
            serving += service(kind, visit.place, visit.amount)
        visit.length, visit.load, visit.position = length, load, position
    if w.picky:
        faults += _unfit_visits(route)
    if route.kind.home >= 0 and route.kind.home != head.place.index:
        faults += 1
    if not w.symmetric:
        _measure_backwards(w, route)
    lateness, duration, finish = 0.0, 0.0, 0.0
    if w.walked:
        lateness, duration, finish, _ = _least_walk(w, route)
        if route.index >= 0:
            _bracket(w, route)
    elif w.windowed:
        lateness, duration, finish, _ = _join_stretches(w, route)
    elif w.timed:
        duration = serving + (_travel_time(w, route) if len(w.durations) else length * kind.slowness)
        finish = head.place.opens + duration
        lateness = max(finish - head.place.closes, 0.0)
    route.figures = Figures(length, load, lateness, duration, finish, faults)


@kernel
def missing_arcs(w: Work, route: Route) -> float:
    """Count the missing arcs, and take their lengths as zero."""
    missing, visit = 0.0, route.head
    while visit is not route.tail and route.count:
        if distance(w, visit.place, visit.next.place) == math.inf:
            visit.leg = 0.0
            missing += 1
        visit = visit.next
    return missing


@kernel
def _unfit_visits(route: Route) -> float:
    faults, visit = 0.0, route.head.next
    route.region = 0
    while visit is not route.tail:
        place = visit.place
        route.region = route.region or place.region
        faults += (route.kind.paces[place.skill] < 0) + (place.region != 0 and place.region != route.region)
        visit = visit.next
    return faults


@kernel
def _measure_backwards(w: Work, route: Route) -> None:
    length, visit = 0.0, route.head.next
    while visit is not route.tail:
        visit.backwards = length
        visit = visit.next
        back = distance(w, visit.place, visit.prev.place)
        length += back if back < math.inf else 0.0


@kernel
def _travel_time(w: Work, route: Route) -> float:
    time, visit = 0.0, route.head
    while visit is not route.tail:
        time += leg_time(w, route.kind, visit)
        visit = visit.next
    return time


class _Times(NamedTuple):
    lateness: float
    duration: float
    finish: float
    waits: float


@kernel
def _join_stretches(w: Work, route: Route) -> _Times:
    kind, head, tail = route.kind, route.head, route.tail
    head.ahead = tail.behind = Stretch(0.0, 0.0, head.place.opens, head.place.closes)
    clock, visit = head.place.opens, head
    while visit.next is not tail:
        between, ahead = leg_time(w, kind, visit), visit.ahead
        visit = visit.next
        here = stay(kind, visit.place, visit.amount)
        visit.ahead = join(ahead, between, here)
        clock = greater(clock + between, here.earliest) + here.duration
    home = leg_time(w, kind, visit)
    whole = join(visit.ahead, home, tail.behind)
    while visit is not head and route.index >= 0:
        visit.behind = join(stay(kind, visit.place, visit.amount), leg_time(w, kind, visit), visit.next.behind)
        visit = visit.prev
    return _Times(whole.lateness, whole.duration, clock + home, 0.0)


@kernel
def _walk(w: Work, route: Route, leaves: float) -> _Times:
    """Follow the route, starting each service as early as its windows allow."""
    kind, clock, lateness, waits, visit = route.kind, leaves, 0.0, 0.0, route.head
    while visit.next is not route.tail:
        clock += leg_time(w, kind, visit)
        visit = visit.next
        place = visit.place
        visit.window = place.low
        while visit.window < place.high and clock > place.windows[visit.window].closes + SLACK:
            visit.window += 1
        window = place.windows[visit.window]
        wait = greater(window.opens - clock, 0.0)
        if visit.prev is route.head:
            leaves += wait
        else:
            waits += wait
        lateness += greater(clock - window.closes, 0.0)
        clock += wait + service(kind, place, visit.amount)
        visit.ahead = Stretch(clock - leaves - waits, lateness, 0.0, 0.0)
    clock += leg_time(w, kind, visit)
    return _Times(lateness + greater(clock - route.head.place.closes, 0.0), clock - leaves, clock, waits)


@kernel
def _least_walk(w: Work, route: Route) -> _Times:
    """Leave as early as the duration limit allows; if no time of leaving will do, as early as the depot opens."""
    longest, opens = route.kind.longest + SLACK, route.head.place.opens
    times = _walk(w, route, opens)
    shortest, again = times.duration, False
    while times.lateness <= SLACK and times.duration > longest and times.waits > SLACK:
        times, again = _walk(w, route, times.finish - route.kind.longest), True
        if times.lateness <= SLACK:
            shortest = min(shortest, times.duration)
    if again and shortest > longest:
        times = _walk(w, route, opens)
    return _Times(times.lateness, shortest, times.finish, 0.0)


@kernel
def first_start(place: Place, arrival: float) -> float:
    """The earliest start in the windows that the customer may use, or the arrival if that is past them all."""
    window = place.low
    while window < place.high and arrival > place.windows[window].closes + SLACK:
        window += 1
    return greater(arrival, place.windows[window].opens)


@kernel
def _bracket(w: Work, route: Route) -> None:
    """Note when each visit can end at the earliest, and how late it can be reached without making the route later."""
    kind, visit, clock = route.kind, route.head, route.head.place.opens
    while visit is not route.tail:
        visit.ends = clock
        clock += leg_time(w, kind, visit)
        visit = visit.next
        if visit is not route.tail:
            visit.due = first_start(visit.place, clock)
            clock = visit.due + service(kind, visit.place, visit.amount)
    visit.due = greater(clock, route.head.place.closes)
    while visit.prev is not route.head:
        visit = visit.prev
        place, window = visit.place, visit.place.high
        latest = visit.next.due - leg_time(w, kind, visit) - service(kind, place, visit.amount)
        while window > place.low and place.windows[window].opens > latest + SLACK:
            window -= 1
        visit.due = greater(visit.due, lesser(latest, place.windows[window].closes))
