"""Breaks, soft deadlines and several windows on a working day: the evaluator's own search for times, compiled."""

import math

from vrpfn._kernels.rules.arcs import greater, way
from vrpfn._kernels.rules.time import service
from vrpfn._kernels.runtime.foreign import compiled_copy
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.routes import Route
from vrpfn._kernels.state.work import Work
from vrpfn.evaluation._timetable import Stop, Timetable, find_times

_find_times = compiled_copy(find_times, kernel)


@kernel
def _add_stop(table: Timetable, drive: float, time: float) -> Stop:
    stop = table.stops[table.count]
    stop.drive, stop.service, stop.low, stop.high, stop.due, stop.late_cost = drive, time, 0, 0, 0.0, 0.0
    table.count += 1
    return stop


@kernel
def _add_gate(w: Work, drive: float, time: float, opens: float, closes: float) -> None:
    """A stop that is no customer's, and so has no windows but the one that is set here."""
    stop = _add_stop(w.scratch.timetable, drive, time)
    stop.windows, stop.low, stop.high = w.scratch.gates, w.scratch.timetable.count, w.scratch.timetable.count
    stop.windows[stop.low].opens, stop.windows[stop.low].closes = opens, closes


@kernel
def search_times(w: Work, route: Route) -> Timetable:
    """Time a route whose summaries are up to date, and note the window of each visit."""
    table, vehicle, visit = w.scratch.timetable, route.vehicle, route.head.next
    table.count, table.rests, table.max_duration, table.thrifty = (
        0,
        vehicle.rests,
        vehicle.longest,
        not (w.problem.makespan or w.scratch.agreeing),
    )
    table.time_cost, table.overtime_after, table.overtime_cost = (
        vehicle.time_cost,
        vehicle.overtime_after,
        vehicle.overtime_cost,
    )
    _add_gate(w, 0.0, 0.0, greater(route.opens, visit.extra.release_behind), math.inf)
    while visit is not route.tail:
        place, depot, time = visit.place, visit.extra.reload, service(vehicle, visit.place, visit.amount)
        if depot:
            _add_gate(w, way(w, vehicle, visit.prev.place, depot).time, vehicle.reload_time, depot.opens, depot.closes)
            if visit.extra.release_behind:
                _add_gate(w, 0.0, 0.0, visit.extra.release_behind, math.inf)
        visit.window = table.count
        stop = _add_stop(table, way(w, vehicle, depot if depot else visit.prev.place, place).time, time)
        stop.windows, stop.low, stop.high = place.windows, place.low, place.high
        stop.due, stop.late_cost = place.order.due, place.order.late_cost
        visit = visit.next
    _add_gate(w, way(w, vehicle, visit.prev.place, visit.place).time, 0.0, 0.0, route.closes)
    _find_times(table)
    while visit.prev is not route.head:
        visit = visit.prev
        visit.window = table.stops[visit.window].window
    return table
