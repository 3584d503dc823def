"""Lays an instance out as the structs that kernels work on."""

import math
from typing import Any

import numpy as np

from vrpfn._kernels.bridge import day
from vrpfn._kernels.bridge.chart import add_chart, suits_chart
from vrpfn._kernels.bridge.geometry import Geometry
from vrpfn._kernels.bridge.own_rules import add_own_rules, dearest_route, vehicle_marks
from vrpfn._kernels.pricing.measure import measure_classic
from vrpfn._kernels.pricing.nearby import find_offer
from vrpfn._kernels.runtime.memory import Memory, address, column, span
from vrpfn._kernels.state import routes, tour, work
from vrpfn._kernels.steps.share import insert_shared
from vrpfn.model import Customer, Instance, VehicleType
from vrpfn.model._metrics import METRICS
from vrpfn.model._records import useful_windows
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope

LONGEST_SEQUENCE = 12
MOST_PIECES = 8  # of a route that a move makes
SCOPE = Scope(
    "the search kernels of 'auto'",
    CLASSIC | day.MEASURED | {"shifts", "end_depots", "skill_sets", "prizes", "groups", "own_rules"},
)

_TIMED = {
    "makespan",
    "windows",
    "depot_windows",
    "max_duration",
    "shifts",
    "paid_time",
    "releases",
    "soft_deadlines",
    "breaks",
}
_FINISHES = 0.35  # the weight of the routes' mean finish, beside the makespan
_SHORTLIST = 256


