"""A neighbourhood's moves, made at random, listed, or priced and applied one by one."""

import math

from vrpfn._kernels._codes import ONE_ROUTE, ONE_VISIT, TWO_ROUTES
from vrpfn._kernels.pricing.moves import apply, attempt, effect, visit_at
from vrpfn._kernels.rules.arcs import lacks_arc
from vrpfn._kernels.runtime.jit import entry
from vrpfn._kernels.state.edits import objective
from vrpfn._kernels.state.random import below, uniform
from vrpfn._kernels.state.work import Node, Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.ruin import any_visit, random_visit

_TRIES = 64
_NEIGHBOURS = 20
_NEAR = 0.8  # the chance that the second visit is a neighbour of the first
_NEW_ROUTE = 0.02  # or that it is a blank route
_SIBLING = 0.3  # or another visit to a shared customer
_STEP_BACK = 0.3  # or the visit before the one that was drawn, so that depots get their turn
_FIRST_STEPS_BACK = 0.1


@step()
def random_move(w: Work, node: Node) -> None:
    """Make a random move, mostly between neighbours."""
    w.scratch.exhaustive = False
    for _ in range(_TRIES):
        u = v = random_visit(w)
        if node.between < ONE_VISIT:
            near, luck = u.place.near, uniform(w)
            v = (
                w.problem.places[near[below(w, min(len(near), _NEIGHBOURS))]].visit
                if len(near) and luck < _NEAR
                else any_visit(w)
            )
            if luck > 1 - _NEW_ROUTE or not v:
                v = w.problem.blanks[below(w, len(w.problem.blanks))].head
            elif u.place.visit.sibling and uniform(w) < _SIBLING:
                v = u.sibling if u.sibling else u.place.visit
            elif uniform(w) < _STEP_BACK:
                v = v.prev
        if node.between == TWO_ROUTES or node.between == ONE_ROUTE:
            u, v = u.route.head, v.route.head
        elif uniform(w) < _FIRST_STEPS_BACK:
            u = u.prev
        count = node.shape(w, node, u, v, -1)
        if count and node.shape(w, node, u, v, below(w, count)) and attempt(w, u):
            return


@entry
def list_moves(w: Work, node: Node, route: int, position: int, feasible: bool) -> int:
    """Write route, position and variant of each move of a visit to `numbers`, as far as they fit. Gives their count."""
    w.scratch.exhaustive, count, u = True, 0, visit_at(w, route, position)
    for r in range(w.plan.count + len(w.problem.blanks)):
        v = visit_at(w, r, 0)
        while v is not v.route.tail:
            for variant in range(node.shape(w, node, u, v, -1) if node.between < ONE_VISIT or u is v else 0):
                if node.shape(w, node, u, v, variant) and effect(w, u).penalty < (1e-300 if feasible else math.inf):
                    if 3 * count + 3 <= len(w.scratch.numbers):
                        w.scratch.numbers[3 * count], w.scratch.numbers[3 * count + 1] = r, v.position
                        w.scratch.numbers[3 * count + 2] = variant
                    count += 1
            v = v.next
    return count


@entry
def one_move(w: Work, node: Node, applies: bool) -> bool:
    """Price or apply the move in `numbers`, if there is such a move. The price goes to `reals`."""
    u, v, variant = (
        visit_at(w, w.scratch.numbers[0], w.scratch.numbers[1]),
        visit_at(w, w.scratch.numbers[2], w.scratch.numbers[3]),
        w.scratch.numbers[4],
    )
    w.scratch.exhaustive = False
    if variant >= node.shape(w, node, u, v, -1) or not node.shape(w, node, u, v, variant):
        return False
    change, before = effect(w, u), objective(w)
    if change.penalty == math.inf:
        return False
    w.scratch.reals[0] = change.objective
    if applies or w.problem.synchronised:  # a common window can pass a delay on to any route
        apply(w)
        w.scratch.reals[0] = objective(w) - before
    for c in range(w.scratch.change_count):
        if lacks_arc(w, w.scratch.changes[c].draft):
            w.scratch.reals[0] = math.inf
    return True
