"""Exchanging two visits between routes, each into its best position: the SWAP* of Vidal (2022)."""

import math

from vrpfn._kernels.pricing.moves import attempt, replace_visit
from vrpfn._kernels.rules.arcs import distance
from vrpfn._kernels.rules.compatibility import may_visit
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.routes import Route, Visit
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.ruin import random_visit
from vrpfn._kernels.steps.trades import added, beats, intake, partner, tolerated


@inlined
def _saving(w: Work, visit: Visit) -> float:
    return visit.prev.leg + visit.leg - distance(w, visit.prev.place, visit.next.place)


@inlined
def _in_place(w: Work, old: Visit, new: Visit) -> float:
    return distance(w, old.prev.place, new.place) + distance(w, new.place, old.next.place) - old.prev.leg - old.leg


@kernel
def _least_detour(w: Work, route: Route, new: Visit, leaving: Visit) -> float:
    """Over the arcs that do not touch `leaving`. The visit at which that arc begins is left in `offer`."""
    least, best, before = math.inf, route.head, route.head
    while before is not route.tail:
        detour = distance(w, before.place, new.place) + distance(w, new.place, before.next.place) - before.leg
        if detour < least and before is not leaving and before.next is not leaving:
            least, best = detour, before
        before = before.next
    w.scratch.offer.before = best
    return least


@kernel
def _scan(w: Work, u: Visit, other: Route, least: float) -> float:
    """Lay out the best exchange of `u` with a visit of `other`, if it adds less than `least`; give the lesser."""
    own, saving, detour = u.route, _saving(w, u), _least_detour(w, other, u, u)
    most, fewest = intake(w, own, own.vehicle), -intake(w, other, other.vehicle)
    arc, v = w.scratch.offer.before, other.head
    for _ in range(other.count):
        v = v.next
        load, serving = v.amount - u.amount, v.place.service - u.place.service
        if not fewest <= load <= most or (w.problem.restricted and not may_visit(w, own, v.place)):
            continue
        if arc is v or arc.next is v:
            elsewhere, before_u = _least_detour(w, other, u, v) - _saving(w, v), w.scratch.offer.before
        else:
            elsewhere, before_u = detour - _saving(w, v), arc
        theirs, before_u = (elsewhere, before_u) if elsewhere < _in_place(w, v, u) else (_in_place(w, v, u), v)
        price = added(w, other, other.vehicle, theirs, -load, -serving)
        if price + added(w, own, own.vehicle, -saving, load, serving) < least:
            in_place, elsewhere = _in_place(w, u, v), _least_detour(w, own, v, u) - saving
            ours, before_v = (elsewhere, w.scratch.offer.before) if elsewhere < in_place else (in_place, u)
            price += added(w, own, own.vehicle, ours, load, serving)
            if beats(price, least, own):
                least, w.scratch.change_count = price, 0
                replace_visit(w, u, v, before_v)
                replace_visit(w, v, u, before_u)
    return least


@step()
def swap_star(w: Work, tries: int) -> None:
    least = limit = tolerated(w)
    for _ in range(tries):
        u = random_visit(w)
        other = partner(w, u).route
        if may_visit(w, other, u.place):
            least = _scan(w, u, other, least)
    if least < limit:
        attempt(w, w.scratch.changes[0].route.head)
