"""Vehicles under way, and which customer each can take next without breaking a rule."""

from typing import Any, NamedTuple

from vrpfn.jax._arrays import NONE, entries
from vrpfn.jax._batch import RouteBatch, check_axes
from vrpfn.jax._runtime import Array, jax, jnp, lax, traceable
from vrpfn.jax._schedule import first_open, window_at
from vrpfn.jax._tables import Tables, by_customer, check_scope, places_of, time_at
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._tolerance import TOLERANCE

ANT_SCOPE = Scope("the ants", CLASSIC | {"skill_sets"})
_AS_LIKED = 1e-3  # depots whose logits differ by less draw alike, and the nearest is taken
_SLACK = TOLERANCE / 2  # sums taken in another order must still pass the reference evaluator


class Vehicles(NamedTuple):
    """An entry a vehicle. `clock` is when its last service ends. Until it leaves, `place` is NONE; `depot` may be."""

    vehicle_type: Array
    depot: Array
    place: Array
    region: Array
    room: Array
    departure: Array
    clock: Array


class Ground(NamedTuple):
    """Tables for ants. For each vehicle type and first place: the best depot, and whether any will do."""

    tables: Tables
    first_depots: Array
    can_begin: Array


class Arrival(NamedTuple):
    """Vehicles after one more visit. `finish` counts the way home."""

    vehicles: Vehicles
    origin: Array
    allowed: Array
    finish: Array


@traceable()
def feasibility_mask(tables: Tables, routes: RouteBatch) -> Array:
    """Which customers each route could take next and then end: a row a route, a column a customer.

    >>> from vrpfn import Instance, VehicleType
    >>> from vrpfn.jax import tables_of
    >>> van = VehicleType("van", capacity=5)
    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0), (3, 0)], demands=[3, 2, 4], vehicle_types=[van])
    >>> feasibility_mask(tables_of(instance), RouteBatch([[0], [-1]]))[:, :3].tolist()
    [[False, True, False], [False, True, True]]
    """
    ground = ground_of(tables)
    vehicles, unserved = under_way(ground, routes, NONE)
    return by_customer(tables, survey(ground, vehicles).allowed & unserved)


def ground_of(tables: Tables, liking: Array | None = None) -> Ground:
    """The best depot is the nearest feasible one, or the one most liked: `liking` has a row a depot."""
    check_scope(ANT_SCOPE, tables)
    fleet, places = tables.fleet, jnp.arange(len(tables.demands))
    kinds, depots = jnp.arange(len(fleet.available))[:, None, None], jnp.arange(len(tables.depot_opens))[None, :, None]
    unset = jnp.zeros((len(kinds), len(places)), int)
    first = arrive(Ground(tables, unset, unset), waiting(tables, *jnp.broadcast_arrays(kinds, depots)), None)
    usable = (fleet.available[kinds] > 0) & (depots < tables.depots) & tables.is_customer
    allowed = first.allowed & usable & ((fleet.home[kinds] == NONE) | (fleet.home[kinds] == depots))
    length = tables.distances[depots, places] + jnp.where(fleet.returns[kinds], tables.distances[places, depots], 0)
    price = jnp.where(tables.makespan, first.finish, length)
    if liking is not None:
        allowed &= liking >= jnp.where(allowed, liking, -jnp.inf).max(1, keepdims=True) - _AS_LIKED
    best = jnp.where(allowed, price, jnp.inf).argmin(1)
    return Ground(tables, jnp.where(fleet.home[:, None] == NONE, best, fleet.home[:, None]), allowed.any(1))


def waiting(tables: Tables, vehicle_types: Array, depots: Any = NONE, regions: Any = NONE) -> Vehicles:
    """Vehicles that have not left yet."""
    shape = vehicle_types.shape
    whole = (jnp.broadcast_to(value, shape).astype(int) for value in (vehicle_types, depots, NONE, regions))
    return Vehicles._make([*whole, tables.fleet.capacity[vehicle_types], jnp.zeros(shape), jnp.zeros(shape)])


def arrive(ground: Ground, vehicles: Vehicles, places: Array | None) -> Arrival:
    """Send vehicles to customers' places, or with `None` to all. A visit is allowed if the route could end there.

    A vehicle leaves just in time for its first visit, and starts each visit as early as it can.
    """
    tables, kinds, left = ground.tables, vehicles.vehicle_type, vehicles.place != NONE
    fleet = jax.tree.map(lambda column: entries(column, kinds), tables.fleet)
    where = slice(None) if places is None else places  # XLA copies a slice much faster than it gathers
    place = jnp.arange(len(tables.demands)) if places is None else places
    depot = jnp.where(vehicles.depot == NONE, entries(ground.first_depots, kinds, place), vehicles.depot)
    origin = jnp.where(left, vehicles.place, depot)
    demand, region = tables.demands[where], vehicles.region
    allowed = demand <= vehicles.room + _SLACK
    if tables.lacks is not None:
        allowed &= entries(tables.lacks, kinds, place) == 0
    if tables.regions is not None:
        theirs = tables.regions[where]
        region = jnp.where(region == NONE, theirs, region)
        allowed &= (theirs == NONE) | (theirs == region)

    def travel(matrix: Array) -> tuple[Array, Array]:
        return entries(matrix, origin, place), jnp.where(fleet.returns, entries(matrix, place, depot), 0.0)

    leg, way_home = travel(tables.distances if tables.durations is None else tables.durations)
    start = jnp.where(left, vehicles.clock, tables.depot_opens[depot]) + leg / fleet.speed
    if tables.windows is not None:
        windows = jax.tree.map(lambda table: table[where], tables.windows)
        opens, closes = window_at(windows, first_open(windows, start))
        start = jnp.maximum(start, opens)
        allowed &= start <= closes + _SLACK
    departure = jnp.where(left, vehicles.departure, start - leg / fleet.speed)
    clock = start + time_at(tables, kinds, place, demand)
    finish = clock + way_home / fleet.speed
    if "missing_arcs" in tables.rules:
        allowed &= jnp.isfinite(finish + sum(travel(tables.distances)))
    if tables.rules & {"depot_windows", "max_duration"}:
        allowed &= finish <= jnp.minimum(tables.depot_closes[depot], departure + fleet.max_duration) + _SLACK
    later = Vehicles(kinds, depot, place, region, vehicles.room - demand, departure, clock)
    return Arrival(later, origin, allowed, finish)


def survey(ground: Ground, vehicles: Vehicles) -> Arrival:
    """Every visit that could come next: a row a vehicle and a column a place."""
    return arrive(ground, jax.tree.map(lambda column: column[:, None], vehicles), None)


def choose(condition: Array, these: Vehicles, those: Vehicles) -> Vehicles:
    return jax.tree.map(lambda this, that: jnp.where(condition, this, that), these, those)


def under_way(ground: Ground, routes: RouteBatch, regions: Any) -> tuple[Vehicles, Array]:
    """The vehicles at the ends of these routes, and a mask of the places of the customers who still wait."""
    check_axes(routes, "routes", "stops")
    tables = ground.tables
    places = places_of(tables, routes.customers).astype(int)

    def visit(vehicles: Vehicles, place: Array) -> tuple[Vehicles, None]:
        return choose(place != tables.nowhere, arrive(ground, vehicles, place).vehicles, vehicles), None

    depots = jnp.where((routes.customers >= 0).any(1), routes.depots, NONE)
    vehicles, _ = lax.scan(visit, waiting(tables, routes.vehicle_types, depots, regions), places.T)
    return vehicles, tables.is_customer.at[places].set(False)
