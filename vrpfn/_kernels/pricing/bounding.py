"""The least that a visit adds on each of a block's sixteen arcs, found at once from the chart."""

from vrpfn._kernels.pricing.charting import BLUR, loosened
from vrpfn._kernels.runtime.jit import inlined
from vrpfn._kernels.runtime.lanes import (
    Lanes,
    gather,
    if_marked,
    larger,
    root,
    smaller,
)
from vrpfn._kernels.runtime.structs import Span
from vrpfn._kernels.state.chart import Block
from vrpfn._kernels.state.routes import Place
from vrpfn._kernels.state.work import Work


@inlined
def _straight(w: Work, x: Lanes, y: Lanes, place: Place) -> Lanes:
    centre = w.problem.places[0]
    across, along = x - (place.x - centre.x), y - (place.y - centre.y)
    return larger(root(across * across + along * along) - w.chart.shortfall, 0.0)


@inlined
def _inward(w: Work, matrix: Span[float], block: Block, place: Place) -> Lanes:
    return gather(matrix, place.index, len(w.problem.places), block.origin)


@inlined
def _outward(w: Work, matrix: Span[float], places: Lanes, place: Place) -> Lanes:
    return gather(matrix, place.index * len(w.problem.places), 1, places)


@inlined
def _overloading(w: Work, block: Block, room: Lanes, amount: float) -> Lanes:
    old, new = larger(0.0 - room, 0.0), larger(amount - room, 0.0)
    return block.load_price * (new - old) * (1.0 + w.prices.steepness * (new + old))


@inlined
def _lasting(w: Work, block: Block, longer: Lanes) -> Lanes:
    """The price of a route that lasts so much longer."""
    price = w.prices.time * larger(longer - block.spare, 0.0)
    if not w.problem.makespan:
        return price + block.wage * longer
    if w.problem.windowed:  # it may then leave earlier, and end no later
        return price
    free = larger(w.scratch.ceiling - w.chart.epoch - block.finish, 0.0)
    return price + block.wage * longer + larger(longer - free, 0.0)


@inlined
def _reloading(w: Work, block: Block, longer: Lanes, further: Lanes, overload: Lanes) -> Lanes:
    """The price of loads and time, if the way to a depot makes the detour so much further."""
    price = block.rate * further + block.load_price * overload
    if not w.chart.lasting:
        return price
    if not (w.problem.windowed or len(w.problem.durations)):
        longer = longer + further * block.slowness
    return price + _lasting(w, block, longer)


@inlined
def _with_reloads(w: Work, block: Block, place: Place, there: Lanes, onwards: Lanes, longer: Lanes) -> Lanes:
    """The same for the best of four ways: with no reload, with one before the visit, after it, or both."""
    before = larger(block.to_depot + place.remoteness - there, 0.0)
    after = larger(place.remoteness + block.from_depot - onwards, 0.0)
    ahead, behind, amount = larger(0.0 - block.room_ahead, 0.0), larger(0.0 - block.room_behind, 0.0), place.demand
    least = _reloading(w, block, longer, block.rate * 0.0, larger(amount - block.room, 0.0))
    least = smaller(_reloading(w, block, longer, before, ahead + larger(amount - block.room_behind, 0.0)), least)
    least = smaller(_reloading(w, block, longer, after, behind + larger(amount - block.room_ahead, 0.0)), least)
    return smaller(_reloading(w, block, longer, before + after, ahead + behind), least)


@inlined
def bounds_on(w: Work, block: Block, place: Place, amount: float) -> Lanes:
    """About the least that a visit adds on each arc of the block."""
    problem, chart = w.problem, w.chart
    if chart.flat:
        there, onwards = _straight(w, block.x, block.y, place), _straight(w, block.next_x, block.next_y, place)
    elif problem.symmetric:
        there = _outward(w, problem.distances, block.origin, place)
        onwards = _outward(w, problem.distances, block.target, place)
    else:
        there = _inward(w, problem.distances, block, place)
        onwards = _outward(w, problem.distances, block.target, place)
    price, longer = block.base + block.rate * (there + onwards - block.leg), there * 0.0
    if problem.timed:
        drive, drive_on = there, onwards
        if len(problem.durations):
            drive = _inward(w, problem.durations, block, place)
            drive_on = _outward(w, problem.durations, block.target, place)
        drive, rest = drive * block.slowness, drive_on * block.slowness + (place.service - BLUR * place.remoteness)
        opens, closes = place.opens - chart.epoch, loosened(place.closes - chart.epoch) + BLUR * place.remoteness
        longer = drive + rest + block.driven
        if problem.windowed:
            start = larger(block.leaves + drive, opens)
            late = larger(start - closes, 0.0) + larger(smaller(start, closes) + rest - block.due, 0.0)
            price += w.prices.time * late
            if chart.lasting:
                waiting = larger(opens + rest + block.held_up, drive - closes + block.hurried)
                longer = larger(waiting, larger(longer, 0.0))
    if problem.reloading and len(problem.load_units):
        price += _with_reloads(w, block, place, there, onwards, longer)
    else:
        loading = _overloading(w, block, block.room, amount)
        if len(problem.load_units):
            goods = place.order.goods[0]
            loading = larger(_overloading(w, block, block.space, goods.collected + goods.shipped), loading)
        price += smaller(block.upgrade, loading) if w.scratch.upgrading else loading
        if chart.lasting:
            price += _lasting(w, block, longer)
    if len(problem.own_rules):
        price = price - w.scratch.doubt * block.own_rebate
    return if_marked(block.marks, place.marks, price) if problem.restricted else price
