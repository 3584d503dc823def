"""Vehicles under way, and which customer each can take next without breaking a rule."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from vrpfn.evaluation.batch._arrays import RouteBatch
from vrpfn.evaluation.batch._jax import Array, bucket, entries, jax, jitted, jnp, lax, on_device, padded
from vrpfn.evaluation.batch._routes import time_for
from vrpfn.evaluation.batch._rows import check_batch
from vrpfn.evaluation.batch._schedule import first_open
from vrpfn.evaluation.batch._tables import ANY, Tables, tables_of
from vrpfn.model import Instance, Route
from vrpfn.model._tolerance import TOLERANCE

NONE = -1  # no customer, or the place of a vehicle that has not left
_SLACK = TOLERANCE / 2  # sums taken in another order must still pass the reference evaluator
_TIMED = {"windows", "depot_windows", "max_duration", "missing_arcs"}


class Vehicles(NamedTuple):
    """An entry a vehicle. `clock` is when its last service ends. It may choose its depot while that is `ANY`."""

    vehicle_type: Array
    depot: Array
    place: Array
    region: Array
    room: Array
    departure: Array
    clock: Array


class Ground(NamedTuple):
    """An instance for ants. For each vehicle type and first customer: the best depot, and whether any will do."""

    tables: Tables
    first_depots: Array
    can_begin: Array


class Arrival(NamedTuple):
    """Vehicles after one more visit. `finish` counts the way home."""

    vehicles: Vehicles
    origin: Array
    allowed: Array
    finish: Array


def is_timed(instance: Instance) -> bool:
    """Whether travel can make a visit infeasible."""
    return not _TIMED.isdisjoint(instance.rules)


@lru_cache(maxsize=4)
def ground_of(instance: Instance) -> Ground:
    tables = tables_of(instance)
    return Ground(tables, *on_device(_beginnings(tables, by_time=instance.objective == "makespan")))


def waiting(tables: Tables, vehicle_types: Array, depots: Any = ANY, regions: Any = ANY) -> Vehicles:
    """Vehicles that have not left yet."""
    shape = vehicle_types.shape
    whole = (jnp.broadcast_to(value, shape).astype(int) for value in (vehicle_types, depots, NONE, regions))
    return Vehicles._make([*whole, tables.fleet.capacity[vehicle_types], jnp.zeros(shape), jnp.zeros(shape)])


def arrive(ground: Ground, vehicles: Vehicles, customers: Array | None, timed: bool) -> Arrival:
    """Send vehicles to customers, or with `None` to all of them. A visit is allowed if the route could end with it.

    A vehicle leaves just in time for its first visit, and starts each visit as early as it can.
    """
    tables, kinds, left = ground.tables, vehicles.vehicle_type, vehicles.place != NONE
    fleet = jax.tree.map(lambda column: entries(column, kinds), tables.fleet)
    whom = slice(None) if customers is None else customers  # XLA copies a slice much faster than it gathers
    customers = jnp.arange(len(tables.demands)) if customers is None else customers
    depot = jnp.where(vehicles.depot == ANY, entries(ground.first_depots, kinds, customers), vehicles.depot)
    origin, place = jnp.where(left, vehicles.place, depot), tables.depots + customers
    demand, region = tables.demands[whom], vehicles.region
    allowed = demand <= vehicles.room + _SLACK
    if tables.rates is not None:
        allowed &= entries(tables.rates, kinds, customers) > 0
    if tables.regions is not None:
        theirs = tables.regions[whom]
        region = jnp.where(region == ANY, theirs, region)
        allowed &= (theirs == ANY) | (theirs == region)

    def travel(matrix: Array) -> tuple[Array, Array]:
        return entries(matrix, origin, place), jnp.where(fleet.returns, entries(matrix, place, depot), 0.0)

    leg, way_home = travel(tables.distances if tables.durations is None else tables.durations)
    start = jnp.where(left, vehicles.clock, tables.depot_opens[depot]) + leg / fleet.speed
    if (windows := tables.windows) is not None:
        window = first_open(windows, customers, start)
        start = jnp.maximum(start, windows.opens[customers, window])
        allowed &= start <= windows.closes[customers, window] + _SLACK
    departure = jnp.where(left, vehicles.departure, start - leg / fleet.speed)
    clock = start + time_for(tables, kinds, customers, demand)
    clock += 0.0 if tables.service_times is None else tables.service_times[whom]
    finish = clock + way_home / fleet.speed
    if timed:
        allowed &= jnp.isfinite(finish + sum(travel(tables.distances)))
        allowed &= finish <= jnp.minimum(tables.depot_closes[depot], departure + fleet.max_duration) + _SLACK
    later = Vehicles(kinds, depot, place, region, vehicles.room - demand, departure, clock)
    return Arrival(later, origin, allowed, finish)


def survey(ground: Ground, vehicles: Vehicles, timed: bool) -> Arrival:
    """Every visit that could come next: a row a vehicle and a column a customer."""
    return arrive(ground, jax.tree.map(lambda column: column[:, None], vehicles), None, timed)


def choose(condition: Array, these: Vehicles, those: Vehicles) -> Vehicles:
    return jax.tree.map(lambda this, that: jnp.where(condition, this, that), these, those)


@jitted
def _beginnings(tables: Tables, *, by_time: bool) -> tuple[Array, Array]:
    fleet, customers = tables.fleet, jnp.arange(len(tables.demands))
    kinds, depots = jnp.arange(len(fleet.available))[:, None, None], jnp.arange(len(tables.depot_opens))[None, :, None]
    unset = jnp.zeros((len(kinds), len(customers)), int)
    first = arrive(Ground(tables, unset, unset), waiting(tables, *jnp.broadcast_arrays(kinds, depots)), None, True)
    usable = (fleet.available[kinds] > 0) & (depots < tables.depots) & (customers < tables.customers)
    allowed = first.allowed & usable & ((fleet.home[kinds] == ANY) | (fleet.home[kinds] == depots))
    places = first.vehicles.place
    length = tables.distances[depots, places] + jnp.where(fleet.returns[kinds], tables.distances[places, depots], 0)
    best = jnp.where(allowed, first.finish if by_time else length, jnp.inf).argmin(1)
    return jnp.where(fleet.home[:, None] == ANY, best, fleet.home[:, None]), allowed.any(1)


def under_way(instance: Instance, routes: Sequence[Route], regions: Sequence[int], size: int) -> tuple[Vehicles, Any]:
    """The vehicles at the ends of these routes, padded to `size`, and a mask of the customers who still wait."""
    ground, batch = ground_of(instance), RouteBatch.of(routes)
    check_batch(instance, batch)
    unserved = np.arange(len(ground.tables.demands)) < len(instance.customers)
    unserved[batch.customers[batch.customers >= 0]] = False
    customers = padded(batch.customers, (size, bucket(batch.customers.shape[1])), NONE, int)
    columns = (padded(column, (size,), 0, int) for column in (batch.vehicle_types, batch.depots))
    return _drive(ground, customers, *columns, padded(regions, (size,), ANY, int)), unserved


@jitted
def _drive(ground: Ground, routes: Array, kinds: Array, depots: Array, regions: Array) -> Vehicles:
    def visit(vehicles: Vehicles, customers: Array) -> tuple[Vehicles, None]:
        return choose(customers >= 0, arrive(ground, vehicles, jnp.maximum(customers, 0), False)[0], vehicles), None

    return lax.scan(visit, waiting(ground.tables, kinds, jnp.where(routes[:, 0] >= 0, depots, ANY), regions), routes.T)[
        0
    ]
