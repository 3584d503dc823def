"""Pricing, applying and listing the move that a neighbourhood has laid out."""

import math
from typing import NamedTuple

from vrpfn._kernels._codes import CHANGE_TYPE, DIVIDE, EXCHANGE_TYPES, ROTATE
from vrpfn._kernels._data import Change, Figures, Kind, Op, Visit, Work
from vrpfn._kernels._drafts import begin_draft, cheapest_kind, extend_draft, finish_draft, no_kind
from vrpfn._kernels._measure import distance, measure, penalty, worth
from vrpfn._kernels._plan import adopt, clear, latest_finish, open_route, tidy
from vrpfn._kernels._random import below, uniform
from vrpfn._kernels._remove import any_visit, random_visit
from vrpfn._kernels._shapes import lay_out, variants
from vrpfn._kernels.runtime.jit import kernel


class Effect(NamedTuple):
    """What a move changes."""

    objective: float
    finishes: float
    penalty: float


@kernel
def _own(change: Change) -> Kind:
    return change.route.kind if change.route.count else no_kind()


@kernel
def estimate(w: Work) -> float:
    """The change of the routes' worth, from prefix sums and leaving time aside. Under cost, the true one is no less."""
    total = 0.0
    for c in range(w.change_count):
        change = w.changes[c]
        total -= change.route.value - w.weight * change.route.figures.finish if change.route.count else 0.0
        length, load, at = 0.0, 0.0, change.depot
        for p in range(change.count):
            piece = change.pieces[p]
            first, last = piece.first, piece.last
            turned = piece.reversed and not w.symmetric
            length += last.backwards - first.backwards if turned else last.length - first.length
            length += distance(w, at, last.place if piece.reversed else first.place)
            load += (last.load - first.prev.load) * piece.share
            at = first.place if piece.reversed else last.place
        if change.count:
            length += distance(w, at, change.depot) if change.kind.returns else 0.0
            figures = Figures(length, load, 0.0, 0.0, 0.0, 0.0)
            kind = change.kind if change.forced else cheapest_kind(w, change.kind, figures, _own(change))
            total += worth(w, kind, figures) if kind else math.inf
    return total


@kernel
def _draft(w: Work, change: Change) -> bool:
    """Build and measure the changed route, and say whether there is a vehicle for it."""
    begin_draft(w, change.draft, change.kind, change.depot)
    for p in range(change.count):
        piece = change.pieces[p]
        visit = piece.last if piece.reversed else piece.first
        for _ in range(piece.last.position - piece.first.position + 1):
            extend_draft(w, change.draft, visit.place, visit.amount * piece.share)
            visit = visit.prev if piece.reversed else visit.next
    if change.forced:
        measure(w, change.draft)
    return change.forced or not change.count or finish_draft(w, change.draft, _own(change)) < math.inf


@kernel
def effect(w: Work, op: Op, u: Visit) -> Effect:
    """The exact effect of the move; its penalty is infinite if it lacks a vehicle. It leaves the drafts to apply."""
    low, high = u.place.low, u.place.high
    if op.code == DIVIDE and w.synchronised:
        u.place.low = u.place.high = u.window
    first, second = w.changes[0], w.changes[w.change_count - 1]
    possible = _draft(w, first)
    if second is not first:
        taken = first.draft.kind is not first.route.kind and first.count > 0
        first.draft.kind.spare -= taken
        possible &= _draft(w, second)
        first.draft.kind.spare += taken
    u.place.low, u.place.high = low, high
    cost, finishes, broken, latest = 0.0, 0.0, 0.0 if possible else math.inf, 0.0
    for c in range(w.change_count):
        old, new = w.changes[c].route, w.changes[c].draft
        if old.count:
            cost -= old.kind.fixed + old.kind.rate * old.figures.length
            finishes -= old.figures.finish
            broken -= old.penalty
        if new.count:
            cost += new.kind.fixed + new.kind.rate * new.figures.length
            finishes += new.figures.finish
            broken += penalty(w, new.kind, new.figures)
            latest = max(latest, new.figures.finish)
    if abs(broken) <= 1e-9 * (first.route.penalty + second.route.penalty):
        broken = 0.0
    if not w.makespan:
        return Effect(cost, 0.0, broken)
    for r in range(w.count):
        if w.routes[r] is not first.route and w.routes[r] is not second.route:
            latest = max(latest, w.routes[r].figures.finish)
    return Effect(latest - latest_finish(w), finishes, broken)


@kernel
def apply(w: Work) -> None:
    """Make the move that `effect` has drafted."""
    for c in range(w.change_count):
        if w.changes[c].route.count:
            clear(w, w.changes[c].route)
    for c in range(w.change_count):
        route, draft = w.changes[c].route, w.changes[c].draft
        if draft.count:
            adopt(w, route if route.index >= 0 else open_route(w, draft.kind, draft.head.place), draft)
    tidy(w)


@kernel
def attempt(w: Work, op: Op, u: Visit) -> bool:
    """Make the move that is laid out, unless it breaks a rule further that is not relaxed."""
    broken = effect(w, op, u).penalty
    allowed = broken <= 0 or (w.relaxed and broken < w.fault_price)
    if allowed:
        apply(w)
    return allowed


@kernel
def visit_at(w: Work, route: int, position: int) -> Visit:
    """Routes past the plan's own are the blank ones."""
    visit = w.routes[route].head if route < w.count else w.blanks[route - w.count].head
    for _ in range(position):
        visit = visit.next
    return visit


@kernel
def random_move(w: Work, op: Op) -> None:
    """Make a random move, mostly between neighbours."""
    w.exhaustive = False
    for _ in range(64):
        u = v = random_visit(w)
        if op.code < ROTATE:
            near, luck = u.place.near, uniform(w)
            v = w.places[near[below(w, min(len(near), 20))]].visit if len(near) and luck < 0.8 else any_visit(w)
            if luck > 0.98 or not v:
                v = w.blanks[below(w, len(w.blanks))].head
            elif u.place.visit.sibling and uniform(w) < 0.3:
                v = u.sibling if u.sibling else u.place.visit
            elif uniform(w) < 0.3:
                v = v.prev
        if op.code == EXCHANGE_TYPES or op.code == CHANGE_TYPE:
            u, v = u.route.head, v.route.head
        elif uniform(w) < 0.1:
            u = u.prev
        count = variants(w, op, u, v)
        if count and lay_out(w, op, u, v, below(w, count)) and attempt(w, op, u):
            return


@kernel
def list_moves(w: Work, op: Op, u: Visit, feasible: bool) -> int:
    """Write route, position and variant of each move of `u` to `numbers`, as far as they fit, and give their count."""
    w.exhaustive, count = True, 0
    for r in range(w.count + len(w.blanks)):
        v = visit_at(w, r, 0)
        while v is not v.route.tail:
            for variant in range(variants(w, op, u, v) if op.code < ROTATE or u is v else 0):
                if lay_out(w, op, u, v, variant) and effect(w, op, u).penalty < (1e-300 if feasible else math.inf):
                    if 3 * count + 3 <= len(w.numbers):
                        w.numbers[3 * count], w.numbers[3 * count + 1] = r, v.position
                        w.numbers[3 * count + 2] = variant
                    count += 1
            v = v.next
    return count
