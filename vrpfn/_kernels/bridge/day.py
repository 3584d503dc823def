"""Lays out what the rules of a working day need, and plugs their kernels in. Those are compiled on first use."""

import math
from typing import Any

import numpy as np

from vrpfn._kernels.bridge.geometry import matrices_of
from vrpfn._kernels.runtime.memory import Memory, address, column, span
from vrpfn._kernels.state import routes, work
from vrpfn.evaluation import _timetable as timetable
from vrpfn.model import Instance, VehicleType

_CARRIED = frozenset({"dimensions", "pickups", "shipments", "reloads"})
MEASURED = _CARRIED | {"releases", "paid_time", "soft_deadlines", "breaks", "profiles", "max_distance", "max_stops"}
"""The rules that only `rules.day` measures."""


def mean_loads(instance: Instance) -> list[float]:
    """What a customer typically gets or hands in, in each dimension."""
    if not instance.rules & _CARRIED:
        return [float(instance.demands.mean()) if instance.demands.any() else 1.0]
    return [
        float(np.abs(flow).max(axis=0, initial=0.0).sum()) / max(len(flow[0]), 1) or 1.0 for flow in instance._flows
    ]


def is_searched(instance: Instance, kind: VehicleType) -> bool:
    """Whether its routes' times need `find_times`."""
    return bool(kind.breaks) or "several_windows" in instance.rules or _has_deadlines(instance)


def _has_deadlines(instance: Instance) -> bool:
    return "soft_deadlines" in instance.rules and instance.objective == "cost"


def family_marks(instance: Instance, index: int) -> tuple[Any, ...]:
    """What vehicle types must have in common for a route's figures to hold for them all."""
    kind = instance.vehicle_types[index]
    loads = tuple(instance.capacities[index]) if instance.rules & _CARRIED else ()
    wages = kind.time_cost, kind.overtime_after, kind.overtime_cost
    trips = kind.max_trips, kind.reload_depots, kind.reload_time
    return loads, wages, trips, kind.breaks, kind.profile, kind.max_distance, kind.max_stops


def add_orders(memory: Memory, problem: Any, instance: Instance, places: Any) -> None:
    orders, depots = memory.structs(routes.Order, len(places)), len(instance.depots)
    column(places, "order", np.int64)[:] = memory.addresses(orders)
    column(orders, "leader", np.int64)[:], column(orders, "prize", float)[:] = memory.addresses(places), math.inf
    goods = memory.keep(np.zeros((len(places), instance.capacities.shape[1], 3)))
    goods[depots:-1] = np.transpose(instance._flows, (2, 0, 1))
    memory.divide(orders, "goods", goods.ctypes.data, goods.shape[1], goods.strides[0])
    last_of: dict[str, Any] = {}
    for at, customer in enumerate(instance.customers, depots):
        order = orders[at]
        order.release, order.due, order.late_cost = customer.release, customer.due, customer.late_cost
        order.prize = math.inf if customer.prize is None else customer.prize
        if customer.group is not None:
            if last := last_of.get(customer.group):
                last.alternative, order.leader = address(places[at]), last.leader
            last_of[customer.group] = order
    for pair, shipment in zip(instance.pairs, instance.shipments, strict=True):
        pickup, delivery = (depots + customer for customer in pair)
        orders[pickup].partner, orders[delivery].partner = address(places[delivery]), address(places[pickup])
        orders[pickup].picks_up = True
        if shipment.prize is not None:
            orders[pickup].prize, orders[delivery].prize = shipment.prize, 0.0
    problem.paired = bool(instance.shipments)
    if problem.paired or problem.optional:
        from vrpfn._kernels.steps import orders as kernels

        problem.serve_order = kernels.serve_order.address
        if problem.optional:
            problem.gather_orders, problem.drop_orders = kernels.gather_orders.address, kernels.drop_orders.address


def add_day(memory: Memory, w: Any, instance: Instance, vehicles: list[Any], extras: Any) -> None:
    from vrpfn._kernels.pricing.splice import day_arc, day_figures
    from vrpfn._kernels.rules.day import measure_day

    problem, scratch, rules = w.problem, w.scratch, instance.rules
    problem.measure, problem.day_figures, problem.day_arc = measure_day.address, day_figures.address, day_arc.address
    problem.reloading, problem.released, problem.profiled = "reloads" in rules, "releases" in rules, "profiles" in rules
    problem.deadlines = _has_deadlines(instance)
    problem.searched = problem.deadlines or "several_windows" in rules
    problem.distance_unit = problem.longest_distance / math.sqrt(problem.customers + 1) or 1.0
    means = np.array(mean_loads(instance))
    dimensions = len(means) if rules & _CARRIED and "capacity" in rules else 0
    problem.load_units = span(memory.keep((means[0] / means)[:dimensions]))
    middles = memory.structs(work.Middle, 2)
    scratch.middle, scratch.closed = map(address, middles)
    for holders in (extras, middles):
        loads = memory.structs(routes.Loads, len(holders) * dimensions)
        memory.divide(holders, "loads", address(loads), dimensions, dimensions * memory.size_of(routes.Loads))
    stops, table = 3 * problem.customers + 4, memory.struct(timetable.Timetable)
    table.stops = span(memory.structs(timetable.Stop, stops))
    table.labels = span(memory.structs(timetable.Label, timetable.labels_needed(stops) + 2))
    scratch.timetable, scratch.gates = address(table), span(memory.structs(timetable.Window, stops + 1))
    profiles: dict[str, Any] = {}
    for index, (vehicle, kind) in enumerate(zip(vehicles, instance.vehicle_types, strict=True)):
        if kind.profile is not None:
            if kind.profile not in profiles:
                profiles[kind.profile] = memory.keep(matrices_of(instance, index))
            distances, durations = profiles[kind.profile]
            vehicle.distances, vehicle.durations = span(distances), span(durations if durations.size else distances)
        vehicle.capacities = span(memory.keep(instance.capacities[index].copy()))
        vehicle.max_trips, vehicle.reload_time = 1 if kind.reload_depots == () else kind.max_trips, kind.reload_time
        if kind.reload_depots:
            vehicle.reloads_at = span(memory.keep(np.array(instance.reload_depots_of(index, 0), np.int32)))
        rests = memory.keep(np.array([(*rest.window, rest.duration) for rest in kind.breaks]))
        vehicle.rests, vehicle.overtime_after = (rests.ctypes.data, len(rests)), kind.overtime_after
        if not problem.makespan:
            vehicle.time_cost, vehicle.overtime_cost = kind.time_cost, kind.overtime_cost
            vehicle.wage = 0.0 if problem.durations[1] else kind.time_cost
        vehicle.max_distance, vehicle.max_stops = (
            kind.max_distance,
            math.inf if kind.max_stops is None else kind.max_stops,
        )
