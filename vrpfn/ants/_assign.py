"""The two ways of sending vehicles to regions (Yakıcı 2017)."""

import numpy as np
from numpy.random import Generator

from vrpfn.ants._coverage import Counts, Needs, Posting, after, completion, needs_of
from vrpfn.ants._deployment import Deployment, counts_of, regions_of
from vrpfn.ants._trails import Trails, check_trails
from vrpfn.model import Instance, Key, Route
from vrpfn.model._fields import Floats


def assign_at_random(key: Key, instance: Instance) -> Deployment:
    """Send each vehicle to a random region, such that every customer has an able vehicle in its own if that can be.

    >>> from vrpfn.io import case
    >>> sorted(set(assign_at_random(Key(1), case("e031-regions-2222")).regions))
    ['1', '2', '3']
    """
    counts = counts_of(instance)
    return _assign(key, instance, np.zeros((len(counts), max(counts), len(regions_of(instance)))))


def assign_by_trail(key: Key, instance: Instance, trails: Trails) -> Deployment:
    """Send vehicles by the trail on assignments (equations 14 and 15), keeping every region covered in the same way.

    >>> from vrpfn.ants import blank_trails, deposit
    >>> from vrpfn.io import case
    >>> instance = case("e031-regions-2222")
    >>> first = assign_at_random(Key(1), instance)
    >>> assign_by_trail(Key(2), instance, deposit(instance, first, blank_trails(instance))) == first
    True
    """
    check_trails(instance, trails)
    return _assign(key, instance, trails.assignments)


def _assign(key: Key, instance: Instance, trail: Floats) -> Deployment:
    rng, names, needs, spare = key.numpy(), regions_of(instance), needs_of(instance), counts_of(instance)
    # Step 4: once a region has m vehicles of a type, only the trail on more than m draws another.
    beyond = np.flip(np.cumsum(np.flip(trail, 1), 1), 1)
    beyond = np.concatenate([beyond, np.zeros((len(spare), 1, len(names)))], axis=1)
    sent, weights = np.zeros((len(spare), len(names)), int), beyond[:, 0].copy()
    if len(names) == 1:
        sent[:, 0], spare = spare, ()
    elif completion(needs, spare) is None:
        needs = ((),) * len(names)
    while any(spare):
        kind, region = _draw_posting(rng, weights, needs, spare)
        needs, spare = after((kind, region), needs, spare)
        sent[kind, region] += 1
        weights[kind, region] = beyond[kind, sent[kind, region], region]
    postings = [posting for posting, count in np.ndenumerate(sent) for _ in range(count)]
    return Deployment(tuple(Route((), vehicle_type=k) for k, _ in postings), tuple(names[g] for _, g in postings))


def _draw_posting(rng: Generator, weights: Floats, needs: Needs, spare: Counts) -> Posting:
    """Step 3: draw until the regions stay coverable. Where no trail is left, all spare vehicles have equal chances."""
    chances = np.outer(spare, np.ones(weights.shape[1]))
    while True:
        scented = weights * (chances > 0)
        sums = np.cumsum(scented / scented.max() if scented.any() else chances)
        kind, region = divmod(int(sums.searchsorted(rng.random() * sums[-1], side="right")), weights.shape[1])
        if completion(*after((kind, region), needs, spare)) is not None:
            return kind, region
        chances[kind, region] = 0
