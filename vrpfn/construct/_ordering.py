"""Puts the customers of one route in a short order."""

import math

import numpy as np

from vrpfn.construct import _geometry as geometry
from vrpfn.model import Instance
from vrpfn.model._fields import Floats, Ints

LONGEST = 120  # customers; ordering a route takes cubic time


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
