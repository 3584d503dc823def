"""Steps that serve the unserved. Unless a search relaxes the rules, a customer who fits nowhere stays unserved."""

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Builtin, written
from vrpfn.model._fields import within


def reinsert(*, blink: float = 0.01, upgrade: float = 0.3, invest: float = 0.4, rehome: float = 0.3) -> Builtin:
    """Insert the unserved one by one, each where it costs least, sharing it between routes if that is allowed and pays.

    Each call picks an order: random, or by demand, distance from a depot or window. At the end every route takes the
    cheapest vehicle of its family. The options are probabilities:

    - `blink`: that a position is overlooked.
    - `upgrade`: that a call may make room by taking a larger vehicle. If all do, the fleet drifts to the largest.
    - `invest`: that a call would rather open a route of a random size, for the rest to fill, than overfill one.
    - `rehome`: that the routes which a call has changed choose their depot and first customer anew.

    >>> evaluate(instance, reinsert()(key, instance, Solution())).feasible
    True
    """
    chances = {"blink": blink, "rehome": rehome, "upgrade": upgrade, "invest": invest}
    numbers = tuple(within(chance, name, 0.0, 1.0) for name, chance in chances.items())
    return Builtin(written(reinsert, **chances), codes.REINSERT, numbers)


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
