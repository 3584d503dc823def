"""Cutting a giant tour into routes, as a shortest path (Beasley 1983; Prins 2004)."""

import math

from vrpfn._kernels._data import SLACK, Route, Visit, Work
from vrpfn._kernels._drafts import begin_draft, cheapest_kind, extend_draft, no_kind
from vrpfn._kernels._measure import distance, leg_time, measure, penalty, worth
from vrpfn._kernels._offers import figures_with
from vrpfn._kernels._plan import attach, clear, hire, open_route
from vrpfn._kernels._random import below, uniform
from vrpfn._kernels._remove import random_visit
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL


@kernel
def _grow(w: Work, stop: int) -> bool:
    """Add a stop of the tour to the draft, and say whether this or a longer route could still be of use."""
    draft, place = w.draft, w.labels[stop].place
    kind, last = draft.kind, draft.tail.prev
    if w.picky and (kind.paces[place.skill] < 0 or (place.region and draft.region and place.region != draft.region)):
        return False
    if w.plain:
        draft.figures, draft.region = figures_with(w, last, place, place.demand), draft.region or place.region
        extend_draft(w, draft, place, place.demand)
        last.next.leg = distance(w, place, draft.tail.place)
    else:
        extend_draft(w, draft, place, place.demand)
        measure(w, draft)
    capacity, longest, give = 0.0, 0.0, 1.3 if w.relaxed else 1 + 1e-12
    for k in range(len(kind.family)):
        capacity, longest = max(capacity, kind.family[k].capacity), max(longest, kind.family[k].longest)
    if draft.figures.load > capacity * give + SLACK or distance(w, last.place, place) == math.inf:
        return False
    # The way home is left out: a further visit may shorten it.
    if w.windowed or w.walked:
        lateness, duration = last.next.ahead.lateness, last.next.ahead.duration
    else:
        lateness, duration = 0.0, draft.figures.duration - leg_time(w, kind, last.next)
    longest = min(longest, draft.head.place.closes - draft.head.place.opens)
    return not w.timed or (lateness <= 2 * SLACK and duration <= longest * give + 2 * SLACK)


@kernel
def _begin(w: Work, blank: Route) -> None:
    begin_draft(w, w.draft, blank.kind, blank.head.place)
    measure(w, w.draft)


@kernel
def label_from(w: Work, start: int, size: int) -> None:
    """Relax every route that begins at this stop of the tour. Leaving the stop out is a last resort."""
    labels = w.labels
    if start == 0:
        for stop in range(size + 1):
            labels[stop].value = math.inf if stop else 0.0
    if labels[start].value + w.absent < labels[start + 1].value:
        labels[start + 1].value, labels[start + 1].start = labels[start].value + w.absent, start
        labels[start + 1].kind = NULL
    for b in range(len(w.blanks)):
        _begin(w, w.blanks[b])
        for stop in range(start, size):
            if not _grow(w, stop):
                break
            kind, label = cheapest_kind(w, w.draft.kind, w.draft.figures, no_kind()), labels[stop + 1]
            if kind and labels[start].value + worth(w, kind, w.draft.figures) < label.value:
                label.value = labels[start].value + worth(w, kind, w.draft.figures)
                label.start, label.kind, label.depot = start, kind, w.draft.head.place


@kernel
def follow_labels(w: Work, size: int) -> None:
    """Add the routes of the shortest path to the plan, in the tour's order."""
    count, end = 0, size
    while end:
        w.order[count], end = end, w.labels[end].start
        count += 1
    for i in range(count - 1, -1, -1):
        label = w.labels[w.order[i]]
        if label.kind:
            route = open_route(w, label.kind, label.depot)
            for stop in range(label.start, w.order[i]):
                attach(w, route.tail.prev, w.labels[stop].place, w.labels[stop].place.demand)


@kernel
def list_arcs(w: Work, start: int, size: int) -> int:
    """Write end, vehicle type and depot of each feasible route from this stop to `numbers`, as far as they fit.

    Its cost, or under makespan its finish, goes to `reals`. Gives their count.
    """
    count = 0
    for b in range(len(w.blanks)):
        _begin(w, w.blanks[b])
        for stop in range(start, size):
            if not _grow(w, stop):
                break
            for k in range(len(w.draft.kind.family)):
                kind, figures = w.draft.kind.family[k], w.draft.figures
                if kind.spare > 0 and not penalty(w, kind, figures):
                    if 3 * count + 3 <= len(w.numbers):
                        w.numbers[3 * count], w.numbers[3 * count + 1] = stop + 1, kind.index
                        w.numbers[3 * count + 2] = w.draft.head.place.index
                        w.reals[count] = figures.finish if w.makespan else worth(w, kind, figures)
                    count += 1
    return count


@kernel
def _append(w: Work, route: Route, size: int) -> int:
    """Put a route's customers at the end of the tour, from the end that is nearer to the tour's last stop."""
    first, last = route.head.next, route.tail.prev
    turn = not w.windowed and uniform(w) < 0.5
    if size and not w.windowed:
        turn = distance(w, w.labels[size - 1].place, last.place) < distance(w, w.labels[size - 1].place, first.place)
    visit: Visit = last if turn else first
    for _ in range(route.count):
        if visit.place.visit.sibling:
            return -1
        w.labels[size].place, visit = visit.place, visit.prev if turn else visit.next
        size += 1
    return size


@kernel
def resplit(w: Work, most: int) -> None:
    """Join a few neighbouring routes end to end and split them anew, if every customer then has a vehicle."""
    route, taken, size, wanted = random_visit(w).route, 0, 0, 1 + below(w, most)
    w.stamp += 1
    while taken < wanted and route.seen != w.stamp and size >= 0:
        route.seen, w.numbers[taken] = w.stamp, route.index
        size = _append(w, route, size)
        taken += 1
        near = w.labels[max(size - 1, 0)].place.near if size > 0 else w.nowhere.near
        for i in range(len(near)):
            visit = w.places[near[i]].visit
            if visit and visit.route.seen != w.stamp and route.seen == w.stamp and uniform(w) < 0.7:
                route = visit.route
    if size < 0 or size > 200:
        return
    for i in range(taken):
        hire(w, w.routes[w.numbers[i]].kind, -1)
    for start in range(size):
        label_from(w, start, size)
    surplus = w.surplus
    _hire_path(w, size, 1)
    possible = w.surplus <= surplus and w.labels[size].value < w.absent
    _hire_path(w, size, -1)
    for i in range(taken):
        hire(w, w.routes[w.numbers[i]].kind, 1)
        if possible:
            clear(w, w.routes[w.numbers[i]])
    if possible:
        follow_labels(w, size)


@kernel
def _hire_path(w: Work, end: int, vehicles: int) -> None:
    while end:
        if w.labels[end].kind:
            hire(w, w.labels[end].kind, vehicles)
        end = w.labels[end].start
