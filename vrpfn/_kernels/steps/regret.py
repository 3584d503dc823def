"""Insertions that look at every arc: the cheapest first, by regret, or by a user's score."""

import math

from vrpfn._kernels.pricing.offers import copy_offer, reset_offer, size_up, take_offer, try_arc, try_blank, try_route
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import tidy, withdraw
from vrpfn._kernels.state.random import uniform
from vrpfn._kernels.state.routes import Place, Route
from vrpfn._kernels.state.work import Node, Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.fleet import refit_all
from vrpfn._kernels.steps.recreate import ask_order, gather, prepare, serve, shuffle


@kernel
def _pickup_of(w: Work, place: Place) -> Place:
    """A shipment is inserted from its pickup, and only whole."""
    if not (w.problem.paired and place.order.partner):
        return place
    withdraw(w, place)
    return place if place.order.picks_up else place.order.partner


@kernel
def _regret(w: Work, place: Place, depth: int, noise: float) -> float:
    """Rank a customer by its best price (depth 1) or by minus its regret. The best offer is left in `part`."""
    limit = min(w.problem.absent, place.order.prize) if w.problem.optional else w.problem.absent
    for k in range(depth):
        w.scratch.table[k] = limit
    for r in range(w.plan.count + len(w.problem.blanks)):
        reset_offer(w, limit if noise else w.scratch.table[depth - 1])
        if r < w.plan.count:
            try_route(w, w.plan.routes[r], place, place.demand)
        else:
            try_blank(w, w.problem.blanks[r - w.plan.count], place, place.demand)
        price = w.scratch.offer.price + (noise * (2 * uniform(w) - 1) if noise else 0.0)
        if w.scratch.offer.before and price < w.scratch.table[depth - 1]:
            k = depth - 1
            while k and w.scratch.table[k - 1] > price:
                w.scratch.table[k] = w.scratch.table[k - 1]
                k -= 1
            w.scratch.table[k] = price
            if k == 0:
                copy_offer(w.scratch.offer, w.scratch.part)
    if w.scratch.table[0] >= limit:
        return math.inf
    rank = w.scratch.table[0] if depth == 1 else 0.0
    for k in range(1, depth):
        rank -= w.scratch.table[k] - w.scratch.table[0]
    return rank


@kernel
def _is_wanted(w: Work, place: Place) -> bool:
    """Whether an insertion can begin with this customer."""
    if w.problem.paired and place.order.partner and not place.order.picks_up:
        return False
    return not place.visit and not (
        w.problem.optional and place.order.prize == math.inf and place.order.leader.order.members
    )


@step(inserts=True, slow=True, needs_routes=False)
def insert_regret(w: Work, node: Node, k: int, noise: float) -> bool:
    """Insert the one customer that is most urgent. When none fits whole, share what can be shared, and say false."""
    if node.phase == 0:
        prepare(w, 0.0)
        for c in range(w.problem.customers if w.problem.paired else 0):
            if not w.problem.places[w.problem.depots + c].visit:
                _pickup_of(w, w.problem.places[w.problem.depots + c])
        tidy(w)
    place, least = w.problem.nowhere, math.inf
    for c in range(w.problem.customers):
        other = w.problem.places[w.problem.depots + c]
        if _is_wanted(w, other):
            rank = _regret(w, other, k, noise * w.problem.longest_leg)
            if rank < least:
                place, least = other, rank
                copy_offer(w.scratch.part, w.scratch.choice)
    if place is not w.problem.nowhere:
        take_offer(w, w.scratch.choice, place, place.demand)
        return True
    if w.problem.sharing:
        count = gather(w)
        shuffle(w, count)
        for i in range(count):
            serve(w, w.problem.places[w.scratch.order[i]])
    refit_all(w)
    return False


@kernel
def _score_route(w: Work, node: Node, route: Route, place: Place) -> None:
    """Keep in `choice` the position of least score, of those that break no rule that is not relaxed."""
    before, best, offer = route.head, w.scratch.choice, w.scratch.offer
    while before is not route.tail:
        reset_offer(w, min(w.problem.absent, place.order.prize) if w.problem.optional else w.problem.absent)
        if route.index < 0:
            try_blank(w, route, place, place.demand)
        else:
            size_up(w, route, place, place.demand)
            if route.floor < offer.price:
                try_arc(w, before, place, place.demand)
        if offer.before:
            number = route.index if route.index >= 0 else w.plan.count
            offer.price = node.score(
                w.problem.address, node.seed, place.index - w.problem.depots, number, before.position, offer.price
            )
            if offer.price < best.price:
                copy_offer(offer, best)
        before = before.next


@step(inserts=True, slow=True, needs_routes=False)
def insert_scored(w: Work, node: Node, ordered: bool) -> None:
    """Insert the unserved one by one, each where a user's function scores lowest."""
    prepare(w, 0.0)
    count = gather(w)
    shuffle(w, count)
    if ordered:
        ask_order(w, node, count)
    for i in range(count):
        place = w.problem.places[w.scratch.order[i]]
        if not place.visit:
            place = _pickup_of(w, place)
            tidy(w)
            w.scratch.choice.price = math.inf
            for r in range(w.plan.count + len(w.problem.blanks)):
                _score_route(
                    w, node, w.plan.routes[r] if r < w.plan.count else w.problem.blanks[r - w.plan.count], place
                )
            if w.scratch.choice.price < math.inf:
                take_offer(w, w.scratch.choice, place, place.demand)
            elif w.problem.sharing or (w.problem.optional and place.order.alternative):
                serve(w, place)
    refit_all(w)
