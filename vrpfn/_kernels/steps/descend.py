"""Descent to a local optimum by the first improving move, and the best move that is not tabu."""

import math

from vrpfn._kernels._codes import ANY_VISITS, ONE_ROUTE, ONE_VISIT, TWO_ROUTES
from vrpfn._kernels.pricing.formula import lowered
from vrpfn._kernels.pricing.moves import Effect, apply, attempt, effect, estimate
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import breaches, objective, reprice
from vrpfn._kernels.state.random import between, uniform
from vrpfn._kernels.state.routes import Place, Visit
from vrpfn._kernels.state.work import Node, Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.recreate import sort_by_rank

_GAIN = 1e-10  # the least gain that counts, as a share of the objective


@kernel
def _hopeless(w: Work, node: Node, u: Visit, least: float) -> bool:
    """Whether an estimate in constant time shows that the move that is laid out gains no more than `least`."""
    if w.problem.profiled or w.problem.reloading or len(w.problem.own_rules):
        return False
    if not w.problem.makespan:
        return not w.problem.sharing and estimate(w) > -least
    # A longer way through the same visits ends later.
    return (
        least >= 0
        and w.problem.plain
        and w.scratch.change_count == 1
        and node.between < ONE_VISIT
        and not u.route.penalty
        and estimate(w) > 0
    )


@kernel
def _try_pair(w: Work, node: Node, u: Visit, v: Visit, least: float) -> bool:
    """Make the first improving move of two visits. In a tabu search, only note the best one."""
    for variant in range(node.shape(w, node, u, v, -1)):
        if not node.shape(w, node, u, v, variant) or _hopeless(
            w, node, u, -w.scratch.choice.price if w.scratch.noting else least
        ):
            continue
        change = effect(w, u)
        gain = -(change.objective + change.penalty)
        if w.scratch.noting:
            _note_move(w, node, u, v, variant, change)
        elif gain > least or (gain >= 0 and change.finishes < -least):
            apply(w)
            return True
    return False


@kernel
def _try_visit(w: Work, node: Node, u: Visit, neighbours: int, tested: int, least: float) -> bool:
    """Make the first improving move of `u`, passing over pairs of routes that are as they were at the last look."""
    if node.between >= ONE_VISIT:
        return (u.position == 0) == (node.between == ONE_ROUTE) and _try_pair(w, node, u, u, least)
    fresh = u.route.changed > tested
    if node.between >= ANY_VISITS or w.scratch.exhaustive:
        for r in range(w.plan.count):
            v = w.plan.routes[r].head
            while v is not v.route.tail and (fresh or v.route.changed > tested):
                if _try_pair(w, node, u, v, least):
                    return True
                v = v.route.tail if node.between == TWO_ROUTES else v.next
    else:
        near = (u.place if u.position else u.next.place).near
        for i in range(min(len(near), neighbours)):
            v = w.problem.places[near[i]].visit
            if v and (fresh or v.route.changed > tested):
                if _try_pair(w, node, u, v, least) or _try_pair(w, node, u, v.prev, least):
                    return True
    for b in range(len(w.problem.blanks) if fresh else 0):
        if _try_pair(w, node, u, w.problem.blanks[b].head, least):
            return True
    return False


@kernel
def _try_customer(w: Work, descent: Node, place: Place, neighbours: int, least: float) -> bool:
    """Try the customer's visits, and the depot before any of them, in each neighbourhood in turn."""
    tested, place.tested = place.tested, w.plan.clock
    if w.scratch.noting or w.problem.makespan or (w.problem.limited and w.scratch.exhaustive):
        tested = -1  # a move's price then depends on other routes too
    for p in range(len(descent.parts)):
        node, visit = descent.parts[p], place.visit
        while visit:
            if node.between != TWO_ROUTES and _try_visit(w, node, visit, neighbours, tested, least):
                return True
            if visit.position == 1 and _try_visit(w, node, visit.prev, neighbours, tested, least):
                return True
            visit = visit.sibling
    return False


@kernel
def _standing(w: Work) -> Effect:
    """A measure that follows from the routes alone, and so cannot fall all the way round a cycle of plans."""
    reprice(w)
    value = objective(w)
    return Effect(value + breaches(w), value, w.plan.totals.finish)


@step(slow=True)
def descend(w: Work, node: Node, neighbours: int) -> bool:
    """Go once over the customers, in a random order, and say whether the plan got better."""
    w.scratch.exhaustive, w.scratch.noting = w.problem.customers <= 2 * neighbours, False
    for c in range(w.problem.customers):
        place = w.problem.places[w.problem.depots + c]
        place.rank, w.scratch.order[c] = uniform(w), place.index
        if node.phase == 0:
            place.tested = -1
    sort_by_rank(w, w.problem.customers)
    before, least = _standing(w), _GAIN * abs(objective(w))
    for c in range(w.problem.customers):
        place = w.problem.places[w.scratch.order[c]]
        if _try_customer(w, node, place, neighbours, least):
            place.tested = -1
    after = _standing(w)
    return (after[0], after[1], after[2]) < (before[0], before[1], before[2])


@kernel
def _is_tabu(w: Work, visit: Visit) -> bool:
    """A depot stands for the customer after it."""
    return w.search.tabu[(visit if visit.position else visit.next).place.index] > w.search.iteration


@kernel
def _note_move(w: Work, node: Node, u: Visit, v: Visit, variant: int, change: Effect) -> None:
    best, price = w.scratch.choice, change.objective + change.penalty + w.problem.weight * change.finishes
    aspires = objective(w) + change.objective < lowered(w.search.best_objective, _GAIN) and change.penalty <= 0
    changes = abs(price) > _GAIN * abs(w.search.best_objective)
    if price < best.price and change.penalty <= 0 and changes and (aspires or not (_is_tabu(w, u) or _is_tabu(w, v))):
        best.price, best.before, best.second, best.amount = price, u, v, variant
        w.scratch.noted = node


@step(slow=True)
def tabu_move(w: Work, node: Node, neighbours: int, shortest: int, longest: int) -> None:
    """Make the best move, even a worse one, of customers that no recent move has touched, unless it is a new best."""
    best = w.scratch.choice
    w.scratch.exhaustive, w.scratch.noting, best.price = w.problem.customers <= 2 * neighbours, True, math.inf
    for c in range(w.problem.customers):
        _try_customer(w, node, w.problem.places[w.problem.depots + c], neighbours, 0.0)
    if best.price < math.inf:
        u, v = best.before, best.second
        for visit in (u, u.next, v, v.next):
            if 0 < visit.position <= visit.route.count:
                w.search.tabu[visit.place.index] = w.search.iteration + 1 + between(w, shortest, longest)
        w.scratch.noted.shape(w, w.scratch.noted, u, v, int(best.amount))
        attempt(w, u)
