"""Steps that serve the unserved. Unless a search relaxes the rules, a customer who fits nowhere stays unserved.

A shipment is inserted as a pair, a group by its cheapest member, and an optional customer only for less than its prize.
An insertion may add, move or drop a reload.
"""

from collections.abc import Callable

from vrpfn._kernels._step import Builtin, written
from vrpfn._kernels._view import PlanView
from vrpfn.model import Key
from vrpfn.model._fields import amount, flag, within
from vrpfn.moves._own import own


def reinsert(
    *,
    blink: float = 0.01,
    upgrade: float = 0.3,
    invest: float = 0.4,
    rehome: float = 0.3,
    far: float = 1.0,
    bold: float = 0.3,
    hasty: bool = False,
    order: Callable[[Key, PlanView, int], float] | None = None,
    score: Callable[[Key, PlanView, int, int, int, float], float] | None = None,
) -> Builtin:
    """Insert the unserved one by one, each where it costs least, sharing it between routes if that is allowed and pays.

    Each call picks an order: random, or by skills, demand, distance from a depot or window. At the end every route
    takes the cheapest vehicle of its family. These options are probabilities:

    - `blink`: that a position is overlooked.
    - `upgrade`: that a call may make room by taking a larger vehicle. If all do, the fleet drifts to the largest.
    - `invest`: that a call would rather open a route of a random size, for the rest to fill, than overfill one.
    - `rehome`: that the routes which a call has changed choose their depot and first customer anew.
    - `far`: that a customer who fits by a neighbour may still look at far arcs, such as those at the depots. Under
      windows or reloads it mostly does so anyway, as there it costs little.
    - `bold`: that a call serves optional customers even at a loss, and then drops those that still do not pay. Within a
      search, it tries only those that the iteration has removed, and a few near them. At 1, a first plan keeps all.

    With `hasty`, a call stops as soon as the plan is too dear for the search to accept, and leaves the rest unserved.
    Use it only where no later step of the iteration could win that back. It acts under `relax`, `serve_everyone` and
    `shed_vehicles`, with the kit's acceptance rules, and not with optional customers, `penalty` or `require`.

    Two functions of your own, which are compiled, can take the kit's place. Customers go in by rising
    `order(key, plan, customer)`. With `score(key, plan, customer, route, position, price)`, each takes the position of
    least score among all that keep the rules; `route` is `plan.route_count()` for a new one.

    >>> evaluate(instance, reinsert()(key, instance, Solution())).feasible
    True
    """
    chances = {"blink": blink, "rehome": rehome, "upgrade": upgrade, "invest": invest, "far": far, "bold": bold}
    numbers = {name: within(chance, name, 0.0, 1.0) for name, chance in chances.items()}
    numbers |= {"hasty": flag(hasty, "hasty"), "ordered": bool(order)}
    functions = tuple(own(role, given) for role, given in (("order", order), ("score", score)) if given is not None)
    kernel = "recreate.reinsert" if score is None else "regret.insert_scored"
    return Builtin(written(reinsert, **chances, hasty=hasty, order=order, score=score), kernel, numbers, own=functions)


def insert_cheapest(*, noise: float = 0.0) -> Builtin:
    """Again and again, make the cheapest insertion of any unserved customer.

    `noise` moves each price at random, by up to that share of the cost of the longest arc.

    >>> evaluate(instance, insert_cheapest()(key, instance, Solution())).feasible
    True
    """
    return Builtin(
        written(insert_cheapest, noise=noise), "regret.insert_regret", {"k": 1, "noise": amount(noise, "noise")}
    )


def insert_regret(*, k: int = 2, noise: float = 0.0) -> Builtin:
    """Again and again, insert the customer whose best route is furthest ahead of its next `k - 1` best.

    >>> evaluate(instance, insert_regret(k=3)(key, instance, Solution())).feasible
    True
    """
    numbers = {"k": within(k, "k", 2, 100), "noise": amount(noise, "noise")}
    return Builtin(written(insert_regret, k=k, noise=noise), "regret.insert_regret", numbers)


def open_route() -> Builtin:
    """Give one unserved customer a route in a vehicle of a random type, if one is spare and can serve it.

    Insertion alone opens the cheapest vehicle for one customer, and so never tries a large one.

    >>> len(open_route()(key, instance, Solution()).routes)
    1
    """
    return Builtin("open_route()", "fleet.open_random")
