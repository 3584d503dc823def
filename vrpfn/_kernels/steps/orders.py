"""Optional customers, groups and shipments: whom to try, whom to serve, and whom to drop."""

import math

from vrpfn._kernels.pricing.formula import lowered
from vrpfn._kernels.pricing.offers import copy_offer, take_offer
from vrpfn._kernels.pricing.removals import draft_without, removal_gain
from vrpfn._kernels.rules.arcs import way
from vrpfn._kernels.runtime.jit import entry, inlined, kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import detach, no_visit, settle, touch, withdraw
from vrpfn._kernels.state.random import below, between, lot_of, uniform
from vrpfn._kernels.state.routes import Place, Route, Visit
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.recreate import prepare, shuffle

_TRIED_NEAR = 3  # neighbours of a removed customer that are tried too if they are left out, at most
_LOOKED_NEAR = 10  # among so many
_TRY_NEAR = 0.3  # the chance of each
_LONGEST_DROP = 12  # visits in a string that is dropped, unless it is a whole route
_TRIED_MEMBERS = 12  # of a large group, about


@inlined
def _has_prize(place: Place) -> bool:
    return place.order.prize < math.inf


@inlined
def _valued(w: Work, prizes: float) -> float:
    return prizes * (1 + w.prices.generosity)


@kernel
def _enlist(w: Work, place: Place, count: int) -> int:
    """Add a customer who is left out to `order`, once."""
    if place.visit or not _has_prize(place) or place.stamp == w.scratch.stamp:
        return count
    place.stamp, w.scratch.order[count] = w.scratch.stamp, place.index
    return count + 1


@entry
def gather_orders(w: Work) -> int:
    """Add optional customers to `order`. In a search, only those that this iteration has removed, and a few by them."""
    count, kept = w.plan.unserved_count, w.search.kept
    w.scratch.stamp += 1
    if not (w.prices.in_search and kept.count):
        for c in range(w.problem.customers):
            count = _enlist(w, w.problem.places[w.problem.depots + c], count)
        return count
    for i in range(kept.dirty_count):
        stop = kept.routes[kept.dirty[i]].first
        while stop:
            count = _enlist(w, stop.place, count)
            stop = stop.next
    for i in range(count):
        near, tried = w.problem.places[w.scratch.order[i]].near, 0
        for j in range(min(len(near), _LOOKED_NEAR)):
            other = w.problem.places[near[j]]
            if not other.visit and tried < _TRIED_NEAR:
                tried += 1
                count = _enlist(w, other, count) if lot_of(w, other) < _TRY_NEAR else count
    return _enlist(w, w.problem.places[w.problem.depots + below(w, w.problem.customers)], count)


@kernel
def _best_member(w: Work, leader: Place, limit: float) -> Place:
    """The member of a group that is cheapest to insert, with its offer in `choice`; any, if none can be."""
    member, size = leader, 0
    while member:
        member, size = member.order.alternative, size + 1
    member, best, lowest = leader, leader, math.inf
    w.scratch.choice.price, w.scratch.choice.before = limit, no_visit()
    while member:
        if uniform(w) * size < _TRIED_MEMBERS or (not member.order.alternative and not w.scratch.choice.before):
            w.problem.find_offer(w, member, member.demand, NULL, w.scratch.choice.price)
            if w.scratch.offer.before:
                best, lowest = member, -1.0
                copy_offer(w.scratch.offer, w.scratch.choice)
        if lot_of(w, member) < lowest:
            best, lowest = member, lot_of(w, member)
        member = member.order.alternative
    return best


@kernel
def _take_out(w: Work, place: Place) -> None:
    while place.visit:
        route = place.visit.route
        detach(w, place.visit)
        settle(w, route)


