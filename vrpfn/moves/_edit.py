"""Pure edits of a solution, for writing steps of your own. An edited route forgets its start times."""

from collections.abc import Iterable

from vrpfn.model import InputError, Instance, Reload, Route, Solution
from vrpfn.model._solution import keeping


def unserved(instance: Instance, solution: Solution) -> tuple[int, ...]:
    """The customers that no route visits.

    >>> unserved(Instance.from_arrays([(0, 0), (1, 0), (2, 0)]), Solution([Route([1])]))
    (0,)
    """
    served = set(solution.giant_tour)
    return tuple(customer for customer in range(len(instance.customers)) if customer not in served)


def without(customers: Iterable[int], solution: Solution) -> Solution:
    """The solution with every visit to these customers taken out.

    >>> without([1, 2], Solution([Route([0, 1]), Route([2])]))
    Solution([Route((0,), vehicle_type=0, depot=0)])
    """
    gone = set(customers)

    def rest(route: Route) -> Route:
        return keeping(route, (at for at, customer in enumerate(route.customers) if customer not in gone))

    return Solution(route if gone.isdisjoint(route.customers) else rest(route) for route in solution.routes)


def with_visit(
    customer: int, route: int, position: int, solution: Solution, *, amount: float | None = None
) -> Solution:
    """The solution with a visit put into a route after its first `position` visits; as in a `Move`, 0 is the depot.

    A route that states its amounts needs the visit's `amount`. Beside a reload, the visit joins the earlier trip.

    >>> with_visit(2, 0, 1, Solution([Route([0, 1])])).giant_tour
    (0, 2, 1)
    """
    if not 0 <= route < len(solution.routes) or not 0 <= position <= len(solution.routes[route].customers):
        raise InputError(f"the solution has no position {position} in route {route}")
    old = solution.routes[route]
    if (old.amounts is None) != (amount is None):
        raise InputError("give an amount exactly when the route states its amounts; `schedule` writes them out")
    customers = (*old.customers[:position], customer, *old.customers[position:])
    amounts = None if amount is None or not old.amounts else (*old.amounts[:position], amount, *old.amounts[position:])
    reloads = [Reload(reload.position + (reload.position >= position), reload.depot) for reload in old.reloads]
    new = Route(customers, vehicle_type=old.vehicle_type, depot=old.depot, amounts=amounts, reloads=reloads)
    return with_route(route, new, solution)


def with_route(route: int, new: Route, solution: Solution) -> Solution:
    """The solution with `new` in place of the route with this number; one past the last, it is added.

    >>> with_route(1, Route([2]), Solution([Route([0, 1])])).giant_tour
    (0, 1, 2)
    """
    if not 0 <= route <= len(solution.routes):
        raise InputError(f"the solution has {len(solution.routes)} routes, so there is no route {route} to replace")
    return Solution((*solution.routes[:route], new, *solution.routes[route + 1 :]))
