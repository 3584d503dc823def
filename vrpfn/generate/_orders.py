"""Turns a planted plan of plain deliveries into one with trips, shipments, alternatives and other kinds of order.

No step raises a trip's load, so the plan keeps to the capacities.
"""

import math
from collections import defaultdict
from itertools import accumulate

from attrs import evolve
from numpy.random import Generator

from vrpfn.generate._plan import reports
from vrpfn.generate._rules import Rules
from vrpfn.model import Instance, Reload, Route, Shipment, Solution
from vrpfn.model._solution import keeping

_TRIPS = 3
_RELOAD_TIME = 5
_SHARE = 0.3  # of the customers that get a pickup, a prize, a release or skills
_PER_PALLET = 7  # units of the first dimension
_SKILLS = ((), ("cold",), ("cold", "lift"))


def with_orders(rng: Generator, instance: Instance, plan: Solution, rules: Rules) -> tuple[Instance, Solution]:
    if "reloads" in rules:
        instance, plan = _with_reloads(instance, plan)
    pairs = _neighbours(plan)
    both = {"shipments", "groups"} <= rules
    if "shipments" in rules:
        instance = _with_shipments(instance, pairs[:: 4 if both else 3])
    if "groups" in rules:
        instance, plan = _with_groups(instance, plan, pairs[1::4] if both else pairs[::3])
    if "prizes" in rules:
        instance = _with_prizes(rng, instance)
    customers = list(instance.customers)
    for c in _some(rng, plan) if "pickups" in rules else ():
        customers[c] = evolve(customers[c], pickup=math.ceil(instance.demands[c] * rng.random()))
    for c in _some(rng, plan) if "releases" in rules else ():
        customers[c] = evolve(customers[c], release=int(rng.integers(1, 60)))
    instance = evolve(instance, customers=customers)
    if "skill_sets" in rules:
        instance = _with_skills(rng, instance, plan)
    return _with_pallets(instance, plan) if "dimensions" in rules else instance, plan


def _some(rng: Generator, plan: Solution) -> list[int]:
    return rng.permutation(plan.giant_tour)[: math.ceil(_SHARE * len(plan.giant_tour))].tolist()


def _with_reloads(instance: Instance, plan: Solution) -> tuple[Instance, Solution]:
    """Routes of one type, depot and region become the trips of fewer routes."""
    alike = defaultdict(list)
    for route in plan.routes:
        alike[route.vehicle_type, route.depot, instance.customers[route.customers[0]].region].append(route.customers)
    routes = []
    for (kind, depot, _), trips in alike.items():
        for first in range(0, len(trips), _TRIPS):
            own = trips[first : first + _TRIPS]
            reloads = [Reload(position, depot) for position in accumulate(map(len, own[:-1]))]
            routes.append(Route(sum(own, ()), vehicle_type=kind, depot=depot, reloads=reloads))
    kinds = (evolve(kind, max_trips=_TRIPS, reload_time=_RELOAD_TIME) for kind in instance.vehicle_types)
    return evolve(instance, vehicle_types=kinds), Solution(routes)


def _neighbours(plan: Solution) -> list[tuple[int, int]]:
    """Pairs of customers that one trip visits in this order, and in a longer trip with another between them."""
    pairs: list[tuple[int, int]] = []
    for trip in (trip for route in plan.routes for trip in route.trips):
        for first in range(0, len(trip), 4):
            four = trip[first : first + 4]
            pairs += zip(four, four[2:] if len(four) > 2 else four[1:], strict=False)
    return pairs


def _with_shipments(instance: Instance, pairs: list[tuple[int, int]]) -> Instance:
    customers, shipments = list(instance.customers), []
    for pickup, delivery in pairs:
        shipments.append(Shipment(customers[pickup].id, customers[delivery].id, amount=customers[pickup].demand))
        customers[pickup] = evolve(customers[pickup], demand=0)
    return evolve(instance, customers=customers, shipments=shipments)


def _with_groups(instance: Instance, plan: Solution, pairs: list[tuple[int, int]]) -> tuple[Instance, Solution]:
    """The plan serves the first of each pair."""
    customers, dropped = list(instance.customers), {other for _, other in pairs}
    for number, pair in enumerate(pairs, 1):
        for c in pair:
            customers[c] = evolve(customers[c], group=f"g{number}")
    routes = (keeping(route, (at for at, c in enumerate(route.customers) if c not in dropped)) for route in plan.routes)
    return evolve(instance, customers=customers), Solution(routes)


def _with_prizes(rng: Generator, instance: Instance) -> Instance:
    """Prizes lie around the cost of a detour, which is shorter where customers are dense."""
    customers, shipments = list(instance.customers), list(instance.shipments)
    usual = 100 / math.sqrt(len(customers) or 1)
    free = [c for c, customer in enumerate(customers) if customer.group is None and c not in instance._shipped]
    for c in rng.permutation(free)[: math.ceil(_SHARE * len(free))].tolist():
        customers[c] = evolve(customers[c], prize=round(usual * rng.uniform(0.2, 3), 2))
    shipments[::2] = [evolve(each, prize=round(usual * rng.uniform(1, 6), 2)) for each in shipments[::2]]
    return evolve(instance, customers=customers, shipments=shipments)


def _with_skills(rng: Generator, instance: Instance, plan: Solution) -> Instance:
    skills = _SKILLS[-len(instance.vehicle_types) :]
    kinds = [evolve(kind, skills=own) for kind, own in zip(instance.vehicle_types, skills, strict=True)]
    customers, carrier = list(instance.customers), {c: r.vehicle_type for r in plan.routes for c in r.customers}
    for c in _some(rng, plan):
        customers[c] = evolve(customers[c], skills=skills[carrier[c]][: rng.integers(1, 3)])
    return evolve(instance, customers=customers, vehicle_types=kinds)


def _with_pallets(instance: Instance, plan: Solution) -> Instance:
    """A second dimension, in which a small order takes much room, and a vehicle holds what its fullest trip needs."""

    def load(kg: float) -> dict[str, float]:
        return {"kg": kg, "pallets": math.ceil(kg / _PER_PALLET)}

    flows = zip(instance.customers, instance.demands.tolist(), instance.pickups[:, 0].tolist(), strict=True)
    customers = [evolve(c, demand=load(demand), pickup=pickup and load(pickup)) for c, demand, pickup in flows]
    shipments = [evolve(each, amount=load(instance.load_of(each.amount)[0])) for each in instance.shipments]
    instance = evolve(instance, dimensions=("kg", "pallets"), customers=customers, shipments=shipments)
    rooms = [math.ceil(instance.deliveries[:, 1].max(initial=1))] * len(instance.vehicle_types)
    for route, report in zip(plan.routes, reports(instance, plan), strict=True):
        rooms[route.vehicle_type] = max(rooms[route.vehicle_type], math.ceil(report.peak[1]))
    sizes = zip(instance.vehicle_types, instance.capacities[:, 0].tolist(), rooms, strict=True)
    return evolve(
        instance, vehicle_types=[evolve(kind, capacity={"kg": kg, "pallets": room}) for kind, kg, room in sizes]
    )
