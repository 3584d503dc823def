"""The parallel savings construction (Clarke and Wright 1964)."""

from collections.abc import Iterator

import attrs
import numpy as np

from vrpfn._kernels._step import check_key
from vrpfn.construct import _geometry as geometry
from vrpfn.construct._ordering import in_order, round_the_depots
from vrpfn.construct._tours import TOUR_SCOPE, with_shipments_whole
from vrpfn.model import Instance, Key, Tour
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Ints
from vrpfn.model._tolerance import exceeds

_PAIRS = 250_000  # about as many joins are weighed: all of them up to 500 customers, then near neighbours only


@attrs.define(eq=False)
class _Chain:
    customers: list[int]
    load: float
    region: str | None


def savings_tour(key: Key, instance: Instance, *, capacity: float | None = None, noise: float = 0.0) -> Tour:
    """Join routes end to end, the greatest saving first, improve each by 2-opt, and list them round each depot.

    Routes hold `capacity`, by default the largest vehicle's. `noise` scales each saving by a random factor within
    that share of 1. The key also breaks ties and picks the first route.

    >>> instance = Instance.from_arrays([(0, 0), (9, 0), (-9, 0), (9, 1), (-9, 1)], demands=[1, 1, 1, 1])
    >>> tour = savings_tour(Key(1), instance, capacity=2)
    >>> sorted([sorted(tour[:2]), sorted(tour[2:])])
    [[0, 2], [1, 3]]
    """
    TOUR_SCOPE.check(instance)
    limit, noise = geometry.load_limit(instance, capacity), fields.amount(noise, "noise")
    if not instance.customers:
        return ()
    homes = geometry.home_depots(instance)
    reversible = geometry.is_reversible(instance)
    chains = [_Chain([at], instance._demands[at], customer.region) for at, customer in enumerate(instance.customers)]
    links = [0] * len(chains)
    for tail, head in _joins(check_key(key).fold(0), instance, homes, noise):
        if links[tail] == 2 or links[head] == 2:
            continue
        front, back = chains[tail], chains[head]
        if front is back or not _may_join(front, back, limit):
            continue
        if reversible and front.customers[0] == tail and head in (back.customers[0], back.customers[-1]):
            front.customers.reverse()
        if reversible and front.customers[-1] == tail and back.customers[-1] == head:
            back.customers.reverse()
        if front.customers[-1] == tail and back.customers[0] == head:
            kept, lost = (front, back) if len(front.customers) >= len(back.customers) else (back, front)
            for customer in lost.customers:
                chains[customer] = kept
            kept.customers = front.customers + back.customers
            links[tail] += 1
            links[head] += 1
            kept.load, kept.region = front.load + back.load, front.region or back.region
    returns = geometry.routes_return(instance)
    joined = [(homes[chain.customers[0]], chain.customers) for chain in dict.fromkeys(chains)]
    routes = [(depot, in_order(instance, depot, returns, customers)) for depot, customers in joined]
    return with_shipments_whole(instance, round_the_depots(instance, routes, 360 * key.fold(1).uniform()))


def _may_join(front: _Chain, back: _Chain, limit: float) -> bool:
    one_region = front.region is None or back.region in (None, front.region)
    return one_region and not exceeds(front.load + back.load, limit)


def _joins(key: Key, instance: Instance, homes: Ints, noise: float) -> Iterator[tuple[int, int]]:
    """The arcs between customers of one depot that lengthen nothing, in order of what they save."""
    places, random = geometry.places_of(instance), key.numpy()
    near = geometry.neighbours(instance, max(_PAIRS // len(places), 40))
    tails, heads = np.repeat(np.arange(len(places)), near.shape[1]), near.ravel()
    # A customer with no arc to or from its depot saves the most, and so gets a neighbour on that side first.
    out, back = geometry.bridged(
        np.stack([geometry.lengths(instance, homes, places), geometry.lengths(instance, places, homes)])
    )
    savings = back[tails] * geometry.routes_return(instance) + out[heads]
    savings -= geometry.lengths(instance, places[tails], places[heads])
    useful = random.permutation(np.flatnonzero((savings >= 0) & (homes[tails] == homes[heads])))
    order = useful[np.argsort(-savings[useful] * random.uniform(1 - noise, 1 + noise, len(useful)), kind="stable")]
    return zip(tails[order].tolist(), heads[order].tolist(), strict=True)
