"""Puts the customers of a route, and the routes of a tour, in order."""

import math
from collections.abc import Sequence

import numpy as np

from vrpfn.construct import _geometry as geometry
from vrpfn.model import Instance, Tour
from vrpfn.model._fields import Floats, Ints

LONGEST = 120  # customers; ordering a route takes cubic time


def round_the_depots(instance: Instance, routes: Sequence[tuple[int, Sequence[int]]], start: float = 0.0) -> Tour:
    """Pairs of a depot and its route as one tour: depot by depot, and anticlockwise from the bearing `start`."""
    if not routes:
        return ()
    depots, sizes = np.array([(depot, len(customers)) for depot, customers in routes]).T
    visits = np.concatenate([customers for _, customers in routes])
    points, firsts = geometry.offsets(instance, visits, np.repeat(depots, sizes)), sizes.cumsum() - sizes
    # Routes that all turn one way end near where the next begins, so a cut in another place costs little.
    (x1, y1), (x2, y2) = points[firsts].T, points[firsts + sizes - 1].T
    turned = (x1 * y2 < x2 * y1) & geometry.is_reversible(instance)
    order = np.lexsort((geometry.bearings(np.add.reduceat(points, firsts), start), depots))
    return tuple(customer for at in order for customer in routes[at][1][:: -1 if turned[at] else 1])


def in_order(instance: Instance, depot: int, returns: bool, customers: list[int]) -> list[int]:
    """The shorter of the given order and the nearest-neighbour one, improved by 2-opt."""
    if not 1 < len(customers) <= LONGEST:
        return customers
    places = np.array([depot, *(len(instance.depots) + customer for customer in customers)])
    arcs = geometry.bridged(geometry.lengths(instance, places[:, None], places))
    if not returns:
        arcs[:, 0] = 0.0
    trips = np.arange(len(places) + 1) % len(places), _nearest_round_trip(arcs)
    shorter = min(trips, key=lambda trip: arcs[trip[:-1], trip[1:]].sum())
    return [customers[stop - 1] for stop in _uncrossed(arcs, shorter)[1:-1]]


def _nearest_round_trip(arcs: Floats) -> Ints:
    open_arcs, trip = arcs.copy(), [0]
    for _ in range(len(arcs) - 1):
        open_arcs[:, trip[-1]] = math.inf
        trip.append(int(open_arcs[trip[-1]].argmin()))
    return np.array([*trip, 0])


def _uncrossed(arcs: Floats, trip: Ints) -> Ints:
    """The trip once no reversal of a stretch shortens it."""
    while True:
        tails, heads = trip[:-1], trip[1:]
        ahead = arcs[tails, heads]
        turned = np.cumsum(arcs[heads, tails] - ahead)  # what driving the arcs so far backwards would add
        within = (turned - arcs[heads, tails] + ahead)[None] - turned[:, None]
        change = arcs[tails[:, None], tails] + arcs[heads[:, None], heads] - ahead[:, None] - ahead + within
        change = np.triu(change, 2)
        first, last = divmod(int(change.argmin()), len(ahead))
        if change[first, last] >= -1e-12 * (ahead.sum() + np.abs(turned).max()):
            return trip
        trip[first + 1 : last + 1] = trip[last:first:-1]