def build(memory: Memory, instance: Instance, geometry: Geometry, visits: int) -> tuple[Any, list[int]]:
    """The `Work` struct, with room for this many visits, and a vehicle and a depot for each blank route."""
    w = memory.struct(work.Work)
    w.problem.address = address(w)
    _describe(w.problem, instance, geometry)
    needs = {(None, ()): Customer("anyone")} | {
        (c.service_type, c.skills): c for c in instance.customers if c.service_type or c.skills
    }
    places = _add_places(memory, w.problem, instance, geometry, list(needs))
    vehicles, blanks = _add_vehicles(memory, w.problem, instance, places, list(needs.values()))
    every_visit = _add_plan(memory, w, visits, len(blanks) // 2)
    takers = np.array([sum(kind.can_serve(need) for kind in instance.vehicle_types) for need in needs.values()])
    column(places, "takers", np.int64)[:] = takers[column(places, "skill", np.int64)]
    w.problem.measure, w.problem.find_offer = measure_classic.address, find_offer.address
    if instance.split_service:
        w.problem.share = insert_shared.address
    if w.problem.day or w.problem.optional:
        day.add_orders(memory, w.problem, instance, places)
    if w.problem.day or w.problem.walked or instance.own_rules:
        extras = memory.structs(routes.Extra, len(every_visit))
        column(every_visit, "extra", np.int64)[:] = memory.addresses(extras)
        if w.problem.day:
            day.add_day(memory, w, instance, vehicles, extras)
        if instance.own_rules:
            add_own_rules(memory, w.problem, instance, extras)
    if suits_chart(w.problem, instance, geometry):
        add_chart(memory, w, instance, geometry, places, vehicles)
    return w, blanks


def _describe(problem: Any, instance: Instance, geometry: Geometry) -> None:
    rules, kinds, count = instance.rules, instance.vehicle_types, len(instance.customers)
    problem.depots, problem.customers, problem.metric = len(instance.depots), count, METRICS.index(instance.metric)
    problem.distances, problem.durations = span(geometry.distances), span(geometry.durations)
    problem.symmetric, problem.longest_distance = geometry.symmetric, geometry.longest_distance
    problem.shortcuts = bool(instance._matrices)
    problem.makespan, problem.sharing = "makespan" in rules, instance.split_service
    problem.day, problem.optional = bool(rules & day.MEASURED), bool(rules & {"prizes", "groups"})
    problem.timed, problem.windowed = bool(rules & _TIMED), bool(rules & {"windows", "releases", "breaks"})
    problem.windowed |= {"reloads", "depot_windows"} <= rules
    problem.gapped, problem.walked = "missing_arcs" in rules, "several_windows" in rules and not problem.day
    waits_or_detours = problem.windowed or problem.gapped or (problem.timed and geometry.durations.size)
    problem.plain = not (waits_or_detours or problem.day or instance.own_rules)
    problem.limited = any(kind.count is not None for kind in kinds)
    problem.skilled = bool(rules & {"skills", "skill_sets"})
    problem.restricted = problem.skilled or "regions" in rules
    problem.synchronised = problem.sharing and "several_windows" in rules
    problem.mean_demand = day.mean_loads(instance)[0]
    vehicles = sum(count if kind.count is None else kind.count for kind in kinds)
    problem.weight = _FINISHES / max(min(vehicles, count), 1) if problem.makespan else 0.0
    rates = [problem.weight / kind.speed if problem.makespan else kind.distance_cost for kind in kinds]
    problem.longest_leg = geometry.longest_distance * min(rates)
    problem.absent = 4 * (count + 2) * ((_dearest_visit(instance, geometry) + dearest_route(instance)) or 1.0)


def _dearest_visit(instance: Instance, geometry: Geometry) -> float:
    """At least what serving one more customer can add to the objective, as far as that stays in bounds."""
    kinds, customers = instance.vehicle_types, instance.customers
    profiles = [
        float(m.max(where=m < math.inf, initial=0.0)) for name, m in instance._matrices.items() if "profile" in name
    ]
    length, driving = max([geometry.longest_distance, *profiles]), max([geometry.longest_duration, *profiles])
    time = 0.0
    if instance.rules & {"makespan", "paid_time", "soft_deadlines"}:
        opening = [opens for customer in customers for opens, _ in (*customer.windows, (customer.release, 0))]
        opening += [depot.window[0] for depot in instance.depots] + [kind.shift[0] for kind in kinds]
        opening += [rest.window[0] for kind in kinds for rest in kind.breaks]
        serving = (max(kind.time_at(c, q) for kind in kinds) for c, q in zip(customers, instance._demands, strict=True))
        pausing = max(kind.reload_time + sum(rest.duration for rest in kind.breaks) for kind in kinds)
        time = max(opening) + max(serving, default=0) + 2 * driving / min(kind.speed for kind in kinds) + pausing
    if instance.objective == "makespan":
        return time
    late = sum(customer.late_cost for customer in customers) * time
    prize = max((order.prize or 0.0 for order in customers + instance.shipments), default=0.0)
    return (
        late
        + prize
        + max(k.fixed_cost + 2 * k.distance_cost * length + (k.time_cost + k.overtime_cost) * time for k in kinds)
    )


def _paces(kind: VehicleType, needs: list[Customer]) -> tuple[float, ...]:
    """For a customer of each set of skills, the time that a unit takes."""
    rates = [kind.service_rates.get(customer.service_type or "") or math.inf for customer in needs]
    return tuple(1 / rate if kind.can_serve(customer) else -1.0 for customer, rate in zip(needs, rates, strict=True))


def _efficiency(instance: Instance, across: float, needs: list[Customer]) -> Any:
    """For each vehicle type, about how many customers it serves in a given time, as a share of the fleet's mean."""
    kinds, count = instance.vehicle_types, max(len(instance.customers), 1)
    if instance.objective != "makespan" or len(kinds) == 1 or instance.durations is not None:
        return np.ones(len(kinds))
    leg, amount = across / math.sqrt(count), float(instance.demands.sum()) / count
    service = sum(customer.service_time for customer in instance.customers) / count
    paces = [np.mean([pace for pace in _paces(kind, needs) if pace > 0] or [0.0]) for kind in kinds]
    rates = 1 / np.maximum(
        [leg / kind.speed + service + pace * amount for kind, pace in zip(kinds, paces, strict=True)], 1e-300
    )
    return rates / rates.mean()


def _add_vehicles(
    memory: Memory, problem: Any, instance: Instance, places: Any, needs: list[Customer]
) -> tuple[list[Any], list[int]]:
    """Gives the structs in the instance's order, and a vehicle and a depot for each blank route."""
    families: dict[Any, list[int]] = {}
    for index, (kind, own) in enumerate(zip(instance.vehicle_types, vehicle_marks(instance), strict=True)):
        paces = _paces(kind, needs)
        walked = problem.walked or (problem.day and day.is_searched(instance, kind))
        times = (
            (kind.speed, paces, kind.shift, walked and kind.max_duration) if problem.timed else [p < 0 for p in paces]
        )
        ends = instance.depots_of(index), kind.returns, kind.end_depot
        families.setdefault((ends, tuple(times), day.family_marks(instance, index), own), []).append(index)
    vehicles = memory.structs(routes.Vehicle, len(instance.vehicle_types))
    efficiency = _efficiency(instance, problem.longest_distance, needs)
    order: list[int] = []
    blanks: list[int] = []
    for ((depots, _, _), *_), members in families.items():
        first = len(order)
        blanks += [number for depot in depots for number in (first, depot)]
        for index in members:
            vehicle, kind, capacity = vehicles[len(order)], instance.vehicle_types[index], instance.capacities[index, 0]
            order.append(index)
            vehicle.index, vehicle.family = index, (address(vehicles[first]), len(members))
            vehicle.capacity, vehicle.per_load = capacity * kind.max_trips, 1 / max(capacity, problem.mean_demand)
            vehicle.longest, vehicle.slowness, (vehicle.opens, vehicle.closes) = (
                kind.max_duration,
                1 / kind.speed,
                kind.shift,
            )
            vehicle.home = depots[0] if len(depots) < problem.depots else -1
            if kind.end_depot is not None or not kind.returns:
                vehicle.end = address(places[instance.end_of(index, 0)]) if kind.returns else problem.nowhere
            vehicle.limited, vehicle.spare = kind.count is not None, 2**60 if kind.count is None else kind.count
            vehicle.paces = span(memory.keep(np.array(_paces(kind, needs))))
            vehicle.weight = problem.weight * efficiency[index]
            if not problem.makespan:
                vehicle.fixed, vehicle.rate = kind.fixed_cost, kind.distance_cost
            elif problem.windowed:  # of two insertions that a wait hides, prefer the shorter
                vehicle.rate = 0.1 * problem.weight * vehicle.slowness * (instance._roads[index][1] is None)
    positions = memory.keep(np.argsort(order).astype(np.int32))
    problem.vehicles, problem.vehicle_at = span(vehicles), span(positions)
    return [vehicles[at] for at in positions.tolist()], blanks


def _add_places(memory: Memory, problem: Any, instance: Instance, geometry: Geometry, needs: list[Any]) -> Any:
    customers, size = instance.customers, problem.depots + problem.customers
    places = memory.structs(routes.Place, size + 1)
    problem.places, problem.nowhere = span(places), address(places[size])
    column(places, "index", np.int64)[:] = range(size + 1)
    if instance.coordinates is not None:
        column(places, "x", float)[:-1], column(places, "y", float)[:-1] = instance.coordinates.T
    for place, depot in zip(places, instance.depots, strict=False):
        place.opens, place.closes = depot.window
    if not customers:
        return places

    def fill(name: str, dtype: Any, values: Any, word: int = 0) -> None:
        column(places, name, dtype, word)[problem.depots : size] = values

    regions = {region: number for number, region in enumerate(dict.fromkeys([None, *(c.region for c in customers)]))}
    need_at = {need: number for number, need in enumerate(needs)}
    windows = [useful_windows(customer) for customer in customers]
    counts, flat = np.array([len(own) for own in windows]), memory.keep(np.array([s for own in windows for s in own]))
    fill("demand", float, instance.demands)
    fill("service", float, [customer.service_time for customer in customers])
    fill("skill", np.int64, [need_at[customer.service_type, customer.skills] for customer in customers])
    fill("region", np.int64, [regions[customer.region] for customer in customers])
    fill("opens", float, [own[0][0] for own in windows])
    fill("closes", float, [own[-1][1] for own in windows])
    fill("windows", np.int64, flat.ctypes.data + flat.strides[0] * (counts.cumsum() - counts))
    fill("windows", np.int64, counts, 1)
    fill("high", np.int64, counts - 1)
    fill("near", np.int64, geometry.near.ctypes.data + 4 * geometry.near.shape[1] * np.arange(len(customers)))
    fill("near", np.int64, geometry.near.shape[1], 1)
    outward, homeward = (np.nan_to_num(legs, posinf=0.0) for legs in (geometry.outward, geometry.homeward))
    fill("remoteness", float, outward.min(axis=0))
    if not problem.makespan:
        there = outward.min(axis=0)
        and_back = there + homeward.min(axis=0) if "end_depots" in instance.rules else (outward + homeward).min(axis=0)
        ways = [0 * there if k.profile else and_back if k.returns else there for k in instance.vehicle_types]
        costs = [k.fixed_cost + k.distance_cost * way for k, way in zip(instance.vehicle_types, ways, strict=True)]
        fill("alone", float, np.min(costs, axis=0))
    return places


def _add_plan(memory: Memory, w: Any, visits: int, blanks: int) -> Any:
    """Gives the structs of all visits."""
    plan, scratch, customers, slots = w.plan, w.scratch, w.problem.customers, visits + 32
    plan.routes, w.problem.blanks = (
        span(memory.structs(routes.Route, slots)),
        span(memory.structs(routes.Route, blanks)),
    )
    # Besides the plan's own visits: the ends of every route, three drafts, and a route on its way to another slot.
    every_visit = memory.structs(routes.Visit, visits + 2 * (slots + blanks + 3) + 4 * (customers + 1))
    plan.visits, plan.free_count = span(every_visit), visits
    plan.unserved, scratch.order = (span(memory.numbers(customers, np.int32)) for _ in range(2))
    plan.stale, plan.misfits = span(memory.numbers(slots, np.int32)), span(memory.numbers(slots // 64 + 1, np.int64))
    scratch.offer, scratch.part, scratch.choice, scratch.trial = map(address, memory.structs(work.Offer, 4))
    scratch.draft, scratch.labels = (
        address(memory.struct(routes.Route)),
        span(memory.structs(work.Label, customers + 1)),
    )
    scratch.shortlist = span(memory.structs(work.Candidate, _SHORTLIST))
    scratch.table = span(memory.numbers(LONGEST_SEQUENCE << LONGEST_SEQUENCE, float))
    scratch.tour = address(_new_tour(memory, min(customers, tour.MOST_STOPS) + 2))
    changes = memory.structs(work.Change, 2)
    scratch.changes = span(changes)
    for change in changes:
        change.pieces, change.draft = (
            span(memory.structs(work.Piece, MOST_PIECES)),
            address(memory.struct(routes.Route)),
        )
    snapshots = memory.structs(work.Snapshot, 3)
    for snapshot in snapshots:
        snapshot.routes, snapshot.visits = (
            span(memory.structs(work.SavedRoute, slots)),
            span(memory.structs(work.SavedVisit, visits)),
        )
        snapshot.dirty = span(memory.numbers(slots, np.int32))
    w.search.kept, w.search.best, scratch.loose = map(address, snapshots)
    return every_visit


def _new_tour(memory: Memory, stops: int) -> Any:
    made = memory.struct(tour.Tour)
    made.stops, made.links = (
        span(memory.structs(tour.TourStop, stops)),
        span(memory.structs(tour.Link, stops * tour.LINKS)),
    )
    made.order, made.position, made.queue = (span(memory.numbers(stops, np.int32)) for _ in range(3))
    made.flips, made.levels = (
        span(memory.numbers(2 * tour.MOST_FLIPS, np.int32)),
        span(memory.structs(tour.Level, tour.DEEPEST + 1)),
    )
    return made


def visits_needed(instance: Instance) -> int:
    """Room for as many visits as a sensible plan can have."""
    count = len(instance.customers)
    if not instance.split_service:
        return count + 4
    capacities, loads = instance.capacities, np.maximum(instance.deliveries, instance.pickups)
    smallest, largest = capacities.min(axis=0, where=capacities > 0, initial=math.inf), capacities.max(axis=0)
    parts = [
        int(np.minimum(loads / np.where(room > 0, room, math.inf), 1000).max(axis=1).sum())
        for room in (smallest, largest)
    ]
    return 4 * count + 2 * parts[1] + min(parts[0], 20_000) + 1024
