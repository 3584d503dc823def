"""A part of a route as a round trip in an array, in which any path can be turned round."""

from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.structs import Short, Span, Struct
from vrpfn._kernels.state.routes import Visit

MOST_STOPS = 3000  # turning a path takes time in proportion to them
LINKS = 10  # candidates for a stop's new arcs
DEEPEST = 30  # exchanges in a chain
MOST_FLIPS = 4096  # that can be undone


class Link(Struct):
    stop: int
    length: float


class TourStop(Struct):
    visit: Visit
    links: int  # how many
    queued: bool
    joined: int  # the stop to which the present chain has added an arc from it, or -1


class Level(Struct):
    """One exchange of a chain."""

    gain: float  # before it
    ceiling: float  # the promise of the link that it has last tried
    tried: int


class Tour(Struct):
    """Stops 0 and 1 are the two ends of the part, and the arc between them always stays."""

    size: int
    stops: Span[TourStop]
    links: Span[Link]
    order: Span[Short]
    position: Span[Short]
    backwards: bool
    flips: Span[Short]  # the two ends of each path that was turned
    flip_count: int
    queue: Span[Short]
    queue_count: int
    levels: Span[Level]


@inlined
def _beside(tour: Tour, stop: int, rising: bool) -> int:
    at = tour.position[stop]
    if rising:
        return tour.order[at + 1 if at + 1 < tour.size else 0]
    return tour.order[at - 1 if at else tour.size - 1]


@inlined
def following(tour: Tour, stop: int) -> int:
    return _beside(tour, stop, not tour.backwards)


@inlined
def preceding(tour: Tour, stop: int) -> int:
    return _beside(tour, stop, tour.backwards)


@kernel
def _turn(tour: Tour, first: int, last: int) -> None:
    """Turn the path from `first` to `last`, or if that is quicker the rest and the direction of travel."""
    order, position, size = tour.order, tour.position, tour.size
    low, high = (position[last], position[first]) if tour.backwards else (position[first], position[last])
    count = high - low + 1 if high >= low else high - low + 1 + size
    if 2 * count > size:
        low, high, count = high + 1 if high + 1 < size else 0, low - 1 if low else size - 1, size - count
        tour.backwards = not tour.backwards
    for _ in range(count >> 1):
        one, other = order[low], order[high]
        order[low], order[high], position[other], position[one] = other, one, low, high
        low, high = low + 1 if low + 1 < size else 0, high - 1 if high else size - 1


@kernel
def flip(tour: Tour, first: int, last: int) -> None:
    _turn(tour, first, last)
    tour.flips[2 * tour.flip_count], tour.flips[2 * tour.flip_count + 1] = first, last
    tour.flip_count += 1


@kernel
def undo_flips(tour: Tour, left: int) -> None:
    while tour.flip_count > left:
        tour.flip_count -= 1
        _turn(tour, tour.flips[2 * tour.flip_count + 1], tour.flips[2 * tour.flip_count])


@kernel
def enqueue(tour: Tour, stop: int) -> None:
    if not tour.stops[stop].queued:
        tour.stops[stop].queued, tour.queue[tour.queue_count] = True, stop
        tour.queue_count += 1
