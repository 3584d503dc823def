"""The best of several relaxations, each of which looks at one thing: a customer, the loads, the work or a forest."""

import math
from typing import Any

import numpy as np

from vrpfn.bounds._network import Network
from vrpfn.bounds._precision import rounding
from vrpfn.model import Instance
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._tables import InstanceTables, within
from vrpfn.model._tolerance import LEAST_SHARE, TOLERANCE


def lower_bound(instance: Instance) -> float:
    """A value that no feasible plan's objective is below; infinity proves that there is no plan.

    >>> round(lower_bound(Instance.from_arrays([(0, 0), (3, 4), (0, 1)], objective="makespan")), 6)
    10.0
    """
    if not instance.customers:
        return 0.0
    tables, times = InstanceTables(instance), Network(instance, timed=True)
    finishes = earliest_finishes(tables, times)
    able = finishes < math.inf
    if not able.any(axis=0).all() or not len(routes := _route_counts(tables, able)):
        return math.inf
    if instance.objective == "makespan":
        bound = max(finishes.min(axis=0).max(), _by_work(tables, times, able, routes), _by_rates(tables, times, able))
    else:
        lengths = times if instance.durations is None else Network(instance, timed=False)
        bound = max(_by_trips(tables, lengths, able), _by_forest(tables, lengths, able, routes))
    if bound == math.inf:
        return math.inf
    return float(bound - rounding(instance, bound) - min(1e-12 * bound, TOLERANCE))  # for sums in another order


def earliest_finishes(tables: InstanceTables, times: Network) -> Floats:
    """By type and customer, at most the finish of a route with that visit; infinite if there can be none."""
    customers, finishes = np.arange(len(tables.demand)), np.full(tables.able.shape, math.inf)
    least = np.where(tables.divisible, LEAST_SHARE, 1.0)
    for kind in np.flatnonzero(tables.count > 0).tolist():
        depots = tables.instance.depots_of(kind)
        out = times.paths(depots) / tables.speed[kind]
        rest = tables.service_time + least * tables.work[kind] + _way_back(tables, times, kind) / tables.speed[kind]
        finish = tables.first_start(customers, tables.depot_opens[list(depots)].min() + out) + rest
        fits = tables.able[kind] & within(least * tables.demand, tables.capacity[kind])
        fits &= within(finish, tables.depot_closes[list(depots)].max()) & within(out + rest, tables.max_duration[kind])
        finishes[kind, fits] = finish[fits]
    return finishes


def trip_costs(tables: InstanceTables, lengths: Network, able: Any) -> Floats:
    """By type and customer, at most the cost of a route with that visit."""
    costs = np.full(able.shape, math.inf)
    for kind in np.flatnonzero(able.any(axis=1)).tolist():
        trip = lengths.paths(tables.instance.depots_of(kind)) + _way_back(tables, lengths, kind)
        fits = able[kind] & (trip < math.inf)
        costs[kind, fits] = tables.fixed_cost[kind] + tables.distance_cost[kind] * trip[fits]
    return costs


def _way_back(tables: InstanceTables, network: Network, kind: int) -> Floats | float:
    return network.paths(tables.instance.depots_of(kind), back=True) if tables.returns[kind] else 0.0


def _fleet(tables: InstanceTables, able: Any, values: Floats, count: int) -> Floats:
    """The `count` least values among the vehicles that are of any use."""
    kinds = np.flatnonzero(able.any(axis=1))
    kinds = kinds[np.argsort(values[kinds])]
    ends = np.minimum(np.cumsum(tables.count[kinds]), count).astype(int)
    return np.repeat(values[kinds], np.diff(ends, prepend=0))


def _route_counts(tables: InstanceTables, able: Any) -> Ints:
    """The numbers of routes that a plan may have. With shared service, as many as customers stands for more too."""
    customers, useful = len(tables.demand), able.any(axis=1)
    demand = tables.demand.sum() * (1 - 1e-9) - TOLERANCE * customers
    if (tables.count[useful] * (tables.capacity[useful] + TOLERANCE)).sum() < demand:
        return np.zeros(0, dtype=np.int64)
    carried = np.cumsum(TOLERANCE - _fleet(tables, able, -tables.capacity, customers))
    fewest = max(1 + int(np.searchsorted(carried, demand)), int(tables.region.max()) + 1)
    return np.arange(min(fewest, customers) if tables.divisible.any() else fewest, len(carried) + 1)


