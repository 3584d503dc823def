"""Saving and restoring the working plan, route by route, and passing plans to and from Python."""

import math

from vrpfn._kernels._codes import DONE, REPEATED, WRONG_AMOUNT
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import (
    assign,
    attach,
    clear,
    drop_last,
    no_place,
    open_route,
    reload_of,
    reprice,
    station,
    tidy,
)
from vrpfn._kernels.state.routes import Route, Visit
from vrpfn._kernels.state.work import SavedRoute, Snapshot, Work
from vrpfn.model._tolerance import LEAST_SHARE, TOLERANCE


@kernel
def _forget_route(snapshot: Snapshot, index: int) -> None:
    saved = snapshot.routes[index]
    if saved.first:
        saved.last.next, snapshot.free = snapshot.free, saved.first
        saved.first = NULL


@kernel
def _save_route(w: Work, snapshot: Snapshot, route: Route) -> None:
    saved, visit = snapshot.routes[route.index], route.head.next
    saved.vehicle, saved.depot = route.vehicle, route.head.place
    while visit is not route.tail:
        stop = snapshot.free
        if stop:
            snapshot.free = stop.next
        else:
            stop = snapshot.visits[snapshot.used]
            snapshot.used += 1
        stop.place, stop.amount, stop.leg, stop.reload = visit.place, visit.amount, visit.prev.leg, reload_of(w, visit)
        stop.next = NULL
        if saved.first:
            saved.last.next = stop
        else:
            saved.first = stop
        saved.last, visit = stop, visit.next


@kernel
def _forget_changes(snapshot: Snapshot) -> None:
    for i in range(snapshot.dirty_count):
        snapshot.routes[snapshot.dirty[i]].dirty = False
    snapshot.dirty_count = 0


@kernel
def save(w: Work, snapshot: Snapshot) -> None:
    """Make the snapshot equal to the working plan."""
    for i in range(snapshot.dirty_count):
        _forget_route(snapshot, snapshot.dirty[i])
    for i in range(snapshot.dirty_count):
        if snapshot.dirty[i] < w.plan.count:
            _save_route(w, snapshot, w.plan.routes[snapshot.dirty[i]])
    snapshot.count, snapshot.unserved, snapshot.totals, snapshot.forfeited = (
        w.plan.count,
        w.plan.unserved_count,
        w.plan.totals,
        w.plan.forfeited,
    )
    _forget_changes(snapshot)


@kernel
def _relink(w: Work, route: Route, saved: SavedRoute) -> None:
    """Restore a route from the visits that its customers have now."""
    assign(w, route, saved.vehicle, saved.depot)
    before, stop, route.count = route.head, saved.first, 0
    while stop:
        visit = stop.place.visit
        before.next, before.leg, visit.prev, visit.route = visit, stop.leg, before, route
        if w.problem.reloading:
            visit.extra.reload = stop.reload
        before, stop = visit, stop.next
        route.count += 1
    before.next, route.tail.prev = route.tail, before


@kernel
def restore(w: Work, snapshot: Snapshot) -> None:
    """Make the working plan equal to the snapshot."""
    if w.problem.sharing or w.problem.optional or snapshot.unserved or w.plan.count != snapshot.count:
        _rebuild(w, snapshot)
    else:
        at = 0
        while w.plan.unserved_count:  # each needs a visit again, in any route that is about to be linked anew
            place = w.problem.places[w.plan.unserved[0]]
            while snapshot.dirty[at] >= w.plan.count:
                at += 1
            attach(w, w.plan.routes[snapshot.dirty[at]].head, place, place.demand, NULL)
        for i in range(snapshot.dirty_count):
            if snapshot.dirty[i] < w.plan.count:
                _relink(w, w.plan.routes[snapshot.dirty[i]], snapshot.routes[snapshot.dirty[i]])
    tidy(w)
    w.plan.totals, w.plan.forfeited = snapshot.totals, snapshot.forfeited
    _forget_changes(snapshot)


@kernel
def _rebuild(w: Work, snapshot: Snapshot) -> None:
    while w.plan.count > snapshot.count:
        drop_last(w)
    for i in range(snapshot.dirty_count):
        if snapshot.dirty[i] < w.plan.count:
            saved, route = snapshot.routes[snapshot.dirty[i]], w.plan.routes[snapshot.dirty[i]]
            clear(w, route)
            assign(w, route, saved.vehicle, saved.depot)
    while w.plan.count < snapshot.count:
        open_route(w, snapshot.routes[w.plan.count].vehicle, snapshot.routes[w.plan.count].depot)
    for i in range(snapshot.dirty_count):
        stop, route = snapshot.routes[snapshot.dirty[i]].first, w.plan.routes[snapshot.dirty[i]]
        while stop:
            attach(w, route.tail.prev, stop.place, stop.amount, stop.reload)
            stop = stop.next


