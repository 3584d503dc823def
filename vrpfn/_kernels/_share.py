"""Shared service: dividing a customer's demand between routes, and moving amounts between them."""

import math

from vrpfn._kernels._data import SLACK, Kind, Place, Route, Visit, Work
from vrpfn._kernels._measure import overload, overtime
from vrpfn._kernels._nearby import find_offer
from vrpfn._kernels._offers import figures_with, may_visit, price_of, reset_offer, take_offer, try_positions
from vrpfn._kernels._plan import detach, has_room, settle, touch
from vrpfn._kernels._random import uniform
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn.model._tolerance import LEAST_SHARE


@kernel
def _try_part(w: Work, route: Route, kind: Kind, place: Place, left: float) -> None:
    """Keep in `part` the visit with the lowest price per amount, of those that fill a route before `left` is served."""
    least = LEAST_SHARE * place.demand
    room = min(left, kind.capacity - route.figures.load)
    pace = kind.paces[place.skill]
    if room < least or (room >= left - SLACK and (pace == 0 or not w.timed)) or not may_visit(w, route, place):
        return
    route.floor, route.offered = 0.0, kind
    reset_offer(w, w.part.price / w.part.amount * room)
    try_positions(w, route, place, least if pace > 0 else room)
    before = w.offer.before
    if not before:
        return
    if pace > 0 and w.timed:
        figures = figures_with(w, before, place, room)
        excess = overtime(kind, figures) - overtime(kind, route.figures)
        if w.makespan:
            excess = max(excess, figures.finish - w.ceiling)
        room -= max(excess, 0.0) / pace
    if least <= room < left - SLACK:
        room = min(room, left - least)
        price = price_of(w, route, kind, figures_with(w, before, place, room))
        if room >= least and price < w.absent and price * w.part.amount < w.part.price * room:
            w.part.price, w.part.amount, w.part.before, w.part.kind = price, room, before, kind


@kernel
def _find_part(w: Work, place: Place, left: float, price: float) -> None:
    """Look for a part whose price per amount is below that of serving all of `left` at `price`."""
    w.part.price, w.part.amount = price, left
    w.part.before = NULL
    if w.count <= 100:
        for r in range(w.count):
            _try_part(w, w.routes[r], w.routes[r].kind, place, left)
    else:
        for i in range(len(place.near)):
            visit = w.places[place.near[i]].visit
            if visit:
                _try_part(w, visit.route, visit.route.kind, place, left)
    for b in range(len(w.blanks)):
        family = w.blanks[b].kind.family
        for k in range(len(family)):
            if family[k].spare > 0:
                _try_part(w, w.blanks[b], family[k], place, left)


@kernel
def insert_shared(w: Work, place: Place) -> None:
    """Serve a customer in as many visits as pay, or not at all."""
    left, offer, part = place.demand, w.offer, w.part
    while True:
        find_offer(w, place, left, NULL)
        price, before, kind = offer.price, offer.before, offer.kind
        part.before = NULL
        if has_room(w) and left >= 2 * LEAST_SHARE * place.demand > 0:
            _find_part(w, place, left, price * 3 if before else math.inf)
        if not part.before:
            break
        if before:
            find_offer(w, place, left - part.amount, part.before.route if part.before.route.count else no_route())
            bargain = part.price * left < price * part.amount and uniform(w) < 0.5  # a third visit may make it pay
            if part.price + offer.price >= price - 1e-9 * abs(price) and not bargain:
                break
        visit = take_offer(w, part.before, part.kind, place, part.amount)
        left -= part.amount
        if w.synchronised:
            place.low = place.high = visit.window
    if before:
        take_offer(w, before, kind, place, left)
    elif place.visit and w.relaxed:
        _set_amount(w, place.visit, place.visit.amount + left)
    else:
        while place.visit:
            route = place.visit.route
            detach(w, place.visit)
            settle(w, route)


@kernel
def no_route() -> Route:
    return NULL


@kernel
def _set_amount(w: Work, visit: Visit, amount: float) -> None:
    touch(w, visit.route)
    visit.amount = amount
    settle(w, visit.route)


@kernel
def _transfer(w: Work, giver: Visit, taker: Visit) -> bool:
    """Move the amount that relieves the giver's route, or that levels the two finishes, if that is a gain."""
    a, b, skill = giver.route, taker.route, giver.place.skill
    pace, other = a.kind.paces[skill], b.kind.paces[skill]
    amount = overload(a.kind, a.figures)
    if pace > 0:
        amount = max(amount, overtime(a.kind, a.figures) / pace)
        if w.makespan and not b.penalty:
            amount = max(amount, (a.figures.finish - b.figures.finish) / (pace + max(other, 0.0)))
    least = LEAST_SHARE * giver.place.demand
    amount = min(amount, b.kind.capacity - b.figures.load, giver.amount - least)
    gave, took = giver.amount, taker.amount
    broken, finish = a.penalty + b.penalty, max(a.figures.finish, b.figures.finish)
    for _ in range(3):
        if amount <= 1e-7 * least:
            break
        _set_amount(w, giver, gave - amount)
        _set_amount(w, taker, took + amount)
        now = a.penalty + b.penalty
        if now < broken * (1 - 1e-9) or (now <= broken and max(a.figures.finish, b.figures.finish) < finish):
            return True
        amount /= 3
    if giver.amount != gave:
        _set_amount(w, giver, gave)
        _set_amount(w, taker, took)
    return False


@kernel
def rebalance(w: Work, rounds: int) -> None:
    for _ in range(rounds):
        moved = False
        for c in range(w.customers):
            visit = w.places[w.depots + c].visit
            while visit and visit.sibling:
                other = visit.sibling
                while other:
                    moved |= _transfer(w, visit, other) or _transfer(w, other, visit)
                    other = other.sibling
                visit = visit.sibling
        if not moved:
            return
