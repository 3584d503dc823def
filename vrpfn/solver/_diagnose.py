"""Quick proofs that an instance has no plan. Finding none proves nothing."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from vrpfn.model import Instance, VehicleType
from vrpfn.model._fields import Ints
from vrpfn.model._moments import moment
from vrpfn.model._records import useful_windows
from vrpfn.model._tolerance import TOLERANCE
from vrpfn.solver._reach import Hurdle, Reach, beyond, reach
from vrpfn.solver._words import counted, customers_named, listed

_DETAILED = 5  # customers with a line of their own, for each reason
_MOST_GROUPS = 64  # sets of vehicle types whose totals are checked
_MOST_SHARERS = 1000  # each takes at least 0.1% of the demand


def diagnose(instance: Instance) -> tuple[str, ...]:
    """Reasons why no plan exists, each naming its customers."""
    if not instance.customers:
        return ()
    if all(kind.count == 0 for kind in instance.vehicle_types):
        return ("there are no vehicles: every vehicle type has a count of 0",)
    # A failed direct trip proves nothing, as a detour may be quicker; but only then are paths worth their time.
    return _reasons(instance, by_paths=False) and _reasons(instance, by_paths=True)


def _reasons(instance: Instance, *, by_paths: bool) -> tuple[str, ...]:
    found = reach(instance, by_paths=by_paths)
    alone = [*_out_of_reach(instance, found), *_too_large_to_share(instance, found)]
    return tuple(alone or dict.fromkeys(_shortages(instance, found)))


def _out_of_reach(instance: Instance, found: Reach) -> Iterator[str]:
    unskilled = defaultdict(list)
    for c in np.flatnonzero(found.hurdles == Hurdle.SKILL).tolist():
        unskilled[instance.customers[c].service_type].append(c)
    for skill, group in unskilled.items():
        yield f"no vehicle has the skill {skill!r} (in service_rates), needed by {customers_named(instance, group)}"
    for hurdle in list(Hurdle)[1:-1]:
        stuck = np.flatnonzero(found.hurdles == hurdle)
        lines = [_why(instance, c, hurdle, found.times[c]) for c in stuck[:_DETAILED]]
        yield from _with_the_rest(instance, stuck, lines)


def _why(instance: Instance, position: int, hurdle: Hurdle, time: float) -> str:
    customer = instance.customers[position]
    largest = max(kind.capacity for kind in instance.vehicle_types if kind.count != 0 and kind.can_serve(customer))
    hint = "" if instance.split_service else "; split_service would let vehicles share it"
    closes = useful_windows(customer)[-1][1]
    return {
        Hurdle.CAPACITY: f"has a demand of {customer.demand:.10g}, over the capacity of every able vehicle "
        f"(at most {largest:.10g}){hint}",
        Hurdle.WAY_THERE: "cannot be reached: no arc or chain of arcs leads there from the depot of an able vehicle",
        Hurdle.WAY_BACK: "cannot be left: no arc or chain of arcs leads back to the depot of an able vehicle",
        Hurdle.WINDOW: f"cannot be reached within a window: the last closes at {moment(closes)}, "
        f"and no able vehicle arrives before {moment(time)}",
        Hurdle.DEPOT_WINDOW: "cannot be served before the depot's window closes: "
        f"a trip ends at {moment(time)} or later",
        Hurdle.DURATION: f"cannot be served within an able vehicle's max_duration: a trip lasts at least {time:g}",
    }[hurdle]


def _with_the_rest(instance: Instance, customers: Ints, lines: list[str]) -> Iterator[str]:
    for c, line in zip(customers, lines, strict=False):
        yield f"customer {instance.customers[c].id!r} {line}"
    if len(customers) > len(lines):
        yield f"the same holds for {customers_named(instance, customers[len(lines) :])}"


def _too_large_to_share(instance: Instance, found: Reach) -> Iterator[str]:
    if not instance.split_service:
        return
    room = np.zeros(len(instance.customers))
    for kind, able in zip(instance.vehicle_types, found.able, strict=True):
        room[able] += _room(kind, _MOST_SHARERS)
    stuck = np.flatnonzero(beyond(instance.demands, room) & found.able.any(axis=0))
    lines = [
        f"has a demand of {instance.demands[c]:.10g}, over the capacity of all able vehicles together ({room[c]:.6g})"
        for c in stuck[:_DETAILED]
    ]
    yield from _with_the_rest(instance, stuck, lines)


def _room(kind: VehicleType, most: float = math.inf) -> float:
    """What all vehicles of a type can carry, tolerance included."""
    vehicles = min(most, math.inf if kind.count is None else kind.count)
    return vehicles * (kind.capacity + TOLERANCE) if vehicles else 0.0


def _shortages(instance: Instance, found: Reach) -> Iterator[str]:
    """Hall's condition: the customers that only some types can serve must fit in the vehicles of those types."""
    patterns, sizes = np.unique(found.able, axis=1, return_counts=True)
    commonest = patterns.T[np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]]
    for types in np.vstack([found.able.any(axis=1), commonest]):
        kinds = [kind for kind, member in zip(instance.vehicle_types, types, strict=True) if member]
        if all(kind.count is not None for kind in kinds):
            yield from _shortage(instance, kinds, np.flatnonzero(~found.able[~types].any(axis=0)))


def _shortage(instance: Instance, kinds: list[VehicleType], customers: Ints) -> Iterator[str]:
    demands, vehicles = instance.demands[customers], sum(kind.count or 0 for kind in kinds)
    largest = max(kind.capacity for kind in kinds)
    fleet = f"{counted(vehicles, 'able vehicle')} ({listed('type', (kind.id for kind in kinds))})"
    everyone = len(customers) == len(instance.customers)
    who = f"all {counted(len(customers), 'customer')}" if everyone else customers_named(instance, customers)
    regions: dict[str, float] = defaultdict(float)
    for customer in (instance.customers[c] for c in customers):
        if customer.region is not None:
            regions[customer.region] += max(customer.demand - 2 * TOLERANCE, 0.0)
    needed = sum(max(1, math.ceil(load / (largest + TOLERANCE) - 1e-9)) for load in regions.values())
    bulky = customers[beyond(demands, largest / 2)]
    if beyond(demands.sum(), sum(map(_room, kinds)), len(customers)):
        capacity = sum((kind.count or 0) * kind.capacity for kind in kinds)
        yield (
            f"the fleet is too small: the total demand of {who} is {demands.sum():.10g}, "
            f"over the total capacity of {capacity:.10g} of the {fleet}"
        )
    elif len(regions) > vehicles:
        yield (
            f"there are more regions than able vehicles, and no route crosses regions: {who} lie in "
            f"{len(regions)} {listed('region', regions)}, with {fleet}"
        )
    elif needed > vehicles:
        yield (
            f"the fleet is too small: no route crosses regions, so the demand of {who} in {listed('region', regions)} "
            f"fills at least {needed} vehicles, with {fleet}"
        )
    elif len(bulky) > vehicles and not instance.split_service:
        yield (
            f"the fleet is too small: no two of {customers_named(instance, bulky)} fit in one vehicle's capacity, "
            f"so they need {len(bulky)} vehicles, with {fleet}"
        )
