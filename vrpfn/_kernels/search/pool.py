"""Collecting the routes of good plans."""

from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import reload_of
from vrpfn._kernels.state.random import fold
from vrpfn._kernels.state.routes import Route
from vrpfn._kernels.state.work import Work

_MARGIN = 0.03  # of the best score so far
_FEW = 64  # routes


@kernel
def _keep(w: Work, route: Route, merit: float) -> None:
    """Keep a feasible route that shares no customer, unless a route of a better plan has its row."""
    pool = w.search.pool
    if route.penalty or route.count + max(route.trips, 1) + 2 > pool.width:
        return
    mark, visit = fold(1, route.vehicle.index if route.vehicle.limited else -1), route.head.next
    while visit is not route.tail:
        if visit.place.visit.sibling:
            return
        mark ^= fold(0, visit.place.index)
        visit = visit.next
    row = mark & (len(pool.marks) - 1)
    known = pool.marks[row] == mark
    if (route.value < pool.values[row]) if known else (merit < pool.merits[row]):
        first, visit = row * pool.width, route.head.next
        at = first + 3
        while visit is not route.tail:
            if reload_of(w, visit):
                pool.rows[at] = -1 - visit.extra.reload.index
                at += 1
            pool.rows[at], visit = visit.place.index - w.problem.depots, visit.next
            at += 1
        pool.rows[first], pool.rows[first + 1], pool.rows[first + 2] = (
            route.vehicle.index,
            route.head.place.index,
            at - first - 3,
        )
        pool.marks[row], pool.values[row] = mark, route.value
    if pool.marks[row] == mark:
        pool.merits[row] = min(pool.merits[row], merit)


@kernel
def collect(w: Work, merit: float) -> None:
    """Keep the new routes of a good candidate, whether or not it is accepted, and all routes of a new best plan."""
    if merit < w.search.judge.best + _MARGIN * abs(w.search.judge.best):
        whole = w.search.improved_at == w.search.iteration and w.plan.count < _FEW
        for i in range(w.plan.count if whole else w.search.kept.dirty_count):
            index = i if whole else w.search.kept.dirty[i]
            if index < w.plan.count:
                _keep(w, w.plan.routes[index], merit)
