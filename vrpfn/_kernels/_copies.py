"""Saving and restoring the working plan, route by route, and passing plans to and from Python."""

from vrpfn._kernels._codes import DONE, REPEATED, WRONG_AMOUNT
from vrpfn._kernels._data import Copy, Route, Sheet, Totals, Visit, Work
from vrpfn._kernels._measure import measure
from vrpfn._kernels._plan import assign, attach, clear, drop_last, open_route, station, tidy
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn.model._tolerance import LEAST_SHARE, TOLERANCE


@kernel
def _erase_sheet(copy: Copy, index: int) -> None:
    sheet = copy.sheets[index]
    if sheet.first:
        sheet.last.next, copy.free = copy.free, sheet.first
        sheet.first = NULL


@kernel
def _write_sheet(copy: Copy, route: Route) -> None:
    sheet, visit = copy.sheets[route.index], route.head.next
    sheet.kind, sheet.depot = route.kind, route.head.place
    while visit is not route.tail:
        note = copy.free
        if note:
            copy.free = note.next
        else:
            note = copy.notes[copy.used]
            copy.used += 1
        note.place, note.amount, note.leg = visit.place, visit.amount, visit.prev.leg
        note.next = NULL
        if sheet.first:
            sheet.last.next = note
        else:
            sheet.first = note
        sheet.last, visit = note, visit.next


@kernel
def _forget_changes(copy: Copy) -> None:
    for i in range(copy.dirty_count):
        copy.sheets[copy.dirty[i]].dirty = False
    copy.dirty_count = 0


@kernel
def save(w: Work, copy: Copy) -> None:
    """Make the copy equal to the working plan."""
    for i in range(copy.dirty_count):
        _erase_sheet(copy, copy.dirty[i])
    for i in range(copy.dirty_count):
        if copy.dirty[i] < w.count:
            _write_sheet(copy, w.routes[copy.dirty[i]])
    copy.count, copy.unserved, copy.totals = w.count, w.unserved_count, w.totals
    _forget_changes(copy)


@kernel
def _relink(w: Work, route: Route, sheet: Sheet) -> None:
    """Restore a route from the visits that its customers have now."""
    assign(w, route, sheet.kind, sheet.depot)
    before, note, route.count = route.head, sheet.first, 0
    while note:
        visit = note.place.visit
        before.next, before.leg, visit.prev, visit.route = visit, note.leg, before, route
        before, note = visit, note.next
        route.count += 1
    before.next, route.tail.prev = route.tail, before


@kernel
def restore(w: Work, copy: Copy) -> None:
    """Make the working plan equal to the copy."""
    if w.sharing or w.unserved_count or copy.unserved or w.count != copy.count:
        _rebuild(w, copy)
    else:
        for i in range(copy.dirty_count):
            if copy.dirty[i] < w.count:
                _relink(w, w.routes[copy.dirty[i]], copy.sheets[copy.dirty[i]])
    tidy(w)
    w.totals = copy.totals
    _forget_changes(copy)


@kernel
def _rebuild(w: Work, copy: Copy) -> None:
    while w.count > copy.count:
        drop_last(w)
    for i in range(copy.dirty_count):
        if copy.dirty[i] < w.count:
            sheet, route = copy.sheets[copy.dirty[i]], w.routes[copy.dirty[i]]
            clear(w, route)
            assign(w, route, sheet.kind, sheet.depot)
    while w.count < copy.count:
        open_route(w, copy.sheets[w.count].kind, copy.sheets[w.count].depot)
    for i in range(copy.dirty_count):
        note, route = copy.sheets[copy.dirty[i]].first, w.routes[copy.dirty[i]]
        while note:
            attach(w, route.tail.prev, note.place, note.amount)
            note = note.next


@kernel
def save_loose(w: Work) -> Copy:
    """The working plan, in the copy that does not follow changes."""
    for r in range(w.loose.count):
        _erase_sheet(w.loose, r)
    for r in range(w.count):
        _write_sheet(w.loose, w.routes[r])
    w.loose.count = w.count
    return w.loose


@kernel
def export(w: Work, copy: Copy) -> int:
    """Write vehicle type, depot, size and customers of each route to `numbers`, and amounts beside them to `reals`."""
    at = 0
    for r in range(copy.count):
        sheet, start = copy.sheets[r], at
        w.numbers[at], w.numbers[at + 1] = sheet.kind.index, sheet.depot.index
        at += 3
        note = sheet.first
        while note:
            w.numbers[at], w.reals[at] = note.place.index - w.depots, note.amount
            at += 1
            note = note.next
        w.numbers[start + 2] = at - start - 3
    return at


@kernel
def load(w: Work) -> int:
    """Read a plan as `export` writes it; an amount below zero is the whole demand. A fault's customer is `given`."""
    while w.count:
        drop_last(w)
    tidy(w)
    w.totals = Totals(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    at = 0
    while at < w.given:
        route = open_route(w, w.kinds[w.kind_at[w.numbers[at]]], w.places[w.numbers[at + 1]])
        size = w.numbers[at + 2]
        for i in range(at + 3, at + 3 + size):
            place = w.places[w.depots + w.numbers[i]]
            attach(w, route.tail.prev, place, w.reals[i] if w.reals[i] >= 0 else place.demand)
        at += 3 + size
    tidy(w)
    for c in range(w.customers):
        fault = _service_fault(w, w.places[w.depots + c].visit)
        if fault:
            w.given = c
            return fault
    return DONE


@kernel
def _service_fault(w: Work, visit: Visit) -> int:
    if not visit:
        return DONE
    demand, shared, total = visit.place.demand, bool(visit.sibling), 0.0
    while visit:
        if visit.sibling and (not w.sharing or demand == 0 or visit.sibling.route is visit.route):
            return REPEATED
        if shared and visit.amount < LEAST_SHARE * demand - TOLERANCE:
            return WRONG_AMOUNT
        total += visit.amount
        visit = visit.sibling
    return WRONG_AMOUNT if abs(total - demand) > TOLERANCE + 1e-12 * demand else DONE


@kernel
def _take_ends(w: Work, route: Route, index: int) -> None:
    route.head, route.tail, route.index = w.visits[w.visits_used], w.visits[w.visits_used + 1], index
    route.head.next, route.tail.prev, route.head.route, route.tail.route = route.tail, route.head, route, route
    w.visits_used += 2


@kernel
def _stock_draft(w: Work, draft: Route) -> None:
    _take_ends(w, draft, -1)
    for _ in range(w.customers + 1):
        visit = w.visits[w.visits_used]
        visit.next, visit.route, draft.tail.next = draft.tail.next, draft, visit
        w.visits_used += 1


@kernel
def set_up(w: Work) -> None:
    """Link up fresh memory as an empty plan. `numbers` holds a kind and a depot for each blank route."""
    for r in range(len(w.routes)):
        _take_ends(w, w.routes[r], r)
    for b in range(len(w.blanks)):
        blank = w.blanks[b]
        _take_ends(w, blank, -1)
        station(w, blank, w.kinds[w.numbers[2 * b]], w.places[w.numbers[2 * b + 1]])
        measure(w, blank)
    _stock_draft(w, w.draft)
    for i in range(len(w.changes)):
        _stock_draft(w, w.changes[i].draft)
    w.unserved_count = w.customers
    for c in range(w.customers):
        w.unserved[c], w.places[w.depots + c].waiting = w.depots + c, c
