"""Chained Lin-Kernighan (Martin, Otto and Felten 1991) inside a route, on distances alone.

The route is copied to a `Tour`, improved there, and copied back if that is better under all rules.
"""

import math

from vrpfn._kernels.pricing.drafts import begin_draft, extend_draft, finish_draft
from vrpfn._kernels.pricing.formula import lowered
from vrpfn._kernels.pricing.moves import visit_at
from vrpfn._kernels.rules.arcs import distance, greater, lesser
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import adopt
from vrpfn._kernels.state.random import below
from vrpfn._kernels.state.routes import Route, Visit
from vrpfn._kernels.state.tour import (
    DEEPEST,
    LINKS,
    MOST_FLIPS,
    MOST_STOPS,
    Level,
    Tour,
    enqueue,
    flip,
    following,
    preceding,
    undo_flips,
)
from vrpfn._kernels.state.work import Node, Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.ruin import random_visit

_NEAREST = 6  # links of a stop; the others go to its nearest neighbour in each direction that has none yet
_BREADTH = 5, 3, 2  # links that are tried at the first levels of a chain, and then one
_WALK = 12  # steps along links from one cut of a kick to the next
_FEWEST = 8  # stops, for a kick


@inlined
def _length(w: Work, tour: Tour, one: int, other: int) -> float:
    a, b = tour.stops[one].visit.place, tour.stops[other].visit.place
    if a is w.problem.nowhere:
        return 0.0
    length = distance(w, a, b)
    if not w.problem.symmetric and b is not w.problem.nowhere:
        length = (length + distance(w, b, a)) / 2
    return lesser(length, 8 * w.problem.longest_distance)


@kernel
def _add_link(w: Work, tour: Tour, stop: int, other: int) -> None:
    """Keep a stop's links in order of length."""
    first, length = stop * LINKS, _length(w, tour, stop, other)
    at = first + min(tour.stops[stop].links, LINKS - 1)
    if tour.stops[stop].links == LINKS and length >= tour.links[at].length:
        return
    tour.stops[stop].links = at - first + 1
    while at > first and tour.links[at - 1].length > length:
        tour.links[at].stop, tour.links[at].length = tour.links[at - 1].stop, tour.links[at - 1].length
        at -= 1
    tour.links[at].stop, tour.links[at].length = other, length


@kernel
def _copy_out(w: Work, tour: Tour, before: Visit, count: int) -> None:
    """Make a tour of so many visits after `before`."""
    tour.size, tour.backwards, tour.flip_count, tour.queue_count = count + 2, False, 0, 0
    visit = before
    for at in range(tour.size):
        stop = (at + 1) % tour.size
        tour.stops[stop].visit, tour.stops[stop].links, tour.stops[stop].queued = visit, 0, False
        tour.order[stop], tour.position[stop], tour.stops[stop].joined = stop, stop, -1
        visit = visit.next
    for stop in range(2, tour.size):
        place, directions = tour.stops[stop].visit.place, 0
        for i in range(len(place.near)):
            other = w.problem.places[place.near[i]]
            visit = other.visit
            if visit and visit.route is before.route and 0 < visit.position - before.position <= count:
                direction = 1 << (2 * (other.x > place.x) + (other.y > place.y))
                if tour.stops[stop].links < _NEAREST or not directions & direction:
                    _add_link(w, tour, stop, visit.position - before.position + 1)
                directions |= direction
                if directions == 15 and tour.stops[stop].links >= _NEAREST:
                    break
        for end in range(2):
            _add_link(w, tour, end, stop)
            _add_link(w, tour, stop, end)
        enqueue(tour, stop)


@kernel
def _next_link(w: Work, tour: Tour, first: int, level: Level) -> int:
    """The most promising link from the chain's loose end that this level has not tried, or -1."""
    last, best, most = following(tour, first), -1, -math.inf
    for at in range(last * LINKS, last * LINKS + tour.stops[last].links):
        stop, length = tour.links[at].stop, tour.links[at].length
        if length >= level.gain:
            break
        cut = preceding(tour, stop)
        if (
            stop != first
            and cut != last
            and stop + cut > 1
            and tour.stops[stop].joined != cut
            and tour.stops[cut].joined != stop
        ):
            promise = _length(w, tour, cut, stop) - length
            if most < promise < level.ceiling:
                best, most = stop, promise
    level.ceiling = most
    return best


