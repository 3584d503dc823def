"""Moves of your own that run compiled, and the cheap questions that they, or any Python step, can ask of a plan."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from types import FunctionType
from typing import Any

import attrs

from vrpfn._kernels._step import Builtin, Own, name_of, workspace
from vrpfn._kernels._view import Piece, PlanView
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.model._fields import whole
from vrpfn.moves._neighbourhood import Neighbourhood

_EMPTY = Solution()


class _Decorating:
    """As a decorator's result, a step takes its function's name in the module, by which pickle would look for that."""

    __slots__ = ()
    _own: tuple[Own, ...]

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()  # type: ignore[misc]
        function = self._function
        named = isinstance(function, FunctionType) and function.__qualname__.isidentifier()
        if named and function.__globals__.get(function.__qualname__) is not function:
            function.__qualname__ += "._function"

    @property
    def _function(self) -> Any:
        return self._own[0].function


@attrs.frozen(repr=False)
class _Removal(_Decorating, Builtin):
    pass


@attrs.frozen(repr=False)
class _OwnNeighbourhood(_Decorating, Neighbourhood):
    pass


def own(role: str, function: Any) -> Own:
    if not callable(function):
        raise InputError(f"{role} must be a function, not {function!r:.40}")
    return Own(role, function)


def removal(function: Callable[[Key, PlanView], Iterable[int]]) -> Builtin:
    """A step that removes the customers which `function(key, plan)` returns or yields.

    >>> @removal
    ... def first_visits(key, plan):
    ...     for route in range(plan.route_count()):
    ...         yield plan.customer_at(route, 0)
    >>> unserved(instance, first_visits(key, instance, solution))
    (0, 3)
    """
    return _Removal(name_of(function), "users.own_removal", own=(own("removal", function),))


def neighbourhood(function: Callable[[PlanView, int, int], Iterable[Sequence[Sequence[Piece]]]]) -> Neighbourhood:
    """The moves that `function(plan, customer, other)` yields for two served customers, priced under every rule.

    A move is a list of new routes, each a list of `Piece`s: one in place of the customer's route and, if the other
    customer is in another route that changes too, one in place of that.

    >>> @neighbourhood
    ... def to_the_front(plan, customer, other):
    ...     route, at = plan.route_of(customer), plan.position_of(customer)
    ...     if other == plan.before(customer):
    ...         yield [[Piece(route, at, at + 1), Piece(route, 0, at), Piece(route, at + 1, plan.size(route))]]
    >>> len(to_the_front.moves(instance, solution))
    4
    """
    return _OwnNeighbourhood(name_of(function), "users.own_neighbourhood", own=(own("neighbourhood", function),))


@contextmanager
def _view(instance: Instance, solution: Solution) -> Iterator[PlanView]:
    with workspace(instance, solution, reading=True) as space:
        from vrpfn._kernels.steps.users import answer

        yield PlanView(lambda *numbers: space.run(answer, *numbers))


def neighbours(instance: Instance, customer: int, *, count: int = 20) -> tuple[int, ...]:
    """The customers nearest to this one, the nearest first. The kit lists up to 100.

    >>> neighbours(instance, 0, count=2)
    (1, 2)
    """
    with _view(instance, _EMPTY) as plan:
        found = (plan.neighbour(whole(customer, "customer"), rank) for rank in range(min(whole(count, "count"), 100)))
        return tuple(other for other in found if other >= 0)


def removal_gain(instance: Instance, solution: Solution, customer: int) -> float:
    """By how much the objective falls without this customer or its shipment; under makespan, its routes' finishes.

    Further questions about the same solution take constant time, under the rules that allow it.

    >>> round(removal_gain(instance, solution, 4), 2)
    8.0
    """
    with _view(instance, solution) as plan:
        return plan.removal_gain(whole(customer, "customer"))


def insertion_price(instance: Instance, solution: Solution, customer: int, route: int, position: int) -> float:
    """What it adds to serve an unserved customer after a route's first `position` visits; infinite if it may not be.

    Under makespan it is what that adds to the route's finish. A shipment's delivery follows its pickup at once.

    >>> insertion_price(instance, without([4], solution), 4, 0, 1)
    8.0
    """
    with _view(instance, solution) as plan:
        return plan.insertion_price(whole(customer, "customer"), whole(route, "route"), whole(position, "position"))
