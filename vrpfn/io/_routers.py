"""Saved matrices of OSRM, openrouteservice and Valhalla, in kilometres and hours."""

from typing import Any

import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._json_text import entries
from vrpfn.io._messages import log
from vrpfn.io._units import FASTEST_FACTOR, KILOMETRES, divided_by
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats
from vrpfn.model._metrics import measure_many

_FURTHEST = 10  # kilometres from a place to the road at which the router put it
_NEARLY_ZERO = 5  # metres or seconds below zero, which OSRM gives for two points on one stretch of road


def parse(document: Any, name: str, draft: Draft, source: str) -> Floats:
    """The table's distances or durations, in the instance's order."""
    if not isinstance(document, dict):
        raise InputError(
            "expected a saved response of OSRM, openrouteservice or Valhalla, which is an object in braces"
        )
    if document.get("code") not in (None, "Ok"):
        raise InputError(f"OSRM answered {document['code']!r:.40}: {document.get('message', 'no table')!s:.200}")
    if error := document.get("error"):
        raise InputError(f"the router answered: {_inside(error, 'message') or error!s:.200}")
    if "sources_to_targets" in document:
        document = _from_valhalla(document)
    if document.get(name) is None:
        advice = "ask OSRM for annotations=distance,duration, or openrouteservice for both metrics"
        raise InputError(f"the table has no {name}; {advice}")
    unit = "seconds" if name == "durations" else _unit_of_length(document)
    per_unit = 3600 if name == "durations" else 1 / KILOMETRES[unit]
    size = len(draft.places)
    limits.check_matrix(len(entries(document, name)))
    slack = _NEARLY_ZERO * (1 if name == "durations" else per_unit / 1000)
    matrix = fields.matrix(_without_noise(document[name], slack, f"{source}: {name}"), name)
    if len(matrix) != size:
        raise InputError(f"{name} has {len(matrix)} rows, but there are {size} places")
    for kind in draft.vehicle_types if name == "durations" else ():
        if kind.speed > FASTEST_FACTOR:
            raise InputError(divided_by(kind.id, kind.speed))
    rows, columns = (_order(document, edge, draft) for edge in ("sources", "destinations"))
    log.info(f"{source}: {name} are in {unit}, and are used in {'hours' if name == 'durations' else 'kilometres'}")
    return matrix[np.ix_(rows, columns)] / per_unit


def _inside(value: Any, *path: str) -> Any:
    for name in path:
        value = value.get(name) if isinstance(value, dict) else None
    return value


def _unit_of_length(document: dict[str, Any]) -> str:
    """openrouteservice repeats the request, which may ask for another unit than metres."""
    stated = [_inside(document, block, "query", "units") for block in ("metadata", "info")]
    unit = next(filter(None, [*stated, document.get("units")]), "metres")
    if not isinstance(unit, str) or unit.lower() not in KILOMETRES:
        raise InputError(f"units must be m, km or mi, not {unit!r:.40}")
    return unit.lower()


def _from_valhalla(document: dict[str, Any]) -> dict[str, Any]:
    """The same in OSRM's layout. Valhalla gives either two matrices, or an object for each pair."""
    found = document["sources_to_targets"]
    if not isinstance(found, dict):
        rows = [fields.items(row, place) for place, row in entries(document, "sources_to_targets")]
        found = {
            name: [[_inside(pair, key) for pair in row] for row in rows]
            for name, key in (("distances", "distance"), ("durations", "time"))
            if all(isinstance(pair, dict) and key in pair for row in rows for pair in row)
        }
    for ours, theirs in (("sources", "sources"), ("destinations", "targets")):
        points = document.get(theirs) or []
        if isinstance(points, list) and len(points) == 1 and isinstance(points[0], list):
            points = points[0]
        found[ours] = [
            point and {"location": [_inside(point, "lon"), _inside(point, "lat")]}
            for point in fields.items(points, theirs)
        ]
    return found | {"units": document.get("units") or "kilometres"}


def _without_noise(rows: list[Any], slack: float, name: str) -> list[Any]:
    def is_noise(value: Any) -> bool:
        return type(value) in (int, float) and -slack < value < 0 and value != -1  # -1 may stand for no road

    noisy = [at for at, row in enumerate(rows) if isinstance(row, list) and any(map(is_noise, row))]
    if noisy:
        log.warning(f"{name} just below zero, as in row {noisy[0] + 1}, are taken as zero")
    rows = list(rows)
    for at in noisy:
        rows[at] = [0 if is_noise(value) else value for value in rows[at]]
    return rows


def _order(document: dict[str, Any], edge: str, draft: Draft) -> np.ndarray:
    """Where each place is along an edge. The table has no ids, but it says where its points are."""
    places = [(place.x, place.y) for place in draft.places]
    orders = [np.arange(len(places)), np.argsort(draft.listed or range(len(places)))]
    on_the_globe = draft.options.get("metric") == "haversine" and all(None not in place for place in places)
    if not (on_the_globe and document.get(edge) and all(point for _, point in entries(document, edge))):
        if (orders[0] != orders[1]).any():
            raise InputError("the depots are not the first places in their file, so the table's order is ambiguous")
        return orders[0]
    ours, theirs = np.array(places), np.array([_location(place, entry) for place, entry in entries(document, edge)])
    if len(theirs) != len(ours):
        raise InputError(f"there are {len(theirs)} {edge}, but {len(ours)} places")
    nearest = np.array([measure_many("haversine", point, theirs).argmin() for point in ours])
    if len(set(nearest)) == len(ours):
        orders.append(nearest)
    order = min(orders, key=lambda order: measure_many("haversine", ours, theirs[order]).sum())
    offsets = measure_many("haversine", ours, theirs[order])
    if offsets.max() > _FURTHEST:
        stray = draft.places[offsets.argmax()].id
        advice = "check which of latitude and longitude the router takes first, and that it was given these places"
        raise InputError(f"the table has place {stray!r} {offsets.max():,.0f} km from where it is; {advice}")
    return order


def _location(place: str, waypoint: Any) -> list[float]:
    point = waypoint.get("location") if isinstance(waypoint, dict) else None
    if not isinstance(point, list) or len(point) != 2:
        raise InputError(f"{place}: location must be a pair [longitude, latitude]")
    return [fields.real(value, f"{place}: location") for value in point]
