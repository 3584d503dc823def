"""Copying the routes that have changed to the chart."""

import math

from vrpfn._kernels.pricing.formula import overload
from vrpfn._kernels.rules.arcs import greater, leg_time, lesser
from vrpfn._kernels.rules.time import earliest_end
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.lanes import WIDTH
from vrpfn._kernels.state.chart import Block
from vrpfn._kernels.state.routes import Route, Visit
from vrpfn._kernels.state.work import Work

BLUR = 1e-6  # of a number: more than single precision can be wrong by


@inlined
def loosened(limit: float) -> float:
    return limit + BLUR * abs(limit)


@inlined
def _chart_places(w: Work, block: Block, lane: int, route: Route, before: Visit) -> None:
    origin, target, centre = before.place, before.next.place, w.problem.places[0]
    block.leg[lane], block.rate[lane] = before.leg, route.vehicle.rate
    if w.chart.flat:
        block.x[lane], block.y[lane] = origin.x - centre.x, origin.y - centre.y
        block.next_x[lane] = math.nan if target is w.problem.nowhere else target.x - centre.x
        block.next_y[lane] = target.y - centre.y
    else:
        block.origin[lane], block.target[lane] = origin.index, target.index


@inlined
def _chart_loads(w: Work, block: Block, lane: int, route: Route, before: Visit) -> float:
    """Gives the price of the overload that a change of the reloads could take away."""
    after = before.next
    block.load_price[lane], block.upgrade[lane] = route.load_price, route.upgrade
    if not len(w.problem.load_units):
        block.room[lane] = route.room + BLUR * route.figures.load
        return 0.0
    capacity = loosened(route.vehicle.capacities[0])
    ahead, behind = before.extra.loads[0].ahead, after.extra.loads[0].behind
    block.room[lane] = capacity - ahead.peak - behind.delivered
    block.space[lane] = capacity - ahead.collected - behind.delivered
    if not w.problem.reloading:
        return 0.0
    may_reload = bool(after.extra.reload) or route.trips < route.vehicle.max_trips
    block.room_ahead[lane], block.room_behind[lane] = capacity - ahead.peak, capacity - behind.delivered
    block.to_depot[lane] = before.place.remoteness if may_reload else math.inf
    block.from_depot[lane] = after.place.remoteness if may_reload else math.inf
    elsewhere = before.extra.overload_ahead + after.extra.overload_behind
    return route.load_price * (overload(route.vehicle, route.figures) - elsewhere)


@inlined
def _chart_times(w: Work, block: Block, lane: int, route: Route, before: Visit) -> float:
    """Gives the price of the lateness that the arc has already."""
    ahead, behind, epoch = before.ahead, before.next.behind, w.chart.epoch
    vehicle, duration, drive = route.vehicle, route.figures.duration, leg_time(w, route.vehicle, before)
    block.slowness[lane] = vehicle.slowness
    if w.chart.lasting:
        spare = vehicle.longest - duration
        spare = spare if w.problem.windowed else lesser(spare, route.closes - route.figures.finish)
        block.spare[lane] = greater(spare, 0.0) + BLUR * (duration + abs(route.figures.finish - epoch))
        block.wage[lane] = vehicle.weight if w.problem.makespan else vehicle.time_cost
        if w.problem.makespan:
            block.finish[lane] = route.figures.finish - epoch
        if w.problem.windowed:
            block.driven[lane] = ahead.duration + behind.duration - duration
            block.held_up[lane] = behind.duration - (ahead.latest - epoch) - duration
            block.hurried[lane] = behind.earliest - epoch + behind.duration + ahead.duration - duration
        else:
            block.driven[lane] = -drive - (vehicle.reload_time if w.problem.reloading else 0.0)
    if not w.problem.windowed:
        return 0.0
    block.leaves[lane], block.due[lane] = earliest_end(ahead) - epoch, loosened(behind.latest - epoch)
    return w.prices.time * greater(earliest_end(ahead) + drive - behind.latest, 0.0) if route.penalty else 0.0


@kernel
def _chart_route(w: Work, route: Route) -> None:
    ends, first = w.chart.blocks[w.chart.near + 2 * route.index // WIDTH], 2 * route.index % WIDTH
    if not route.count:
        ends.base[first], ends.base[first + 1] = math.inf, math.inf
        return
    before = route.head
    rebate = route.rebate if w.problem.shortcuts and not w.problem.reloading else 0.0
    while before is not route.tail:
        block, lane = before.place.block, before.place.lane
        if before is route.head:
            block, lane = ends, first
        elif before.next is route.tail:
            block.base[lane] = math.inf
            block, lane = ends, first + 1
        _chart_places(w, block, lane, route, before)
        relief = _chart_loads(w, block, lane, route, before)
        relief += _chart_times(w, block, lane, route, before) if w.problem.timed else 0.0
        block.base[lane] = -greater(relief, rebate)
        if w.problem.restricted:
            block.marks[lane] = route.vehicle.marks
        if len(w.problem.own_rules):
            block.own_rebate[lane] = route.own_rebate
        before = before.next


@kernel
def update_chart(w: Work) -> None:
    for i in range(w.chart.uncharted_count):
        route = w.plan.routes[w.chart.uncharted[i]]
        route.uncharted = False
        _chart_route(w, route)
    w.chart.uncharted_count = 0