@entry
def serve_order(w: Work, place: Place) -> None:
    """Serve a customer, its shipment or one of its group; an optional one only if that is worth its prize."""
    if place.visit:
        return
    partner = place.order.partner
    if partner:
        _take_out(w, partner)
        place = place if place.order.picks_up else partner
    limit = (
        w.problem.absent
        if w.scratch.boldness == math.inf
        else min(w.scratch.boldness * _valued(w, place.order.prize), w.problem.absent)
    )
    if w.problem.optional and place.order.alternative:
        place = _best_member(w, place, limit)
        copy_offer(w.scratch.choice, w.scratch.offer)
    elif partner or not w.problem.sharing:
        w.problem.find_offer(w, place, place.demand, NULL, limit)
    if w.problem.sharing and not partner:
        w.problem.share(w, place)
        if limit < w.problem.absent and place.visit and removal_gain(w, place) + place.order.prize > limit:
            _take_out(w, place)
    elif w.scratch.offer.before:
        take_offer(w, w.scratch.offer, place, place.demand)


@kernel
def _drop_if_better(w: Work, first: Visit, last: Visit, prizes: float) -> bool:
    route, draft, size = first.route, w.scratch.draft, last.position - first.position + 1
    w.scratch.stamp += 1
    visit, dropped = first, w.scratch.stamp
    for i in range(size):
        w.scratch.order[i], visit.place.stamp, visit = visit.place.index, dropped, visit.next
    if draft_without(w, route, dropped) + _valued(w, prizes) >= lowered(route.value, 1e-9) or (
        draft.count and draft.figures.faults > route.figures.faults
    ):
        return False
    for i in range(size):
        withdraw(w, w.problem.places[w.scratch.order[i]])
    settle(w, route)
    return True


@kernel
def _drop_string(w: Work, route: Route) -> bool:
    """Drop the string of visits whose travel most exceeds its prizes, if the route then really gets cheaper."""
    vehicle, first, most = route.vehicle, route.head.next, 0.0
    best_first, best_last, best_prizes = first, first, 0.0
    while first is not route.tail:
        last, prizes, serving = first, 0.0, 0.0
        while last is not route.tail and _has_prize(last.place) and not last.place.visit.sibling:
            partner = last.place.order.partner
            prizes += last.place.order.prize
            if (
                partner
                and not last.place.order.picks_up
                and not (partner.visit and first.position <= partner.visit.position < last.position)
            ):
                prizes += partner.order.prize
            serving += last.place.service
            saved = last.next.length - first.prev.length - way(w, vehicle, first.prev.place, last.next.place).distance
            gain = vehicle.rate * saved + vehicle.time_cost * (saved * vehicle.slowness + serving) - _valued(w, prizes)
            if first.prev is route.head and last.next is route.tail:
                gain = route.value - _valued(w, prizes)
            if gain > most:
                most, best_first, best_last, best_prizes = gain, first, last, prizes
            if last.position - first.position >= _LONGEST_DROP and first.prev is not route.head:
                break
            last = last.next
        first = first.next
    return most > 0 and _drop_if_better(w, best_first, best_last, best_prizes)


@kernel
def _drop_from(w: Work, route: Route) -> None:
    if route.count:
        w.problem.measure(w, route)
    while route.count and _drop_string(w, route):
        pass


@entry
def drop_orders(w: Work) -> None:
    """Drop what does not pay from the routes that this step has changed."""
    for i in range(w.plan.stale_count):
        _drop_from(w, w.plan.routes[w.plan.stale[i]])


@step(slow=True)
def drop_optional(w: Work) -> None:
    for r in range(w.plan.count if w.problem.optional else 0):
        touch(w, w.plan.routes[r])
    if w.problem.optional:
        w.problem.drop_orders(w)


@step(inserts=True, needs_routes=False)
def add_optional(w: Work, fewest: int, most: int) -> None:
    """Serve a cluster of those who are left out, whatever it costs, and then drop what does not pay."""
    if not w.problem.optional:
        return
    prepare(w, 0.0)
    w.scratch.stamp += 1
    seed, wanted, count = (
        w.problem.places[w.problem.depots + below(w, w.problem.customers)],
        between(w, fewest, most),
        0,
    )
    for i in range(-1, len(seed.near)):
        if count < wanted:
            count = _enlist(w, seed if i < 0 else w.problem.places[seed.near[i]], count)
    w.scratch.boldness = math.inf
    shuffle(w, count)
    for i in range(count):
        w.problem.serve_order(w, w.problem.places[w.scratch.order[i]])
    w.problem.drop_orders(w)
