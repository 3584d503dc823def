"""Collecting the routes of good plans."""

from vrpfn._kernels._data import Route, Work
from vrpfn._kernels._random import fold
from vrpfn._kernels.runtime.jit import kernel

_MARGIN = 1.03  # of the best score so far


@kernel
def _keep(w: Work, route: Route, merit: float) -> None:
    """Keep a feasible route that shares no customer, unless a route of a better plan has its row."""
    pool = w.pool
    if route.penalty or route.count + 3 > pool.width:
        return
    mark, visit = fold(1, route.kind.index if route.kind.limited else -1), route.head.next
    while visit is not route.tail:
        if visit.place.visit.sibling:
            return
        mark ^= fold(0, visit.place.index)
        visit = visit.next
    row = mark & (len(pool.marks) - 1)
    known = pool.marks[row] == mark
    if (route.value < pool.values[row]) if known else (merit < pool.merits[row]):
        at, visit = row * pool.width, route.head.next
        pool.rows[at], pool.rows[at + 1], pool.rows[at + 2] = route.count, route.kind.index, route.head.place.index
        for i in range(route.count):
            pool.rows[at + 3 + i], visit = visit.place.index - w.depots, visit.next
        pool.marks[row], pool.values[row] = mark, route.value
    if pool.marks[row] == mark:
        pool.merits[row] = min(pool.merits[row], merit)


@kernel
def collect(w: Work, merit: float) -> None:
    """Keep the new routes of a good candidate, whether or not it is accepted, and all routes of a new best plan."""
    if merit < w.judge.best * _MARGIN:
        whole = w.improved_at == w.iteration and w.count < 64
        for i in range(w.count if whole else w.kept.dirty_count):
            index = i if whole else w.kept.dirty[i]
            if index < w.count:
                _keep(w, w.routes[index], merit)
