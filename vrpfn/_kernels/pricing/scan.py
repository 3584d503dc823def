"""The search for a good insertion on the chart: some hundred arcs are bounded, and the best few priced in full."""

import math

from vrpfn._kernels.pricing.bounding import bounds_on
from vrpfn._kernels.pricing.charting import BLUR, update_chart
from vrpfn._kernels.pricing.formula import lowered
from vrpfn._kernels.pricing.nearby import begin_offer, try_every_route, try_new_routes
from vrpfn._kernels.pricing.offers import size_up, try_arc
from vrpfn._kernels.runtime.jit import entry, inlined, kernel
from vrpfn._kernels.runtime.lanes import (
    WIDTH,
    Lanes,
    at_most,
    fill,
    first_bit,
    least_of,
    smaller,
)
from vrpfn._kernels.state.routes import Place, Route, Visit
from vrpfn._kernels.state.work import Work

MOST_ENDS = 16  # blocks of first and last arcs; of a plan with more, only those of the nearest customers' routes
_NEAREST = 6
_LONG_ROUTE = 36  # visits


@kernel
def _choose_blocks(w: Work, place: Place) -> int:
    """List the blocks that lie near the place, and those of the routes' ends, in `scanned`. Gives their count."""
    chart, count, ends = w.chart, len(place.blocks), (2 * w.plan.count + WIDTH - 1) // WIDTH
    for i in range(count):
        chart.scanned[i] = place.blocks[i]
    if w.problem.paired and place.order.partner and count < chart.near:
        for i in range(len(place.blocks)):
            chart.scanned[count], known = place.order.partner.blocks[i], False
            for j in range(len(place.blocks)):
                known |= place.blocks[j] == chart.scanned[count]
            count += not known
    if ends <= MOST_ENDS:
        for i in range(ends):
            chart.scanned[count + i] = chart.near + i
        return count + ends
    for i in range(min(len(place.near), _NEAREST)):
        visit = w.problem.places[place.near[i]].visit
        if visit:
            chart.scanned[count] = chart.near + 2 * visit.route.index // WIDTH
            count += 1
    return count


@inlined
def _origin(w: Work, slot: int) -> Visit:
    """The visit at which the arc of this lane, counted through all blocks, begins."""
    if slot < len(w.chart.customers):
        return w.problem.places[w.chart.customers[slot]].visit
    route = w.plan.routes[(slot - len(w.chart.customers)) >> 1]
    return route.tail.prev if slot & 1 else route.head


@kernel
def _bound_all(w: Work, count: int, place: Place, amount: float, into: int) -> float:
    """Bound the listed blocks, and keep that in `bounds` from `into` on. Gives the least."""
    least = w.chart.blocks[0].base + math.inf
    for i in range(count):
        prices = bounds_on(w, w.chart.blocks[w.chart.scanned[i]], place, amount)
        fill(w.chart.bounds[into + i].prices, prices)
        least = smaller(prices, least)
    return least_of(least)


@inlined
def _hopeful(w: Work, bounds: Lanes, most: float) -> int:
    return at_most(bounds, min(most, lowered(w.scratch.offer.price, 10 * BLUR)))


@kernel
def _try_bounded(w: Work, count: int, place: Place, amount: float, stamp: int, most: float, marked: bool) -> None:
    """Price in full each arc whose bound is at most this and below the offer. If `marked`, heed `_mark_deliveries`."""
    for i in range(count):
        bounds = w.chart.bounds[i].prices
        hopeful = _hopeful(w, bounds, most)
        while hopeful:
            lane = first_bit(hopeful)
            before = _origin(w, w.chart.scanned[i] * WIDTH + lane)
            route = before.route
            if route.seen != stamp and not marked:
                route.seen = stamp
                size_up(w, route, place, amount)
            ruled_out = marked and (route.seen != stamp or before.position > route.last_hope)
            if not ruled_out and route.floor < w.scratch.offer.price:
                try_arc(w, before, place, amount)
            hopeful &= (hopeful - 1) & _hopeful(w, bounds, most)
            bounds[lane] = math.inf


@kernel
def _mark_deliveries(w: Work, count: int, pickup: Place) -> int:
    """Size up the routes in which the delivery could beat the offer, and note how far on. Gives their stamp."""
    w.scratch.stamp += 1
    _bound_all(w, count, pickup.order.partner, pickup.order.partner.demand, count)
    for i in range(count):
        hopeful = _hopeful(w, w.chart.bounds[count + i].prices, math.inf)
        while hopeful:
            before = _origin(w, w.chart.scanned[i] * WIDTH + first_bit(hopeful))
            route, hopeful = before.route, hopeful & (hopeful - 1)
            if route.seen != w.scratch.stamp:
                size_up(w, route, pickup, pickup.demand)
                route.seen, route.last_hope = w.scratch.stamp, 0
            route.last_hope = max(route.last_hope, before.position)
    return w.scratch.stamp


@kernel
def _scan(w: Work, count: int, place: Place, amount: float, stamp: int) -> None:
    least = _bound_all(w, count, place, amount, 0)
    if least < w.scratch.offer.price:
        _try_bounded(w, count, place, amount, stamp, least, False)
        # Where rules are relaxed or routes long, many arcs could take a pickup, and its delivery rules more out.
        many = w.prices.relaxed or w.plan.served > _LONG_ROUTE * w.plan.count
        marked = many and w.problem.paired and bool(place.order.partner)
        _try_bounded(w, count, place, amount, _mark_deliveries(w, count, place) if marked else stamp, math.inf, marked)


@entry
def scan_for_offer(w: Work, place: Place, amount: float, skipped: Route, limit: float) -> None:
    """As `find_offer`."""
    update_chart(w)
    count, blocks = _choose_blocks(w, place), w.chart.near + (2 * w.plan.count + WIDTH - 1) // WIDTH
    _scan(w, count, place, amount, begin_offer(w, skipped, limit))
    try_new_routes(w, place, amount)
    if w.scratch.offer.before or limit < w.problem.absent:
        return
    if not (w.prices.relaxed or len(w.search.absences)):
        try_every_route(w, place, amount, skipped)
    elif count < blocks or (len(w.problem.vehicles) > 1 and not w.scratch.upgrading):
        w.scratch.upgrading = True
        for i in range(blocks):
            w.chart.scanned[i] = i
        _scan(w, blocks, place, amount, begin_offer(w, skipped, limit))
