"""Shared service: dividing a customer's demand between routes, and moving amounts between them."""

import math

from vrpfn._kernels.pricing.formula import overload, penalty, time_warp
from vrpfn._kernels.pricing.offers import (
    copy_offer,
    figures_with,
    price_of,
    propose,
    reset_offer,
    take_offer,
    try_positions,
)
from vrpfn._kernels.rules.compatibility import may_visit
from vrpfn._kernels.runtime.jit import entry, kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import detach, has_room, no_route, settle, touch
from vrpfn._kernels.state.random import uniform
from vrpfn._kernels.state.routes import Place, Route, Vehicle, Visit
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import step
from vrpfn.evaluation._timetable import SLACK
from vrpfn.model._tolerance import LEAST_SHARE

_FEW_ROUTES = 100  # up to which all are tried for a part
_DEARER = 3  # a part is of no use at more than this many times the price per amount of serving all at once
_HALVINGS = 14  # in the search for the largest part that fits on a working day


@kernel
def _fitting(w: Work, before: Visit, vehicle: Vehicle, place: Place, room: float) -> float:
    """The most of `room` that a visit can bring without breaking a rule further, where no formula tells."""
    low, high, allowed = 0.0, room, before.route.penalty
    if penalty(w, vehicle, figures_with(w, before, place, room)) <= allowed:
        return room
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if penalty(w, vehicle, figures_with(w, before, place, middle)) <= allowed else (low, middle)
        )
    return low


@kernel
def _try_part(w: Work, route: Route, vehicle: Vehicle, place: Place, left: float) -> None:
    """Keep in `part` the visit with the lowest price per amount, of those that fill a route before `left` is served."""
    least = LEAST_SHARE * place.demand
    room = min(left, vehicle.capacity - route.figures.load)
    pace = vehicle.paces[place.skill]
    hidden = (
        len(w.problem.load_units) > 0 or len(w.problem.own_rules) > 0
    )  # limits on the amount that `room` does not show
    if (
        room < least
        or (room >= left - SLACK and (pace == 0 or not w.problem.timed) and not hidden)
        or not may_visit(w, route, place)
    ):
        return
    route.floor, route.offered = 0.0, vehicle
    reset_offer(w, w.scratch.part.price / w.scratch.part.amount * room)
    try_positions(w, route, place, least if pace > 0 or hidden else room)
    before = w.scratch.offer.before
    if not before:
        return
    if pace > 0 and w.problem.timed:
        figures = figures_with(w, before, place, room)
        excess = time_warp(vehicle, figures) - time_warp(vehicle, route.figures)
        if w.problem.makespan:
            excess = max(excess, figures.finish - w.scratch.ceiling)
        room -= max(excess, 0.0) / pace
    if hidden and room >= least:
        room = _fitting(w, before, vehicle, place, room)
    if least <= room < left - SLACK:
        room = min(room, left - least)
        price = price_of(w, route, vehicle, figures_with(w, before, place, room))
        if room >= least and price < w.problem.absent and price * w.scratch.part.amount < w.scratch.part.price * room:
            propose(w, w.scratch.part, price, before, vehicle)
            w.scratch.part.amount = room


@kernel
def _find_part(w: Work, place: Place, left: float, price: float) -> None:
    """Look for a part whose price per amount is below that of serving all of `left` at `price`."""
    w.scratch.part.price, w.scratch.part.amount = price, left
    w.scratch.part.before = NULL
    if w.plan.count <= _FEW_ROUTES:
        for r in range(w.plan.count):
            _try_part(w, w.plan.routes[r], w.plan.routes[r].vehicle, place, left)
    else:
        for i in range(len(place.near)):
            visit = w.problem.places[place.near[i]].visit
            if visit:
                _try_part(w, visit.route, visit.route.vehicle, place, left)
    for b in range(len(w.problem.blanks)):
        family = w.problem.blanks[b].vehicle.family
        for k in range(len(family)):
            if family[k].spare > 0 and w.plan.count < w.prices.most_routes:
                _try_part(w, w.problem.blanks[b], family[k], place, left)


