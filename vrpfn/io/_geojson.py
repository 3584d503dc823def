"""A plan as GeoJSON: a line for each route and a point for each place."""

from collections.abc import Mapping
from typing import Any

from vrpfn.io._json import parse_routes, route_records
from vrpfn.io._json_text import dumps, entries
from vrpfn.io._messages import log
from vrpfn.io._report import Report, numbered
from vrpfn.model import Customer, Depot, InputError, Instance, Solution
from vrpfn.model._fields import Load
from vrpfn.model._solution import stops_of


def matches(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") == "FeatureCollection"


def check_holds(instance: Instance) -> None:
    if instance.coordinates is None:
        raise InputError("GeoJSON needs coordinates, and the instance has places without them")


def render(report: Report) -> bytes:
    instance, features = report.instance, []
    check_holds(instance)
    if instance.metric != "haversine":
        log.warning("the metric is not haversine, but a map will take x and y in GeoJSON as longitude and latitude")
    visitors: list[list[int | str]] = [[] for _ in instance.customers]
    for label, route, record in zip(report.labels, report.solution.routes, route_records(report), strict=True):
        line = [[report.places[stop].x, report.places[stop].y] for stop in stops_of(instance, route)]
        features.append(_feature("LineString", line, {"kind": "route"} | record | {"route": numbered(label)}))
        for at in route.customers:
            visitors[at].append(numbered(label))
    features += [_point(depot, {"kind": "depot", "id": depot.id}) for depot in instance.depots]
    for at, (customer, routes) in enumerate(zip(instance.customers, visitors, strict=True)):
        facts: dict[str, Any] = {"kind": "customer", "id": customer.id, "demand": _load(customer.demand)}
        facts |= {"pickup": _load(customer.pickup)} if "pickups" in instance.rules else {}
        facts |= {"routes": routes, "served": bool(routes)}
        features.append(_point(customer, facts | ({"reason": report.left_out[at]} if at in report.left_out else {})))
    return dumps({"type": "FeatureCollection", **report.summary(), "features": features})


def _load(load: Load) -> Any:
    return dict(load) if isinstance(load, Mapping) else load


def _point(place: Customer | Depot, facts: dict[str, Any]) -> dict[str, Any]:
    notes = {f"note: {title}" if title in facts else title: text for title, text in place.notes.items()}
    return _feature("Point", [place.x, place.y], facts | notes)


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}


def parse(instance: Instance, document: dict[str, Any]) -> Solution:
    routes = []
    for place, feature in entries(document, "features"):
        properties = feature.get("properties") if isinstance(feature, dict) else None
        if not isinstance(properties, dict) or properties.get("kind") not in ("route", "depot", "customer"):
            raise InputError(f"{place}: a plan's features have the property kind, one of route, depot, customer")
        if properties["kind"] == "route":
            routes.append((place, properties))
    return parse_routes(instance, routes)
