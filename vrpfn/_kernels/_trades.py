"""What the searches for a good trade between two routes share: a partner, the load that may move, and a quick price."""

from vrpfn._kernels._data import SLACK, Figures, Kind, Route, Visit, Work
from vrpfn._kernels._measure import greater, lesser, worth
from vrpfn._kernels._random import below
from vrpfn._kernels.runtime.jit import inlined

_NEIGHBOURS = 10
_GIVE = 0.5  # the overload, in mean demands, that a trade may add while rules are relaxed
_TOLERATED = 1.2  # a trade that adds more than the travel to so many customers is not worth proposing


@inlined
def tolerated(w: Work) -> float:
    return _TOLERATED * w.totals.travel / w.customers


@inlined
def partner(w: Work, visit: Visit) -> Visit:
    """The visit to a random near neighbour, or `visit` itself if there is none."""
    near = visit.place.near
    other = w.places[near[below(w, min(len(near), _NEIGHBOURS))]].visit if len(near) else visit
    return other if other else visit


@inlined
def intake(w: Work, route: Route, kind: Kind) -> float:
    """How much load the route may gain in a vehicle of this kind. Overload that it has already may stay."""
    return kind.capacity - lesser(route.figures.load, route.kind.capacity) + SLACK + _GIVE * w.mean_demand * w.relaxed


@inlined
def slope(w: Work, kind: Kind) -> float:
    """What a unit of distance adds to the score."""
    return kind.rate + w.weight * kind.slowness


@inlined
def added(w: Work, route: Route, kind: Kind, length: float, load: float, serving: float) -> float:
    """About what it adds to give a route this kind and so much more length, load and service, windows aside."""
    old, time = route.figures, length * kind.slowness + serving
    lateness = old.lateness if w.windowed else greater(old.finish + time - route.head.place.closes, 0.0)
    new = Figures(old.length + length, old.load + load, lateness, old.duration + time, old.finish + time, old.faults)
    return worth(w, kind, new) - route.value


@inlined
def beats(price: float, least: float, route: Route) -> bool:
    """A trade that changes nothing, such as that of two whole routes, would otherwise win wherever none improves."""
    return price < least and abs(price) > 1e-9 * route.value
