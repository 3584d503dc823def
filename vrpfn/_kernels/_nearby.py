"""The quick search for a good insertion, whose time does not grow with the instance.

Arcs are first bounded in a loop without branches, which is quicker than one that skips what it can; only the few
that could win are priced in full.
"""

import math

from vrpfn._kernels._data import Place, Route, Visit, Work
from vrpfn._kernels._drafts import no_kind
from vrpfn._kernels._measure import distance, greater, lesser, penalty, service
from vrpfn._kernels._offers import (
    figures_with,
    floor_of,
    lateness_of,
    may_visit,
    price_of,
    reset_offer,
    size_up,
    try_arc,
    try_blank,
    try_route,
)
from vrpfn._kernels._random import below, uniform
from vrpfn._kernels.runtime.jit import inlined, kernel

_BATCH, _NEIGHBOURS, _ROUTES = 12, 36, 48


@inlined
def _bound(w: Work, before: Visit, detour: float, floor: float, place: Place, amount: float) -> float:
    route = before.route
    kind = route.kind
    bound = floor + (lesser(kind.rate * detour, w.fault_price) if w.gapped else kind.rate * detour)
    if w.windowed:
        bound += w.time_price * lateness_of(w, before, place, amount)
    elif w.makespan and w.plain:
        added = detour * kind.slowness + service(kind, place, amount)
        bound += w.weight * added + greater(added - greater(w.ceiling - route.figures.finish, 0.0), 0.0)
    return bound


@kernel
def _try_shortlist(w: Work, count: int, place: Place, amount: float, stamp: int) -> None:
    """Try both arcs at each of the first `count` visits of the shortlist, the most promising first."""
    best, least = 0, math.inf
    for i in range(count):
        entry = w.shortlist[i]
        visit = entry.visit
        floor, before = floor_of(w, visit.route, amount), visit.prev
        there = distance(w, place, visit.place)
        back = there if w.symmetric else distance(w, visit.place, place)
        entry.inward = _bound(w, before, distance(w, before.place, place) + there - before.leg, floor, place, amount)
        entry.onward = _bound(w, visit, back + distance(w, place, visit.next.place) - visit.leg, floor, place, amount)
        entry.bound = lesser(entry.inward, entry.onward)
        best, least = i if entry.bound < least else best, lesser(entry.bound, least)
    if least >= w.offer.price:
        return
    for i in range(-1, count):
        entry = w.shortlist[best if i < 0 else i]
        while entry.bound < w.offer.price * (1 - 1e-9):
            route, inward = entry.visit.route, entry.inward <= entry.onward
            if route.seen != stamp:
                route.seen = stamp
                size_up(w, route, place, amount)
            if route.floor < w.offer.price:
                try_arc(w, entry.visit.prev if inward else entry.visit, place, amount)
            entry.inward, entry.onward = math.inf if inward else entry.inward, entry.onward if inward else math.inf
            entry.bound = lesser(entry.inward, entry.onward)


@kernel
def _try_neighbours(w: Work, place: Place, amount: float, stamp: int) -> bool:
    """Try the nearest visits, a batch at a time. Says whether the rest are too far to beat the offer."""
    most = min(len(place.near), _NEIGHBOURS)
    for first in range(0, most, _BATCH):
        count, other = 0, place
        for i in range(first, min(first + _BATCH, most)):
            other = w.places[place.near[i]]
            visit = other.visit
            w.shortlist[count].visit = visit
            count += bool(visit)
            while w.sharing and visit and visit.sibling and count + _BATCH < len(w.shortlist):
                visit = w.shortlist[count].visit = visit.sibling
                count += 1
        _try_shortlist(w, count, place, amount, stamp)
        if w.offer.before:
            kind = w.offer.kind
            if 2 * distance(w, place, other) * max(kind.rate, w.weight * kind.slowness) >= w.offer.price:
                return True
    return False


@kernel
def _try_ends(w: Work, place: Place, amount: float, stamp: int) -> None:
    """Try the ends of some routes with room, wherever they go: an arc at a depot can pass close to anyone."""
    tried, count = min(w.count, _ROUTES), 0
    r = below(w, w.count) if tried < w.count else 0
    for _ in range(tried):
        route = w.routes[r]
        r = r + 1 if r + 1 < w.count else 0
        w.shortlist[count].visit, w.shortlist[count + 1].visit = route.head.next, route.tail.prev
        count += 2 * ((floor_of(w, route, amount) < w.offer.price) & (route.count > 0))
    _try_shortlist(w, count, place, amount, stamp)


@kernel
def _try_investing(w: Work, blank: Route, place: Place, amount: float) -> None:
    """Try a new route in the vehicle nearest to the wanted size, charging only this customer's share of its load."""
    kind, miss = no_kind(), math.inf
    for k in range(len(blank.kind.family)):
        other = blank.kind.family[k]
        spare = other.spare > 0 or (other is w.wanted and w.lending)
        if spare and other.capacity >= amount and abs(other.per_load - w.wanted.per_load) < miss:
            kind, miss = other, abs(other.per_load - w.wanted.per_load)
    if kind and may_visit(w, blank, place):
        figures = figures_with(w, blank.head, place, amount)
        price = price_of(w, blank, kind, figures) * max(amount / min(kind.capacity, w.left), 0.05)
        if price < w.offer.price and not penalty(w, kind, figures):
            w.offer.price, w.offer.before, w.offer.kind = price, blank.head, kind


@kernel
def find_offer(w: Work, place: Place, amount: float, skipped: Route) -> None:
    """Leave the best insertion found in `offer`: beside a neighbour, at the end of some route, or in a new one."""
    offer = w.offer
    reset_offer(w, w.absent)
    w.stamp += 1
    stamp = w.stamp
    if skipped:
        skipped.seen, skipped.floor = stamp, math.inf
    settled = _try_neighbours(w, place, amount, stamp)
    if not settled or uniform(w) < 0.3:
        _try_ends(w, place, amount, stamp)
    if w.investing and (not offer.before or offer.before.route.floor > 0):
        for b in range(len(w.blanks)):
            _try_investing(w, w.blanks[b], place, amount)
    if place.alone < offer.price:
        for b in range(len(w.blanks)):
            try_blank(w, w.blanks[b], place, amount)
    if not offer.before or (not settled and w.customers <= 1000 and uniform(w) < 0.2):
        w.upgrading |= not offer.before  # a last look, at every arc
        for r in range(w.count):
            if w.routes[r] is not skipped:
                try_route(w, w.routes[r], place, amount)
