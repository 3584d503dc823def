"""Saved responses of OSRM's table service, whose metres and seconds become kilometres and hours."""

from typing import Any

import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._json_text import entries
from vrpfn.io._units import FASTEST_FACTOR, divided_by
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats
from vrpfn.model._metrics import measure_many

_UNITS = {"distances": 1000, "durations": 3600}
_FURTHEST = 10  # kilometres from a place to the road at which OSRM put it


def parse(document: Any, name: str, draft: Draft) -> Floats:
    """The table's distances or durations, in the instance's order."""
    if not isinstance(document, dict):
        raise InputError("expected a saved OSRM table response, which is an object in braces")
    if document.get("code") not in (None, "Ok"):
        raise InputError(f"OSRM answered {document['code']!r:.40}: {document.get('message', 'no table')!s:.200}")
    if name not in document:
        raise InputError(f"the OSRM table has no {name}; ask for it with annotations=distance,duration")
    size = len(draft.places)
    limits.check_matrix(len(entries(document, name)))
    matrix = fields.matrix(document[name], name)
    if len(matrix) != size:
        raise InputError(f"{name} has {len(matrix)} rows, but there are {size} places")
    for kind in draft.vehicle_types if name == "durations" else ():
        if kind.speed > FASTEST_FACTOR:
            raise InputError(divided_by(kind.id, kind.speed))
    rows, columns = (_order(document, edge, draft) for edge in ("sources", "destinations"))
    return matrix[np.ix_(rows, columns)] / _UNITS[name]


def _order(document: dict[str, Any], edge: str, draft: Draft) -> np.ndarray:
    """Where each place is along an edge. The table has no ids, but it says where its points are."""
    places = [(place.x, place.y) for place in draft.places]
    orders = [np.arange(len(places)), np.argsort(draft.listed or range(len(places)))]
    on_the_globe = draft.options.get("metric") == "haversine" and all(None not in place for place in places)
    if not (on_the_globe and document.get(edge)):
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
        advice = "OSRM takes longitude first, and the places in the order of their file"
        raise InputError(f"the table has place {stray!r} {offsets.max():,.0f} km from where it is; {advice}")
    return order


def _location(place: str, waypoint: Any) -> list[float]:
    point = waypoint.get("location") if isinstance(waypoint, dict) else None
    if not isinstance(point, list) or len(point) != 2:
        raise InputError(f"{place}: location must be a pair [longitude, latitude]")
    return [fields.real(value, f"{place}: location") for value in point]
