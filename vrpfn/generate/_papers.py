"""Instances of the kind that each of the five papers solves."""

import math

import numpy as np
from attrs import evolve
from numpy.random import Generator

from vrpfn.generate._mixed import mixed
from vrpfn.generate._plan import at_least_one, generator, nearest_first, sectors, snake, starts
from vrpfn.model import Customer, Depot, InputError, Instance, Key, Route, Solution, VehicleType
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Window

Fleet = tuple[int, int, int, int]

# Yakıcı's four types; the fleet of 1, 1, 2 and 4 of them goes with 30 customers.
_SHIPS = (("A", 7, {"1": 3.5}), ("B", 6, {"1": 3.0}), ("C", 10, {"2": 5.0}), ("D", 8, {"1": 4.0, "2": 4.5}))


def fleet_mix(key: Key, customers: int) -> Instance:
    """Karagül's kind: one depot, and any number of vehicles whose types differ in capacity and fixed cost.

    >>> fleet_mix(Key(1), 50)
    Instance('fleet-mix-50', cost, 1 depot, 50 customers, 3 vehicle types)
    """
    instance = mixed(key, customers)
    kinds = (evolve(kind, distance_cost=1, speed=1) for kind in instance.vehicle_types)
    return evolve(instance, vehicle_types=tuple(kinds), name=f"fleet-mix-{customers}")


def multi_depot(key: Key, customers: int, *, depots: int = 3) -> Instance:
    """Bolaños's kind: several depots, a limit on route duration, and any number of vehicles of five types.

    >>> multi_depot(Key(1), 50, depots=4)
    Instance('multi-depot-50', cost, 4 depots, 50 customers, 5 vehicle types)
    """
    instance = mixed(key, customers, rules=["capacity", "max_duration"], depots=depots)
    usual = instance.vehicle_types[0]
    kinds = (
        evolve(
            usual,
            id=f"t{k}",
            capacity=usual.capacity * (2 + k) / 5,
            fixed_cost=70 + 10 * k,
            distance_cost=(7 + k) / 10,
        )
        for k in range(1, 6)
    )
    return evolve(instance, vehicle_types=tuple(kinds), name=f"multi-depot-{customers}")


def open_fleet(key: Key, customers: int) -> Instance:
    """Yousefikhoshbakht's kind: open routes, and a fixed mixed fleet with little room to spare.

    >>> sorted(open_fleet(Key(1), 50).rules)
    ['capacity', 'limited_fleet', 'mixed_fleet', 'open_routes']
    """
    instance = mixed(key, customers, rules=["capacity", "mixed_fleet", "limited_fleet", "open_routes"])
    kinds = (evolve(kind, speed=1) for kind in instance.vehicle_types)
    return evolve(instance, vehicle_types=tuple(kinds), name=f"open-fleet-{customers}")


def minmax_regions(key: Key, customers: int, *, regions: int = 2, fleet: Fleet | None = None) -> Instance:
    """Yakıcı's 2017 kind: makespan, open routes, skills and regions. `fleet` counts his types A to D.

    >>> [kind.count for kind in minmax_regions(Key(1), 60).vehicle_types]
    [2, 2, 4, 8]
    """
    regions = at_least_one(regions, "regions")
    instance = _naval(generator(key), customers, fleet, regions)
    assert instance.coordinates is not None
    labels = sectors(instance.coordinates[1:] - instance.coordinates[0], regions) + 1
    placed = (evolve(customer, region=str(label)) for customer, label in zip(instance.customers, labels, strict=True))
    return evolve(instance, customers=tuple(placed), name=f"minmax-regions-{customers}")


def minmax_windows(key: Key, customers: int, *, fleet: Fleet | None = None) -> Instance:
    """Yakıcı's 2016 kind: makespan, open routes, skills, shared service and two windows a customer.

    >>> minmax_windows(Key(1), 50).customers[0].windows
    ((0.0, 15.0), (20.0, 35.0))
    """
    instance = _naval(generator(key), customers, fleet, 1)
    times = starts(instance, _even_plan(instance))
    timed = (evolve(customer, windows=_two_windows(c, times[c])) for c, customer in enumerate(instance.customers))
    return evolve(instance, customers=tuple(timed), split_service=True, name=f"minmax-windows-{customers}")


def _naval(rng: Generator, customers: int, fleet: Fleet | None, regions: int) -> Instance:
    size = fields.whole(customers, "customers")
    scale = max(1, size / 30, regions / 4)
    usual = [round(share * scale) for share in (1, 1, 2, 4)]
    counts = [fields.whole(count, "fleet") for count in fields.items(usual if fleet is None else fleet, "fleet")]
    if len(counts) != 4:
        raise InputError(f"fleet needs a count for each of the types A, B, C and D, but has {len(counts)}")
    if min(counts[0] + counts[1], counts[2]) + counts[3] < regions:
        raise InputError(f"fleet {tuple(counts)} cannot give both services in {regions} region{'s' * (regions > 1)}")
    points, demands = rng.integers(5, 76, (size, 2)).tolist(), rng.integers(5, 34, size).tolist()
    needs = rng.permutation(size) % 2 + 1
    return Instance(
        (Depot("0", 40, 40),),
        tuple(
            Customer(str(i + 1), x, y, demand=demands[i], service_type=str(needs[i])) for i, (x, y) in enumerate(points)
        ),
        tuple(
            VehicleType(name, count=count, speed=speed, service_rates=rates, returns=False)
            for (name, speed, rates), count in zip(_SHIPS, counts, strict=True)
            if count
        ),
        objective="makespan",
    )


def _even_plan(instance: Instance) -> Solution:
    """Give each vehicle one service, and each a run of neighbours in proportion to its rate."""
    assert instance.coordinates is not None
    port, points, kinds = instance.coordinates[0], instance.coordinates[1:], instance.vehicle_types
    crews: dict[str, list[int]] = {"1": [], "2": []}
    power = dict.fromkeys(crews, 0.0)
    for k, kind in enumerate(kinds):
        for _ in range(kind.count or 0):
            service = min(kind.service_rates, key=power.__getitem__)
            crews[service].append(k)
            power[service] += kind.service_rates[service]
    routes = []
    for service, crew in crews.items():
        needy = np.flatnonzero([customer.service_type == service for customer in instance.customers])
        order = needy[snake(points[needy], max(1, len(needy) // len(crew)))]
        shares = np.cumsum([kinds[k].service_rates[service] for k in crew])[:-1] / power[service]
        for k, run in zip(crew, np.split(order, np.rint(shares * len(order)).astype(int)), strict=True):
            routes.append(Route(tuple(nearest_first(port, points, run.tolist())), vehicle_type=k))
    return Solution(tuple(routes))


def _two_windows(turn: int, start: float) -> tuple[Window, Window]:
    """The paper's windows, 15 long and 20 apart, opening at 0, 5 or 10 in turn; moved on until one holds `start`."""
    opens = 5 * (turn % 3) if start >= 5 * (turn % 3) else 0
    opens += 5 * max(0, math.ceil((start - opens - 35) / 5))
    opens += 5 * (opens + 15 < start < opens + 20)
    return (opens, opens + 15), (opens + 20, opens + 35)
