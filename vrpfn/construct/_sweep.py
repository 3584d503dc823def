"""The sweep construction (Gillett and Miller 1974)."""

from collections.abc import Iterator

import numpy as np

from vrpfn._kernels._step import check_key
from vrpfn.construct import _geometry as geometry
from vrpfn.construct._ordering import LONGEST, in_order
from vrpfn.construct._tours import TOUR_SCOPE, with_shipments_whole
from vrpfn.model import Instance, Key, Tour
from vrpfn.model import _fields as fields
from vrpfn.model._tolerance import exceeds


def sweep_tour(key: Key, instance: Instance, *, capacity: float | None = None, angle: float | None = None) -> Tour:
    """Sweep a ray round each depot, fill one vehicle after another, and put each load in a short order.

    Loads hold `capacity`, by default the largest vehicle's; with 0 the tour is in order of bearing. The ray starts at
    `angle` degrees from the x axis, by default a random one. Without coordinates, the matrix is laid out in a plane.

    >>> sweep_tour(Key(1), Instance.from_arrays([(0, 0), (0, 2), (0, -2), (2, 1)]), capacity=0, angle=0)
    (2, 0, 1)
    """
    TOUR_SCOPE.check(instance)
    limit = geometry.load_limit(instance, capacity)
    start = 360 * check_key(key).uniform() if angle is None else fields.real(angle, "angle")
    homes = geometry.home_depots(instance)
    points = geometry.offsets(instance, np.arange(len(homes)), homes)
    regions = np.unique([customer.region or "" for customer in instance.customers], return_inverse=True)[1]
    order = np.lexsort((np.hypot(*points.T), geometry.bearings(points, start), regions, homes))
    groups = list(zip(homes.tolist(), regions.tolist(), strict=True))
    petals = _petals(order.tolist(), groups, instance.demands.tolist(), limit)
    returns = geometry.routes_return(instance)
    routes = (in_order(instance, homes[petal[0]], returns, petal) for petal in petals)
    return with_shipments_whole(instance, (customer for route in routes for customer in route))


def _petals(order: list[int], groups: list[tuple[int, int]], demands: list[float], limit: float) -> Iterator[list[int]]:
    petal: list[int] = []
    load = 0.0
    for customer in order:
        full = not limit or exceeds(load + demands[customer], limit) or len(petal) == LONGEST
        if petal and (full or groups[customer] != groups[petal[0]]):
            yield petal
            petal, load = [], 0.0
        petal.append(customer)
        load += demands[customer]
    if petal:
        yield petal
