"""Lays the chart out, for the instances on which insertions are quicker with it."""

import math
from typing import Any

import numpy as np

from vrpfn._kernels.bridge.geometry import Geometry
from vrpfn._kernels.pricing.scan import MOST_ENDS, scan_for_offer
from vrpfn._kernels.runtime.lanes import EXACT_BITS, WIDTH
from vrpfn._kernels.runtime.memory import Memory, column, span
from vrpfn._kernels.state.chart import Block, Bounds
from vrpfn.model import Instance
from vrpfn.model._arcs import arcs_between

_SCANNED = 13  # blocks of customers, for each insertion
_ALL_SCANNED = 16  # but all, of so few
_LARGEST = 30_000  # customers
_DEAREST, _CHEAPEST = 1e22, 1e-15  # prices of an unserved customer, within which all others fit single precision
_SHORTFALLS = {"euclidean": 0.0, "rounded": 0.5, "truncated": 0.1}


def suits_chart(problem: Any, instance: Instance, geometry: Geometry) -> bool:
    """It pays where few arcs will do for a customer. Its bounds do not know the other rules that are named here."""
    if problem.sharing or problem.gapped or problem.walked or "profiles" in instance.rules:
        return False
    if instance.own_rules and not (problem.makespan or all(kind.distance_cost for kind in instance.vehicle_types)):
        return False
    measured = _is_flat(instance) or geometry.distances.size > 0
    fits = 0 < problem.customers <= _LARGEST and _CHEAPEST < problem.absent < _DEAREST
    return measured and fits and bool(problem.windowed or problem.reloading)


def _is_flat(instance: Instance) -> bool:
    return not instance._matrices and instance.metric in _SHORTFALLS


def add_chart(memory: Memory, w: Any, instance: Instance, geometry: Geometry, places: Any, vehicles: list[Any]) -> None:
    problem, routes = w.problem, w.plan.routes[1]
    problem.find_offer, problem.charted = scan_for_offer.address, True
    blocks = _add_blocks(memory, w.chart, instance, geometry, places, routes)
    w.chart.uncharted = span(memory.numbers(routes, np.int32))
    w.chart.scanned = span(memory.numbers(blocks + MOST_ENDS, np.int32))
    w.chart.bounds = span(memory.structs(Bounds, 2 * (blocks + MOST_ENDS)))  # for both ends of a shipment
    w.chart.flat, w.chart.shortfall = _is_flat(instance), _SHORTFALLS.get(instance.metric, 0.0)
    w.chart.lasting = problem.timed and (not problem.windowed or bool(instance.rules & {"max_duration", "paid_time"}))
    w.chart.epoch = float(np.median(column(places, "opens", float)[problem.depots : -1]))
    if problem.restricted:
        _mark_skills(instance, places, vehicles)


def _add_blocks(memory: Memory, chart: Any, instance: Instance, geometry: Geometry, places: Any, routes: int) -> int:
    """Give each customer its lane, and the blocks that it looks at. Returns how many blocks there are."""
    depots = len(instance.depots)
    order = _in_blocks(instance, depots + np.arange(len(instance.customers)))
    chart.near = math.ceil(len(order) / WIDTH)
    chart.customers = span(memory.keep(np.resize(order, chart.near * WIDTH).astype(np.int32)))
    blocks = memory.structs(Block, chart.near + math.ceil(2 * routes / WIDTH))
    np.frombuffer(blocks, np.float32).reshape(len(blocks), -1)[:, :WIDTH] = math.inf  # `base`: there are no arcs yet
    chart.blocks = span(blocks)
    slots = np.zeros(len(places), int)
    slots[order] = range(len(order))
    column(places, "block", np.int64)[:] = memory.addresses(blocks)[slots // WIDTH]
    column(places, "lane", np.int64)[:] = slots % WIDTH
    nearest = _nearest_blocks(slots // WIDTH, geometry.near, depots, chart.near)
    rows = memory.keep(np.pad(nearest, ((depots, 1), (0, 0))))
    memory.divide(places, "blocks", rows.ctypes.data, rows.shape[1], rows.strides[0])
    return len(blocks)


def _mark_skills(instance: Instance, places: Any, vehicles: list[Any]) -> None:
    """A bit for each distinct kind of vehicle, or of customer if those are fewer. Too many share bits."""
    skills = column(places, "skill", np.int64)[len(instance.depots) : -1]
    _, examples, needs = np.unique(skills, return_index=True, return_inverse=True)
    able = np.array([[kind.can_serve(instance.customers[at]) for at in examples] for kind in instance.vehicle_types])
    kinds = np.unique(able, axis=0, return_inverse=True)[1].ravel()
    if kinds.max() < len(examples):
        of_vehicles = 1 << kinds % EXACT_BITS
        of_needs = np.bitwise_or.reduce(able * of_vehicles[:, None], axis=0)
    else:
        of_needs = 1 << np.arange(len(examples)) % EXACT_BITS
        of_vehicles = np.bitwise_or.reduce(able * of_needs, axis=1)
    column(places, "marks", np.int64)[len(instance.depots) : -1] = of_needs[needs]
    for vehicle, marks in zip(vehicles, of_vehicles.tolist(), strict=True):
        vehicle.marks = marks


def _in_blocks(instance: Instance, places: Any) -> Any:
    """The places in an order in which each block's lie close together: halved again and again, across their length."""
    if len(places) <= WIDTH:
        return places

    def distances(origin: int) -> Any:
        return arcs_between(instance, np.array([origin]), places)[0]

    one = distances(places[distances(places[0]).argmax()])
    ranked = places[np.argsort(one**2 - distances(places[one.argmax()]) ** 2, kind="stable")]
    half = WIDTH * math.ceil(len(places) / (2 * WIDTH))
    return np.concatenate([_in_blocks(instance, ranked[:half]), _in_blocks(instance, ranked[half:])])


def _nearest_blocks(block_of: Any, near: Any, depots: int, count: int) -> Any:
    """For each customer, the blocks of its neighbours, the nearest first; then those next to its own."""
    if count <= _ALL_SCANNED:
        return np.tile(np.arange(count, dtype=np.int32), (len(near), 1))
    rows = []
    for own, others in zip(block_of[depots:].tolist(), block_of[near].tolist(), strict=False):
        spare = [(own + step * sign) % count for step in range(1, _SCANNED) for sign in (1, -1)]
        rows.append(list(dict.fromkeys([own, *others, *spare]))[:_SCANNED])
    return np.array(rows, np.int32)
