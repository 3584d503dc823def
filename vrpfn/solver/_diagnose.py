"""Quick proofs that an instance has no plan. Finding none proves nothing."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from vrpfn.model import Instance
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._tables import WORKING_DAY
from vrpfn.model._tolerance import TOLERANCE
from vrpfn.rules import CLASSIC, Scope
from vrpfn.solver._clash import too_many_at_once
from vrpfn.solver._reach import Hurdle, Reach, beyond, reach, skills_of, why
from vrpfn.solver._words import amount, counted, customers_named, listed

_DETAILED = 5  # customers with a line of their own, for each reason
_MOST_GROUPS = 64  # sets of vehicle types whose totals are checked
_MOST_SHARERS = 1000  # each takes at least 0.1% of the demand

# A rule may also make plans possible, as prizes and reloads do, so one that is not listed rules out any proof.
_SCOPE = Scope("the diagnosis", CLASSIC | WORKING_DAY | {"own_rules"})


def diagnose(instance: Instance) -> tuple[str, ...]:
    """Reasons why no plan exists, each naming its customers."""
    if not _SCOPE.covers(instance) or (instance.optional.all() and "groups" not in instance.rules):
        return ()
    if all(kind.count == 0 for kind in instance.vehicle_types):
        return ("there are no vehicles: every vehicle type has a count of 0",)
    # A failed direct trip proves nothing, as a detour may be quicker; but only then are paths worth their time.
    return _reasons(instance, by_paths=False) and _reasons(instance, by_paths=True)


def _reasons(instance: Instance, *, by_paths: bool) -> tuple[str, ...]:
    found = reach(instance, by_paths=by_paths)
    alone = [*_out_of_reach(instance, found), *_lost_groups(instance, found), *_too_large_to_share(instance, found)]
    return tuple(alone or dict.fromkeys(_shortages(instance, found)) or _clashes(instance, found))


def _out_of_reach(instance: Instance, found: Reach) -> Iterator[str]:
    hurdles = np.where(instance.optional, Hurdle.NONE, found.hurdles)
    for pair in instance.pairs:  # a shipment is named once, at the end that fails first
        if hurdles[last := max(reversed(pair), key=hurdles.__getitem__)] >= Hurdle.PARTNER:
            hurdles[last] = Hurdle.NONE
    unskilled = defaultdict(list)
    for c in np.flatnonzero(hurdles == Hurdle.SKILL).tolist():
        unskilled[skills_of(instance, c), bool(instance.customers[c].skills)].append(c)
    for (skills, as_set), group in unskilled.items():
        lack = f"{listed('skill', skills)} (in {'skills' if as_set else 'service_rates'})"
        yield f"no vehicle has the {lack}, needed by {customers_named(instance, group)}"
    for hurdle in list(Hurdle)[1:-1]:
        stuck = np.flatnonzero(hurdles == hurdle)
        yield from _with_the_rest(instance, stuck, [why(instance, found, c) for c in stuck[:_DETAILED].tolist()])


def _lost_groups(instance: Instance, found: Reach) -> Iterator[str]:
    groups = defaultdict(list)
    for c, customer in enumerate(instance.customers if "groups" in instance.rules else ()):
        groups[customer.group].append(c)
    lost = [name for name, members in groups.items() if name is not None and not found.able[:, members].any()]
    for name in lost[:_DETAILED]:
        first = groups[name][0]
        example = f"customer {instance.customers[first].id!r} {why(instance, found, first)}"
        yield f"no customer of group {name!r} can be served: {example}"
    if lost[_DETAILED:]:
        yield f"the same holds for {listed('group', lost[_DETAILED:])}"


def _with_the_rest(instance: Instance, customers: Ints, lines: list[str]) -> Iterator[str]:
    for c, line in zip(customers, lines, strict=False):
        yield f"customer {instance.customers[c].id!r} {line}"
    if len(customers) > len(lines):
        yield f"the same holds for {customers_named(instance, customers[len(lines) :])}"


def _too_large_to_share(instance: Instance, found: Reach) -> Iterator[str]:
    if not instance.split_service:
        return
    rooms = np.zeros(instance.deliveries.shape)
    for kind, capacity, able in zip(instance.vehicle_types, instance.capacities, found.able, strict=True):
        if able.any():  # a vehicle visits a customer once, however many trips it makes
            rooms[able] += min(_MOST_SHARERS, kind.count or math.inf) * (capacity + TOLERANCE)
    for noun, loads in _loads(instance):
        over = beyond(loads, rooms)
        stuck = np.flatnonzero(over.any(axis=1) & found.able.any(axis=0) & ~instance.optional)
        lines = [
            f"has a {noun} of {amount(instance, loads[c, at], at)}, "
            f"over the capacity of all able vehicles together ({rooms[c, at]:.6g})"
            for c, at in zip(stuck[:_DETAILED], over[stuck].argmax(axis=1), strict=False)
        ]
        yield from _with_the_rest(instance, stuck, lines)


def _loads(instance: Instance) -> list[tuple[str, Floats]]:
    return [("demand", instance.deliveries), ("pickup", instance.pickups)]


def _shortages(instance: Instance, found: Reach) -> Iterator[str]:
    """Hall's condition: the customers that only some types can serve must fit in the vehicles of those types."""
    required = np.flatnonzero(~instance.optional)
    if not len(required) or all(kind.count is None for kind in instance.vehicle_types):
        return
    able = found.able[:, required]
    patterns, sizes = np.unique(able, axis=1, return_counts=True)
    commonest = patterns.T[np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]]
    for types in np.vstack([able.any(axis=1), commonest]):
        if all(instance.vehicle_types[k].count is not None for k in np.flatnonzero(types)):
            yield from list(_shortage(instance, types, required[~able[~types].any(axis=0)]))[:1]


