"""Measuring a route under the rules of a working day: dimensions, pickups, shipments, reloads, paid time and the rest.

Each visit keeps the summaries of its prefix and suffix, from which `pricing.splice` prices an insertion. They see only
the hull of a customer's windows and no breaks; where there is more, `search_times` has the last word.
"""

import math

from vrpfn._kernels.pricing.formula import breach
from vrpfn._kernels.rules.arcs import greater, measure_backwards, way
from vrpfn._kernels.rules.compatibility import misplaced
from vrpfn._kernels.rules.load import join_loads, load_at, may_reload, trip_overload
from vrpfn._kernels.rules.time import earliest_end, gate, join, service, stay
from vrpfn._kernels.rules.timetable import search_times
from vrpfn._kernels.runtime.jit import entry, inlined, kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import no_visit
from vrpfn._kernels.state.routes import Figures, Place, Route, Stretch, Vehicle, Visit, Way
from vrpfn._kernels.state.work import Work
from vrpfn.evaluation._timetable import SLACK


@kernel
def _reload_times(vehicle: Vehicle, depot: Place) -> Stretch:
    return Stretch(vehicle.reload_time, 0.0, depot.opens, depot.closes)


@inlined
def by_way_of(w: Work, vehicle: Vehicle, times: Stretch, there: Way, depot: Place) -> Stretch:
    return join(times, there.time, _reload_times(vehicle, depot))


@inlined
def wages(vehicle: Vehicle, duration: float) -> float:
    return vehicle.time_cost * duration + vehicle.overtime_cost * greater(duration - vehicle.overtime_after, 0.0)


@inlined
def over_limits(w: Work, vehicle: Vehicle, length: float, stops: float) -> float:
    """In legs and stops."""
    return breach(length, vehicle.max_distance, 1 / w.problem.distance_unit) + greater(stops - vehicle.max_stops, 0.0)


@inlined
def spill_of(vehicle: Vehicle, load: float, overload: float) -> float:
    return greater(overload - breach(load, vehicle.capacity, 1.0), 0.0)


@inlined
def resting(vehicle: Vehicle, whole: Stretch) -> float:
    """The time of the breaks that can lie neither before the route nor after it."""
    time = 0.0
    for r in range(len(vehicle.rests)):
        rest = vehicle.rests[r]
        if rest.opens + rest.duration > whole.latest + SLACK and rest.closes + SLACK < earliest_end(whole):
            time += rest.duration
    return time


@kernel
def _look_behind(w: Work, route: Route) -> None:
    """Set each visit's leg, the time that it takes, and the summaries of the suffix that begins there."""
    vehicle, after, next_trip = route.vehicle, route.tail, no_visit()
    after.behind = Stretch(0.0, 0.0, 0.0, route.closes)
    while after is not route.head:
        visit, depot = after.prev, after.extra.reload
        own, later, rest = visit.extra, after.extra, after.behind
        there = way(w, vehicle, visit.place, depot if depot else after.place)
        visit.leg, own.missing, own.busy = there.distance, there.missing, there.time
        own.overload_behind, own.release_behind = later.overload_behind, later.release_behind
        if depot:
            onwards = way(w, vehicle, depot, after.place)
            visit.leg += onwards.distance
            own.missing += onwards.missing
            own.busy += vehicle.reload_time + onwards.time
            rest = join(join(_reload_times(vehicle, depot), 0.0, gate(later.release_behind)), onwards.time, rest)
            own.release_behind, later.next_trip, next_trip = 0.0, next_trip, after
        if visit is not route.head:
            if w.problem.timed:
                visit.behind = join(stay(vehicle, visit.place, visit.amount), there.time, rest)
                own.release_behind = greater(own.release_behind, visit.place.order.release)
            for d in range(len(own.loads)):
                load = load_at(visit.place, visit.amount, d)
                own.loads[d].behind = load if depot else join_loads(load, later.loads[d].behind)
                own.overload_behind += trip_overload(w, vehicle, later.loads[d].behind, d) if depot else 0.0
        after = visit
    after.extra.next_trip = next_trip


@kernel
def _carry_on(w: Work, vehicle: Vehicle, visit: Visit) -> None:
    """Set the loads of the prefix that ends at this visit."""
    own, earlier = visit.extra, visit.prev.extra
    own.overload_ahead = earlier.overload_ahead
    for d in range(len(own.loads)):
        load = load_at(visit.place, visit.amount, d)
        own.loads[d].ahead = load if own.reload else join_loads(earlier.loads[d].ahead, load)
        own.overload_ahead += trip_overload(w, vehicle, earlier.loads[d].ahead, d) if own.reload else 0.0


