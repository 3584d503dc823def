"""Giant tours that ignore the fleet: random, and nearest neighbour."""

import numpy as np

from vrpfn._kernels._step import check_key
from vrpfn.construct._geometry import lengths, neighbours
from vrpfn.construct._tours import TOUR_SCOPE, with_shipments_whole
from vrpfn.model import InputError, Instance, Key, Tour
from vrpfn.model import _fields as fields


def random_tour(key: Key, instance: Instance) -> Tour:
    """The customers in a uniformly random order.

    >>> sorted(random_tour(Key(1), Instance.from_arrays([(0, 0), (1, 0), (2, 0), (3, 0)])))
    [0, 1, 2]
    """
    TOUR_SCOPE.check(instance)
    return with_shipments_whole(instance, check_key(key).numpy().permutation(len(instance.customers)).tolist())


def nearest_tour(key: Key, instance: Instance, *, first: int | None = None) -> Tour:
    """From the customer `first`, or a random one, always on to the nearest that is left.

    >>> nearest_tour(Key(1), Instance.from_arrays([(0, 0), (1, 0), (9, 0), (3, 0)]), first=0)
    (0, 2, 1)
    """
    TOUR_SCOPE.check(instance)
    size, offset = len(instance.customers), len(instance.depots)
    if first is not None and fields.whole(first, "first") >= size:
        raise InputError(f"first is customer {first}, but the instance has only {size}")
    if not size:
        return ()
    near, left = neighbours(instance, 16).tolist(), np.ones(size, dtype=bool)
    tour = [int(check_key(key).uniform() * size) if first is None else int(first)]
    while len(tour) < size:
        here = tour[-1]
        left[here] = False
        following = next((customer for customer in near[here] if left[customer]), None)
        if following is None:
            rest = np.flatnonzero(left)
            following = int(rest[lengths(instance, offset + here, offset + rest).argmin()])
        tour.append(following)
    return with_shipments_whole(instance, tour)
