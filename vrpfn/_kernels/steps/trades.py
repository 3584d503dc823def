"""What the searches for a good trade between two routes share: a partner, the load that may move, and a quick price."""

from vrpfn._kernels.pricing.formula import grown, worth
from vrpfn._kernels.rules.arcs import greater, lesser
from vrpfn._kernels.runtime.jit import inlined
from vrpfn._kernels.state.random import below
from vrpfn._kernels.state.routes import Route, Vehicle, Visit
from vrpfn._kernels.state.work import Work
from vrpfn.evaluation._timetable import SLACK

_NEIGHBOURS = 10
_GIVE = 0.5  # the overload, in mean demands, that a trade may add while rules are relaxed
_TOLERATED = 1.2  # a trade that adds more than the travel to so many customers is not worth proposing


@inlined
def tolerated(w: Work) -> float:
    return _TOLERATED * w.plan.totals.travel / w.problem.customers


@inlined
def partner(w: Work, visit: Visit) -> Visit:
    """The visit to a random near neighbour, or `visit` itself if there is none."""
    near = visit.place.near
    other = w.problem.places[near[below(w, min(len(near), _NEIGHBOURS))]].visit if len(near) else visit
    return other if other else visit


@inlined
def intake(w: Work, route: Route, vehicle: Vehicle) -> float:
    """How much load the route may gain in a vehicle of this type. Overload that it has already may stay."""
    return (
        vehicle.capacity
        - lesser(route.figures.load, route.vehicle.capacity)
        + SLACK
        + _GIVE * w.problem.mean_demand * w.prices.relaxed
    )


@inlined
def slope(w: Work, vehicle: Vehicle) -> float:
    """What a unit of distance adds to the score."""
    return vehicle.rate + vehicle.weight * vehicle.slowness


@inlined
def added(w: Work, route: Route, vehicle: Vehicle, length: float, load: float, serving: float) -> float:
    """About what it adds to give a route this type and so much more length, load and service, windows aside."""
    old, time = route.figures, length * vehicle.slowness + serving
    lateness = old.lateness if w.problem.windowed else greater(old.finish + time - route.closes, 0.0)
    return worth(w, vehicle, grown(old, length, load, time, lateness)) - route.value


@inlined
def beats(price: float, least: float, route: Route) -> bool:
    """A trade that changes nothing, such as that of two whole routes, would otherwise win wherever none improves."""
    return price < least and abs(price) > 1e-9 * abs(route.value)
