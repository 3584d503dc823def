"""A quick cut of a giant tour into routes that end together."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from vrpfn.model import Instance, Route, Solution
from vrpfn.model._arcs import arcs_between
from vrpfn.model._scope import Scope
from vrpfn.model._solution import check_tour
from vrpfn.split._curry import curry

SCOPE = Scope("even_split", {"makespan", "limited_fleet", "open_routes", "split_service"})
_HALVINGS = 40


@curry
def even_split(instance: Instance, tour: Iterable[int]) -> Solution:
    """Like vehicles from one depot each take as much of the tour as they can by the earliest time that serves everyone.

    Where no detour is quicker than an arc, it ends when `makespan_split` does, in far less time on long routes.

    >>> pair = attrs.evolve(instance, vehicle_types=[VehicleType("van", count=2)])
    >>> [route.customers for route in even_split(pair, range(6)).routes]
    [(0, 1, 2), (3, 4, 5)]
    """
    SCOPE.check(instance)
    stops, kind = check_tour(instance, tour), instance.vehicle_types[0]
    vehicles, places = len(stops) if kind.count is None else kind.count, np.array(stops, dtype=np.int64) + 1
    if not stops or not vehicles:
        return Solution()
    services = np.array([instance.customers[customer].service_time for customer in stops])
    legs = np.append(0.0, arcs_between(instance, places[:-1], places[1:])[1] / kind.speed)
    done = np.cumsum(legs + services)
    # A route from stop i to stop j takes ends[j] - begins[i].
    begins = done - services - arcs_between(instance, 0, places)[1] / kind.speed
    ends = np.maximum.accumulate(done + kind.returns * arcs_between(instance, places, 0)[1] / kind.speed)

    def cuts(limit: float) -> list[int]:
        found = [0]
        while len(found) <= vehicles and found[-1] < len(stops):
            found.append(max(int(np.searchsorted(ends, begins[found[-1]] + limit, side="right")), found[-1] + 1))
        return found

    low, high = float((ends - begins).max()) * (1 - 1e-9), float(ends[-1] - begins[0]) * (1 + 1e-9) + 1e-300
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if cuts(middle)[-1] == len(stops) else (middle, high)
    found = [*cuts(high)[:-1], len(stops)]
    return Solution(Route(stops[first:end]) for first, end in pairwise(found))
