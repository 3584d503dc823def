"""The checks that the parts of an instance fit together."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

from vrpfn.model._errors import InputError
from vrpfn.model._fields import Named

if TYPE_CHECKING:
    from vrpfn.model._instance import Instance
    from vrpfn.model._records import Customer, Depot


def check_consistency(instance: Instance) -> None:
    _check_ids(instance)
    _check_geometry(instance)
    _check_loads(instance)
    _check_orders(instance)
    for rule in instance.own_rules:
        rule._columns(instance)


def _check_ids(instance: Instance) -> None:
    groups: dict[str, Any] = {
        "depot": instance.depots,
        "customer": instance.customers,
        "vehicle type": instance.vehicle_types,
    }
    for noun, group in groups.items():
        if not group and noun != "customer":
            raise InputError(f"an instance needs at least one {noun}")
        for name, times in Counter(record.id for record in group).most_common(1):
            if times > 1:
                raise InputError(f"{noun} id {name!r} is used {times} times")
    depots = {depot.id for depot in instance.depots}
    for kind in instance.vehicle_types:
        named = [("depot", kind.depot), ("end_depot", kind.end_depot)]
        for field, depot in named + [("reload_depots", depot) for depot in kind.reload_depots or ()]:
            if depot is not None and depot not in depots:
                raise InputError(f"vehicle type {kind.id!r}: {field} {depot!r} is not the id of a depot")
        if kind.profile is not None and kind.profile not in instance.profiles:
            raise InputError(
                f"vehicle type {kind.id!r}: profile {kind.profile!r} is not one of the instance's profiles"
            )


def _check_geometry(instance: Instance) -> None:
    places: tuple[Depot | Customer, ...] = instance.depots + instance.customers
    for name, matrix in instance._matrices.items():
        if len(matrix) != len(places):
            raise InputError(f"{name} has {len(matrix)} rows, but there are {len(places)} places (depots, customers)")
    for place in places:
        fault = None
        if (place.x is None) != (place.y is None):
            fault = "x and y must be given together"
        elif place.x is None or place.y is None:
            fault = "x and y are needed when there is no distance matrix" if instance.distances is None else None
        elif instance.metric == "haversine" and (abs(place.y) > 90 or abs(place.x) > 360):
            fault = f"longitude (x) {place.x:g} and latitude (y) {place.y:g} are not a point on the globe"
        if fault:
            raise InputError(f"{type(place).__name__.lower()} {place.id!r}: {fault}")


def _check_loads(instance: Instance) -> None:
    loads = [("customer", c.id, field, getattr(c, field)) for c in instance.customers for field in ("demand", "pickup")]
    loads += [("vehicle type", kind.id, "capacity", kind.capacity) for kind in instance.vehicle_types]
    loads += [("the shipment from", shipment.pickup, "amount", shipment.amount) for shipment in instance.shipments]
    known = instance.dimensions or ("load",)
    for noun, name, field, load in loads:
        for dimension in load if type(load) is Named else ():
            if dimension not in known:
                listed = ", ".join(instance.dimensions) or "it names none"
                raise InputError(
                    f"{noun} {name!r}: {field} {dimension!r} is not a dimension of the instance ({listed})"
                )


def _check_orders(instance: Instance) -> None:
    customers, shipped = {customer.id: customer for customer in instance.customers}, set()
    for shipment in instance.shipments:
        about = f"the shipment from {shipment.pickup!r} to {shipment.delivery!r}"
        for end in (shipment.pickup, shipment.delivery):
            if end not in customers:
                raise InputError(f"{about}: {end!r} is not the id of a customer")
            if end in shipped:
                raise InputError(f"{about}: customer {end!r} can be one end of one shipment only")
            if customers[end].prize is not None or customers[end].group is not None:
                raise InputError(f"{about}: customer {end!r} cannot have a prize or a group of its own")
            shipped.add(end)
    prized = [customer for customer in instance.customers if customer.prize is not None]
    for customer in prized:
        if customer.group is not None:
            raise InputError(f"customer {customer.id!r}: a member of a group cannot have a prize")
    if instance.objective == "makespan" and (prized or any(s.prize is not None for s in instance.shipments)):
        raise InputError("prizes cannot be used with the makespan objective, under which no cost counts")
