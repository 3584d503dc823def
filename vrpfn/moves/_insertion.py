"""Steps that serve the unserved. Unless a search relaxes the rules, a customer who fits nowhere stays unserved."""

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Builtin, written
from vrpfn.model._fields import within


def reinsert(*, blink: float = 0.01, rehome: float = 0.3) -> Builtin:
    """Insert the unserved one by one, each where it costs least, sharing it between routes if that is allowed and pays.

    Each call picks an order: random, or by demand, distance from a depot or window. It overlooks a position with
    probability `blink`. Routes take the vehicle type that suits them, and with probability `rehome` the changed ones
    also choose their depot and first customer anew.

    >>> evaluate(instance, reinsert()(key, instance, Solution())).feasible
    True
    """
    numbers = within(blink, "blink", 0.0, 1.0), within(rehome, "rehome", 0.0, 1.0)
    return Builtin(written(reinsert, blink=blink, rehome=rehome), codes.REINSERT, numbers)


def insert_cheapest() -> Builtin:
    """Again and again, make the cheapest insertion of any unserved customer.

    >>> evaluate(instance, insert_cheapest()(key, instance, Solution())).feasible
    True
    """
    return Builtin("insert_cheapest()", codes.INSERT_REGRET, (1,))


def insert_regret(*, k: int = 2) -> Builtin:
    """Again and again, insert the customer whose best route is furthest ahead of its next `k - 1` best.

    >>> evaluate(instance, insert_regret(k=3)(key, instance, Solution())).feasible
    True
    """
    return Builtin(written(insert_regret, k=k), codes.INSERT_REGRET, (within(k, "k", 2, 100),))


def open_route() -> Builtin:
    """Give one unserved customer a route in a vehicle of a random type, if one is spare and can serve it.

    Insertion alone opens the cheapest vehicle for one customer, and so never tries a large one.

    >>> len(open_route()(key, instance, Solution()).routes)
    1
    """
    return Builtin("open_route()", codes.OPEN_ROUTE)
