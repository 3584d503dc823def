"""Routes and solutions."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import attrs

from vrpfn.model import _fields as fields
from vrpfn.model._errors import InputError
from vrpfn.model._instance import Instance

Tour = tuple[int, ...]
"""A giant tour: customers in order, with no depots."""


def _position(value: Any) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"a route refers to its parts by position in the instance, not by {value!r:.40}") from None
    if number < 0:
        raise InputError(f"a route refers to its parts by position in the instance, and {number} is negative")
    return number


def _positions(values: Iterable[int]) -> tuple[int, ...]:
    found = fields.items(values, "customers")
    plain = set(map(type, found)) == {int} and min(found) >= 0
    return found if plain else tuple(map(_position, found))


def _numbers(values: Iterable[float] | None) -> tuple[float, ...] | None:
    if values is None:
        return None
    return tuple(fields.real(value, "an amount or start") for value in fields.items(values, "amounts or starts"))


@attrs.frozen(repr=False)
class Reload:
    """The end of one trip and the beginning of the next, at `depot`, after the route's first `position` customers.

    >>> Route([2, 0, 1], reloads=[Reload(2, 0)]).trips
    ((2, 0), (1,))
    """

    position: int = attrs.field(converter=_position)
    depot: int = attrs.field(converter=_position)
    start: float | None = fields.field(fields.real, default=None, kw_only=True)

    def __repr__(self) -> str:
        return f"Reload({self.position}, {self.depot})"


def _reloads(values: Iterable[Reload]) -> tuple[Reload, ...]:
    return tuple(sorted(fields.records(Reload)(values, "reloads"), key=operator.attrgetter("position")))


@attrs.frozen(repr=False)
class Route:
    """One vehicle's customers in order. Customers, vehicle type and depot are positions in the instance.

    With no `amounts`, each visit takes the whole demand. With no `starts`, the evaluator finds the times, those of
    `reloads` and `breaks` too. `breaks` are starts, in the order of the vehicle type's breaks. `label` is what a file
    called the route.

    >>> Route([2, 0, 1], vehicle_type=1)
    Route((2, 0, 1), vehicle_type=1, depot=0)
    """

    customers: tuple[int, ...] = attrs.field(converter=_positions)
    vehicle_type: int = attrs.field(default=0, converter=_position, kw_only=True)
    depot: int = attrs.field(default=0, converter=_position, kw_only=True)
    amounts: tuple[float, ...] | None = attrs.field(default=None, converter=_numbers, kw_only=True)
    starts: tuple[float, ...] | None = attrs.field(default=None, converter=_numbers, kw_only=True)
    reloads: tuple[Reload, ...] = attrs.field(default=(), converter=_reloads, kw_only=True)
    breaks: tuple[float, ...] | None = attrs.field(default=None, converter=_numbers, kw_only=True)
    label: str | None = attrs.field(default=None, kw_only=True, eq=False)

    @property
    def trips(self) -> tuple[tuple[int, ...], ...]:
        """The customers of each trip."""
        return tuple(self.customers[first:end] for first, end in trip_bounds(self))

    def __attrs_post_init__(self) -> None:
        if self.reloads and self.reloads[-1].position > len(self.customers):
            raise InputError(f"a route of {len(self.customers)} customers reloads after {self.reloads[-1].position}")
        for name, values in (("amounts", self.amounts), ("starts", self.starts)):
            if values is not None and len(values) != len(self.customers):
                raise InputError(f"a route of {len(self.customers)} customers has {len(values)} {name}")

    def __repr__(self) -> str:
        more = "" if len(self.customers) <= 12 else f" + {len(self.customers) - 12} more"
        amounts = f", amounts={self.amounts}" if self.amounts and not more else ""
        rest = amounts + (f", reloads={self.reloads}" if self.reloads and not more else "")
        return f"Route({self.customers[:12]}{more}, vehicle_type={self.vehicle_type}, depot={self.depot}{rest})"


def plain_route(
    customers: tuple[int, ...],
    vehicle_type: int,
    depot: int,
    amounts: tuple[float, ...] | None,
    reloads: tuple[Reload, ...] = (),
) -> Route:
    """A route from values that are known to be valid, several times faster than the constructor."""
    route, put = object.__new__(Route), object.__setattr__
    put(route, "customers", customers)
    put(route, "vehicle_type", vehicle_type)
    put(route, "depot", depot)
    put(route, "amounts", amounts)
    put(route, "starts", None)
    put(route, "reloads", reloads)
    put(route, "breaks", None)
    put(route, "label", None)
    return route


def _routes(values: Iterable[Route]) -> tuple[Route, ...]:
    return tuple(route for route in fields.records(Route)(values, "routes") if route.customers)


@attrs.frozen(repr=False)
class Solution:
    """A set of routes, which may be partial or break rules: `evaluate` tells. Empty routes are dropped.

    >>> Solution([Route([2, 0]), Route([1])]).giant_tour
    (2, 0, 1)
    """

    routes: tuple[Route, ...] = attrs.field(default=(), converter=_routes)

    @property
    def giant_tour(self) -> Tour:
        """The customers of all routes in order, each once."""
        return tuple(dict.fromkeys(customer for route in self.routes for customer in route.customers))

    def __repr__(self) -> str:
        visits = sum(len(route.customers) for route in self.routes)
        if visits <= 12:
            return f"Solution({list(self.routes)})"
        return f"Solution({len(self.routes)} route{'s' * (len(self.routes) != 1)}, {visits} visits)"

    def _repr_html_(self) -> str:
        rows = [("route", "vehicle_type", "depot", "customers")]
        for number, route in enumerate(self.routes[:100]):
            rows.append((str(number), str(route.vehicle_type), str(route.depot), " ".join(map(str, route.customers))))
        cells = ["".join(f"<{'td' if at else 'th'}>{cell}" for cell in row) for at, row in enumerate(rows)]
        more = f"<caption>The first 100 of {len(self.routes)} routes</caption>" * (len(self.routes) > 100)
        return f"<table>{more}<tr>{'<tr>'.join(cells)}</table>"


def amounts_of(instance: Instance, route: Route) -> tuple[float, ...]:
    """What each visit of the route delivers."""
    return route.amounts or tuple(map(instance._demands.__getitem__, route.customers))


def trip_bounds(route: Route) -> list[tuple[int, int]]:
    """Where each trip begins and ends among the route's customers."""
    return list(pairwise((0, *(reload.position for reload in route.reloads), len(route.customers))))


