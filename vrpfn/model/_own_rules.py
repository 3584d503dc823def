"""A rule of the user's own: a fold over a route's stops, and what it means in plain Python."""

from __future__ import annotations

import functools
import keyword
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs
import numpy as np

from vrpfn.model import _fields as fields
from vrpfn.model._errors import InputError, StepError
from vrpfn.model._fields import Named
from vrpfn.model._records import useful_windows

if TYPE_CHECKING:
    from vrpfn.model._instance import Instance

Column = Iterable[float] | Mapping[str, float]

STOP_FIELDS: dict[str, type] = {"amount": float, "index": int, "is_depot": bool}
STOP_FIELDS |= dict.fromkeys(("service_time", "opens", "closes", "x", "y"), float)
VEHICLE_FIELDS: dict[str, type] = {"index": int}
VEHICLE_FIELDS |= dict.fromkeys(("capacity", "fixed_cost", "distance_cost", "speed", "max_duration"), float)


class Leg(NamedTuple):
    """The way from one stop to the next."""

    distance: float
    time: float


@attrs.frozen(repr=False, cache_hash=True)
class RouteRule:
    """A cost or a limit on each route, which `route_rule` makes. Put it in an instance's `own_rules`."""

    name: str
    visit: Callable[..., Any] | None
    join: Callable[..., Any] | None
    start: Callable[..., Any] | None
    advance: Callable[..., Any] | None
    cost: Callable[..., float] | None
    excess: Callable[..., float] | None
    customer_data: Named[Any]
    vehicle_data: Named[Any]

    def __repr__(self) -> str:
        return f"route_rule({self.name!r})"

    def _begin(self, vehicle: Any, stop: Any) -> Any:
        return (self.visit or self.start)(vehicle, stop)  # type: ignore[misc]

    def _extend(self, vehicle: Any, state: Any, leg: Leg, stop: Any) -> Any:
        if self.advance:
            return self.advance(state, leg, stop)
        return self.join(state, leg, self.visit(vehicle, stop))  # type: ignore[misc]

    def _judge(self, vehicle: Any, state: Any) -> tuple[float, float]:
        """The cost, and the excess if it is above zero."""
        cost = self.cost(vehicle, state) if self.cost else 0.0
        excess = self.excess(vehicle, state) if self.excess else 0.0
        if not isinstance(cost, numbers.Real | np.bool_) or not math.isfinite(cost):
            raise StepError(f"rule {self.name!r}: cost returned {cost!r:.40}, not a finite number")
        if not isinstance(excess, numbers.Real | np.bool_) or math.isnan(excess):
            raise StepError(f"rule {self.name!r}: excess returned {excess!r:.40}, not a number")
        return float(cost), max(float(excess), 0.0)

    def _terms(self, vehicle: Any, stops: list[Any], legs: list[Leg]) -> tuple[float, float]:
        state = self._begin(vehicle, stops[0])
        for leg, stop in zip(legs, stops[1:], strict=True):
            state = self._extend(vehicle, state, leg, stop)
        return self._judge(vehicle, state)

    def _columns(self, instance: Instance) -> tuple[dict[str, Any], dict[str, Any]]:
        """The user's data, as an array over the customers or the vehicle types for each name."""
        return (
            {
                name: self._column(name, data, instance.customers, "customer")
                for name, data in self.customer_data.items()
            },
            {
                name: self._column(name, data, instance.vehicle_types, "vehicle type")
                for name, data in self.vehicle_data.items()
            },
        )

    def _column(self, name: str, data: Any, records: tuple[Any, ...], noun: str) -> Any:
        if isinstance(data, Mapping):
            for stranger in sorted(data.keys() - {record.id for record in records})[:1]:
                raise InputError(f"rule {self.name!r}: data {name!r} names {stranger!r}, which is not a {noun}")
            data = [data.get(record.id, False) for record in records]
        if len(data) != len(records):
            raise InputError(f"rule {self.name!r}: data {name!r} has {len(data)} values, for {len(records)} {noun}s")
        return np.array(data)


