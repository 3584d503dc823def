"""Steps that optimise one side of the routes that a solution has."""

from vrpfn._kernels._step import Builtin, written
from vrpfn.model._fields import flag, within


def refit() -> Builtin:
    """Give each route the cheapest spare vehicle that differs from its own only in costs and limits.

    >>> refit()(key, instance, Solution([Route([0], vehicle_type=1)]))
    Solution([Route((0,), vehicle_type=0, depot=0)])
    """
    return Builtin("refit()", "fleet.refit")


def resplit(*, routes: int = 4) -> Builtin:
    """Join up to `routes` neighbouring routes and split them optimally: they merge, divide and change type.

    >>> sorted(resplit()(key, instance, solution).giant_tour)
    [0, 1, 2, 3, 4, 5]
    """
    return Builtin(written(resplit, routes=routes), "split.resplit", {"routes": within(routes, "routes", 1, 16)})


def sequence_exactly(*, longest: int = 8) -> Builtin:
    """Put each route of at most `longest` visits (12 at most) in its best order.

    >>> sequence_exactly()(key, instance, Solution([Route([1, 0, 2], vehicle_type=1)])).giant_tour
    (0, 1, 2)
    """
    return Builtin(
        written(sequence_exactly, longest=longest),
        "sequence.sequence_exactly",
        {"longest": within(longest, "longest", 1, 12)},
    )


def rebalance(*, rounds: int = 8, alike: bool = False) -> Builtin:
    """Pass amounts between the vehicles that share a customer, to relieve a route or to level their finishes.

    It is a quick approach to `vrpfn.mip.best_amounts`, which is exact. With `alike`, amounts pass only between
    vehicles that work equally fast, so that the total time stays as it is.

    >>> job = Customer("job", 0, 0, demand=8, service_type="dig")
    >>> crews = VehicleType("crew", count=2, service_rates={"dig": 1})
    >>> site = Instance([Depot("d", 0, 0)], [job], [crews], objective="makespan", split_service=True)
    >>> uneven = Solution([Route([0], amounts=[6]), Route([0], amounts=[2])])
    >>> [route.amounts for route in rebalance()(key, site, uneven).routes]
    [(4.0,), (4.0,)]
    """
    numbers = {"rounds": within(rounds, "rounds", 1, 10_000), "alike": flag(alike, "alike")}
    return Builtin(written(rebalance, rounds=rounds, alike=alike), "share.rebalance", numbers)


def optimise_routes(*, kicks: float = 0.0, one: bool = False) -> Builtin:
    """Shorten each route, or only `one` at random, by chained Lin-Kernighan with so many `kicks` for each visit.

    It looks at distances alone, and keeps a new order only if that is better under all rules. It takes 3,000 visits
    of a route at a time, and leaves one with reloads alone.

    >>> optimise_routes()(key, instance, Solution([Route([1, 0, 2], vehicle_type=1)])).giant_tour
    (0, 1, 2)
    """
    numbers = {"kicks": within(kicks, "kicks", 0.0, 1000), "one": flag(one, "one")}
    return Builtin(written(optimise_routes, kicks=kicks, one=one), "chains.optimise_routes", numbers)
