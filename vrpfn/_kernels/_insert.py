"""Insertion: the second half of ruin and recreate."""

import math

from vrpfn._kernels._data import Place, Work
from vrpfn._kernels._fleet import refit, rehome
from vrpfn._kernels._nearby import find_offer
from vrpfn._kernels._offers import reset_offer, take_offer, try_blank, try_route
from vrpfn._kernels._plan import latest_finish
from vrpfn._kernels._random import below, fold, fraction, uniform
from vrpfn._kernels._share import insert_shared
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL


@kernel
def sort_by_rank(w: Work, count: int) -> None:
    """Shell sort of the first places of `order`."""
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            moved, j = w.order[i], i
            while j >= gap and w.places[w.order[j - gap]].rank > w.places[moved].rank:
                w.order[j] = w.order[j - gap]
                j -= gap
            w.order[j] = moved
        gap //= 3


@kernel
def _queue(w: Work) -> int:
    """Order the unserved at random, or by demand, distance from a depot or window, with random ties."""
    rule = uniform(w) * (14 if w.windowed else 11)
    for i in range(w.unserved_count):
        place = w.places[w.unserved[i]]
        noise = fraction(fold(w.seed, place.index))
        if rule < 4:
            rank = 0.0
        elif rule < 8:
            rank = -place.demand
        elif rule < 11:
            rank = -place.remoteness if rule < 10 else place.remoteness
        else:
            closes = min(place.closes, 1e18)
            rank = closes - place.opens if rule < 12 else place.opens if rule < 13 else -closes
        place.rank, w.order[i] = rank * (1 + 1e-4 * noise) + 1e-12 * noise, place.index
    sort_by_rank(w, w.unserved_count)
    return w.unserved_count


@kernel
def _prepare(w: Work, blink: float) -> None:
    w.blink, w.upgrading, w.investing = blink, True, False
    if w.makespan:
        w.ceiling = w.bar if w.relaxed else latest_finish(w)


@kernel
def _serve(w: Work, place: Place) -> None:
    if w.sharing:
        insert_shared(w, place)
    else:
        find_offer(w, place, place.demand, NULL)
        if w.offer.before:
            take_offer(w, w.offer.before, w.offer.kind, place, place.demand)


@kernel
def reinsert(w: Work, blink: float, rehoming: float, upgrading: float, investing: float) -> None:
    _prepare(w, blink)
    w.upgrading, w.investing, w.left = uniform(w) < upgrading, uniform(w) < investing, 1e-300
    w.wanted = w.routes[below(w, w.count)].kind if w.count and uniform(w) < 0.5 else w.kinds[below(w, len(w.kinds))]
    for i in range(w.unserved_count):
        w.left += w.places[w.unserved[i]].demand
    for i in range(_queue(w)):
        place = w.places[w.order[i]]
        _serve(w, place)
        w.left = max(w.left - place.demand, 1e-300)
    refit(w)
    w.lending = False
    if len(w.blanks) > 1 and uniform(w) < rehoming:
        for i in range(w.stale_count):
            if w.routes[w.stale[i]].count:
                rehome(w, w.routes[w.stale[i]])


@kernel
def _regret(w: Work, place: Place, depth: int) -> float:
    """Rank a customer by its best price (depth 1) or by minus its regret. The best offer is left in `part`."""
    for k in range(depth):
        w.table[k] = w.absent
    for r in range(w.count + len(w.blanks)):
        reset_offer(w, w.table[depth - 1])
        if r < w.count:
            try_route(w, w.routes[r], place, place.demand)
        else:
            try_blank(w, w.blanks[r - w.count], place, place.demand)
        if w.offer.before:
            k = depth - 1
            while k and w.table[k - 1] > w.offer.price:
                w.table[k] = w.table[k - 1]
                k -= 1
            w.table[k] = w.offer.price
            if k == 0:
                w.part.before, w.part.kind = w.offer.before, w.offer.kind
    if w.table[0] >= w.absent:
        return math.inf
    rank = w.table[0] if depth == 1 else 0.0
    for k in range(1, depth):
        rank -= w.table[k] - w.table[0]
    return rank


@kernel
def insert_regret(w: Work, depth: int, first: bool) -> bool:
    """Insert the one customer that is most urgent. When none fits whole, share what can be shared, and say false."""
    if first:
        _prepare(w, 0.0)
    place, before, kind, least = w.nowhere, w.draft.head, w.kinds[0], math.inf
    for c in range(w.customers):
        other = w.places[w.depots + c]
        if not other.visit:
            rank = _regret(w, other, depth)
            if rank < least:
                place, before, kind, least = other, w.part.before, w.part.kind, rank
    if place is not w.nowhere:
        take_offer(w, before, kind, place, place.demand)
        return True
    if w.sharing:
        for i in range(_queue(w)):
            _serve(w, w.places[w.order[i]])
    refit(w)
    return False
