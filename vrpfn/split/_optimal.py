"""The split for a fleet without limits."""

from collections.abc import Iterable

from vrpfn._kernels._step import workspace
from vrpfn.model import Instance, Solution
from vrpfn.model._solution import check_tour
from vrpfn.split._curry import curry
from vrpfn.split._labels import SCOPE, give_tour, makespan_split

_STOPS_A_CALL = 200


@curry
def optimal_split(instance: Instance, tour: Iterable[int]) -> Solution:
    """The cheapest routes that keep the tour's order, choosing each one's vehicle type and depot together.

    It takes every vehicle type as unlimited, unless its count is 0, and leaves out only customers that no cut can
    serve. Under the makespan objective it is `makespan_split`.

    >>> optimal_split(instance, range(6))
    Solution([Route((0, 1, 2, 3, 4, 5), vehicle_type=1, depot=0)])
    """
    SCOPE.check(instance)
    if instance.objective == "makespan":
        return makespan_split(instance, tour)
    stops = check_tour(instance, tour)
    with workspace(instance, Solution()) as space:
        from vrpfn._kernels.steps.split import split_tour

        give_tour(space, stops)
        for first in range(0, len(stops), _STOPS_A_CALL):
            space.run(split_tour, first, min(first + _STOPS_A_CALL, len(stops)), len(stops))
        return space.solution()
