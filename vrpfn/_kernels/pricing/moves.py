"""Laying a move out as pieces of routes, pricing it and applying it."""

import math
from typing import NamedTuple

from vrpfn._kernels.pricing.drafts import begin_draft, cheapest_vehicle, extend_draft, finish_draft
from vrpfn._kernels.pricing.formula import cost, penalty, untimed, worth
from vrpfn._kernels.rules.arcs import distance
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import adopt, clear, latest_finish, no_vehicle, open_route, reload_of, tidy
from vrpfn._kernels.state.routes import Route, Vehicle, Visit
from vrpfn._kernels.state.work import Change, Work


class Effect(NamedTuple):
    """What a move changes."""

    objective: float
    finishes: float
    penalty: float


@kernel
def remake(w: Work, route: Route) -> Change:
    change = w.scratch.changes[w.scratch.change_count]
    w.scratch.change_count += 1
    change.route, change.vehicle, change.depot, change.forced, change.count = (
        route,
        route.vehicle,
        route.head.place,
        False,
        0,
    )
    return change


@kernel
def add_piece(change: Change, first: Visit, last: Visit, reverse: bool) -> None:
    """Append the visits from `first` to `last`, if there are any."""
    if first.position <= last.position:
        piece = change.pieces[change.count]
        piece.first, piece.last, piece.reversed, piece.share = first, last, reverse, 1.0
        piece.new_trip = False
        change.count += 1


@kernel
def up_to(change: Change, last: Visit) -> None:
    add_piece(change, last.route.head.next, last, False)


@kernel
def on_from(change: Change, first: Visit) -> None:
    add_piece(change, first, first.route.tail.prev, False)


@kernel
def replace_string(w: Work, first: Visit, last: Visit, new_first: Visit, new_last: Visit, reverse: bool) -> Change:
    """Lay out a route with a string of another route in place of the visits from `first` to `last`."""
    change = remake(w, first.route)
    up_to(change, first.prev)
    add_piece(change, new_first, new_last, reverse)
    on_from(change, last.next)
    return change


@kernel
def replace_visit(w: Work, old: Visit, new: Visit, before: Visit) -> None:
    """Lay out a route without `old`, and with another route's visit after `before`, which may be `old`."""
    change = remake(w, old.route)
    if before.position < old.position:
        up_to(change, before)
        add_piece(change, new, new, False)
        add_piece(change, before.next, old.prev, False)
        on_from(change, old.next)
    else:
        up_to(change, old.prev)
        add_piece(change, old.next, before, False)
        add_piece(change, new, new, False)
        on_from(change, before.next)


@kernel
def _own(change: Change) -> Vehicle:
    return change.route.vehicle if change.route.count else no_vehicle()


@kernel
def estimate(w: Work) -> float:
    """The change of the routes' worth, from prefix sums and leaving time aside. Under cost, the true one is no less."""
    total = 0.0
    for c in range(w.scratch.change_count):
        change = w.scratch.changes[c]
        total -= (
            change.route.value - change.route.vehicle.weight * change.route.figures.finish
            if change.route.count
            else 0.0
        )
        length, load, at = 0.0, 0.0, change.depot
        for p in range(change.count):
            piece = change.pieces[p]
            first, last = piece.first, piece.last
            turned = piece.reversed and not w.problem.symmetric
            length += last.backwards - first.backwards if turned else last.length - first.length
            length += distance(w, at, last.place if piece.reversed else first.place)
            load += (last.load - first.prev.load) * piece.share
            at = first.place if piece.reversed else last.place
        if change.count:
            length += distance(w, at, change.vehicle.end if change.vehicle.end else change.depot)
            figures = untimed(length, load)
            vehicle = change.vehicle if change.forced else cheapest_vehicle(w, change.vehicle, figures, _own(change))
            total += worth(w, vehicle, figures) if vehicle else math.inf
    return total


