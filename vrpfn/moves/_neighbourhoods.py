"""The built-in neighbourhoods. Each docstring counts the moves of two routes of three customers."""

from vrpfn._kernels._step import written
from vrpfn.model._fields import flag, within
from vrpfn.moves._neighbourhood import Neighbourhood


def shift(size: int = 1, *, reverse: bool = True, opening: bool = True) -> Neighbourhood:
    """Move a string of `size` visits, as it is or in `reverse`, to another place in any route or `opening` a new one.

    >>> len(shift(3).moves(instance, solution, feasible=False))
    20
    """
    numbers = {
        "size": within(size, "size", 1, 1000),
        "reverse": flag(reverse, "reverse"),
        "opening": flag(opening, "opening"),
    }
    return Neighbourhood(written(shift, size, reverse=reverse, opening=opening), "shapes.shift", numbers)


def swap(size: int = 1, other_size: int = 1) -> Neighbourhood:
    """Let two strings of visits change places, in one route or in two.

    >>> len(swap(2, 2).moves(instance, solution, feasible=False))
    4
    """
    sizes = {"size": within(size, "size", 1, 1000), "other_size": within(other_size, "other_size", 1, 1000)}
    return Neighbourhood(f"swap({size}, {other_size})", "shapes.swap", sizes)


def two_opt() -> Neighbourhood:
    """Reverse a part of a route.

    >>> len(two_opt().moves(instance, solution))
    6
    """
    return Neighbourhood("two_opt()", "shapes.two_opt")


def three_opt() -> Neighbourhood:
    """Cut a route in three places, and join the parts in any other way.

    >>> len(three_opt().moves(instance, solution))
    40
    """
    return Neighbourhood("three_opt()", "shapes.three_opt")


def exchange_tails() -> Neighbourhood:
    """Cut two routes and join the parts in either other way, which can also merge them or divide one.

    >>> len(exchange_tails().moves(instance, solution, feasible=False))
    51
    """
    return Neighbourhood("exchange_tails()", "shapes.exchange_tails")


def rotate() -> Neighbourhood:
    """Begin a route at another of its customers, from any depot that has a vehicle for it.

    >>> len(rotate().moves(instance, solution))
    4
    """
    return Neighbourhood("rotate()", "shapes.rotate")


def change_type() -> Neighbourhood:
    """Give a route a spare vehicle of another type, from that type's depot if it has one.

    >>> len(change_type().moves(instance, solution, feasible=False))
    2
    """
    return Neighbourhood("change_type()", "shapes.change_type")


def exchange_types() -> Neighbourhood:
    """Let two routes of different types exchange vehicles.

    >>> len(exchange_types().moves(instance, solution, feasible=False))
    1
    """
    return Neighbourhood("exchange_types()", "shapes.exchange_types")


def divide() -> Neighbourhood:
    """Under shared service, hand half of a visit's amount to a new visit in another route.

    >>> len(divide().moves(attrs.evolve(instance, split_service=True), solution, feasible=False))
    30
    """
    return Neighbourhood("divide()", "shapes.divide")


def merge() -> Neighbourhood:
    """Under shared service, drop a visit and add its amount to another visit to the same customer.

    >>> shared = Solution([Route([0], amounts=[1]), Route([0], amounts=[1])])
    >>> merge()(key, attrs.evolve(instance, split_service=True), shared)
    Solution([Route((0,), vehicle_type=0, depot=0)])
    """
    return Neighbourhood("merge()", "shapes.merge")
