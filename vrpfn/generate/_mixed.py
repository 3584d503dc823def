"""Instances with any mix of rules. A plan is laid out first, and every limit is then set to leave room for it."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from attrs import evolve
from numpy.random import Generator

from vrpfn.generate._orders import with_orders
from vrpfn.generate._plan import at_least_one, generator, nearest_first, reports, sectors, snake, starts
from vrpfn.generate._rules import RULES, Rules, rule_names, with_needs
from vrpfn.generate._working import with_ceilings, with_ends, with_terms
from vrpfn.model import Customer, Depot, InputError, Instance, Key, Route, Solution, VehicleType
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Window
from vrpfn.model._solution import stops_of

_LARGEST_DEMAND = 20
_LARGEST_MATRIX = 5000  # customers; a matrix of that size takes 200 MB
_TIME_RULES = {"windows", "depot_windows", "max_duration", "makespan", "shifts", "paid_time", "breaks"}
_MATRIX_RULES = {"asymmetric", "missing_arcs", "profiles"}


def mixed(
    key: Key, customers: int, *, rules: Iterable[str] = ("capacity", "mixed_fleet"), depots: int | None = None
) -> Instance:
    """A feasible instance that uses these rules, from `ALL_RULES`, and those that they imply.

    Only "asymmetric", "missing_arcs" and "profiles" make a matrix.

    >>> sorted(mixed(Key(1), 30, rules=["capacity", "several_windows", "open_routes"]).rules)
    ['capacity', 'open_routes', 'several_windows', 'windows']
    """
    return planted(key, customers, rules=rules, depots=depots)[0]


def planted(
    key: Key, customers: int, *, rules: Iterable[str] = ("capacity", "mixed_fleet"), depots: int | None = None
) -> tuple[Instance, Solution]:
    """The instance that `mixed` gives, and the feasible plan that it was built around.

    >>> from vrpfn import evaluate
    >>> evaluate(*planted(Key(1), 30, rules=["windows", "limited_fleet", "missing_arcs"])).feasible
    True
    """
    rng, size, chosen = generator(key), fields.whole(customers, "customers"), with_needs(rule_names(rules, "rules"))
    several = "several_depots" in chosen
    depots = at_least_one(depots, "depots") if depots is not None else min(2 + size // 100, 8) if several else 1
    if several and depots == 1:
        raise InputError("depots must be at least 2 for the rule 'several_depots'")
    if chosen & _MATRIX_RULES and size > _LARGEST_MATRIX:
        raise InputError(
            f"'asymmetric', 'missing_arcs' and 'profiles' need a matrix, so at most {_LARGEST_MATRIX} customers"
        )
    sites = _depots(rng, depots, chosen)
    instance = Instance(
        sites,
        _customers(rng, size, chosen),
        _fleet(size, sites, chosen),
        name=f"mixed-{size}",
        objective="makespan" if "makespan" in chosen else "cost",
        split_service="split_service" in chosen,
    )
    plan = _plan(rng, instance, _usual_load(size))
    working = bool(chosen.difference(RULES))
    if working:
        instance, plan = with_orders(
            rng, with_ends(instance, chosen) if "end_depots" in chosen else instance, plan, chosen
        )
    if chosen & {"asymmetric", "missing_arcs"}:
        instance = _with_matrix(rng, instance, plan, chosen)
    if working:
        instance = with_ceilings(rng, with_terms(rng, instance, plan, chosen), plan, chosen)
    return _with_limits(rng, instance, plan, chosen), plan


def _usual_load(size: int) -> int:
    """Routes grow from about three customers to about twelve."""
    return round(np.clip(math.sqrt(size) * 1.1, 3, 12) * _LARGEST_DEMAND / 2)


def _depots(rng: Generator, count: int, rules: Rules) -> tuple[Depot, ...]:
    angles = 2 * math.pi * (np.arange(count) / count + rng.random())
    points = 50 + 25 * (count > 1) * np.column_stack([np.cos(angles), np.sin(angles)])
    opens = rng.integers(1, 20, count) * ("depot_windows" in rules)
    return tuple(Depot(f"d{i + 1}", x, y, window=(opens[i], math.inf)) for i, (x, y) in enumerate(points.round(2)))


def _customers(rng: Generator, size: int, rules: Rules) -> tuple[Customer, ...]:
    points = rng.uniform(0, 100, (size, 2)).round(2)
    demands = rng.integers(1, _LARGEST_DEMAND + 1, size).tolist()
    times = (rng.integers(1, 6, size) * bool(rules & _TIME_RULES)).tolist()
    needs = [("install", "repair", None)[turn % 3] for turn in rng.permutation(size)]
    regions = sectors(points - 50, 2 if size < 60 else 4)
    return tuple(
        Customer(
            str(i + 1),
            x,
            y,
            demand=demands[i],
            service_time=times[i],
            service_type=needs[i] if "skills" in rules else None,
            region=f"r{regions[i] + 1}" if "regions" in rules else None,
        )
        for i, (x, y) in enumerate(points.tolist())
    )


def _fleet(size: int, depots: tuple[Depot, ...], rules: Rules) -> tuple[VehicleType, ...]:
    """Larger types cost less for each unit carried, and are slower. The last type can serve anyone from anywhere."""
    rates = [{"install": 8.0}, {"repair": 6.0}, {"install": 5.0, "repair": 4.0}]
    table = [("small", 0.7, 40, 0.8, 1.25), ("medium", 1.0, 55, 1.0, 1.0), ("large", 1.6, 85, 1.3, 0.8)]
    several = "mixed_fleet" in rules
    rows = list(zip(table, rates, strict=True)) if several else [(("vehicle", 1.0, 0, 1.0, 1.0), rates[-1])]
    return tuple(
        VehicleType(
            name,
            capacity=round(share * _usual_load(size)) if "capacity" in rules else math.inf,
            fixed_cost=fixed_cost,
            distance_cost=distance_cost,
            speed=speed,
            service_rates=skills if "skills" in rules else {},
            depot=depots[k % len(depots)].id if "home_depots" in rules and k < 2 else None,
            returns="open_routes" not in rules,
        )
        for k, ((name, share, fixed_cost, distance_cost, speed), skills) in enumerate(rows)
    )


def _plan(rng: Generator, instance: Instance, usual_load: int) -> Solution:
    """Each customer joins the newest route of a type that can serve it, until that route is full."""
    assert instance.coordinates is not None
    kinds, customers = instance.vehicle_types, instance.customers
    sites, points = np.split(instance.coordinates, [len(instance.depots)])
    groups: list[tuple[int, list[int]]] = []
    filling: dict[tuple[int, str | None], list[int]] = {}
    favourite = len(kinds) - 1
    for c in snake(points, round(2 * usual_load / _LARGEST_DEMAND)):
        able = [k for k, kind in enumerate(kinds) if kind.can_serve(customers[c])]
        for k in able:
            group = filling.get((k, customers[c].region), [])
            load = sum(customers[other].demand for other in [*group, c])
            if group and load <= min(kinds[k].capacity, 2 * usual_load):
                group.append(c)
                break
        else:
            favourite = able[rng.integers(len(able))] if groups else favourite
            groups.append((favourite, [c]))
            filling[favourite, customers[c].region] = groups[-1][1]
    routes = []
    for k, group in groups:
        distances = np.linalg.norm(sites - points[group].mean(axis=0), axis=1)
        depot = min(instance.depots_of(k), key=distances.__getitem__)
        routes.append(Route(tuple(nearest_first(sites[depot], points, group)), vehicle_type=k, depot=depot))
    return Solution(tuple(routes))


def _with_matrix(rng: Generator, instance: Instance, plan: Solution, rules: Rules) -> Instance:
    matrix = instance.distance_matrix().copy()
    if "asymmetric" in rules:
        matrix *= rng.uniform(1, 1.5, matrix.shape)
    matrix = matrix.round(2)
    if "missing_arcs" in rules:
        lots = np.triu(rng.random(matrix.shape), 1)
        for route in plan.routes:
            for a, b in pairwise(stops_of(instance, route)):
                lots[a, b] = lots[b, a] = 0
        closed = (lots > 0) & (lots >= min(0.85, lots.max()))
        matrix[closed | closed.T] = math.inf
    return evolve(instance, distances=matrix)


def _with_limits(rng: Generator, instance: Instance, plan: Solution, rules: Rules) -> Instance:
    kinds, depots, customers = instance.vehicle_types, instance.depots, instance.customers
    if "limited_fleet" in rules:
        used = Counter(route.vehicle_type for route in plan.routes)
        kinds = tuple(evolve(kind, count=max(1, used[k] + used[k] // 10)) for k, kind in enumerate(kinds))
    if rules & {"max_duration", "depot_windows"}:
        figures = reports(instance, plan)
        if "max_duration" in rules:
            longest = math.ceil(1.05 * max((report.duration for report in figures), default=100))
            kinds = tuple(evolve(kind, max_duration=longest) for kind in kinds)
        if "depot_windows" in rules:
            closes = math.ceil(1.1 * max((report.finish for report in figures), default=0)) + 20
            depots = tuple(evolve(depot, window=(depot.window[0], closes)) for depot in depots)
    if "windows" in rules:
        times, lots = starts(instance, plan), rng.random((len(customers), 4)).tolist()
        chosen = {customers[c].group: start for c, start in times.items()}  # an alternative gets a like window
        times = {c: times.get(c, chosen[customer.group]) for c, customer in enumerate(customers)}
        spans = [_windows(times[c], *lots[c], several="several_windows" in rules) for c in range(len(customers))]
        customers = tuple(evolve(c, windows=windows) for c, windows in zip(customers, spans, strict=True))
    return evolve(instance, vehicle_types=kinds, depots=depots, customers=customers)


def _windows(start: float, *lots: float, several: bool) -> tuple[Window, ...]:
    """A window around `start`, and, if `several`, another before or after it."""
    width, gap = 15 + 30 * lots[0], math.ceil(10 + 30 * lots[1])
    opens, closes = max(0, math.floor(start - width * lots[2])), math.ceil(start + width * (1 - lots[2]))
    if not several:
        return ((opens, closes),)
    if lots[3] < 0.5 and opens > gap:
        return (max(0, opens - gap - round(width)), opens - gap), (opens, closes)
    return (opens, closes), (closes + gap, closes + gap + round(width))