@kernel
def _draft(w: Work, change: Change) -> bool:
    """Build and measure the changed route, and say whether there is a vehicle for it."""
    begin_draft(w, change.draft, change.vehicle, change.depot)
    for p in range(change.count):
        piece = change.pieces[p]
        visit = piece.last if piece.reversed else piece.first
        reload = reload_of(w, piece.first)
        reload = change.depot if piece.new_trip and not reload else reload
        for _ in range(piece.last.position - piece.first.position + 1):
            extend_draft(w, change.draft, visit.place, visit.amount * piece.share, reload)
            reload = reload_of(w, visit if piece.reversed else visit.next)
            visit = visit.prev if piece.reversed else visit.next
    if change.forced:
        w.problem.measure(w, change.draft)
    return change.forced or not change.count or finish_draft(w, change.draft, _own(change)) < math.inf


@kernel
def _divides(change: Change) -> bool:
    for p in range(change.count):
        if change.pieces[p].share < 1:
            return True
    return False


@kernel
def effect(w: Work, u: Visit) -> Effect:
    """The exact effect of the move; its penalty is infinite if it lacks a vehicle. It leaves the drafts to apply."""
    low, high = u.place.low, u.place.high
    if w.problem.synchronised and _divides(w.scratch.changes[0]):
        u.place.low = u.place.high = u.window
    first, second = w.scratch.changes[0], w.scratch.changes[w.scratch.change_count - 1]
    possible = _draft(w, first)
    if second is not first:
        taken = first.draft.vehicle is not first.route.vehicle and first.count > 0
        first.draft.vehicle.spare -= taken
        possible &= _draft(w, second)
        first.draft.vehicle.spare += taken
    u.place.low, u.place.high = low, high
    dearer, finishes, broken, latest = 0.0, 0.0, 0.0 if possible else math.inf, 0.0
    for c in range(w.scratch.change_count):
        old, new = w.scratch.changes[c].route, w.scratch.changes[c].draft
        if old.count:
            dearer -= old.figures.surcharge if w.problem.makespan else cost(old.vehicle, old.figures)
            finishes -= old.figures.finish
            broken -= old.penalty
        if new.count:
            dearer += new.figures.surcharge if w.problem.makespan else cost(new.vehicle, new.figures)
            finishes += new.figures.finish
            broken += penalty(w, new.vehicle, new.figures)
            latest = max(latest, new.figures.finish)
    if abs(broken) <= 1e-9 * (first.route.penalty + second.route.penalty):
        broken = 0.0
    if not w.problem.makespan:
        return Effect(dearer, 0.0, broken)
    for r in range(w.plan.count):
        if w.plan.routes[r] is not first.route and w.plan.routes[r] is not second.route:
            latest = max(latest, w.plan.routes[r].figures.finish)
    return Effect(latest - latest_finish(w) + dearer, finishes, broken)


@kernel
def apply(w: Work) -> None:
    """Make the move that `effect` has drafted."""
    for c in range(w.scratch.change_count):
        if w.scratch.changes[c].route.count:
            clear(w, w.scratch.changes[c].route)
    for c in range(w.scratch.change_count):
        route, draft = w.scratch.changes[c].route, w.scratch.changes[c].draft
        if draft.count:
            adopt(w, route if route.index >= 0 else open_route(w, draft.vehicle, draft.head.place), draft)
    tidy(w)


@kernel
def attempt(w: Work, u: Visit) -> bool:
    """Make the move that is laid out, unless it breaks a rule further that is not relaxed."""
    broken = effect(w, u).penalty
    allowed = broken <= 0 or (w.prices.relaxed and broken < w.prices.fault)
    if allowed:
        apply(w)
    return allowed


@kernel
def visit_at(w: Work, route: int, position: int) -> Visit:
    """Routes past the plan's own are the blank ones."""
    visit = w.plan.routes[route].head if route < w.plan.count else w.problem.blanks[route - w.plan.count].head
    for _ in range(position):
        visit = visit.next
    return visit
