"""Every rule of the model, known once: its name, its fields, when an instance uses it, and its reference check."""

from types import MappingProxyType

from vrpfn.model._registry import fleet, load, own, service, time
from vrpfn.model._registry.entry import RuleEntry

REGISTRY = MappingProxyType({entry.name: entry for room in (fleet, load, time, service, own) for entry in room.ENTRIES})
"""The entries, by the names that `Instance.rules` holds."""

BASE_FIELDS = (
    *("Instance.name", "Instance.customers", "Instance.metric", "Depot.id", "Depot.x", "Depot.y", "Depot.notes"),
    *("Customer.id", "Customer.x", "Customer.y", "Customer.service_time", "Customer.notes"),
    *("VehicleType.id", "VehicleType.fixed_cost", "VehicleType.distance_cost", "VehicleType.speed"),
)
"""The fields that every part honours, and that so belong to no rule."""

CLASSIC = frozenset(
    {"makespan", "split_service", "several_depots", "depot_windows", "windows", "several_windows", "skills", "regions"}
    | {"mixed_fleet", "limited_fleet", "capacity", "home_depots", "open_routes", "max_duration", "missing_arcs"}
)
"""The rules of the five papers, which version 1 of the instance format holds."""

__all__ = ["BASE_FIELDS", "CLASSIC", "REGISTRY", "RuleEntry"]
