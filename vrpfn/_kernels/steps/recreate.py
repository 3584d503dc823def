"""Insertion: the second half of ruin and recreate."""

import math

from vrpfn._kernels.pricing.offers import take_offer
from vrpfn._kernels.pricing.score import absence_price, score_of_routes
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import latest_finish
from vrpfn._kernels.state.random import below, lot_of, uniform
from vrpfn._kernels.state.routes import Place
from vrpfn._kernels.state.work import Node, Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.fleet import refit_all, rehome_route

_FUSSIEST_FIRST = 0.25  # the chance of the order by how few vehicle types have the skills, unless service is shared
# The weights of the orders of insertion: random, by demand, far first, near first; and under windows three more.
_RANDOM, _LARGEST, _FARTHEST, _NEAREST, _NARROWEST, _EARLIEST, _LATEST = 4, 8, 10, 11, 12, 13, 14
_HARDEST_FIRST = 0.85  # the chance of the order by absences, where a search counts them
_JITTER = 1e-4  # of a rank, which breaks ties at random
_LIKE_A_ROUTE = 0.5  # the chance that an investment copies the size of a present route
_DOUBT = 0.1  # the share of a search's insertions that look for a gain under the user's rules even far away
_BOLDEST = 4.0  # times its prize, for which a bold call serves an optional customer


@kernel
def sort_by_rank(w: Work, count: int) -> None:
    """Shell sort of the first places of `order`."""
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            moved, j = w.scratch.order[i], i
            while j >= gap and w.problem.places[w.scratch.order[j - gap]].rank > w.problem.places[moved].rank:
                w.scratch.order[j] = w.scratch.order[j - gap]
                j -= gap
            w.scratch.order[j] = moved
        gap //= 3


@kernel
def gather(w: Work) -> int:
    """Put those whom an insertion should try in `order`, and count them."""
    for i in range(w.plan.unserved_count):
        w.scratch.order[i] = w.plan.unserved[i]
    return w.problem.gather_orders(w) if w.problem.optional else w.plan.unserved_count


@kernel
def shuffle(w: Work, count: int) -> None:
    """Sort them at random, or by skills, demand, distance from a depot or window, with random ties."""
    rule = uniform(w) * (_LATEST if w.problem.windowed else _NEAREST)
    hardest_first = len(w.search.absences) > 0 and uniform(w) < _HARDEST_FIRST
    fussiest_first = w.problem.skilled and not w.problem.sharing and uniform(w) < _FUSSIEST_FIRST
    for i in range(count):
        place = w.problem.places[w.scratch.order[i]]
        if fussiest_first:
            rank = float(place.takers)
        elif rule < _RANDOM:
            rank = 0.0
        elif rule < _LARGEST:
            rank = -place.demand
        elif rule < _NEAREST:
            rank = -place.remoteness if rule < _FARTHEST else place.remoteness
        else:
            closes = min(place.closes, 1e18)
            rank = closes - place.opens if rule < _NARROWEST else place.opens if rule < _EARLIEST else -closes
        rank = -w.search.absences[place.index] if hardest_first else rank
        place.rank = rank * (1 + _JITTER * lot_of(w, place)) + 1e-12 * lot_of(w, place)
    sort_by_rank(w, count)


@kernel
def prepare(w: Work, blink: float) -> None:
    w.scratch.blink, w.scratch.upgrading, w.scratch.investing, w.scratch.boldness = blink, True, False, 1.0
    w.scratch.far = 1.0
    if w.problem.makespan:
        w.scratch.ceiling = w.prices.bar if w.prices.relaxed else latest_finish(w)


@kernel
def serve(w: Work, place: Place) -> None:
    if w.problem.optional or w.problem.paired:
        w.problem.serve_order(w, place)
    elif w.problem.sharing:
        w.problem.share(w, place)
    else:
        w.problem.find_offer(w, place, place.demand, NULL, w.problem.absent)
        if w.scratch.offer.before:
            take_offer(w, w.scratch.offer, place, place.demand)


@step(inserts=True, needs_routes=False)
def reinsert(
    w: Work,
    node: Node,
    blink: float,
    upgrade: float,
    invest: float,
    rehome: float,
    far: float,
    bold: float,
    hasty: bool,
    ordered: bool,
) -> None:
    prepare(w, blink)
    w.scratch.far = far
    fresh, keeps = not w.plan.count, bold >= 1
    w.scratch.lending, w.scratch.upgrading, w.scratch.investing, w.scratch.left = (
        w.prices.may_lend,
        uniform(w) < upgrade,
        uniform(w) < invest,
        1e-300,
    )
    w.scratch.wanted = (
        w.plan.routes[below(w, w.plan.count)].vehicle
        if w.plan.count and uniform(w) < _LIKE_A_ROUTE
        else w.problem.vehicles[below(w, len(w.problem.vehicles))]
    )
    if w.problem.optional and (not w.plan.count or uniform(w) < bold):
        w.scratch.boldness = _BOLDEST ** uniform(w) if w.plan.count else math.inf
    if len(w.problem.own_rules) and w.prices.in_search:
        w.scratch.doubt = uniform(w) < _DOUBT
    count = gather(w)
    shuffle(w, count)
    if ordered:
        ask_order(w, node, count)
    for i in range(count):
        w.scratch.left += w.problem.places[w.scratch.order[i]].demand
    affordable = w.prices.affordable if hasty else math.inf
    for i in range(count):
        place = w.problem.places[w.scratch.order[i]]
        if affordable < math.inf and score_of_routes(w) > affordable:
            return
        serve(w, place)
        if affordable < math.inf and not place.visit:
            affordable -= absence_price(w, place)
        w.scratch.left = max(w.scratch.left - place.demand, 1e-300)
    if w.problem.optional and (w.scratch.boldness > 1 or w.scratch.investing) and not (keeps and fresh):
        w.problem.drop_orders(w)
    refit_all(w)
    w.scratch.lending = False
    if len(w.problem.blanks) > 1 and uniform(w) < rehome:
        for i in range(w.plan.stale_count):
            if w.plan.routes[w.plan.stale[i]].count:
                rehome_route(w, w.plan.routes[w.plan.stale[i]])


@kernel
def ask_order(w: Work, node: Node, count: int) -> None:
    """Sort by a user's function, which sees the plan before any insertion. Ties stay in a random order."""
    for i in range(count):
        place = w.problem.places[w.scratch.order[i]]
        rank = node.ask(w.problem.address, node.seed, place.index - w.problem.depots, 0, 0, 0)
        place.rank = rank + 1e-13 * (abs(rank) + 1e-290) * lot_of(w, place)
    sort_by_rank(w, count)