def rule_inputs(rule: RouteRule, instance: Instance) -> tuple[list[Any], list[Any]]:
    """What the rule sees of each place, with its whole demand, and of each vehicle type."""
    of_customers, of_vehicles = rule._columns(instance)
    depots, stop, vehicle = (
        len(instance.depots),
        _record("Stop", STOP_FIELDS, of_customers),
        _record("Vehicle", VEHICLE_FIELDS, of_vehicles),
    )
    rows = [
        (0.0, at, True, 0.0, *depot.window, depot.x or 0.0, depot.y or 0.0) for at, depot in enumerate(instance.depots)
    ]
    for at, c in enumerate(instance.customers):
        windows = useful_windows(c)
        rows.append(
            (
                instance._demands[at],
                depots + at,
                False,
                c.service_time,
                windows[0][0],
                windows[-1][1],
                c.x or 0.0,
                c.y or 0.0,
            )
        )
    extras = [np.pad(column, (depots, 0)).tolist() for column in of_customers.values()]
    capacities = instance.capacities[:, 0].tolist()
    fleet = [
        (at, capacities[at], k.fixed_cost, k.distance_cost, k.speed, k.max_duration)
        for at, k in enumerate(instance.vehicle_types)
    ]
    return (
        [stop(*row, *own) for row, *own in zip(rows, *extras, strict=True)],
        [vehicle(*row, *own) for row, *own in zip(fleet, *(c.tolist() for c in of_vehicles.values()), strict=True)],
    )


def _record(name: str, given: Mapping[str, type], columns: dict[str, Any]) -> Any:
    own = [(field, {"b": bool, "i": int}.get(column.dtype.kind, float)) for field, column in columns.items()]
    return _record_class(name, (*given.items(), *own))


@functools.cache
def _record_class(name: str, members: tuple[tuple[str, type], ...]) -> Any:
    return NamedTuple(name, members)


def route_rule(
    *,
    visit: Callable[[Any, Any], Any] | None = None,
    join: Callable[[Any, Any, Any], Any] | None = None,
    start: Callable[[Any, Any], Any] | None = None,
    advance: Callable[[Any, Any, Any], Any] | None = None,
    cost: Callable[[Any, Any], float] | None = None,
    excess: Callable[[Any, Any], float] | None = None,
    name: str = "own rule",
    customer_data: Mapping[str, Column] | None = None,
    vehicle_data: Mapping[str, Column] | None = None,
) -> RouteRule:
    """A rule on a summary of each route's stops, in plain Python that the kit compiles.

    *Joined*, and priced in constant time: `visit(vehicle, stop)` sums up one stop, and the associative
    `join(first, leg, second)` two stretches. *Walked*: `start(vehicle, depot)`, then `advance(state, leg, stop)`.
    `cost(vehicle, route)` adds to the objective, and `excess(vehicle, route)` above zero breaks the rule. Each entry of
    `customer_data` and `vehicle_data`, a list or a mapping from ids, is a further field of `stop` or of `vehicle`.

    >>> from vrpfn import Instance, Route, Solution, evaluate
    >>> reach = route_rule(
    ...     name="range",
    ...     visit=lambda vehicle, stop: 0.0,
    ...     join=lambda first, leg, second: first + leg.distance + second,
    ...     excess=lambda vehicle, length: length - 8,
    ... )
    >>> instance = attrs.evolve(Instance.from_arrays([(0, 0), (3, 4)]), own_rules=[reach])
    >>> print(*evaluate(instance, Solution([Route([0])])).violations)
    route 1 (vehicle) breaks the rule 'range' by 2
    """
    functions = {"visit": visit, "join": join, "start": start, "advance": advance, "cost": cost, "excess": excess}
    given = {role for role, function in functions.items() if function is not None}
    for role in sorted(given):
        if not callable(functions[role]):
            raise InputError(f"{role} must be a function, not {functions[role]!r:.40}")
    if given - {"cost", "excess"} not in ({"visit", "join"}, {"start", "advance"}):
        raise InputError("a rule needs either visit and join, or start and advance")
    if not given & {"cost", "excess"}:
        raise InputError("a rule needs a cost, an excess or both")
    data = _data(customer_data, "customer_data", STOP_FIELDS), _data(vehicle_data, "vehicle_data", VEHICLE_FIELDS)
    return RouteRule(fields.label(name, "name"), visit, join, start, advance, cost, excess, *data)


def _data(given: Any, argument: str, taken: Mapping[str, type]) -> Named[Any]:
    data = fields.named(_values)({} if given is None else given, argument)
    for name in data:
        if not name.isidentifier() or keyword.iskeyword(name) or name.startswith("_") or name in taken:
            raise InputError(f"{argument}: {name!r} must be a Python name, and none of {', '.join(taken)}")
    return data


def _values(column: Any, name: str) -> Any:
    if isinstance(column, Mapping):
        return fields.named(_number)(column, name)
    return tuple(_number(value, f"each of {name}") for value in fields.items(column, name))


def _number(value: Any, name: str) -> float:
    """Flags and whole numbers keep their type, so that they can serve as bits and indices."""
    value = value.item() if isinstance(value, np.generic) else value
    number = value if isinstance(value, bool) or value == math.inf else fields.real(value, name)
    return value if isinstance(value, int) else number
