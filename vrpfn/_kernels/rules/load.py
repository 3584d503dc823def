"""Loads in several dimensions, delivered, collected and shipped: a `Load` for each, and its join."""

import math

from vrpfn._kernels.pricing.formula import breach
from vrpfn._kernels.rules.arcs import greater, way
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.routes import Load, Place, Route, Vehicle
from vrpfn._kernels.state.work import Work


@inlined
def load_at(place: Place, amount: float, dimension: int) -> Load:
    """A shared visit takes the same share of everything."""
    goods, share = place.order.goods[dimension], amount / place.demand if amount != place.demand > 0 else 1.0
    delivered, collected = share * goods.delivered, share * goods.collected + goods.shipped
    return Load(delivered, collected, greater(delivered, collected))


@inlined
def join_loads(first: Load, second: Load) -> Load:
    peak = greater(first.peak + second.delivered, second.peak + first.collected)
    return Load(first.delivered + second.delivered, first.collected + second.collected, peak)


@inlined
def trip_overload(w: Work, vehicle: Vehicle, trip: Load, dimension: int) -> float:
    """In units of the first dimension."""
    return breach(trip.peak, vehicle.capacities[dimension], w.problem.load_units[dimension])


@kernel
def reload_depot(w: Work, route: Route, before: Place, after: Place) -> Place:
    """Of the depots at which the route may reload, the one that is least out of the way between two places."""
    vehicle, best, least = route.vehicle, route.head.place, math.inf
    if len(vehicle.reloads_at) == 1:
        return w.problem.places[vehicle.reloads_at[0]]
    for at in range(len(vehicle.reloads_at)):
        depot = w.problem.places[vehicle.reloads_at[at]]
        there, onwards = way(w, vehicle, before, depot), way(w, vehicle, depot, after)
        length = there.distance + onwards.distance + w.problem.absent * (there.missing + onwards.missing)
        if length < least:
            best, least = depot, length
    return best


@kernel
def may_reload(route: Route, depot: Place) -> bool:
    for at in range(len(route.vehicle.reloads_at)):
        if route.vehicle.reloads_at[at] == depot.index:
            return True
    return not len(route.vehicle.reloads_at) and depot is route.head.place
