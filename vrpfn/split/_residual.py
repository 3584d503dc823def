"""Greedy cuts of a giant tour by the capacity that a vehicle would leave unused (Karagül 2014)."""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

from vrpfn.evaluation._reference import evaluate_route
from vrpfn.model import Instance, Route, Solution, Tour, VehicleType
from vrpfn.model._fields import ALWAYS
from vrpfn.model._solution import amounts_of, check_tour, plain_route, stops_of
from vrpfn.model._tolerance import exceeds
from vrpfn.rules import CLASSIC, Scope
from vrpfn.split._curry import curry

OFF_THE_ROAD = CLASSIC - {"windows", "several_windows", "depot_windows", "max_duration", "missing_arcs"} | {
    "skill_sets"
}
"""The rules under which a route can be judged without driving it."""

CUT_GREEDILY = (
    CLASSIC
    | {"pickups", "releases", "shifts", "paid_time", "soft_deadlines", "breaks", "end_depots", "skill_sets"}
    | {"profiles", "max_distance", "max_stops", "own_rules"}
)
_KARAGUL, _OCHI = Scope("karagul_split", CUT_GREEDILY), Scope("ochi_split", CUT_GREEDILY)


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
    _KARAGUL.check(instance)
    return _cut(lambda kind, spare: spare, instance, check_tour(instance, tour))


@curry
def ochi_split(instance: Instance, tour: Iterable[int]) -> Solution:
    """As `karagul_split`, but by the least spare capacity times fixed cost (Ochi et al. 1998).

    >>> fleet = [VehicleType("van", capacity=6, fixed_cost=1), VehicleType("lorry", capacity=9, fixed_cost=5)]
    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0)], demands=[4, 4], vehicle_types=fleet)
    >>> ochi_split(instance, (0, 1))
    Solution([Route((0,), vehicle_type=0, depot=0), Route((1,), vehicle_type=0, depot=0)])
    """
    _OCHI.check(instance)
    return _cut(lambda kind, spare: kind.fixed_cost and kind.fixed_cost * spare, instance, check_tour(instance, tour))


def _cut(residual: Callable[[VehicleType, float], float], instance: Instance, tour: Tour) -> Solution:
    @lru_cache(maxsize=1024)
    def rank(route: Route) -> tuple[float, int, float]:
        kind, capacity = instance.vehicle_types[route.vehicle_type], instance.capacities[route.vehicle_type, 0]
        spare = max(float(capacity) - sum(amounts_of(instance, route)), 0.0)
        # Rounding lets residuals tie that differ only by the order in which demands were added.
        return round(residual(kind, round(spare, 9)), 6), -len(route.customers), _price(instance, route)

    routes: list[Route] = []
    used: Counter[int] = Counter()
    done = 0
    while done < len(tour):
        heads = sorted(_heads(instance, used, tour, done), key=rank)
        # A shorter head never ranks better, so only the one in front has to be judged.
        while heads and not instance.rules <= OFF_THE_ROAD and (head := _drivable(instance, heads[0])) != heads[0]:
            heads = sorted([head] * bool(head.customers) + heads[1:], key=rank)
        routes += heads[:1]
        used.update(route.vehicle_type for route in heads[:1])
        done += len(heads[0].customers) if heads else 1
    return Solution(routes)


def _price(instance: Instance, route: Route) -> float:
    at = route.vehicle_type
    length = sum(instance.distance(a, b, vehicle_type=at) for a, b in pairwise(stops_of(instance, route)))
    return instance.vehicle_types[at].fixed_cost + instance.vehicle_types[at].distance_cost * length


def _heads(instance: Instance, used: Counter[int], tour: Tour, done: int) -> Iterator[Route]:
    """For each vehicle type that is left, and each of its depots, the most of the tour that it might take."""
    for at, kind in enumerate(instance.vehicle_types):
        for depot in instance.depots_of(at) if kind.count is None or used[at] < kind.count else ():
            head = _loadable(instance, at, map(tour.__getitem__, range(done, len(tour))[: kind.max_stops]))
            if customers := tuple(head if instance.rules <= OFF_THE_ROAD else _timely(instance, at, depot, head)):
                yield plain_route(customers, at, depot, None)


def _loadable(instance: Instance, vehicle_type: int, tour: Iterator[int]) -> Iterator[int]:
    """The head of the tour that capacity, skills and regions allow."""
    kind, capacity = instance.vehicle_types[vehicle_type], float(instance.capacities[vehicle_type, 0])
    load, region = 0.0, None
    for at in tour:
        customer = instance.customers[at]
        load, region = load + instance._demands[at], region or customer.region
        if exceeds(load, capacity) or not kind.can_serve(customer) or customer.region not in (None, region):
            return
        yield at


def _timely(instance: Instance, vehicle_type: int, depot: int, tour: Iterator[int]) -> Iterator[int]:
    """The head of the tour that is not plainly too late. It may pass a customer from which there is no way home."""
    kind, end = instance.vehicle_types[vehicle_type], instance.end_of(vehicle_type, depot)
    here, clock, busy = depot, max(instance.depots[depot].window[0], kind.shift[0]), 0.0
    closes = min(instance.depots[depot if end is None else end].window[1], kind.shift[1])
    for at in tour:
        customer, there = instance.customers[at], len(instance.depots) + at
        leg, service = _time(instance, vehicle_type, here, there), kind.time_at(customer, instance._demands[at])
        starts = (
            max(clock + leg, early) for early, late in customer.windows or [ALWAYS] if not exceeds(clock + leg, late)
        )
        here, clock, busy = there, min(starts, default=math.inf) + service, busy + leg + service
        back = 0.0 if end is None else _time(instance, vehicle_type, there, end)
        back = 0.0 if math.isinf(back) else back
        if math.isinf(clock) or exceeds(clock + back, closes) or exceeds(busy + back, kind.max_duration):
            return
        yield at


def _drivable(instance: Instance, route: Route) -> Route:
    """The route if it keeps every rule, or else a head of it that does and that the next customer would spoil."""

    def head(size: int) -> Route:
        return plain_route(route.customers[:size], route.vehicle_type, route.depot, None)

    def breaks(size: int) -> bool:
        return bool(evaluate_route(instance, head(size))[1])

    at, end = route.vehicle_type, instance.end_of(route.vehicle_type, route.depot)
    places = enumerate((len(instance.depots) + customer for customer in route.customers), 1)
    sizes = [size for size, place in places if end is None or _time(instance, at, place, end) < math.inf]
    kept = len(sizes) if sizes and not breaks(sizes[-1]) else bisect(sizes[:-1], False, key=breaks)
    return head(sizes[kept - 1] if kept else 0)


def _time(instance: Instance, vehicle_type: int, origin: int, target: int) -> float:
    """Infinite if either matrix lacks the arc."""
    if "missing_arcs" in instance.rules and math.isinf(instance.distance(origin, target, vehicle_type=vehicle_type)):
        return math.inf
    return instance.duration(origin, target, vehicle_type=vehicle_type) / instance.vehicle_types[vehicle_type].speed
