"""Steps that take customers out of their routes. A shared customer leaves all of them."""

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Builtin, written
from vrpfn.model._fields import within


def remove_random(*, count: int = 10) -> Builtin:
    """Remove `count` customers from anywhere.

    >>> len(remove_random(count=2)(key, instance, solution).giant_tour)
    4
    """
    return Builtin(written(remove_random, count=count), codes.REMOVE_RANDOM, (within(count, "count", 0),))


def remove_nearby(*, count: int = 10) -> Builtin:
    """Remove a random customer and those nearest to it, `count` in all.

    >>> len(remove_nearby(count=3)(key, instance, solution).giant_tour)
    3
    """
    return Builtin(written(remove_nearby, count=count), codes.REMOVE_NEARBY, (within(count, "count", 0),))


def remove_strings(*, mean: float = 10, longest: int = 10) -> Builtin:
    """Remove strings of up to `longest` visits from routes near one customer, about `mean` customers in all.

    This is the removal of Christiaens and Vanden Berghe (2020). Overloaded routes and unserved customers attract it.

    >>> len(remove_strings()(key, instance, solution).giant_tour) < 6
    True
    """
    numbers = within(mean, "mean", 1.0), within(longest, "longest", 1)
    return Builtin(written(remove_strings, mean=mean, longest=longest), codes.REMOVE_STRINGS, numbers)


def remove_route(*, among: int = 1) -> Builtin:
    """Remove a whole route: the least loaded `among` so many random ones.

    >>> len(remove_route()(key, instance, solution).routes)
    1
    """
    return Builtin(written(remove_route, among=among), codes.REMOVE_ROUTE, (within(among, "among", 1, 1000),))
