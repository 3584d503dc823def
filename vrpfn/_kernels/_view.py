"""The read-only view of a plan that a user's move gets. Its methods run as they are, or compiled into that move."""

from __future__ import annotations

from typing import Any, NamedTuple

from vrpfn._kernels import _codes as codes
from vrpfn.model import InputError


class Piece(NamedTuple):
    """The customers `[start:stop]` of a route, perhaps in `reverse`. It may be empty, and `stop` may be past the end.

    >>> Piece(0, 2, 5, reverse=True)
    Piece(route=0, start=2, stop=5, reverse=True)
    """

    route: int
    start: int
    stop: int
    reverse: bool = False


def ask(plan: PlanView, question: int, first: int, second: int, third: int, fourth: int) -> float:
    """Compiled code has a twin of this, which calls the kernel `answer` by its address."""
    if plan._answer is None:
        raise InputError("a view of a plan is of use only during the call that it was given to")
    return plan._answer(question, first, second, third, fourth)


class PlanView:
    """What a user's move can see of the plan. Customers and routes are numbers, and positions count from 0.

    >>> @removal
    ... def farthest(key, plan):
    ...     return [c for c in range(plan.customer_count()) if plan.remoteness(c) > 4]
    >>> unserved(instance, farthest(key, instance, solution))
    (1, 3)
    """

    def __init__(self, answer: Any) -> None:
        self._answer = answer

    def _number(self, question: int, first: int, second: int, third: int, fourth: int) -> float:
        number = ask(self, question, first, second, third, fourth)
        if number != number:
            raise InputError("the plan has no such customer, route or position")
        return number

    def customer_count(self) -> int:
        """The instance's customers, served or not."""
        return int(self._number(codes.CUSTOMERS, 0, 0, 0, 0))

    def route_count(self) -> int:
        """The plan's routes."""
        return int(self._number(codes.ROUTES, 0, 0, 0, 0))

    def route_of(self, customer: int) -> int:
        """The route of a customer's first visit; -1 if it is not served."""
        return int(self._number(codes.ROUTE_OF, customer, 0, 0, 0))

    def position_of(self, customer: int) -> int:
        """That visit's position in its route; -1 if it is not served."""
        return int(self._number(codes.POSITION_OF, customer, 0, 0, 0))

    def before(self, customer: int) -> int:
        """The customer that is visited just before it; -1 for none."""
        return int(self._number(codes.BEFORE, customer, 0, 0, 0))

    def after(self, customer: int) -> int:
        """The customer that is visited just after it; -1 for none."""
        return int(self._number(codes.AFTER, customer, 0, 0, 0))

    def neighbour(self, customer: int, rank: int) -> int:
        """The nearest other customer for rank 0, and so on; -1 past the last that is listed."""
        return int(self._number(codes.NEIGHBOUR, customer, rank, 0, 0))

    def distance(self, customer: int, other: int) -> float:
        """From one customer to another."""
        return self._number(codes.DISTANCE, customer, other, 0, 0)

    def remoteness(self, customer: int) -> float:
        """The distance from the nearest depot."""
        return self._number(codes.REMOTENESS, customer, 0, 0, 0)

    def demand(self, customer: int) -> float:
        """In the first dimension."""
        return self._number(codes.DEMAND, customer, 0, 0, 0)

    def opens(self, customer: int) -> float:
        """When its first window opens."""
        return self._number(codes.OPENS, customer, 0, 0, 0)

    def closes(self, customer: int) -> float:
        """When its last window closes."""
        return self._number(codes.CLOSES, customer, 0, 0, 0)

    def removal_gain(self, customer: int) -> float:
        """As `vrpfn.moves.removal_gain`."""
        return self._number(codes.GAIN, customer, 0, 0, 0)

    def insertion_price(self, customer: int, route: int, position: int) -> float:
        """As `vrpfn.moves.insertion_price`. Where a search relaxes a rule, it includes the price of breaking that."""
        return self._number(codes.PRICE, route, position, customer, 0)

    def size(self, route: int) -> int:
        """A route's visits."""
        return int(self._number(codes.SIZE, route, 0, 0, 0))

    def customer_at(self, route: int, position: int) -> int:
        """The customer of one of them."""
        return int(self._number(codes.CUSTOMER_AT, route, position, 0, 0))

    def vehicle_type(self, route: int) -> int:
        """Its position in the instance."""
        return int(self._number(codes.VEHICLE_TYPE, route, 0, 0, 0))

    def load(self, route: int) -> float:
        """All that a route delivers, in the first dimension."""
        return self._number(codes.LOAD_OF, route, 0, 0, 0)

    def length(self, route: int) -> float:
        """The distance that it drives."""
        return self._number(codes.LENGTH_OF, route, 0, 0, 0)

    def cost(self, route: int) -> float:
        """Its cost or, under makespan, its finish."""
        return self._number(codes.COST_OF, route, 0, 0, 0)
