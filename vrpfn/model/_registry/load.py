"""The rules on what a vehicle carries."""

import math
from collections.abc import Mapping

from vrpfn.model._instance import Instance
from vrpfn.model._registry.entry import Faults, RuleEntry, any_type
from vrpfn.model._report import RouteReport, Rule, Violation
from vrpfn.model._solution import Route
from vrpfn.model._tolerance import exceeds


def _capacity(instance: Instance, route: Route, report: RouteReport) -> Faults:
    capacities = instance.capacities[route.vehicle_type].tolist()
    for name, peak, capacity in zip(instance.dimensions or ("",), report.peak, capacities, strict=True):
        if exceeds(peak, capacity):
            text = f"carries {f'{peak:g} {name}'.rstrip()}, over its capacity of {capacity:g}"
            yield Violation(Rule.CAPACITY, text, excess=peak - capacity)


def _names_dimensions(instance: Instance) -> bool:
    loads = [kind.capacity for kind in instance.vehicle_types] + [shipment.amount for shipment in instance.shipments]
    loads += [load for c in instance.customers for load in (c.demand, c.pickup) if type(load) is not float]
    return len(instance.dimensions) > 1 or any(isinstance(load, Mapping) for load in loads)


def _shipments(instance: Instance, route: Route, report: RouteReport) -> Faults:
    for trip in route.trips:
        aboard: dict[int, int] = {}
        for c in (c for c in trip if c in instance._shipped):
            pickup, delivery = instance.pairs[instance._shipped[c]]
            if c == pickup:
                aboard[delivery] = pickup
            elif aboard.pop(c, None) is None:
                text = f"delivers at {instance.customers[c].id!r} what this trip has not picked up"
                yield Violation(Rule.SHIPMENT, text, customer=c)
        for pickup in aboard.values():
            text = f"ends a trip with the shipment from {instance.customers[pickup].id!r} aboard"
            yield Violation(Rule.SHIPMENT, text, customer=pickup)


def _trips(instance: Instance, route: Route, report: RouteReport) -> Faults:
    if not route.reloads:
        return
    most, trips = instance.vehicle_types[route.vehicle_type].max_trips, route.trips
    if len(trips) > most:
        yield Violation(Rule.TRIPS, f"makes {len(trips)} trips, over its limit of {most}", excess=len(trips) - most)
    if not all(trips):
        yield Violation(Rule.TRIPS, "makes a trip that serves nobody")
    for reload in report.reloads if most > 1 else ():
        depot = instance.depots[reload.depot]
        if reload.depot not in instance.reload_depots_of(route.vehicle_type, route.depot):
            yield Violation(Rule.RELOAD, f"may not reload at {depot.id!r}")
        elif reload.start is not None and (
            exceeds(depot.window[0], reload.start) or exceeds(reload.start, depot.window[1])
        ):
            yield Violation(Rule.RELOAD, f"reloads at {depot.id!r} at {reload.start:g}, outside that depot's window")


ENTRIES = (
    RuleEntry(
        "capacity",
        "capacities",
        "Customer.demand VehicleType.capacity",
        lambda i: bool((i.capacities < math.inf).any()),
        check_route=_capacity,
    ),
    RuleEntry("dimensions", "loads in named dimensions", "Instance.dimensions", _names_dimensions),
    RuleEntry("pickups", "pickups", "Customer.pickup", lambda i: bool(i.pickups.any())),
    RuleEntry(
        "shipments",
        "shipments",
        "Instance.shipments Shipment.pickup Shipment.delivery Shipment.amount",
        lambda i: bool(i.shipments),
        check_route=_shipments,
    ),
    RuleEntry(
        "reloads",
        "several trips (max_trips)",
        "VehicleType.max_trips VehicleType.reload_depots VehicleType.reload_time",
        any_type(lambda kind: kind.max_trips > 1),
        check_route=_trips,
        always=True,
    ),
)