def with_reloads(route: Route, of_visits: Iterable[Any], of_reloads: Iterable[Any]) -> list[Any]:
    """A value for each visit and one for each reload, in the route's order."""
    merged = list(of_visits)
    for earlier, (reload, value) in enumerate(zip(route.reloads, of_reloads, strict=False)):
        merged.insert(reload.position + earlier, value)
    return merged


def stops_of(instance: Instance, route: Route) -> list[int]:
    """The places that a route passes, from its depot to where it ends, reloads included."""
    depots, end = len(instance.depots), instance.end_of(route.vehicle_type, route.depot)
    between = with_reloads(route, (depots + c for c in route.customers), (reload.depot for reload in route.reloads))
    return [route.depot, *between] if end is None else [route.depot, *between, end]


def keeping(route: Route, kept: Iterable[int]) -> Route:
    """The route with only the visits at these rising positions, no times, and no trip that is then empty."""
    at = list(kept)
    ends = {sum(position < reload.position for position in at): reload.depot for reload in route.reloads}
    reloads = tuple(Reload(position, depot) for position, depot in ends.items() if 0 < position < len(at))
    amounts = route.amounts and tuple(route.amounts[position] for position in at)
    return plain_route(tuple(route.customers[i] for i in at), route.vehicle_type, route.depot, amounts, reloads)


def check_references(instance: Instance, solution: Solution) -> None:
    """Refuse a solution that refers to something that the instance does not have."""
    if not isinstance(solution, Solution):
        raise InputError(f"expected a Solution, not {solution!r:.60}")
    sizes = len(instance.customers), len(instance.vehicle_types), len(instance.depots)
    for number, route in enumerate(solution.routes, 1):
        largest = max(route.customers), route.vehicle_type, max([route.depot, *(r.depot for r in route.reloads)])
        for noun, position, size in zip(("customer", "vehicle type", "depot"), largest, sizes, strict=True):
            if position >= size:
                raise InputError(f"route {number} refers to {noun} {position}, but the instance has only {size}")


def check_tour(instance: Instance, tour: Iterable[int]) -> Tour:
    """The tour as a tuple; it may leave customers out, but must not repeat or invent any."""
    found = _positions(tour)
    if found and max(found) >= len(instance.customers):
        raise InputError(f"the tour has customer {max(found)}, but the instance has only {len(instance.customers)}")
    if len(set(found)) < len(found):
        raise InputError("the tour has a customer twice")
    return found