def _least_travel(tables: InstanceTables, network: Network, able: Any, routes: Ints) -> Floats:
    """For each number of routes: a forest of that many trees over the customers, and as many depot legs."""
    depots, shared = tuple(range(len(tables.depot_opens))), tables.divisible.any()
    travel = network.forests()[len(tables.demand) - routes]
    for back in (False, True) if tables.returns[able.any(axis=1)].all() else (False,):
        legs = np.sort(network.legs(depots, back=back))
        travel = travel + (routes * legs[0] if shared else np.cumsum(legs)[routes - 1])
    return travel


def _by_trips(tables: InstanceTables, lengths: Network, able: Any) -> float:
    """A route costs at least the trip to each of its customers, so at least their mean weighted by load."""
    costs = trip_costs(tables, lengths, able)
    if (farthest := costs.min(axis=0).max()) == math.inf or tables.demand.sum() == 0:
        return farthest
    loaded = tables.demand > 0
    return max(farthest, (costs[:, loaded] / _room(tables)[:, None]).min(axis=0) @ tables.demand[loaded])


def _room(tables: InstanceTables) -> Floats:
    """The most that a vehicle of each type can deliver."""
    return np.minimum(tables.capacity + TOLERANCE, tables.demand.sum())


def _by_forest(tables: InstanceTables, lengths: Network, able: Any, routes: Ints) -> float:
    travel = _least_travel(tables, lengths, able, routes)
    fixed = np.cumsum(_fleet(tables, able, tables.fixed_cost, routes[-1]))[routes - 1]
    fixed, possible = np.maximum(fixed, _cost_of_room(tables, able)), travel < math.inf
    rate = tables.distance_cost[able.any(axis=1)].min()
    return (fixed[possible] + rate * travel[possible]).min(initial=math.inf)


def _cost_of_room(tables: InstanceTables, able: Any) -> float:
    """The fixed cost of capacity for all demand, if parts of vehicles could be hired."""
    needed, room, cost = float(tables.demand.sum()), _room(tables), 0.0
    kinds = np.flatnonzero(able.any(axis=1) & (room > 0))
    for kind in kinds[np.argsort(tables.fixed_cost[kinds] / room[kinds])]:
        hired = min(tables.count[kind], needed / room[kind])
        needed, cost = max(needed - hired * room[kind], 0.0), cost + hired * tables.fixed_cost[kind]
    return cost


def _by_work(tables: InstanceTables, times: Network, able: Any, routes: Ints) -> float:
    """All travel and service, spread evenly over the routes."""
    useful = able.any(axis=1)
    service = tables.service_time.sum() + np.where(able, tables.work, math.inf).min(axis=0).sum()
    busy = service + _least_travel(tables, times, able, routes) / tables.speed[useful].max()
    vehicles = routes.astype(float)
    if tables.divisible.any() and routes[-1] == len(tables.demand):
        vehicles[-1] = min(tables.count[useful].sum(), routes[-1] / LEAST_SHARE)
    return tables.depot_opens.min() + (busy / vehicles).min()


def _by_rates(tables: InstanceTables, times: Network, able: Any) -> float:
    """The demand of each service type, worked through by every able vehicle at once from its earliest start."""
    instance, bound = tables.instance, 0.0
    needs = np.array([customer.service_type or "" for customer in instance.customers])
    out = times.paths(tuple(range(len(instance.depots))))
    for skill in set(needs.tolist()) - {""}:
        customers = np.flatnonzero(needs == skill)
        kinds = np.flatnonzero(able[:, customers].any(axis=1))
        rate = sum(tables.count[kind] * instance.vehicle_types[kind].service_rates[skill] for kind in kinds)
        starts = tables.first_start(customers, tables.depot_opens.min() + out[customers] / tables.speed[kinds].max())
        order = np.argsort(-starts)  # work that cannot start before some time all comes after it
        bound = max(bound, (starts[order] + np.cumsum(tables.demand[customers[order]]) / rate).max())
    return bound