@kernel
def _time_on(w: Work, vehicle: Vehicle, visit: Visit, drive: float) -> None:
    """Set the times of the prefix that ends at this visit."""
    own, earlier, ahead, here = (
        visit.extra,
        visit.prev.extra,
        visit.prev.ahead,
        stay(vehicle, visit.place, visit.amount),
    )
    lead, inner, release = earlier.lead, earlier.inner, earlier.release_ahead
    if own.reload:
        lead = by_way_of(w, vehicle, ahead, way(w, vehicle, visit.prev.place, own.reload), own.reload)
        ahead, inner, release = join(lead, 0.0, gate(own.release_behind)), gate(0.0), 0.0
        drive = way(w, vehicle, own.reload, visit.place).time
    visit.ahead = join(ahead, drive, here)
    if w.problem.released:
        own.lead, own.inner, own.release_ahead = (
            lead,
            join(inner, drive, here),
            greater(release, visit.place.order.release),
        )


@kernel
def _unpaired(w: Work, visit: Visit) -> float:
    """Count the shipments aboard. Gives how many are left aboard at a reload here, or missing for a delivery."""
    order, aboard, faults = visit.place.order, visit.prev.extra.aboard, 0.0
    if visit.extra.reload or visit.position == 1:
        w.scratch.trip += 1
        aboard, faults = 0, float(aboard)
    if order.picks_up:
        order.trip = w.scratch.trip
        aboard += 1
    elif order.partner:
        carried = order.partner.order.trip == w.scratch.trip
        aboard -= carried
        faults += not carried
    visit.extra.aboard = aboard
    return faults


@kernel
def _late_costs(route: Route) -> float:
    """Their sum at the earliest times, and at each visit the rate at which a delay would add to it."""
    cost, visit = 0.0, route.tail.prev
    while visit is not route.head:
        order, later = visit.place.order, visit.next
        start = earliest_end(visit.ahead) - service(route.vehicle, visit.place, visit.amount)
        waits = (
            later is route.tail
            or earliest_end(later.ahead) > earliest_end(visit.ahead) + later.extra.busy - visit.extra.busy + SLACK
        )
        visit.extra.late_rate = order.late_cost * (start >= order.due) + (0.0 if waits else later.extra.late_rate)
        cost += order.late_cost * greater(start - order.due, 0.0)
        visit = visit.prev
    return cost


@entry
def measure_day(w: Work, route: Route) -> None:
    vehicle, head, tail = route.vehicle, route.head, route.tail
    head.next.extra.reload = NULL
    _look_behind(w, route)
    if not route.count:
        head.leg, head.extra.missing, head.extra.busy = 0.0, 0.0, 0.0
    head.extra.lead, head.extra.inner = gate(route.opens), gate(0.0)
    head.ahead = gate(greater(route.opens, head.next.extra.release_behind))
    # `_look_behind` has left each leg's missing arcs and time at its visit. They become sums from the head.
    length, load, missing, busy, faults, visit = 0.0, 0.0, 0.0, 0.0, misplaced(w, route), head
    route.trips = 1
    while True:
        gaps, drive = visit.extra.missing, visit.extra.busy
        visit.extra.missing, visit.extra.busy = missing, busy
        length, missing, busy = length + visit.leg, missing + gaps, busy + drive
        visit = visit.next
        load += visit.amount
        visit.length, visit.load, visit.position = length, load, visit.prev.position + 1
        if visit is tail:
            break
        _carry_on(w, vehicle, visit)
        if w.problem.timed:
            busy += service(vehicle, visit.place, visit.amount)
            _time_on(w, vehicle, visit, drive)
        if w.problem.paired:
            faults += _unpaired(w, visit)
        if visit.extra.reload:
            route.trips += 1
            faults += (route.trips > vehicle.max_trips) + (not may_reload(route, visit.extra.reload))
    tail.extra.missing, tail.extra.busy, last = missing, busy, tail.prev.extra
    overload = last.overload_ahead
    for d in range(len(last.loads)):
        overload += trip_overload(w, vehicle, last.loads[d].ahead, d)
    if not w.problem.symmetric:
        measure_backwards(w, route)
    whole = join(tail.prev.ahead, drive, tail.behind) if w.problem.timed else gate(0.0)
    lateness, duration, finish = whole.lateness, whole.duration, whole.earliest + whole.duration
    late_cost = route.late_cost = _late_costs(route) if w.problem.deadlines else 0.0
    if route.count and (w.problem.searched or len(vehicle.rests)):
        table = search_times(w, route)
        lateness, duration, finish, late_cost = table.lateness, table.duration, table.finish, table.late_cost
    spill, excess = spill_of(vehicle, load, overload), over_limits(w, vehicle, length, route.count)
    faults += missing + last.aboard
    route.slack = math.inf if lateness else duration - busy - resting(vehicle, whole)
    route.figures = Figures(
        length, load, lateness, duration, finish, faults, spill, wages(vehicle, duration) + late_cost, excess
    )
    if len(w.problem.own_rules):
        w.problem.fold_rules(w, route)
