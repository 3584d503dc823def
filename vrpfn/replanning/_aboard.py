"""The rule that goods aboard stay on a vehicle's first trip, and that goods still at a depot cannot join it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from vrpfn.rules import RouteRule, route_rule


class Misplaced(NamedTuple):
    """Goods aboard count 1, and goods that the first trip must not have count -1."""

    depots: float
    barred: float
    total: float
    after_one: float  # of the depots in the stretch
    after_two: float


def _visit(vehicle: Any, stop: Any) -> Misplaced:
    barred = stop.waiting * vehicle.loaded
    return Misplaced(1.0 if stop.is_depot else 0.0, barred, stop.aboard - barred, 0.0, 0.0)


def _join(first: Misplaced, leg: Any, second: Misplaced) -> Misplaced:
    after_one = second.total if first.depots > 0 else second.after_one
    after_two = second.total if first.depots > 1 else second.after_one if first.depots > 0 else second.after_two
    return Misplaced(
        first.depots + second.depots,
        first.barred + second.barred,
        first.total + second.total,
        first.after_one + after_one,
        first.after_two + after_two,
    )


def _excess(vehicle: Any, route: Misplaced) -> float:
    return route.barred + route.after_two


def aboard_rule(aboard: Sequence[bool], waiting: Sequence[bool], loaded: Sequence[bool]) -> RouteRule:
    """By customer, whose goods are `aboard` or `waiting` at a depot; by vehicle type, which has left `loaded`."""
    return route_rule(
        name="a trip delivers what it left with",
        visit=_visit,
        join=_join,
        excess=_excess,
        customer_data={"aboard": list(map(float, aboard)), "waiting": list(map(float, waiting))},
        vehicle_data={"loaded": list(map(float, loaded))},
    )
