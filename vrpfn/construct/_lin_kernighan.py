"""Short giant tours by variable-depth search."""

from collections.abc import Iterable

import numpy as np

from vrpfn.construct import _geometry as geometry
from vrpfn.construct._simple import nearest_tour
from vrpfn.construct._tours import TOUR_SCOPE, with_shipments_whole
from vrpfn.model import Instance, Key, Tour
from vrpfn.model import _fields as fields
from vrpfn.model._clock import off_the_clock
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._solution import check_tour

_STRETCH = 500  # customers; a longer tour is improved a stretch at a time, which keeps time and memory linear
_NEIGHBOURS = 8


def lin_kernighan(
    key: Key, instance: Instance, tour: Iterable[int] | None = None, *, depth: int = 12, breadth: int = 3
) -> Tour:
    """Shorten a round trip through the customers alone, by default a nearest-neighbour one (Lin and Kernighan 1973).

    A chain has up to `depth` links, each a reversal or an exchange of two stretches, and tries `breadth` choices for
    each of its first two. The first customer stays first, unless it is a delivery: that goes straight after its pickup.

    >>> square = Instance.from_arrays([(5, 5), (0, 0), (0, 1), (1, 1), (1, 0)])
    >>> lin_kernighan(Key(1), square, (0, 2, 1, 3)) in [(0, 1, 2, 3), (0, 3, 2, 1)]
    True
    """
    TOUR_SCOPE.check(instance)
    depth, breadth = fields.within(depth, "depth", 1), fields.within(breadth, "breadth", 1)
    order = np.array(nearest_tour(key, instance) if tour is None else check_tour(instance, tour), dtype=np.int64)
    whole = len(order) <= _STRETCH
    for start in range(0, 1 if whole else len(order) - _STRETCH // 2, _STRETCH // 2):
        stretch = order[start : start + _STRETCH]
        if len(stretch) > 2:
            places = len(instance.depots) + stretch
            arcs = geometry.bridged(geometry.lengths(instance, places[:, None], places))
            stretch[:] = stretch[(_round_trip if whole else _between_the_ends)(arcs, depth, breadth)]
    return with_shipments_whole(instance, order.tolist())


def _round_trip(arcs: Floats, depth: int, breadth: int) -> Ints:
    with off_the_clock():
        from vrpfn._kernels.standalone.lin_kernighan import improve_trip, new_chain

    size = len(arcs)
    least = 1e-13 * size * float(np.abs(arcs).max())  # a gain below it may be rounding
    sides = [np.ascontiguousarray(arcs), np.ascontiguousarray(arcs.T)]
    apart = [side + np.diag(np.full(size, np.inf)) for side in sides]
    near = [geometry.shortest(side, min(_NEIGHBOURS, size - 1)) for side in apart]
    trip, chain = np.arange(size, dtype=np.int64), new_chain(size, min(depth, size), min(breadth, size))
    while True:
        # A chain grows at one end of the arc that it takes out; the mirror image of the trip gives the other end.
        forwards = improve_trip(sides[0], near[0], near[1], trip, chain, least)
        mirrored = trip[::-1].copy()
        backwards = improve_trip(sides[1], near[1], near[0], mirrored, chain, least)
        trip = mirrored[::-1].copy()
        if not (forwards or backwards):
            return np.roll(trip, -int(trip.argmin()))


def _between_the_ends(arcs: Floats, depth: int, breadth: int) -> Ints:
    """A short path from the first stop to the last: a round trip whose closing arc is too good to give up."""
    symmetric, bonus = np.array_equal(arcs, arcs.T), -1 - len(arcs) * arcs.max()
    arcs[-1, 0] = bonus
    if symmetric:
        arcs[0, -1] = bonus
    trip = _round_trip(arcs, depth, breadth)
    return trip if trip[-1] == len(trip) - 1 else np.roll(trip[::-1], 1)
