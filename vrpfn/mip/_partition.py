"""Choosing whole routes from a pool: set partitioning and set covering."""

from __future__ import annotations

import math
from collections.abc import Iterator

from toolz import last

from vrpfn.mip._choice import Choice
from vrpfn.mip._columns import POOLED
from vrpfn.mip._highs import Budget
from vrpfn.mip._progress import Progress
from vrpfn.mip._replayed import plan_in_time
from vrpfn.model import Instance, RoutePool, Solution
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope

_SCOPE = Scope("set partitioning", POOLED)
_COVER_SCOPE = Scope("cover", CLASSIC)


def recombine(
    instance: Instance,
    pool: RoutePool,
    *,
    start: Solution | None = None,
    seconds: float = math.inf,
    nodes: int | None = None,
    columns: int = 2000,
) -> Solution | None:
    """The best plan found among the routes of `pool` and `start`, never worse than a feasible `start`; or `None`.

    The pool's first routes, up to 80,000 visits, are priced by a linear relaxation. A depth-first search takes in ever
    more of those of least reduced cost, and if it cannot finish, so does HiGHS, up to `columns`. `solve_partition` goes
    on to a proof.

    >>> from vrpfn import Route
    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8), (-3, 4)])
    >>> recombine(instance, RoutePool([Route([0]), Route([1, 2]), Route([0, 1]), Route([2])])).giant_tour
    (0, 1, 2)
    """
    _SCOPE.check(instance)
    return _best(instance, pool, start, seconds, nodes, columns)


def cover(
    instance: Instance,
    pool: RoutePool,
    *,
    start: Solution | None = None,
    seconds: float = math.inf,
    nodes: int | None = None,
) -> Solution | None:
    """The best plan from routes of the whole pool that may overlap, with double visits removed (Yakıcı 2017).

    >>> from vrpfn import Route, VehicleType
    >>> ships = [VehicleType("ship", count=2, returns=False)]
    >>> instance = Instance.from_arrays([(0, 0), (0, 1), (5, 1), (-4, 1)], vehicle_types=ships, objective="makespan")
    >>> [route.customers for route in cover(instance, RoutePool([Route([0, 1]), Route([0, 2])])).routes]
    [(1,), (0, 2)]
    """
    _COVER_SCOPE.check(instance)
    return _best(instance, pool, start, seconds, nodes, None, overlap=True)


def solve_partition(
    instance: Instance,
    pool: RoutePool,
    *,
    start: Solution | None = None,
    seconds: float = math.inf,
    nodes: int | None = None,
) -> Iterator[Progress]:
    """Stream the set partitioning of all routes of `pool` and `start`; its bounds hold for plans made of them.

    Under rules of your own it claims no bound.

    >>> from vrpfn import Route
    >>> instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)])
    >>> *_, end = solve_partition(instance, RoutePool([Route([0]), Route([1]), Route([0, 1])]))
    >>> end.objective, end.finished
    (20.0, True)
    """
    _SCOPE.check(instance)
    return Choice(instance, pool, start, Budget.of(seconds, nodes), None).proof()


def _best(
    instance: Instance,
    pool: RoutePool,
    start: Solution | None,
    seconds: float,
    nodes: int | None,
    most: int | None,
    *,
    overlap: bool = False,
) -> Solution | None:
    def find() -> Solution | None:
        return last(Choice(instance, pool, start, Budget.of(seconds, nodes), most, overlap=overlap).stream()).solution

    return plan_in_time(find, start, seconds)
