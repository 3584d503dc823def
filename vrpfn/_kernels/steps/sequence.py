"""The best order of a short route, by branch and bound on a Held-Karp table."""

import math

from vrpfn._kernels.pricing.drafts import begin_draft, extend_draft
from vrpfn._kernels.pricing.formula import lowered, penalty, share_of_objective
from vrpfn._kernels.rules.arcs import way
from vrpfn._kernels.rules.time import service
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import adopt, settle
from vrpfn._kernels.state.routes import Place, Route
from vrpfn._kernels.state.work import Node, Work
from vrpfn._kernels.steps.declare import step


@kernel
def _arc(w: Work, route: Route, a: Place, b: Place) -> float:
    leg = way(w, route.vehicle, a, b)
    return math.inf if leg.missing else leg.time if w.problem.makespan else route.vehicle.rate * leg.distance


@kernel
def _value(w: Work, route: Route) -> float:
    figures = route.figures
    return share_of_objective(w, route.vehicle, figures) - route.vehicle.fixed + penalty(w, route.vehicle, figures)


@kernel
def _tabulate(w: Work, route: Route) -> None:
    """`table[left * size + at]`: the least travel from visit `at`, through the set of visits `left`, to the end."""
    size, stops = route.count, w.scratch.labels
    for left in range(1 << size):
        for at in range(size):
            least = math.inf if left else _arc(w, route, stops[at].place, route.tail.place)
            for to in range(size):
                if left >> to & 1 and not left >> at & 1:
                    rest = w.scratch.table[(left ^ 1 << to) * size + to]
                    least = min(least, _arc(w, route, stops[at].place, stops[to].place) + rest)
            w.scratch.table[left * size + at] = least


@step(slow=True)
def sequence_exactly(w: Work, node: Node, longest: int) -> bool:
    """Sequence one route in each phase. One with reloads is left alone."""
    route = w.plan.routes[node.phase]
    if 1 < route.count <= longest and route.trips <= 1:
        _sequence(w, route)
    return node.phase + 1 < w.plan.count


@kernel
def _sequence(w: Work, route: Route) -> None:
    size, stops, visit = route.count, w.scratch.labels, route.head.next
    base = (route.opens if w.problem.makespan else 0.0) + (-math.inf if route.own.cost < 0 else 0.0)
    for i in range(size):
        stops[i].place, w.scratch.reals[i] = visit.place, visit.amount
        base += service(route.vehicle, visit.place, visit.amount) if w.problem.makespan else 0.0
        visit = visit.next
    _tabulate(w, route)
    # At each depth, `start` is the visit being tried there and `value` the travel before it.
    least, depth, left = lowered(_value(w, route), 1e-12), 0, (1 << size) - 1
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
            if value + w.scratch.table[(left ^ 1 << at) * size + at] >= least:
                continue
            if depth + 1 < size:
                left ^= 1 << at
                depth += 1
                stops[depth].start, stops[depth].value = -1, value
                continue
            begin_draft(w, w.scratch.draft, route.vehicle, route.head.place)
            for i in range(size):
                extend_draft(w, w.scratch.draft, stops[stops[i].start].place, w.scratch.reals[stops[i].start], NULL)
            w.problem.measure(w, w.scratch.draft)
            if _value(w, w.scratch.draft) < least:
                least = lowered(_value(w, w.scratch.draft), 1e-12)
                adopt(w, route, w.scratch.draft)
                settle(w, route)