@kernel
def save_loose(w: Work) -> Snapshot:
    """The working plan, in the snapshot that does not follow changes."""
    for r in range(w.scratch.loose.count):
        _forget_route(w.scratch.loose, r)
    for r in range(w.plan.count):
        _save_route(w, w.scratch.loose, w.plan.routes[r])
    w.scratch.loose.count = w.plan.count
    return w.scratch.loose


@kernel
def export(w: Work, snapshot: Snapshot) -> int:
    """Write vehicle type, depot, size and stops of each route to `numbers`, and amounts beside them to `reals`.

    A stop is a customer, or for a reload -1 less its depot.
    """
    at = 0
    for r in range(snapshot.count):
        saved, start = snapshot.routes[r], at
        w.scratch.numbers[at], w.scratch.numbers[at + 1] = saved.vehicle.index, saved.depot.index
        at += 3
        stop = saved.first
        while stop:
            if stop.reload:
                w.scratch.numbers[at] = -1 - stop.reload.index
                at += 1
            w.scratch.numbers[at], w.scratch.reals[at] = stop.place.index - w.problem.depots, stop.amount
            at += 1
            stop = stop.next
        w.scratch.numbers[start + 2] = at - start - 3
    return at


@kernel
def load(w: Work) -> int:
    """Read a plan as `export` writes it; an amount below zero is the whole demand. A fault's customer is `given`."""
    while w.plan.count:
        drop_last(w)
    tidy(w)
    reprice(w)
    at = 0
    while at < w.scratch.given:
        route = open_route(
            w,
            w.problem.vehicles[w.problem.vehicle_at[w.scratch.numbers[at]]],
            w.problem.places[w.scratch.numbers[at + 1]],
        )
        size, reload = w.scratch.numbers[at + 2], no_place()
        for i in range(at + 3, at + 3 + size):
            if w.scratch.numbers[i] < 0:
                reload = w.problem.places[-1 - w.scratch.numbers[i]]
            else:
                place = w.problem.places[w.problem.depots + w.scratch.numbers[i]]
                attach(
                    w, route.tail.prev, place, w.scratch.reals[i] if w.scratch.reals[i] >= 0 else place.demand, reload
                )
                reload = no_place()
        at += 3 + size
    tidy(w)
    if w.problem.optional:
        reprice(w)
    for c in range(w.problem.customers):
        fault = _service_fault(w, w.problem.places[w.problem.depots + c].visit)
        if fault:
            w.scratch.given = c
            return fault
    return DONE


@kernel
def _service_fault(w: Work, visit: Visit) -> int:
    if not visit:
        return DONE
    demand, shared, total = visit.place.demand, bool(visit.sibling), 0.0
    if shared and w.problem.paired and visit.place.order.partner:
        return REPEATED
    while visit:
        if visit.sibling and (not w.problem.sharing or demand == 0 or visit.sibling.route is visit.route):
            return REPEATED
        if shared and visit.amount < LEAST_SHARE * demand - TOLERANCE:
            return WRONG_AMOUNT
        total += visit.amount
        visit = visit.sibling
    return WRONG_AMOUNT if abs(total - demand) > TOLERANCE + 1e-12 * demand else DONE


@kernel
def _take_ends(w: Work, route: Route, index: int) -> None:
    route.head, route.tail, route.index = (
        w.plan.visits[w.plan.visits_used],
        w.plan.visits[w.plan.visits_used + 1],
        index,
    )
    route.head.next, route.tail.prev, route.head.route, route.tail.route = route.tail, route.head, route, route
    w.plan.visits_used += 2


@kernel
def _stock_draft(w: Work, draft: Route) -> None:
    _take_ends(w, draft, -1)
    for _ in range(w.problem.customers + 1):
        visit = w.plan.visits[w.plan.visits_used]
        visit.next, visit.route, draft.tail.next = draft.tail.next, draft, visit
        w.plan.visits_used += 1


@kernel
def set_up(w: Work) -> None:
    """Link up fresh memory as an empty plan. `numbers` holds a vehicle and a depot for each blank route."""
    for r in range(len(w.plan.routes)):
        _take_ends(w, w.plan.routes[r], r)
    for b in range(len(w.problem.blanks)):
        blank = w.problem.blanks[b]
        _take_ends(w, blank, -1)
        station(w, blank, w.problem.vehicles[w.scratch.numbers[2 * b]], w.problem.places[w.scratch.numbers[2 * b + 1]])
        w.problem.measure(w, blank)
    _stock_draft(w, w.scratch.draft)
    for i in range(len(w.scratch.changes)):
        _stock_draft(w, w.scratch.changes[i].draft)
    for c in range(w.problem.customers):
        place = w.problem.places[w.problem.depots + c]
        if not w.problem.optional or (place.order.prize == math.inf and place.order.leader is place):
            w.plan.unserved[w.plan.unserved_count], place.waiting = place.index, w.plan.unserved_count
            w.plan.unserved_count += 1
