"""The best order of a short route, by branch and bound on a Held-Karp table."""

import math

from vrpfn._kernels._data import Place, Route, Work
from vrpfn._kernels._drafts import begin_draft, extend_draft
from vrpfn._kernels._measure import distance, measure, penalty, service, travel
from vrpfn._kernels._plan import adopt, settle
from vrpfn._kernels.runtime.jit import kernel


@kernel
def _arc(w: Work, route: Route, a: Place, b: Place) -> float:
    length = distance(w, a, b)
    return travel(w, route.kind, a, b, length) if w.makespan else route.kind.rate * length


@kernel
def _value(w: Work, route: Route) -> float:
    figures = route.figures
    return (figures.finish if w.makespan else route.kind.rate * figures.length) + penalty(w, route.kind, figures)


@kernel
def _tabulate(w: Work, route: Route) -> None:
    """`table[left * size + at]`: the least travel from visit `at`, through the set of visits `left`, to the end."""
    size, stops = route.count, w.labels
    for left in range(1 << size):
        for at in range(size):
            least = math.inf if left else _arc(w, route, stops[at].place, route.tail.place)
            for to in range(size):
                if left >> to & 1 and not left >> at & 1:
                    rest = w.table[(left ^ 1 << to) * size + to]
                    least = min(least, _arc(w, route, stops[at].place, stops[to].place) + rest)
            w.table[left * size + at] = least


@kernel
def sequence(w: Work, route: Route) -> None:
    size, stops, visit = route.count, w.labels, route.head.next
    base = route.head.place.opens if w.makespan else 0.0
    for i in range(size):
        stops[i].place, w.reals[i] = visit.place, visit.amount
        base += service(route.kind, visit.place, visit.amount) if w.makespan else 0.0
        visit = visit.next
    _tabulate(w, route)
    # At each depth, `start` is the visit being tried there and `value` the travel before it.
    least, depth, left = _value(w, route) * (1 - 1e-12), 0, (1 << size) - 1
    stops[0].start, stops[0].value = -1, base
    while depth >= 0:
        stops[depth].start += 1
        at = stops[depth].start
        if at == size:
            depth -= 1
            left |= 1 << stops[depth].start if depth >= 0 else 0
        elif left >> at & 1:
            origin = stops[stops[depth - 1].start].place if depth else route.head.place
            value = stops[depth].value + _arc(w, route, origin, stops[at].place)
            if value + w.table[(left ^ 1 << at) * size + at] >= least:
                continue
            if depth + 1 < size:
                left ^= 1 << at
                depth += 1
                stops[depth].start, stops[depth].value = -1, value
                continue
            begin_draft(w, w.draft, route.kind, route.head.place)
            for i in range(size):
                extend_draft(w, w.draft, stops[stops[i].start].place, w.reals[stops[i].start])
            measure(w, w.draft)
            if _value(w, w.draft) < least:
                least = _value(w, w.draft) * (1 - 1e-12)
                adopt(w, route, w.draft)
                settle(w, route)