@kernel
def _chain(w: Work, tour: Tour, first: int, least: float) -> float:
    """Open the tour after `first`, and exchange arcs while that gains. Keeps the best tour, and gives its gain."""
    base, depth, best, best_depth = tour.flip_count, 0, least, 0
    if first + following(tour, first) <= 1:
        return 0.0
    level = tour.levels[0]
    level.gain, level.ceiling, level.tried = _length(w, tour, first, following(tour, first)), math.inf, 0
    while True:
        level = tour.levels[depth]
        spent = depth == DEEPEST or level.tried == (_BREADTH[depth] if depth < len(_BREADTH) else 1)
        stop = -1 if spent else _next_link(w, tour, first, level)
        if stop >= 0:
            last, cut, deeper = following(tour, first), preceding(tour, stop), tour.levels[depth + 1]
            flip(tour, last, cut)
            tour.stops[last].joined = stop
            level.tried += 1
            depth += 1
            deeper.gain, deeper.ceiling, deeper.tried = level.gain + level.ceiling, math.inf, 0
            if deeper.gain - _length(w, tour, first, cut) > best:
                best, best_depth = deeper.gain - _length(w, tour, first, cut), depth
        elif best_depth or not depth:
            break
        else:
            depth -= 1
            tour.stops[tour.flips[2 * (base + depth)]].joined = -1
            undo_flips(tour, base + depth)
    for at in range(2 * base, 2 * tour.flip_count):
        tour.stops[tour.flips[at]].joined = -1
    undo_flips(tour, base + best_depth)
    for at in range(2 * base, 2 * tour.flip_count):
        _wake(tour, tour.flips[at])
    return best if best_depth else 0.0


@kernel
def _wake(tour: Tour, stop: int) -> None:
    enqueue(tour, stop)
    enqueue(tour, following(tour, stop))
    enqueue(tour, preceding(tour, stop))


@kernel
def _settle(w: Work, tour: Tour, undoable: bool) -> float:
    """Try chains from the queued stops until none is left, and give their gain."""
    total, least = 0.0, 1e-10 * w.problem.longest_distance
    while tour.queue_count:
        tour.queue_count -= 1
        at = below(w, tour.queue_count + 1)
        stop, tour.queue[at] = tour.queue[at], tour.queue[tour.queue_count]
        tour.stops[stop].queued = False
        tour.flip_count *= undoable
        for _ in range(2 if tour.flip_count + 2 * DEEPEST < MOST_FLIPS else 0):
            total += _chain(w, tour, stop, least)
            if not undoable or tour.flip_count + 2 * DEEPEST < MOST_FLIPS:
                flip(tour, following(tour, stop), stop)  # all of it, which only changes the direction
    return total


@kernel
def _kick(w: Work, tour: Tour) -> float:
    """A double bridge after four stops that lie near each other. Gives what it adds; NaN if it was not made."""
    cuts, stop = w.scratch.numbers, below(w, tour.size)
    for i in range(4):
        for _ in range(_WALK if i else 0):
            stop = tour.links[stop * LINKS + below(w, tour.stops[stop].links)].stop
        at, key = i, tour.size - 1 - tour.position[stop] if tour.backwards else tour.position[stop]
        while at and cuts[at - 1] > key:
            cuts[at] = cuts[at - 1]
            at -= 1
        cuts[at] = key
    for i in range(4):
        cuts[4 + i] = tour.order[tour.size - 1 - cuts[i] if tour.backwards else cuts[i]]
        cuts[8 + i] = following(tour, cuts[4 + i])
        if (i and cuts[i] == cuts[i - 1]) or cuts[4 + i] + cuts[8 + i] <= 1:
            return math.nan
    added = 0.0
    for i in range(4):
        added += _length(w, tour, cuts[4 + i], cuts[8 + (i + 2) % 4]) - _length(w, tour, cuts[4 + i], cuts[8 + i])
        enqueue(tour, cuts[4 + i])
        enqueue(tour, cuts[8 + i])
    flip(tour, cuts[8], cuts[7])
    for i in range(3):
        flip(tour, cuts[5 + i], cuts[8 + i])
    return added


@kernel
def _copy_back(w: Work, tour: Tour, route: Route) -> None:
    draft, visit, end = w.scratch.draft, route.head.next, tour.stops[0].visit
    tour.backwards ^= following(tour, 1) == 0
    begin_draft(w, draft, route.vehicle, route.head.place)
    stop = 1
    while visit is not route.tail:
        inside = tour.stops[1].visit.position < visit.position < end.position
        stop = following(tour, stop) if inside else stop
        source = tour.stops[stop].visit if inside else visit
        extend_draft(w, draft, source.place, source.amount, NULL)
        visit = visit.next
    if finish_draft(w, draft, route.vehicle) < lowered(route.value, 1e-12):
        adopt(w, route, draft)


@step(slow=True)
def optimise_routes(w: Work, node: Node, kicks: float, one: bool) -> bool:
    """One route in each phase, or only the `one` of a random visit. Of a very long route, a part near that visit."""
    visit, tour = random_visit(w) if one else w.plan.routes[node.phase].head, w.scratch.tour
    route = visit.route
    if route.count > 2 and route.trips <= 1:
        count = min(route.count, MOST_STOPS)
        first = (
            min(max(visit.position - count // 2, 0), route.count - count) if one else below(w, route.count - count + 1)
        )
        _copy_out(w, tour, visit_at(w, route.index, first), count)
        gain = _settle(w, tour, False)
        for _ in range(int(kicks * count) if tour.size >= _FEWEST else 0):
            tour.flip_count = 0
            added = _kick(w, tour)
            if added == added:
                won = _settle(w, tour, True) - added
                gain += greater(won, 0.0)
                undo_flips(tour, 0 if won < 0 else tour.flip_count)
        if gain > 0:
            _copy_back(w, tour, route)
    return not one and node.phase + 1 < w.plan.count
