"""Greedy cuts of a giant tour by the capacity that a vehicle would leave unused (Karagül 2014)."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from vrpfn.evaluation._reference import evaluate_route
from vrpfn.evaluation._schedule import stops_of
from vrpfn.model import Instance, Route, Solution, Tour, VehicleType
from vrpfn.model._solution import check_tour
from vrpfn.model._tolerance import exceeds
from vrpfn.split._curry import curry

_ON_THE_ROAD = frozenset({"windows", "depot_windows", "max_duration", "missing_arcs"})


@curry
def karagul_split(instance: Instance, tour: Iterable[int]) -> Solution:
    """Cut route after route, each for the vehicle type that is left with the least spare capacity.

    Each type takes customers until the next would break a rule. Ties go to more customers, then to the lower cost.
    A customer that no remaining vehicle can start a route with is left unserved.

    >>> fleet = [VehicleType("van", capacity=6, fixed_cost=1), VehicleType("lorry", capacity=9, fixed_cost=5)]
    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0)], demands=[4, 4], vehicle_types=fleet)
    >>> karagul_split(instance, (0, 1))
    Solution([Route((0, 1), vehicle_type=1, depot=0)])
    """
    return _cut(lambda kind, spare: spare, instance, check_tour(instance, tour))


@curry
def ochi_split(instance: Instance, tour: Iterable[int]) -> Solution:
    """As `karagul_split`, but by the least spare capacity times fixed cost (Ochi et al. 1998).

    >>> fleet = [VehicleType("van", capacity=6, fixed_cost=1), VehicleType("lorry", capacity=9, fixed_cost=5)]
    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0)], demands=[4, 4], vehicle_types=fleet)
    >>> ochi_split(instance, (0, 1))
    Solution([Route((0,), vehicle_type=0, depot=0), Route((1,), vehicle_type=0, depot=0)])
    """
    return _cut(lambda kind, spare: kind.fixed_cost and kind.fixed_cost * spare, instance, check_tour(instance, tour))


def _cut(residual: Callable[[VehicleType, float], float], instance: Instance, tour: Tour) -> Solution:
    def rank(route: Route) -> tuple[float, int, float]:
        kind = instance.vehicle_types[route.vehicle_type]
        spare = max(kind.capacity - sum(instance.customers[customer].demand for customer in route.customers), 0.0)
        length = sum(instance.distance(a, b) for a, b in pairwise(stops_of(instance, route)))
        # Rounding lets residuals tie that differ only by the order in which demands were added.
        return (
            round(residual(kind, round(spare, 9)), 6),
            -len(route.customers),
            kind.fixed_cost + kind.distance_cost * length,
        )

    routes: list[Route] = []
    used: Counter[int] = Counter()
    while tour:
        route = min(_fullest_routes(instance, used, tour), key=rank, default=None)
        if route is not None:
            routes.append(route)
            used[route.vehicle_type] += 1
        tour = tour[len(route.customers) if route else 1 :]
    return Solution(routes)


def _fullest_routes(instance: Instance, used: Counter[int], tour: Tour) -> Iterator[Route]:
    """For each vehicle type that is left, its longest route over the tour's head, from each depot that allows it."""
    for at, kind in enumerate(instance.vehicle_types):
        if kind.count is not None and used[at] >= kind.count:
            continue
        loaded = tuple(_loadable(instance, kind, tour))
        routes = [Route(loaded, vehicle_type=at, depot=depot) for depot in instance.depots_of(at)]
        if instance.rules & _ON_THE_ROAD:
            routes = [_drivable(instance, route) for route in routes]
        most = max(len(route.customers) for route in routes)
        yield from (route for route in routes if len(route.customers) == most > 0)


def _loadable(instance: Instance, kind: VehicleType, tour: Tour) -> Iterator[int]:
    """The head of the tour that capacity, skills and regions allow."""
    load, region = 0.0, None
    for at in tour:
        customer = instance.customers[at]
        load, region = load + customer.demand, region or customer.region
        if exceeds(load, kind.capacity) or not kind.can_serve(customer) or customer.region not in (None, region):
            return
        yield at


def _drivable(instance: Instance, route: Route) -> Route:
    """The head of the route that times and arcs allow. It may pass a customer from which there is no way home."""
    kept = Route((), vehicle_type=route.vehicle_type, depot=route.depot)
    for size in range(1, len(route.customers) + 1):
        head = Route(route.customers[:size], vehicle_type=route.vehicle_type, depot=route.depot)
        if not evaluate_route(instance, head)[1]:
            kept = head
        elif _gaps(instance, head) != [size]:
            break
    return kept


def _gaps(instance: Instance, route: Route) -> list[int]:
    legs = enumerate(pairwise(stops_of(instance, route)))
    return [leg for leg, (a, b) in legs if math.isinf(instance.distance(a, b) + instance.duration(a, b))]
