"""A plan as GeoJSON: a line for each route and a point for each place."""

from typing import Any

from vrpfn.io._json import parse_routes, route_records
from vrpfn.io._json_text import dumps, entries
from vrpfn.io._messages import log
from vrpfn.io._report import Report
from vrpfn.model import Customer, Depot, InputError, Instance, Solution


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
    visitors: list[list[int]] = [[] for _ in instance.customers]
    for number, (route, record) in enumerate(zip(report.solution.routes, route_records(report), strict=True), 1):
        depot = instance.depots[route.depot]
        stops: list[Depot | Customer] = [depot, *(instance.customers[at] for at in route.customers)]
        stops += [depot] if instance.vehicle_types[route.vehicle_type].returns else []
        line = [[stop.x, stop.y] for stop in stops]
        features.append(_feature("LineString", line, kind="route", route=number, **record))
        for at in route.customers:
            visitors[at].append(number)
    features += [_feature("Point", [depot.x, depot.y], kind="depot", id=depot.id) for depot in instance.depots]
    for customer, routes in zip(instance.customers, visitors, strict=True):
        facts = {"id": customer.id, "demand": customer.demand, "routes": routes, "served": bool(routes)}
        features.append(_feature("Point", [customer.x, customer.y], kind="customer", **facts))
    return dumps({"type": "FeatureCollection", **report.summary(), "features": features})


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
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