def _shortage(instance: Instance, types: NDArray[np.bool_], customers: Ints) -> Iterator[str]:
    """The ways in which these types are too few for these customers, the plainest first."""
    kinds = [instance.vehicle_types[k] for k in np.flatnonzero(types)]
    vehicles, fleet = sum(kind.count or 0 for kind in kinds), _fleet(instance, types)
    everyone = len(customers) == len(instance.customers)
    who = f"all {counted(len(customers), 'customer')}" if everyone else customers_named(instance, customers)
    most_trips = np.array([min(kind.max_trips, len(instance.customers)) for kind in kinds], dtype=float)
    trips, capacities = most_trips * [kind.count for kind in kinds], instance.capacities[types]
    on_trips = f" on {counted(trips.sum(), 'trip')}" * bool(trips.sum() > vehicles)
    for noun, loads in _loads(instance):
        totals, rooms = loads[customers].sum(axis=0), trips @ capacities.clip(max=loads.sum(axis=0))
        for at in np.flatnonzero(beyond(totals, rooms, len(customers) + trips.sum())).tolist():
            yield (
                f"the fleet is too small: the total {noun} of {who} is {amount(instance, totals[at], at)}, "
                f"over the total capacity of {rooms[at]:.10g} of the {fleet}{on_trips}"
            )
    stops = sum((kind.count or 0) * (math.inf if kind.max_stops is None else kind.max_stops) for kind in kinds)
    if len(customers) > stops:
        yield f"the fleet is too small: max_stops allows the {fleet} only {counted(stops, 'stop')}, for {who}"
    regions: dict[str, float] = defaultdict(float)
    for c in customers.tolist() if "regions" in instance.rules else ():
        if (region := instance.customers[c].region) is not None:
            regions[region] += max(instance._demands[c] - 2 * TOLERANCE, 0.0)
    if len(regions) > vehicles:
        yield (
            f"there are more regions than able vehicles, and no route crosses regions: {who} lie in "
            f"{len(regions)} {listed('region', regions)}, with {fleet}"
        )
    a_day = (most_trips * (capacities[:, 0] + TOLERANCE)).max()
    if (needed := sum(max(1, math.ceil(load / a_day - 1e-9)) for load in regions.values())) > vehicles:
        yield (
            f"the fleet is too small: no route crosses regions, so the demand of {who} in {listed('region', regions)} "
            f"fills at least {needed} vehicles, with {fleet}"
        )
    for halves in beyond(instance.deliveries[customers], capacities.max(axis=0) / 2).T:
        if halves.sum() > trips.sum() and not instance.split_service:
            yield (
                f"the fleet is too small: no two of {customers_named(instance, customers[halves])} fit in one "
                f"vehicle's capacity, so they need {halves.sum()} {'trips' if on_trips else 'vehicles'}, "
                f"with {fleet}{on_trips}"
            )


def _clashes(instance: Instance, found: Reach) -> Iterator[str]:
    if {"windows", "limited_fleet"} <= instance.rules:
        crowd = too_many_at_once(instance, found.able, np.flatnonzero(~instance.optional))
        if len(crowd):
            yield (
                f"the windows of {customers_named(instance, crowd)} clash: no vehicle can serve two of them in time, "
                f"so they need {len(crowd)} vehicles, with {_fleet(instance, found.able[:, crowd].max(axis=1))}"
            )


def _fleet(instance: Instance, types: NDArray[np.bool_]) -> str:
    kinds = [instance.vehicle_types[k] for k in np.flatnonzero(types)]
    vehicles = sum(kind.count or 0 for kind in kinds)
    return f"{counted(vehicles, 'able vehicle')} ({listed('type', (kind.id for kind in kinds))})"
