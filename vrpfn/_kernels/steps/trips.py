"""Placing a route's reloads anew, exchanging trips, and doing without a vehicle."""

import math

from vrpfn._kernels.pricing.drafts import begin_draft, extend_draft, finish_draft
from vrpfn._kernels.pricing.formula import lowered
from vrpfn._kernels.pricing.moves import add_piece, attempt, remake, up_to
from vrpfn._kernels.rules.arcs import way
from vrpfn._kernels.rules.load import join_loads, load_at, reload_depot, trip_overload
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import adopt, no_place, no_visit, tidy
from vrpfn._kernels.state.random import below, uniform
from vrpfn._kernels.state.routes import Load, Route, Visit
from vrpfn._kernels.state.work import Change, Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.recreate import gather, prepare, serve, shuffle
from vrpfn._kernels.steps.ruin import any_unserved, empty_route, light_route, random_visit

_NEAREST = 12  # neighbours, from whose trips two are drawn
_DRAWS = 8
_GIFT = 0.2  # the chance that a trip is handed over for nothing


@kernel
def _cut(w: Work, route: Route, charge: float) -> int:
    """The reloads of least detour that keep each trip's load, as a shortest path over `labels`. Gives the trips."""
    labels, loads, vehicle, first = w.scratch.labels, w.scratch.middle.loads, route.vehicle, route.head.next
    for stop in range(route.count + 1):
        labels[stop].value = math.inf if stop else 0.0
    while first is not route.tail:
        start, depot, value = first.position - 1, no_place(), labels[first.position - 1].value
        if start:
            depot = reload_depot(w, route, first.prev.place, first.place)
            there, onwards = way(w, vehicle, first.prev.place, depot), way(w, vehicle, depot, first.place)
            value += (
                there.distance + onwards.distance - way(w, vehicle, first.prev.place, first.place).distance + charge
            )
            value = math.inf if there.missing or onwards.missing or first.prev.extra.aboard else value
        for d in range(len(loads)):
            loads[d].ahead = Load(0.0, 0.0, 0.0)
        last, overload = first, 0.0
        while last is not route.tail and value < math.inf and not overload:
            for d in range(len(loads)):
                loads[d].ahead = join_loads(loads[d].ahead, load_at(last.place, last.amount, d))
                overload += trip_overload(w, vehicle, loads[d].ahead, d)
            label = labels[last.position]
            if value < label.value and not overload:
                label.value, label.start, label.depot = value, start, depot
            last = last.next
        first = first.next
    trips, end = 0, route.count
    while end and labels[end].value < math.inf:
        trips, end = trips + 1, labels[end].start
    return trips


@kernel
def _place_reloads(w: Work, route: Route) -> None:
    """Cut by loads and distance, and keep the result if it is better under all rules."""
    vehicle, draft = route.vehicle, w.scratch.draft
    trips = _cut(w, route, vehicle.reload_time / vehicle.slowness)
    if trips > vehicle.max_trips:
        trips = _cut(w, route, 1e3 * w.problem.longest_distance + 1)
    if not 0 < trips <= vehicle.max_trips:
        return
    for stop in range(route.count):
        w.scratch.labels[stop].place = NULL
    end = route.count
    while end:
        w.scratch.labels[w.scratch.labels[end].start].place, end = (
            w.scratch.labels[end].depot,
            w.scratch.labels[end].start,
        )
    begin_draft(w, draft, vehicle, route.head.place)
    visit, same = route.head.next, True
    while visit is not route.tail:
        reload = w.scratch.labels[visit.position - 1].place
        same &= reload is visit.extra.reload
        extend_draft(w, draft, visit.place, visit.amount, reload)
        visit = visit.next
    if not same and finish_draft(w, draft, vehicle) < lowered(route.value, 1e-12):
        adopt(w, route, draft)


@step()
def place_reloads(w: Work, routes: int) -> None:
    """In so many routes, from a random one on."""
    first = random_visit(w).route.index
    for r in range(min(routes, w.plan.count) if w.problem.reloading else 0):
        route = w.plan.routes[(first + r) % w.plan.count]
        if route.vehicle.max_trips > 1:
            _place_reloads(w, route)


@kernel
def _trip_start(visit: Visit) -> Visit:
    while visit.prev is not visit.route.head and not visit.extra.reload:
        visit = visit.prev
    return visit


@kernel
def _trip_end(visit: Visit) -> Visit:
    while visit.next is not visit.route.tail and not visit.next.extra.reload:
        visit = visit.next
    return visit


@kernel
def _add_trips(change: Change, first: Visit, last: Visit) -> None:
    if first.position <= last.position:
        add_piece(change, first, last, False)
        change.pieces[change.count - 1].new_trip = change.count > 1


@kernel
def _replace_trip(w: Work, old: Visit, new: Visit, keeps: bool) -> None:
    """Lay out the route of `old` with the trip of `new`, if any, in place of that of `old` or, if it `keeps`, after."""
    change, last = remake(w, old.route), _trip_end(old)
    up_to(change, last if keeps else _trip_start(old).prev)
    if new:
        _add_trips(change, _trip_start(new), _trip_end(new))
    _add_trips(change, last.next, old.route.tail.prev)


@step()
def exchange_trips(w: Work) -> None:
    if not w.problem.reloading:
        return
    seed = any_unserved(w) if w.plan.unserved_count else random_visit(w).place
    one = no_visit()
    for _ in range(_DRAWS if len(seed.near) else 0):
        two = w.problem.places[seed.near[below(w, min(len(seed.near), _NEAREST))]].visit
        if one and two and one.route is not two.route:
            w.scratch.change_count, gift = 0, uniform(w) < _GIFT and two.route.trips < two.route.vehicle.max_trips
            _replace_trip(w, one, no_visit() if gift else two, False)
            _replace_trip(w, two, one, gift)
            attempt(w, one)
            return
        one = one if one else two


@step(inserts=True)
def remove_vehicle(w: Work, among: int) -> None:
    """Hand a light route's customers to the other routes, and open a new one only for those who fit in none."""
    empty_route(w, light_route(w, among))
    tidy(w)
    prepare(w, 0.0)
    most, w.prices.most_routes = w.prices.most_routes, w.plan.count
    for _ in range(2):
        count = gather(w)
        shuffle(w, count)
        for i in range(count):
            serve(w, w.problem.places[w.scratch.order[i]])
        w.prices.most_routes = most
