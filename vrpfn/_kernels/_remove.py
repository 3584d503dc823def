"""Removal: the first half of ruin and recreate. A shared customer leaves all of its routes."""

from vrpfn._kernels._data import Place, Route, Visit, Work
from vrpfn._kernels._plan import withdraw
from vrpfn._kernels._random import below, uniform
from vrpfn._kernels.runtime.jit import kernel


@kernel
def _visit_of(w: Work, route: Route) -> Visit:
    visit = route.head.next
    for _ in range(below(w, route.count)):
        visit = visit.next
    return visit


@kernel
def _visit_to(w: Work, place: Place) -> Visit:
    visit = place.visit
    if not visit:
        visit = _visit_of(w, w.routes[below(w, w.count)])
    while visit.sibling and uniform(w) < 0.5:
        visit = visit.sibling
    return visit


@kernel
def any_visit(w: Work) -> Visit:
    """A visit of a plan that has one."""
    return _visit_to(w, w.places[w.depots + below(w, w.customers)])


@kernel
def random_visit(w: Work) -> Visit:
    """Where a step begins: at or near the centre, if the search has one."""
    if not w.centre:
        return any_visit(w)
    near = w.centre.near
    i = below(w, len(near) + 1)
    return _visit_to(w, w.places[near[i]] if i < len(near) else w.centre)


@kernel
def remove_random(w: Work, count: int) -> None:
    target = min(w.unserved_count + count, w.customers)
    while w.unserved_count < target:
        withdraw(w, w.places[w.depots + below(w, w.customers)])


@kernel
def remove_nearby(w: Work, count: int) -> None:
    """Remove a customer and those nearest to it; past the end of its neighbours, go on from another customer."""
    target = min(w.unserved_count + count, w.customers)
    seed = random_visit(w).place
    while w.unserved_count < target:
        withdraw(w, seed)
        for i in range(len(seed.near)):
            if w.unserved_count < target:
                withdraw(w, w.places[seed.near[i]])
        farthest = w.places[seed.near[len(seed.near) - 1]] if len(seed.near) else seed
        seed = farthest if uniform(w) < 0.9 else w.places[w.depots + below(w, w.customers)]


@kernel
def remove_route(w: Work, candidates: int) -> None:
    """Remove the route with the least load among some random ones."""
    route = w.routes[below(w, w.count)]
    for _ in range(candidates - 1):
        other = w.routes[below(w, w.count)]
        if other.figures.load < route.figures.load:
            route = other
    while route.count:
        withdraw(w, route.head.next.place)


@kernel
def _overloaded_visit(w: Work) -> Visit:
    """A visit of an overloaded route, if a short look finds one; otherwise of any route."""
    r = below(w, w.count)
    for _ in range(min(w.count, 100)):
        r = r + 1 if r + 1 < w.count else 0
        if w.routes[r].room < 0:
            return _visit_of(w, w.routes[r])
    return random_visit(w)


@kernel
def remove_strings(w: Work, mean: float, longest: float) -> None:
    """Remove a string of visits from each of a few routes near one customer (Christiaens and Vanden Berghe)."""
    longest = min(longest, (w.customers - w.unserved_count) / w.count + 1)
    strings = int(uniform(w) * (4 * mean / (1 + longest) - 1) + 1)
    visit = _overloaded_visit(w) if w.totals.overloaded and uniform(w) < 0.3 else random_visit(w)
    seed: Place = visit.place
    if w.unserved_count and uniform(w) < 0.5:  # room is needed where the unserved are
        seed = w.places[w.depots + below(w, w.customers)]
        while seed.visit:
            seed = w.places[w.depots + (seed.index - w.depots + 1) % w.customers]
        visit = seed.visit
    w.stamp += 1
    for i in range(len(seed.near) + 1):
        if visit and visit.route.seen != w.stamp:
            visit.route.seen = w.stamp
            _remove_string(w, visit, int(uniform(w) * min(longest, visit.route.count) + 1))
            strings -= 1
        if strings <= 0 or i == len(seed.near):
            return
        visit = w.places[seed.near[i]].visit
        while visit and visit.sibling and uniform(w) < 0.5:
            visit = visit.sibling


@kernel
def _remove_string(w: Work, visit: Visit, size: int) -> None:
    """Half of the time, the string keeps some visits in its middle."""
    route, kept = visit.route, 0
    size = min(size, route.count)
    if 1 < size < route.count and uniform(w) < 0.5:
        kept = 1
        while size + kept < route.count and uniform(w) > 0.07:
            kept += 1
    position = min(visit.position, route.count)  # sharing may have shortened the route already
    first = max(1, position - size - kept + 1)
    first += below(w, min(position, route.count - size - kept + 1) - first + 1)
    for _ in range(position - first):
        visit = visit.prev if visit.prev is not route.head else visit
    gap = 1 + below(w, size - 1) if kept else size
    for i in range(size + kept):
        if visit is route.tail:
            return
        place, visit = visit.place, visit.next
        if not gap <= i < gap + kept:
            withdraw(w, place)
