"""Whether the vehicles not yet sent anywhere can still give every region what it needs.

A need is the set of vehicle types that can serve some customer, as bits. A region has met it once it has one of them.
Counting vehicles for each service is not enough: one that has two skills still goes to one region.
"""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from vrpfn.ants._deployment import regions_of
from vrpfn.model import Instance
from vrpfn.model._tolerance import exceeds

Needs = tuple[tuple[int, ...], ...]  # for each region, the hardest to meet first
Counts = tuple[int, ...]  # for each vehicle type
Posting = tuple[int, int]  # a vehicle type and a region


@lru_cache(maxsize=4)
def needs_of(instance: Instance) -> Needs:
    """The needs of each region. A customer with no region can join any route, so it adds none."""
    found: dict[str | None, set[int]] = {region: set() for region in regions_of(instance)}
    fleet = list(zip(instance.vehicle_types, instance.capacities[:, 0], strict=True))
    for customer, demand in zip(instance.customers, instance.demands, strict=True):
        able = [kind.can_serve(customer) and not exceeds(demand, capacity) for kind, capacity in fleet]
        if customer.region in found:
            found[customer.region].add(sum(1 << int(k) for k in np.flatnonzero(able)))
    return tuple(tuple(sorted(needs, key=lambda need: (need.bit_count(), need))) for needs in found.values())


def after(posting: Posting, needs: Needs, spare: Counts) -> tuple[Needs, Counts]:
    """What is still needed and still spare once a vehicle has been sent."""
    kind, region = posting
    unmet = tuple(need for need in needs[region] if not need >> kind & 1)
    return (*needs[:region], unmet, *needs[region + 1 :]), (*spare[:kind], spare[kind] - 1, *spare[kind + 1 :])


@lru_cache(maxsize=4096)
def completion(needs: Needs, spare: Counts) -> tuple[Posting, ...] | None:
    """Postings of spare vehicles that meet every need, found depth first, or `None` if there are none."""
    stack: list[tuple[tuple[Posting, ...], Needs, Counts]] = [((), needs, spare)]
    seen = set()
    while stack:
        postings, needs, spare = stack.pop()
        if not any(needs):
            return postings
        alike = tuple(sorted(needs)), spare  # regions with the same needs are interchangeable
        if alike not in seen and not _plainly_short(needs, spare):
            seen.add(alike)
            stack += [((*postings, posting), *after(posting, needs, spare)) for posting in _options(needs, spare)]
    return None


def _options(needs: Needs, spare: Counts) -> Iterator[Posting]:
    """The ways to meet the first open need; the type that meets most of its region's needs comes last."""
    region = next(number for number, unmet in enumerate(needs) if unmet)
    able = [kind for kind, count in enumerate(spare) if count and needs[region][0] >> kind & 1]
    return ((kind, region) for kind in sorted(able, key=lambda kind: sum(need >> kind & 1 for need in needs[region])))


def _plainly_short(needs: Needs, spare: Counts) -> bool:
    """Whether more regions have a need than there are vehicles to meet it."""
    regions = Counter(need for unmet in needs for need in unmet)
    regions[(1 << len(spare)) - 1] = sum(map(bool, needs))
    return any(sum(n for kind, n in enumerate(spare) if need >> kind & 1) < count for need, count in regions.items())
