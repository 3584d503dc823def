"""A first plan for long routes: a sector round the depot for each vehicle."""

import numpy as np

from vrpfn.construct import _geometry as geometry
from vrpfn.construct._simple import nearest_tour
from vrpfn.model import Instance, Key, Route, Solution
from vrpfn.model._scope import Scope
from vrpfn.moves import optimise_routes

_SCOPE = Scope("sweep_plan", {"makespan", "limited_fleet", "open_routes"})


def sweep_plan(key: Key, instance: Instance) -> Solution:
    """One short tour through everyone or, under makespan, a sector of about equal work for each vehicle.

    A customer's work is its service and its legs in that tour. Lin-Kernighan orders the tour and each sector.

    >>> from vrpfn import VehicleType
    >>> points, pair = [(0, 0), (5, 1), (5, -1), (-5, 1), (-5, -1)], [VehicleType("van", count=2)]
    >>> plan = sweep_plan(Key(1), Instance.from_arrays(points, vehicle_types=pair, objective="makespan"))
    >>> sorted(len(route.customers) for route in plan.routes)
    [2, 2]
    """
    _SCOPE.check(instance)
    kind, size = instance.vehicle_types[0], len(instance.customers)
    vehicles = size if kind.count is None else kind.count
    plan = optimise_routes()(key, instance, Solution([Route(nearest_tour(key, instance))] * bool(vehicles)))
    if instance.objective != "makespan" or not plan.routes:
        return plan
    tour = np.array(plan.giant_tour)
    legs = geometry.lengths(instance, tour[:-1] + 1, tour[1:] + 1) / kind.speed
    work = (np.pad(legs, (1, 0)) + np.pad(legs, (0, 1))) / 2 + 1e-9
    work += [instance.customers[customer].service_time for customer in plan.giant_tour]
    bearings = geometry.bearings(geometry.offsets(instance, tour, np.zeros(size, np.int64)), 0.0)
    order = np.argsort(bearings, kind="stable")
    order = np.roll(
        order, -1 - int(np.diff(bearings[order], append=bearings.min() + 360).argmax())
    )  # from the widest gap
    sectors = np.zeros(size, np.int64)
    sectors[order] = (np.cumsum(work[order]) - work[order] / 2) / work.sum() * vehicles
    return optimise_routes()(key, instance, Solution(Route(tour[sectors == at].tolist()) for at in np.unique(sectors)))