@entry
def insert_shared(w: Work, place: Place) -> None:
    """Serve a customer in as many visits as pay, or not at all."""
    left, offer, part, whole = place.demand, w.scratch.offer, w.scratch.part, w.scratch.choice
    while True:
        w.problem.find_offer(w, place, left, NULL, w.problem.absent)
        copy_offer(offer, whole)
        price, before = whole.price, whole.before
        part.before = NULL
        if has_room(w) and left >= 2 * LEAST_SHARE * place.demand > 0:
            _find_part(w, place, left, price * _DEARER if before else math.inf)
        if not part.before:
            break
        if before:
            skipped = part.before.route if part.before.route.count else no_route()
            w.problem.find_offer(w, place, left - part.amount, skipped, w.problem.absent)
            bargain = part.price * left < price * part.amount and uniform(w) < 0.5  # a third visit may make it pay
            if part.price + offer.price >= price - 1e-9 * abs(price) and not bargain:
                break
        visit = take_offer(w, part, place, part.amount)
        left -= part.amount
        if w.problem.synchronised:
            place.low = place.high = visit.window
    if before:
        take_offer(w, whole, place, left)
    elif place.visit and w.prices.relaxed:
        _set_amount(w, place.visit, place.visit.amount + left)
    else:
        while place.visit:
            route = place.visit.route
            detach(w, place.visit)
            settle(w, route)


@kernel
def _set_amount(w: Work, visit: Visit, amount: float) -> None:
    touch(w, visit.route)
    visit.amount = amount
    settle(w, visit.route)


@kernel
def _transfer(w: Work, giver: Visit, taker: Visit) -> bool:
    """Move the amount that relieves the giver's route, or that levels the two finishes, if that is a gain."""
    a, b, skill = giver.route, taker.route, giver.place.skill
    pace, other = a.vehicle.paces[skill], b.vehicle.paces[skill]
    amount = overload(a.vehicle, a.figures)
    if pace > 0:
        amount = max(amount, time_warp(a.vehicle, a.figures) / pace)
        if w.problem.makespan and not b.penalty:
            amount = max(amount, (a.figures.finish - b.figures.finish) / (pace + max(other, 0.0)))
    least = LEAST_SHARE * giver.place.demand
    amount = min(amount, b.vehicle.capacity - b.figures.load, giver.amount - least)
    gave, took = giver.amount, taker.amount
    broken, finish = a.penalty + b.penalty, max(a.figures.finish, b.figures.finish)
    surcharge = a.figures.surcharge + b.figures.surcharge
    for _ in range(3):
        if amount <= 1e-7 * least:
            break
        _set_amount(w, giver, gave - amount)
        _set_amount(w, taker, took + amount)
        now = a.penalty + b.penalty
        sooner = (
            max(a.figures.finish, b.figures.finish) < finish and a.figures.surcharge + b.figures.surcharge <= surcharge
        )
        if now < broken * (1 - 1e-9) or (now <= broken and sooner):
            return True
        amount /= 3
    if giver.amount != gave:
        _set_amount(w, giver, gave)
        _set_amount(w, taker, took)
    return False


@step()
def rebalance(w: Work, rounds: int, alike: bool) -> None:
    for _ in range(rounds if w.problem.sharing else 0):
        moved = False
        for c in range(w.problem.customers):
            visit = w.problem.places[w.problem.depots + c].visit
            while visit and visit.sibling:
                other = visit.sibling
                while other:
                    skill = visit.place.skill
                    if not alike or visit.route.vehicle.paces[skill] == other.route.vehicle.paces[skill]:
                        moved |= _transfer(w, visit, other) or _transfer(w, other, visit)
                    other = other.sibling
                visit = visit.sibling
        if not moved:
            return
