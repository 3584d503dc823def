"""Signs that a place or a road is not where its file says."""

import numpy as np

from vrpfn.io._messages import log
from vrpfn.model import Instance
from vrpfn.model._metrics import measure_many

_FAR = 10  # times the usual distance from the middle
_FAR_ON_THE_GLOBE = 100  # kilometres
_SUSPECTS = 20  # places furthest from the middle, whose neighbours are looked for
_ROWS = 200  # of a matrix, that are compared with straight lines
_SNAP = 0.5  # kilometres by which a router may have moved two places towards each other
_DETOUR = 50  # times the straight line, past which roads are in another unit


def note_far_place(source: str, instance: Instance) -> None:
    """Point out what a failed search for an address leaves: a place at 0, 0, or far from all others."""
    points, ids = instance.coordinates, _ids(instance)
    if points is None or len(points) < 2:
        return
    on_the_globe = instance.metric == "haversine"
    metric = "haversine" if on_the_globe else "euclidean"
    spread = measure_many(metric, np.median(points, axis=0), points)
    usual = np.median(spread)
    for at in np.argsort(-spread, kind="stable")[:_SUSPECTS]:
        gaps = measure_many(metric, points[at], points)
        nearest = gaps[gaps > 0].min(initial=np.inf) if gaps.any() else 0
        if on_the_globe:
            is_far = nearest > _FAR_ON_THE_GLOBE and (not points[at].any() or nearest > _FAR * usual)
        else:
            is_far = len(points) > 4 and nearest > _FAR * usual > 0 and at >= len(instance.depots)
        if is_far:
            away = f"{nearest:,.0f} km" if on_the_globe else f"{nearest:g}"
            where = (
                f"lat {points[at, 1]:g}, lon {points[at, 0]:g}"
                if on_the_globe
                else f"x {points[at, 0]:g}, y {points[at, 1]:g}"
            )
            log.warning(f"{source}: {ids[at]!r}, at {where}, is {away} from any other place; check its coordinates")


def note_odd_roads(source: str, instance: Instance) -> None:
    if instance.metric != "haversine" or instance.distances is None or instance.coordinates is None:
        return
    ids = _ids(instance)
    roads = instance.distances[:_ROWS]
    straight = measure_many("haversine", instance.coordinates[:_ROWS, None], instance.coordinates[None])
    known = np.isfinite(roads) & (straight > 0)
    if (short := roads < 0.95 * straight - _SNAP).any():
        origin, target = np.unravel_index(np.where(short, straight - roads, 0).argmax(), roads.shape)
        log.warning(
            f"{source}: roads are shorter than the straight line, as from {ids[origin]!r} to "
            f"{ids[target]!r}: {roads[origin, target]:g} against {straight[origin, target]:.1f} km; "
            "check the matrix's unit and order, and the coordinates"
        )
    elif known.any() and (detour := np.median(roads[known] / straight[known])) > _DETOUR:
        log.warning(
            f"{source}: roads are {detour:,.0f} times the straight line; for metres, type m in the matrix's corner"
        )


def _ids(instance: Instance) -> list[str]:
    return [depot.id for depot in instance.depots] + [customer.id for customer in instance.customers]
