"""Two rules that stand in for the user's own: a joined cost and a walked limit, which both depend on the order."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from attrs import evolve

from vrpfn.evaluation import evaluate
from vrpfn.model import Instance, Solution
from vrpfn.model._fields import Named
from vrpfn.rules import RouteRule, route_rule

_FUEL_COST = 0.01  # for carrying a unit of load over a unit of distance


class Haul(NamedTuple):
    length: float
    load: float
    work: float


class Ride(NamedTuple):
    length: float
    last_call: float


def _visit(vehicle: Any, stop: Any) -> Haul:
    return Haul(0.0, stop.amount, 0.0)


def _join(first: Haul, leg: Any, second: Haul) -> Haul:
    reach = first.length + leg.distance
    return Haul(reach + second.length, first.load + second.load, first.work + second.work + reach * second.load)


def _fuel_cost(vehicle: Any, route: Haul) -> float:
    return _FUEL_COST * route.work


def _start(vehicle: Any, depot: Any) -> Ride:
    return Ride(0.0, 0.0)


def _advance(ride: Ride, leg: Any, stop: Any) -> Ride:
    length = ride.length + leg.distance
    return Ride(length, ride.last_call if stop.is_depot else length)


def _too_far(vehicle: Any, ride: Ride) -> float:
    return ride.last_call - vehicle.longest_ride


FUEL = route_rule(name="fuel", visit=_visit, join=_join, cost=_fuel_cost)
_RIDE = route_rule(name="ride", start=_start, advance=_advance, excess=_too_far)


def ride(limits: Iterable[float]) -> RouteRule:
    """No customer's goods ride further than the vehicle type's limit."""
    return evolve(_RIDE, vehicle_data=Named({"longest_ride": tuple(map(float, limits))}))


def with_rides_for(instance: Instance, plan: Solution, *, slack: float = 1.0) -> Instance:
    """The instance with the limits of its last rule, if that is `ride`, raised as far as the plan needs."""
    if not instance.own_rules or instance.own_rules[-1] == FUEL:
        return instance
    given = instance.own_rules[-1].vehicle_data["longest_ride"]
    limits = list(given)
    for route, report in zip(plan.routes, evaluate(instance, plan).routes, strict=True):
        needed = (given[route.vehicle_type] + report.own_excesses[-1]) * slack
        limits[route.vehicle_type] = max(limits[route.vehicle_type], float(math.ceil(needed)))
    return evolve(instance, own_rules=(*instance.own_rules[:-1], ride(limits)))
