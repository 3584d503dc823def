"""Descent to a local optimum, by the first improving move."""

from vrpfn._kernels._codes import CHANGE_TYPE, EXCHANGE_TYPES, MERGE, ROTATE
from vrpfn._kernels._data import Op, Visit, Work
from vrpfn._kernels._insert import sort_by_rank
from vrpfn._kernels._moves import apply, effect, estimate, visit_at
from vrpfn._kernels._plan import breaches, objective
from vrpfn._kernels._random import uniform
from vrpfn._kernels._shapes import lay_out, variants
from vrpfn._kernels.runtime.jit import kernel

_GAIN = 1e-10  # the least gain that counts, as a share of the objective


@kernel
def _try_pair(w: Work, op: Op, u: Visit, v: Visit, least: float) -> bool:
    for variant in range(variants(w, op, u, v)):
        if not lay_out(w, op, u, v, variant):
            continue
        if not (w.makespan or w.sharing) and estimate(w) > -least:
            continue
        if w.makespan and w.plain and w.change_count == 1 and op.code < ROTATE and not u.route.penalty:
            if estimate(w) > 0:  # a longer way through the same visits ends later
                continue
        change = effect(w, op, u)
        gain = -(change.objective + change.penalty)
        if gain > least or (gain >= 0 and change.finishes < -least):
            apply(w)
            return True
    return False


@kernel
def _try_visit(w: Work, op: Op, u: Visit, neighbours: int, tested: int, least: float) -> bool:
    """Make the first improving move of `u`, passing over pairs of routes that are as they were at the last look."""
    if op.code >= ROTATE:
        return (u.position == 0) == (op.code == CHANGE_TYPE) and _try_pair(w, op, u, u, least)
    fresh = u.route.changed > tested
    if op.code == EXCHANGE_TYPES or op.code == MERGE or w.exhaustive:
        for r in range(w.count):
            v = w.routes[r].head
            while v is not v.route.tail and (fresh or v.route.changed > tested):
                if _try_pair(w, op, u, v, least):
                    return True
                v = v.route.tail if op.code == EXCHANGE_TYPES else v.next
    else:
        near = (u.place if u.position else u.next.place).near
        for i in range(min(len(near), neighbours)):
            v = w.places[near[i]].visit
            if v and (fresh or v.route.changed > tested):
                if _try_pair(w, op, u, v, least) or _try_pair(w, op, u, v.prev, least):
                    return True
    for b in range(len(w.blanks) if fresh else 0):
        if _try_pair(w, op, u, visit_at(w, w.count + b, 0), least):
            return True
    return False


@kernel
def _try_customer(w: Work, descent: Op, index: int, least: float) -> bool:
    """Try the customer's visits, and the depot before any of them, in each neighbourhood in turn."""
    place = w.places[index]
    tested, place.tested = place.tested, w.clock
    if w.makespan or (w.limited and w.exhaustive):
        tested = -1  # a move's price then depends on other routes too
    for p in range(len(descent.parts)):
        op, visit = descent.parts[p], place.visit
        while visit:
            if op.code != EXCHANGE_TYPES and _try_visit(w, op, visit, int(descent.a), tested, least):
                return True
            if visit.position == 1 and _try_visit(w, op, visit.prev, int(descent.a), tested, least):
                return True
            visit = visit.sibling
    return False


@kernel
def descend(w: Work, descent: Op) -> bool:
    """Go once over the customers, in a random order, and say whether the plan got better."""
    w.exhaustive = w.customers <= 2 * descent.a
    for c in range(w.customers):
        place = w.places[w.depots + c]
        place.rank, w.order[c] = uniform(w), place.index
        if descent.phase == 0:
            place.tested = -1
    sort_by_rank(w, w.customers)
    value, broken, finishes = objective(w), breaches(w) - w.absent * w.unserved_count, w.totals.finish
    moved = False
    for c in range(w.customers):
        if _try_customer(w, descent, w.order[c], _GAIN * value):
            w.places[w.order[c]].tested, moved = -1, True
    if moved and w.synchronised:  # agreeing on windows anew can undo a move's gain
        gain = value - objective(w) + broken - (breaches(w) - w.absent * w.unserved_count)
        return gain > 0 or (gain == 0 and w.totals.finish < finishes)
    return moved
