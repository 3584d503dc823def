"""Several windows for a customer, which no summary of fixed size can hold: the route is walked."""

from typing import NamedTuple

from vrpfn._kernels.pricing.formula import CLOCK_NOISE
from vrpfn._kernels.rules.arcs import greater, leg_time, lesser, way
from vrpfn._kernels.rules.time import Times, service
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.routes import Place, Route, Stretch, Visit
from vrpfn._kernels.state.work import Work
from vrpfn.evaluation._timetable import SLACK


class _Walk(NamedTuple):
    lateness: float
    duration: float
    finish: float
    waits: float
    windows: float  # the sum of the positions of those that it uses


@kernel
def _walk(w: Work, route: Route, leaves: float) -> _Walk:
    """Follow the route, starting each service as early as its windows allow."""
    vehicle, clock, lateness, waits, visit = route.vehicle, leaves, 0.0, 0.0, route.head
    windows = 0.0
    while visit.next is not route.tail:
        clock += leg_time(w, vehicle, visit)
        visit = visit.next
        place = visit.place
        visit.window = place.low
        while visit.window < place.high and clock > place.windows[visit.window].closes + SLACK:
            visit.window += 1
        window = place.windows[visit.window]
        windows += visit.window
        wait = greater(window.opens - clock, 0.0)
        if visit.prev is route.head:
            leaves += wait
        else:
            waits += wait
        lateness += greater(clock - window.closes, 0.0)
        clock += wait + service(vehicle, place, visit.amount)
        visit.ahead = Stretch(clock - leaves - waits, lateness, 0.0, 0.0)
    clock += leg_time(w, vehicle, visit)
    return _Walk(lateness + greater(clock - route.closes, 0.0), clock - leaves, clock, waits, windows)


@kernel
def least_walk(w: Work, route: Route) -> Times:
    """Leave as early as the duration limit allows; if no time of leaving will do, as early as the depot opens."""
    walk = _walk(w, route, route.opens)
    longest = route.vehicle.longest + SLACK + CLOCK_NOISE * walk.finish
    shortest, windows = walk.duration, -1.0
    # A further turn needs a later window somewhere, so rounding cannot keep the loop alive.
    while walk.lateness <= SLACK and walk.duration > longest and walk.waits > SLACK and walk.windows > windows:
        windows = walk.windows
        walk = _walk(w, route, walk.finish - route.vehicle.longest)
        if walk.lateness <= SLACK:
            shortest = min(shortest, walk.duration)
    if windows >= 0 and shortest > longest:
        walk = _walk(w, route, route.opens)
    return Times(walk.lateness, shortest, walk.finish)


@kernel
def first_start(place: Place, arrival: float) -> float:
    """The earliest start in the windows that the customer may use, or the arrival if that is past them all."""
    window = place.low
    while window < place.high and arrival > place.windows[window].closes + SLACK:
        window += 1
    return greater(arrival, place.windows[window].opens)


@kernel
def bracket(w: Work, route: Route) -> None:
    """Note when each visit can end at the earliest, and how late it can be reached without making the route later."""
    vehicle, visit, clock = route.vehicle, route.head, route.opens
    while visit is not route.tail:
        visit.extra.ends = clock
        clock += leg_time(w, vehicle, visit)
        visit = visit.next
        if visit is not route.tail:
            visit.extra.due = first_start(visit.place, clock)
            clock = visit.extra.due + service(vehicle, visit.place, visit.amount)
    visit.extra.due = greater(clock, route.closes)
    while visit.prev is not route.head:
        visit = visit.prev
        place, window = visit.place, visit.place.high
        latest = visit.next.extra.due - leg_time(w, vehicle, visit) - service(vehicle, place, visit.amount)
        while window > place.low and place.windows[window].opens > latest + SLACK:
            window -= 1
        visit.extra.due = greater(visit.extra.due, lesser(latest, place.windows[window].closes))


@kernel
def delay_of(w: Work, before: Visit, place: Place, amount: float) -> float:
    """The least lateness that a visit after `before` adds to a route that `bracket` has seen."""
    vehicle, after = before.route.vehicle, before.next
    start = first_start(place, before.extra.ends + way(w, vehicle, before.place, place).time)
    arrival = start + service(vehicle, place, amount) + way(w, vehicle, place, after.place).time
    return greater(start - place.windows[place.high].closes, arrival - after.extra.due)
