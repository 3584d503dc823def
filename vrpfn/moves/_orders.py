"""Steps for a working day: optional customers, reloads and whole vehicles."""

from vrpfn._kernels._step import Builtin, written
from vrpfn.model._fields import within
from vrpfn.moves._removal import Count, counts


def add_optional(*, count: Count = (2, 20)) -> Builtin:
    """Serve `count` left-out customers near a random one, whatever each costs, and then drop those who do not pay.

    A far cluster can be worth a trip that none of its customers is worth alone.

    >>> far = [Customer(name, 10, 0, prize=8) for name in "abc"]
    >>> village = Instance([Depot("d", 0, 0)], far, [VehicleType("van")])
    >>> evaluate(village, add_optional(count=3)(key, village, Solution())).objective
    20.0
    """
    return Builtin(written(add_optional, count=count), "orders.add_optional", counts(count))


def drop_optional() -> Builtin:
    """Drop each string of optional customers, and each route of them, that costs more than its prizes.

    >>> far = [Customer(name, 10, 0, prize=6) for name in "abc"]
    >>> drop_optional()(key, Instance([Depot("d", 0, 0)], far, [VehicleType("van")]), Solution([Route([0, 1, 2])]))
    Solution([])
    """
    return Builtin("drop_optional()", "orders.drop_optional")


def place_reloads(*, routes: int | None = None) -> Builtin:
    """Cut each route, or only so many `routes`, into the trips of least detour that keep its order and its capacity.

    >>> shuttle = attrs.evolve(instance, vehicle_types=[VehicleType("van", capacity=6, max_trips=2)])
    >>> place_reloads()(key, shuttle, Solution([Route(range(6))])).routes[0].trips
    ((0, 1, 2), (3, 4, 5))
    """
    numbers = {"routes": 10**9 if routes is None else within(routes, "routes", 1)}
    return Builtin(written(place_reloads, routes=routes), "trips.place_reloads", numbers)


def exchange_trips() -> Builtin:
    """Let two routes exchange a trip each or, now and then, let one hand a trip over. It does nothing without reloads.

    The trips pass near an unserved customer if there is one, since they fit other vehicles best just after a removal.

    >>> exchange_trips()(key, instance, solution) == solution
    True
    """
    return Builtin("exchange_trips()", "trips.exchange_trips")


def remove_vehicle(*, among: int = 3) -> Builtin:
    """Hand the customers of the least loaded `among` so many routes to the others; a new route is the last resort.

    >>> len(remove_vehicle()(key, instance, solution).routes)
    1
    """
    return Builtin(
        written(remove_vehicle, among=among), "trips.remove_vehicle", {"among": within(among, "among", 1, 1000)}
    )
