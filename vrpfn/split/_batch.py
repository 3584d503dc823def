"""The optimal split of many giant tours at once, as a shortest path in JAX (Prins 2009; Bolaños et al. 2018).

One scan walks along all tours together. It carries the routes that are still growing, one for each of the last few
customers that a route could have begun with, each vehicle type and each depot. Unlike equations 19 and 20 of Bolaños
et al., it chooses type and depot together.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from toolz import partition_all

from vrpfn.jax._arrays import bucket, exceeds, padded
from vrpfn.jax._runtime import jax, jitted, jnp, lax
from vrpfn.model import Instance, Route, Solution, Tour
from vrpfn.model import _fields as fields
from vrpfn.model._arcs import arcs_between
from vrpfn.model._records import useful_windows
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._solution import check_tour
from vrpfn.split._curry import curry
from vrpfn.split._optimal import optimal_split

_TOURS = 16  # in one call of the compiled scan
# The scan adds up costs, keeps one window a customer and serves everyone; the rest is the sequential split's.
_SCOPE = Scope("the scan of batch_split", CLASSIC - {"makespan", "several_windows"} | {"skill_sets"})


class _Vehicles(NamedTuple):
    """An entry for each pair of a vehicle type and a depot that it may leave from."""

    vehicle_type: Any
    depot: Any
    capacity: Any
    fixed_cost: Any
    distance_cost: Any
    speed: Any
    returns: Any
    max_duration: Any
    opens: Any
    closes: Any


class _Stops(NamedTuple):
    """A row for each place in a tour. Arcs are pairs of a distance and a duration."""

    demand: Any
    region: Any  # 0 for none
    window: Any
    service: Any  # for each vehicle; infinite where it lacks the skill
    arc_in: Any
    arc_out: Any  # from each vehicle's depot
    arc_home: Any


class _Growing(NamedTuple):
    """Routes up to their last customer: a row for each number of customers, a column for each vehicle."""

    cost: Any  # with that of the best routes before it; infinite once a rule is broken
    load: Any
    region: Any
    clock: Any  # when its last service ends, if it leaves as the depot opens
    busy: Any  # travel and service, without waits
    latest: Any  # the last departure that keeps every window


@curry
def batch_split(instance: Instance, tours: Iterable[Iterable[int]]) -> tuple[Solution, ...]:
    """What `optimal_split` gives for each of the tours, found for all of them together in JAX.

    >>> fleet = [VehicleType("van", capacity=2)]
    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (5, 0), (6, 0)], demands=[1, 1, 1], vehicle_types=fleet)
    >>> [[route.customers for route in plan.routes] for plan in batch_split(instance, [(0, 1, 2), (2, 1, 0)])]
    [[(0,), (1, 2)], [(2, 1), (0,)]]
    """
    checked = [check_tour(instance, tour) for tour in fields.items(tours, "tours")]
    vehicles = any(kind.count != 0 for kind in instance.vehicle_types)
    regular = vehicles and any(checked) and _SCOPE.covers(instance)
    found = _scanned(instance, checked) if regular else [None] * len(checked)
    return tuple(plan or optimal_split(instance, tour) for plan, tour in zip(found, checked, strict=True))


def _scanned(instance: Instance, tours: list[Tour]) -> Iterator[Solution | None]:
    vehicles = _vehicles(instance)
    for group in partition_all(_TOURS, tours):
        order = np.stack([padded(tour, (bucket(max(map(len, group))),), dtype=int) for tour in group])
        stops = _stops(instance, vehicles, padded(order, (_TOURS, order.shape[1])))
        reach = bucket(max(_most_stops(instance, vehicles, tour) for tour in group), coarse=1 << 30)
        costs, choices = _shortest_paths(vehicles, stops, reach=reach)
        for row, tour in enumerate(group):
            yield _traced(vehicles, tour, choices[row]) if tour and costs[row, len(tour) - 1] < math.inf else None


def _traced(vehicles: _Vehicles, tour: Tour, choices: Any) -> Solution:
    routes, end = [], len(tour)
    while end:
        others, at = divmod(int(choices[end - 1]), len(vehicles.depot))
        start = end - 1 - others
        routes.append(Route(tour[start:end], vehicle_type=vehicles.vehicle_type[at], depot=vehicles.depot[at]))
        end = start
    return Solution(reversed(routes))


def _most_stops(instance: Instance, vehicles: _Vehicles, tour: Tour) -> int:
    """No route of this tour has more customers."""
    loads = np.concatenate([[0.0], np.cumsum(instance.demands[list(tour)])])
    ends = np.searchsorted(loads, (loads + vehicles.capacity.max()) * (1 + 1e-9) + 1e-5, side="right")
    return int((ends - 1 - np.arange(len(loads))).max())


def _vehicles(instance: Instance) -> _Vehicles:
    kinds = [(at, kind) for at, kind in enumerate(instance.vehicle_types) if kind.count != 0]
    rows = [
        (at, depot, *(getattr(kind, name) for name in _Vehicles._fields[2:-2]), *instance.depots[depot].window)
        for at, kind in kinds
        for depot in instance.depots_of(at)
    ]
    rows += rows[-1:] * (bucket(len(rows), least=8) - len(rows))
    return _Vehicles(*map(np.array, zip(*rows, strict=True)))


def _stops(instance: Instance, vehicles: _Vehicles, order: Any) -> _Stops:
    customers, places = instance.customers, order + len(instance.depots)
    regions = np.unique(["", *(customer.region or "" for customer in customers)], return_inverse=True)[1][1:]
    services = [
        [kind.time_at(c, c.demand) if kind.can_serve(c) else math.inf for kind in instance.vehicle_types]
        for c in customers
    ]
    depots = np.arange(len(instance.depots))
    home = _arcs(instance, places[..., None], depots)[:, :, vehicles.depot]
    return _Stops(
        demand=instance.demands[order],
        region=regions[order],
        window=np.array([useful_windows(customer)[0] for customer in customers])[order],
        service=np.array(services)[:, vehicles.vehicle_type][order],
        arc_in=_arcs(instance, np.roll(places, 1, axis=1), places),
        arc_out=_arcs(instance, depots, places[..., None])[:, :, vehicles.depot],
        arc_home=np.where(vehicles.returns[:, None], home, 0.0),
    )


def _arcs(instance: Instance, origins: Any, targets: Any) -> Any:
    return np.stack(arcs_between(instance, origins, targets), -1)


@jitted
def _shortest_paths(vehicles: _Vehicles, stops: _Stops, *, reach: int) -> Any:
    """For each place in each tour, the least cost of serving the tour up to it, and the last route of that plan."""

    def visit(carry: tuple[Any, _Growing], stop: _Stops) -> Any:
        so_far, growing = carry
        fresh = _Growing(so_far + vehicles.fixed_cost, 0.0, 0, vehicles.opens, 0.0, jnp.inf)
        begun = _Growing(*(rows.at[1:].set(rows[:-1]).at[0].set(new) for rows, new in zip(growing, fresh, strict=True)))
        arcs = jnp.where((jnp.arange(reach) == 0)[:, None, None], stop.arc_out, stop.arc_in)
        grown = _extended(vehicles, begun, arcs[..., 0], arcs[..., 1] / vehicles.speed, stop)
        costs = _closed(vehicles, grown, stop.arc_home[:, 0], stop.arc_home[:, 1] / vehicles.speed)
        return (costs.min(), grown), (costs.min(), costs.argmin())

    zeros = jnp.zeros((reach, len(vehicles.depot)))
    none = _Growing(zeros + jnp.inf, zeros, zeros.astype(int), zeros, zeros, zeros)
    return jax.vmap(lambda tour: lax.scan(visit, (jnp.zeros(()), none), tour)[1])(stops)


def _extended(vehicles: _Vehicles, routes: _Growing, distance: Any, time: Any, stop: _Stops) -> _Growing:
    load, start = routes.load + stop.demand, jnp.maximum(routes.clock + time, stop.window[0])
    crosses = (routes.region != 0) & (stop.region != 0) & (routes.region != stop.region)
    unable = jnp.isinf(distance + time + stop.service)
    broken = unable | crosses | exceeds(load, vehicles.capacity) | exceeds(start, stop.window[1])
    return _Growing(
        cost=jnp.where(broken, jnp.inf, routes.cost + vehicles.distance_cost * distance),
        load=load,
        region=jnp.maximum(routes.region, stop.region),
        clock=start + stop.service,
        busy=routes.busy + time + stop.service,
        latest=jnp.minimum(routes.latest, stop.window[1] - routes.busy - time),
    )


def _closed(vehicles: _Vehicles, routes: _Growing, distance: Any, time: Any) -> Any:
    finish = routes.clock + time
    duration = jnp.maximum(routes.busy + time, finish - routes.latest)
    broken = jnp.isinf(distance + time) | exceeds(finish, vehicles.closes) | exceeds(duration, vehicles.max_duration)
    return jnp.where(broken, jnp.inf, routes.cost + vehicles.distance_cost * distance)
