"""Cutting a giant tour into routes, as a shortest path (Beasley 1983; Prins 2004)."""

import math

from vrpfn._kernels.pricing.drafts import begin_draft, cheapest_vehicle, extend_draft
from vrpfn._kernels.pricing.formula import penalty, share_of_objective, worth
from vrpfn._kernels.pricing.offers import figures_with
from vrpfn._kernels.rules.arcs import distance, leg_time, way
from vrpfn._kernels.rules.compatibility import belongs
from vrpfn._kernels.runtime.jit import entry, kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import attach, clear, hire, no_vehicle, open_route, reload_of, tidy
from vrpfn._kernels.state.random import below, uniform
from vrpfn._kernels.state.routes import Route, Visit
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.ruin import random_visit
from vrpfn.evaluation._timetable import SLACK

_GIVE = 1.3  # times its limits, to which a route may grow while rules are relaxed
_JOIN_NEXT = 0.7  # the chance that a neighbour's route is the next to be joined
_MOST_JOINED = 200  # customers


@kernel
def _grow(w: Work, stop: int) -> bool:
    """Add a stop of the tour to the draft, and say whether this or a longer route could still be of use."""
    draft, place = w.scratch.draft, w.scratch.labels[stop].place
    vehicle, last = draft.vehicle, draft.tail.prev
    if w.problem.restricted and not belongs(draft, place):
        return False
    if w.problem.plain:
        draft.figures, draft.region = figures_with(w, last, place, place.demand), draft.region or place.region
        extend_draft(w, draft, place, place.demand, NULL)
        last.next.leg = distance(w, place, draft.tail.place)
    else:
        extend_draft(w, draft, place, place.demand, NULL)
        w.problem.measure(w, draft)
    capacity, longest, give = 0.0, 0.0, _GIVE if w.prices.relaxed else 1 + 1e-12
    for k in range(len(vehicle.family)):
        capacity, longest = max(capacity, vehicle.family[k].capacity), max(longest, vehicle.family[k].longest)
    if draft.figures.load > capacity * give + SLACK or way(w, vehicle, last.place, place).missing > 0:
        return False
    # The way home is left out: a further visit may shorten it.
    if w.problem.windowed or w.problem.day:
        lateness, duration = last.next.ahead.lateness, last.next.ahead.duration
    else:
        lateness, duration = 0.0, draft.figures.duration - leg_time(w, vehicle, last.next)
    longest = min(longest, draft.closes - draft.opens)
    return not w.problem.timed or (lateness <= 2 * SLACK and duration <= longest * give + 2 * SLACK)


@kernel
def _begin(w: Work, blank: Route) -> None:
    begin_draft(w, w.scratch.draft, blank.vehicle, blank.head.place)
    w.problem.measure(w, w.scratch.draft)


@kernel
def label_from(w: Work, start: int, size: int) -> None:
    """Relax every route that begins at this stop of the tour. Leaving the stop out is a last resort."""
    labels = w.scratch.labels
    if start == 0:
        for stop in range(size + 1):
            labels[stop].value = math.inf if stop else 0.0
    if labels[start].value + w.problem.absent < labels[start + 1].value:
        labels[start + 1].value, labels[start + 1].start = labels[start].value + w.problem.absent, start
        labels[start + 1].vehicle = NULL
    for b in range(len(w.problem.blanks)):
        _begin(w, w.problem.blanks[b])
        for stop in range(start, size):
            if not _grow(w, stop):
                break
            vehicle, label = (
                cheapest_vehicle(w, w.scratch.draft.vehicle, w.scratch.draft.figures, no_vehicle()),
                labels[stop + 1],
            )
            if vehicle and labels[start].value + worth(w, vehicle, w.scratch.draft.figures) < label.value:
                label.value = labels[start].value + worth(w, vehicle, w.scratch.draft.figures)
                label.start, label.vehicle, label.depot = start, vehicle, w.scratch.draft.head.place


@kernel
def follow_labels(w: Work, size: int) -> None:
    """Add the routes of the shortest path to the plan, in the tour's order."""
    count, end = 0, size
    while end:
        w.scratch.order[count], end = end, w.scratch.labels[end].start
        count += 1
    for i in range(count - 1, -1, -1):
        label = w.scratch.labels[w.scratch.order[i]]
        if label.vehicle:
            route = open_route(w, label.vehicle, label.depot)
            for stop in range(label.start, w.scratch.order[i]):
                attach(w, route.tail.prev, w.scratch.labels[stop].place, w.scratch.labels[stop].place.demand, NULL)


