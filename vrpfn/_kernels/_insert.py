"""Insertion: the second half of ruin and recreate."""

import math

from vrpfn._kernels._data import Place, Work
from vrpfn._kernels._fleet import refit, rehome
from vrpfn._kernels._jit import kernel
from vrpfn._kernels._offers import find_offer, reset_offer, take_offer, try_blank, try_route
from vrpfn._kernels._plan import latest_finish
from vrpfn._kernels._random import fold, fraction, uniform
from vrpfn._kernels._share import insert_shared
from vrpfn._kernels._structs import NULL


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
    w.blink = blink
    if w.makespan:
        w.ceiling = max(latest_finish(w), w.best_objective if w.relaxed and w.best_feasible else 0.0)


@kernel
def _serve(w: Work, place: Place) -> None:
    if w.sharing:
        insert_shared(w, place)
    else:
        find_offer(w, place, place.demand, NULL)
        if w.offer.before:
            take_offer(w, w.offer.before, w.offer.kind, place, place.demand)


@kernel
def reinsert(w: Work, blink: float, rehoming: float) -> None:
    _prepare(w, blink)
    for i in range(_queue(w)):
        _serve(w, w.places[w.order[i]])
    refit(w)
    if len(w.blanks) > 1 and uniform(w) < rehoming:
        for i in range(w.stale_count):
            if w.routes[w.stale[i]].count:
                rehome(w, w.routes[w.stale[i]])


@kernel
def _regret(w: Work, place: Place, depth: int) -> float:
    """Rank a customer by its best price (depth 1) or by minus its regret. The best offer is left in `part`."""
    for k in range(depth):
        w.table[k] = w.absent
    for r in range(w.count + 1):
        reset_offer(w, w.table[depth - 1])
        if r < w.count:
            try_route(w, w.routes[r], place, place.demand)
        else:
            for b in range(len(w.blanks)):
                try_blank(w, w.blanks[b], place, place.demand)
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
