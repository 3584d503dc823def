"""Gives the vehicles of a planted plan their hours, pay, ends and roads, and then limits that leave room for it."""

import math

from attrs import evolve
from numpy.random import Generator

from vrpfn.generate import _own
from vrpfn.generate._plan import reports, starts
from vrpfn.generate._rules import Rules
from vrpfn.model import Break, Instance, Profile, Solution

_SLACK = 1.05  # of a limit over what the plan needs


def with_ends(instance: Instance, rules: Rules) -> Instance:
    """Each type ends at one depot; under "open_routes" the first stays open."""
    kinds = list(instance.vehicle_types)
    for k in range("open_routes" in rules, len(kinds)):
        kinds[k] = evolve(kinds[k], returns=True, end_depot=instance.depots[(k + 1) % len(instance.depots)].id)
    return evolve(instance, vehicle_types=kinds)


def with_terms(rng: Generator, instance: Instance, plan: Solution, rules: Rules) -> Instance:
    """What changes the plan's times, and so comes before any limit."""
    kinds = list(instance.vehicle_types)
    if "profiles" in rules:
        detours = rng.uniform(0.8, 1.4, len(instance.depots) + len(instance.customers))
        distances = (instance.distance_matrix() * (detours[:, None] + detours) / 2).round(2)
        kinds[-1] = evolve(kinds[-1], profile="heavy")
        profiles = {"heavy": Profile(distances=distances, durations=(1.1 * distances).round(2))}
        instance = evolve(instance, profiles=profiles, vehicle_types=kinds)
    if "shifts" in rules:
        kinds = [evolve(kind, shift=(int(rng.integers(1, 30)), math.inf)) for kind in kinds]
    if rules & {"breaks", "paid_time"}:
        durations = sorted(report.duration for report in reports(instance, plan)) or [100.0]
        usual = math.ceil(durations[len(durations) // 2])
        if "breaks" in rules:
            lunch = Break((usual // 2, usual // 2 + math.ceil(usual / 5)), math.ceil(usual / 12))
            kinds = [evolve(kind, breaks=[lunch]) for kind in kinds]
        if "paid_time" in rules:
            kinds = [evolve(kind, time_cost=0.4, overtime_after=usual, overtime_cost=0.3) for kind in kinds]
    return evolve(instance, vehicle_types=kinds)


def with_ceilings(rng: Generator, instance: Instance, plan: Solution, rules: Rules) -> Instance:
    kinds, customers = instance.vehicle_types, list(instance.customers)
    figures = reports(instance, plan)
    if "shifts" in rules:
        ends = math.ceil(_SLACK * max((report.finish for report in figures), default=100))
        kinds = tuple(evolve(kind, shift=(kind.shift[0], kind.shift[0] + ends)) for kind in kinds)
    if "max_distance" in rules:
        longest = math.ceil(_SLACK * max((report.length for report in figures), default=100))
        kinds = tuple(evolve(kind, max_distance=longest) for kind in kinds)
    if "max_stops" in rules:
        most = max((len(route.customers) for route in plan.routes), default=1)
        kinds = tuple(evolve(kind, max_stops=most) for kind in kinds)
    for c, start in list(starts(instance, plan).items())[::2] if "soft_deadlines" in rules else ():
        customers[c] = evolve(customers[c], due=round(start * rng.uniform(0.5, 1.2)), late_cost=0.5)
    instance = evolve(instance, vehicle_types=kinds, customers=customers)
    if "own_rules" not in rules:
        return instance
    own = _own.FUEL, _own.ride([0.0] * len(kinds))
    return _own.with_rides_for(evolve(instance, own_rules=own), plan, slack=_SLACK)
