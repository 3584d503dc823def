"""The built-in neighbourhoods. Each docstring counts the moves of two routes of three customers."""

from vrpfn._kernels import _codes as codes
from vrpfn.model._fields import within
from vrpfn.moves._neighbourhood import Neighbourhood


def shift(size: int = 1) -> Neighbourhood:
    """Move a string of `size` visits, as it is or reversed, to another place in any route or to a new route.

    >>> len(shift(3).moves(instance, solution, feasible=False))
    20
    """
    return Neighbourhood(f"shift({size})", codes.SHIFT, (within(size, "size", 1, 1000),))


def swap(size: int = 1, other_size: int = 1) -> Neighbourhood:
    """Let two strings of visits change places, in one route or in two.

    >>> len(swap(2, 2).moves(instance, solution, feasible=False))
    4
    """
    sizes = within(size, "size", 1, 1000), within(other_size, "other_size", 1, 1000)
    return Neighbourhood(f"swap({size}, {other_size})", codes.SWAP, sizes)


def two_opt() -> Neighbourhood:
    """Reverse a part of a route.

    >>> len(two_opt().moves(instance, solution))
    6
    """
    return Neighbourhood("two_opt()", codes.TWO_OPT)


def three_opt() -> Neighbourhood:
    """Cut a route in three places, and join the parts in any other way.

    >>> len(three_opt().moves(instance, solution))
    40
    """
    return Neighbourhood("three_opt()", codes.THREE_OPT)


def exchange_tails() -> Neighbourhood:
    """Cut two routes and join the parts in either other way, which can also merge them or divide one.

    >>> len(exchange_tails().moves(instance, solution, feasible=False))
    51
    """
    return Neighbourhood("exchange_tails()", codes.EXCHANGE_TAILS)


def rotate() -> Neighbourhood:
    """Begin a route at another of its customers, from any depot that has a vehicle for it.

    >>> len(rotate().moves(instance, solution))
    4
    """
    return Neighbourhood("rotate()", codes.ROTATE)


def change_type() -> Neighbourhood:
    """Give a route a spare vehicle of another type, from that type's depot if it has one.

    >>> len(change_type().moves(instance, solution, feasible=False))
    2
    """
    return Neighbourhood("change_type()", codes.CHANGE_TYPE)


def exchange_types() -> Neighbourhood:
    """Let two routes of different types exchange vehicles.

    >>> len(exchange_types().moves(instance, solution, feasible=False))
    1
    """
    return Neighbourhood("exchange_types()", codes.EXCHANGE_TYPES)


def divide() -> Neighbourhood:
    """Under shared service, hand half of a visit's amount to a new visit in another route.

    >>> len(divide().moves(attrs.evolve(instance, split_service=True), solution, feasible=False))
    30
    """
    return Neighbourhood("divide()", codes.DIVIDE)


def merge() -> Neighbourhood:
    """Under shared service, drop a visit and add its amount to another visit to the same customer.

    >>> shared = Solution([Route([0], amounts=[1]), Route([0], amounts=[1])])
    >>> merge()(key, attrs.evolve(instance, split_service=True), shared)
    Solution([Route((0,), vehicle_type=0, depot=0)])
    """
    return Neighbourhood("merge()", codes.MERGE)
