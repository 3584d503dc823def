"""Lays an instance out as the structs that kernels work on."""

import math
from typing import Any

import numpy as np

from vrpfn._kernels import _data as data
from vrpfn._kernels._tables import Tables
from vrpfn._kernels.runtime.memory import Memory, address, column, span
from vrpfn.model import Instance, VehicleType
from vrpfn.model._metrics import METRICS
from vrpfn.model._records import useful_windows

LONGEST_SEQUENCE = 12


def build(memory: Memory, instance: Instance, tables: Tables, visits: int) -> tuple[Any, list[int]]:
    """The `Work` struct, with room for this many visits, and a kind and a depot for each blank route."""
    w = memory.struct(data.Work)
    _describe(w, instance, tables)
    skills = sorted({customer.service_type or "" for customer in instance.customers} | {""})
    blanks = _add_kinds(memory, w, instance, skills)
    _add_places(memory, w, instance, tables, skills)
    _add_plan(memory, w, visits, len(blanks) // 2)
    return w, blanks


def _describe(w: Any, instance: Instance, tables: Tables) -> None:
    rules, kinds, count = instance.rules, instance.vehicle_types, len(instance.customers)
    w.depots, w.customers, w.metric = len(instance.depots), count, METRICS.index(instance.metric)
    w.distances, w.durations, w.symmetric = span(tables.distances), span(tables.durations), tables.symmetric
    w.shortcuts = instance.distances is not None or instance.durations is not None
    w.makespan, w.sharing, w.windowed = "makespan" in rules, instance.split_service, "windows" in rules
    w.timed = bool(rules & {"makespan", "windows", "depot_windows", "max_duration"})
    w.gapped = "missing_arcs" in rules
    w.walked = bool(rules & {"several_windows", "missing_arcs"})
    w.plain = not (w.windowed or w.walked or (w.timed and tables.durations.size))
    w.limited = any(kind.count is not None for kind in kinds)
    w.picky = bool(rules & {"skills", "regions"})
    w.synchronised = w.sharing and "several_windows" in rules
    w.mean_demand = float(instance.demands.mean()) if instance.demands.any() else 1.0
    vehicles = sum(count if kind.count is None else kind.count for kind in kinds)
    w.weight = 0.35 / max(min(vehicles, count), 1) if w.makespan else 0.0
    if w.makespan:
        opening = [opens for customer in instance.customers for opens, _ in customer.windows]
        opening += [depot.window[0] for depot in instance.depots]
        serving = (max(kind.time_at(c, c.demand) for kind in kinds) for c in instance.customers)
        one_route = max(opening) + max(serving, default=0) + 2 * tables.longest_duration / min(k.speed for k in kinds)
    else:
        one_route = max(kind.fixed_cost + 2 * kind.distance_cost * tables.longest_distance for kind in kinds)
    w.absent = 4 * (count + 2) * (one_route or 1.0)


def _paces(kind: VehicleType, skills: list[str]) -> tuple[float, ...]:
    rates = [kind.service_rates.get(skill, 0.0) if skill else math.inf for skill in skills]
    return tuple(1 / rate if rate else -1.0 for rate in rates)


def _add_kinds(memory: Memory, w: Any, instance: Instance, skills: list[str]) -> list[int]:
    families: dict[Any, list[int]] = {}
    for index, kind in enumerate(instance.vehicle_types):
        paces = _paces(kind, skills)
        times = (kind.speed, paces, w.walked and kind.max_duration) if w.timed else tuple(pace < 0 for pace in paces)
        families.setdefault((instance.depots_of(index), kind.returns, times), []).append(index)
    kinds = memory.structs(data.Kind, len(instance.vehicle_types))
    kind_at: list[int] = []
    blanks: list[int] = []
    for (depots, _, _), members in families.items():
        first = len(kind_at)
        blanks += [number for depot in depots for number in (first, depot)]
        for index in members:
            kind, source = kinds[len(kind_at)], instance.vehicle_types[index]
            kind_at.append(index)
            kind.index, kind.family = index, (address(kinds[first]), len(members))
            kind.capacity, kind.longest, kind.slowness = source.capacity, source.max_duration, 1 / source.speed
            kind.per_load = 1 / max(source.capacity, w.mean_demand)
            kind.home, kind.returns = depots[0] if len(depots) < w.depots else -1, source.returns
            kind.limited, kind.spare = source.count is not None, 2**60 if source.count is None else source.count
            kind.paces = span(memory.keep(np.array(_paces(source, skills))))
            if not w.makespan:
                kind.fixed, kind.rate = source.fixed_cost, source.distance_cost
            elif w.windowed:  # of two insertions that a wait hides, prefer the shorter
                kind.rate = 0.1 * w.weight * kind.slowness * (instance.durations is None)
    w.kinds, w.kind_at = span(kinds), span(memory.keep(np.argsort(kind_at).astype(np.int32)))
    return blanks


def _add_places(memory: Memory, w: Any, instance: Instance, tables: Tables, skills: list[str]) -> None:
    customers, size = instance.customers, w.depots + w.customers
    places = memory.structs(data.Place, size + 1)
    w.places, w.nowhere = span(places), address(places[size])
    column(places, "index", np.int64)[:] = range(size + 1)
    if instance.coordinates is not None:
        column(places, "x", float)[:-1], column(places, "y", float)[:-1] = instance.coordinates.T
    for place, depot in zip(places, instance.depots, strict=False):
        place.opens, place.closes = depot.window
    if not customers:
        return

    def fill(name: str, dtype: Any, values: Any, word: int = 0) -> None:
        column(places, name, dtype, word)[w.depots : size] = values

    regions = {region: number for number, region in enumerate(dict.fromkeys([None, *(c.region for c in customers)]))}
    skill_at = {skill: number for number, skill in enumerate(skills)}
    windows = [useful_windows(customer) for customer in customers]
    counts, flat = np.array([len(own) for own in windows]), memory.keep(np.array([s for own in windows for s in own]))
    fill("demand", float, instance.demands)
    fill("service", float, [customer.service_time for customer in customers])
    fill("skill", np.int64, [skill_at[customer.service_type or ""] for customer in customers])
    fill("region", np.int64, [regions[customer.region] for customer in customers])
    fill("opens", float, [own[0][0] for own in windows])
    fill("closes", float, [own[-1][1] for own in windows])
    fill("windows", np.int64, flat.ctypes.data + flat.strides[0] * (counts.cumsum() - counts))
    fill("windows", np.int64, counts, 1)
    fill("high", np.int64, counts - 1)
    fill("near", np.int64, tables.near.ctypes.data + 4 * tables.near.shape[1] * np.arange(len(customers)))
    fill("near", np.int64, tables.near.shape[1], 1)
    outward, homeward = (np.nan_to_num(legs, posinf=0.0) for legs in (tables.outward, tables.homeward))
    fill("remoteness", float, outward.min(axis=0))
    if not w.makespan:
        ways = {False: outward.min(axis=0), True: (outward + homeward).min(axis=0)}
        costs = [kind.fixed_cost + kind.distance_cost * ways[kind.returns] for kind in instance.vehicle_types]
        fill("alone", float, np.min(costs, axis=0))


def _add_plan(memory: Memory, w: Any, visits: int, blanks: int) -> None:
    routes, customers = visits + 32, w.customers
    w.routes, w.blanks = span(memory.structs(data.Route, routes)), span(memory.structs(data.Route, blanks))
    # Besides the plan's own visits: the ends of every route, three drafts, and a route on its way to another slot.
    w.visits = span(memory.structs(data.Visit, visits + 2 * (routes + blanks + 3) + 4 * (customers + 1)))
    w.free_count = visits
    w.unserved, w.order = span(memory.numbers(customers, np.int32)), span(memory.numbers(customers, np.int32))
    w.stale, w.misfits = span(memory.numbers(routes, np.int32)), span(memory.numbers(routes // 64 + 1, np.int64))
    w.offer, w.part = address(memory.struct(data.Offer)), address(memory.struct(data.Offer))
    w.draft, w.labels = address(memory.struct(data.Route)), span(memory.structs(data.Label, customers + 1))
    w.shortlist = span(memory.structs(data.Entry, 256))
    w.table = span(memory.numbers(LONGEST_SEQUENCE << LONGEST_SEQUENCE, float))
    changes = memory.structs(data.Change, 2)
    w.changes = span(changes)
    for change in changes:
        change.pieces, change.draft = span(memory.structs(data.Piece, 5)), address(memory.struct(data.Route))
    for name in ("kept", "best", "loose"):
        copy = memory.struct(data.Copy)
        copy.sheets, copy.notes = span(memory.structs(data.Sheet, routes)), span(memory.structs(data.Note, visits))
        copy.dirty = span(memory.numbers(routes, np.int32))
        setattr(w, name, address(copy))


def visits_needed(instance: Instance) -> int:
    """Room for as many visits as a sensible plan can have."""
    count = len(instance.customers)
    if not instance.split_service:
        return count + 4
    smallest = min((kind.capacity for kind in instance.vehicle_types if kind.capacity > 0), default=math.inf)
    largest = max(kind.capacity for kind in instance.vehicle_types) or math.inf
    loads = [int(np.minimum(instance.demands / capacity, 1000).sum()) for capacity in (smallest, largest)]
    return 4 * count + 2 * loads[1] + min(loads[0], 20_000) + 1024
