"""The two ways of sending vehicles to regions (Yakıcı 2017)."""

import numpy as np
from numpy.random import Generator

from vrpfn.ants._coverage import Counts, Needs, Posting, after, completion, needs_of
from vrpfn.ants._deployment import Deployment, counts_of, regions_of
from vrpfn.ants._trails import check_trails
from vrpfn.jax._trails import Trails, is_product
from vrpfn.jax._vehicles import ANT_SCOPE
from vrpfn.model import Instance, Key, Route
from vrpfn.model._fields import Floats


def assign_at_random(key: Key, instance: Instance) -> Deployment:
    """Send each vehicle to a random region, such that every customer has an able vehicle in its own if that can be.

    >>> from vrpfn.io import case
    >>> sorted(set(assign_at_random(Key(1), case("e031-regions-2222")).regions))
    ['1', '2', '3']
    """
    counts = counts_of(instance)
    return _assign(key, instance, np.zeros((len(counts), max(counts), len(regions_of(instance)))), product=False)


def assign_by_trail(key: Key, instance: Instance, trails: Trails, *, reading: str = "product") -> Deployment:
    """Send vehicles by the trail on assignments (equations 14 and 15), keeping every region covered in the same way.

    Step 4 of the paper is printed with no operator. Once m vehicles of a type are in a region, the weight of sending
    another is multiplied by the probability of m, or under the `reading` "subtraction" loses it.

    >>> from vrpfn.ants import blank_trails, deposit
    >>> from vrpfn.io import case
    >>> instance = case("e031-regions-2222")
    >>> first = assign_at_random(Key(1), instance)
    >>> trails = deposit(instance, first, blank_trails(instance), reading="subtraction")
    >>> assign_by_trail(Key(2), instance, trails, reading="subtraction") == first
    True
    """
    check_trails(instance, trails)
    return _assign(key, instance, trails.assignments, product=is_product(reading))


def _assign(key: Key, instance: Instance, trail: Floats, *, product: bool) -> Deployment:
    ANT_SCOPE.check(instance)
    rng, names, needs, spare = key.numpy(), regions_of(instance), needs_of(instance), counts_of(instance)
    chances = trail / (trail.sum() or 1.0)  # equation 14
    sent, weights = np.zeros((len(spare), len(names)), int), chances.sum(1)
    if len(names) == 1:
        sent[:, 0], spare = spare, ()
    elif completion(needs, spare) is None:
        needs = ((),) * len(names)
    while any(spare):
        kind, region = _draw_posting(rng, weights, needs, spare)
        needs, spare = after((kind, region), needs, spare)
        sent[kind, region] += 1
        own, count = chances[kind, :, region], sent[kind, region]
        # Step 4. Adding up what is left, in place of subtracting, leaves no rounding error behind as a weight.
        weights[kind, region] = weights[kind, region] * own[count - 1] if product else own[count:].sum()
        weights /= weights.sum() or 1.0
    postings = [posting for posting, count in np.ndenumerate(sent) for _ in range(count)]
    return Deployment(tuple(Route((), vehicle_type=k) for k, _ in postings), tuple(names[g] for _, g in postings))


def _draw_posting(rng: Generator, weights: Floats, needs: Needs, spare: Counts) -> Posting:
    """Step 3: draw until the regions stay coverable. Where no trail is left, all spare vehicles have equal chances."""
    chances = np.outer(spare, np.ones(weights.shape[1]))
    while True:
        scented = weights * (chances > 0)
        odds = (scented / scented.max() if scented.any() else chances).ravel()
        kind, region = divmod(int(rng.choice(len(odds), p=odds / odds.sum())), weights.shape[1])
        if completion(*after((kind, region), needs, spare)) is not None:
            return kind, region
        chances[kind, region] = 0