@entry
def set_tour(w: Work, size: int) -> None:
    for stop in range(size):
        w.scratch.labels[stop].place = w.problem.places[w.problem.depots + w.scratch.numbers[stop]]


@entry
def split_tour(w: Work, first: int, end: int, size: int) -> None:
    """Label from these stops of the tour, and after its last one make the routes."""
    for start in range(first, end):
        label_from(w, start, size)
    if end == size:
        follow_labels(w, size)
        tidy(w)


@entry
def list_arcs(w: Work, start: int, size: int) -> int:
    """Write end, vehicle type and depot of each feasible route from this stop to `numbers`, as far as they fit.

    Its cost, or under makespan its finish, goes to `reals`. Gives their count.
    """
    count = 0
    for b in range(len(w.problem.blanks)):
        _begin(w, w.problem.blanks[b])
        for stop in range(start, size):
            if not _grow(w, stop):
                break
            for k in range(len(w.scratch.draft.vehicle.family)):
                vehicle, figures = w.scratch.draft.vehicle.family[k], w.scratch.draft.figures
                if vehicle.spare > 0 and not penalty(w, vehicle, figures):
                    if 3 * count + 3 <= len(w.scratch.numbers):
                        w.scratch.numbers[3 * count], w.scratch.numbers[3 * count + 1] = stop + 1, vehicle.index
                        w.scratch.numbers[3 * count + 2] = w.scratch.draft.head.place.index
                        w.scratch.reals[count] = share_of_objective(w, vehicle, figures)
                    count += 1
    return count


@kernel
def _append(w: Work, route: Route, size: int) -> int:
    """Put a route's customers at the end of the tour, from the end that is nearer to the tour's last stop."""
    first, last = route.head.next, route.tail.prev
    turn = not (w.problem.windowed or w.problem.paired) and uniform(w) < 0.5
    if size and not (w.problem.windowed or w.problem.paired):
        turn = distance(w, w.scratch.labels[size - 1].place, last.place) < distance(
            w, w.scratch.labels[size - 1].place, first.place
        )
    visit: Visit = last if turn else first
    for _ in range(route.count):
        if visit.place.visit.sibling or reload_of(w, visit):
            return -1
        w.scratch.labels[size].place, visit = visit.place, visit.prev if turn else visit.next
        size += 1
    return size


@step()
def resplit(w: Work, routes: int) -> None:
    """Join a few neighbouring routes end to end and split them anew, if every customer then has a vehicle."""
    route, taken, size, wanted = random_visit(w).route, 0, 0, 1 + below(w, routes)
    w.scratch.stamp += 1
    while taken < wanted and route.seen != w.scratch.stamp and size >= 0:
        route.seen, w.scratch.numbers[taken] = w.scratch.stamp, route.index
        size = _append(w, route, size)
        taken += 1
        near = w.scratch.labels[max(size - 1, 0)].place.near if size > 0 else w.problem.nowhere.near
        for i in range(len(near)):
            visit = w.problem.places[near[i]].visit
            if (
                visit
                and visit.route.seen != w.scratch.stamp
                and route.seen == w.scratch.stamp
                and uniform(w) < _JOIN_NEXT
            ):
                route = visit.route
    if size < 0 or size > _MOST_JOINED:
        return
    for i in range(taken):
        hire(w, w.plan.routes[w.scratch.numbers[i]].vehicle, -1)
    for start in range(size):
        label_from(w, start, size)
    surplus = w.plan.surplus
    _hire_path(w, size, 1)
    possible = w.plan.surplus <= surplus and w.scratch.labels[size].value < w.problem.absent
    _hire_path(w, size, -1)
    for i in range(taken):
        hire(w, w.plan.routes[w.scratch.numbers[i]].vehicle, 1)
        if possible:
            clear(w, w.plan.routes[w.scratch.numbers[i]])
    if possible:
        follow_labels(w, size)


@kernel
def _hire_path(w: Work, end: int, vehicles: int) -> None:
    while end:
        if w.scratch.labels[end].vehicle:
            hire(w, w.scratch.labels[end].vehicle, vehicles)
        end = w.scratch.labels[end].start
