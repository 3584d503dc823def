"""How a method turns down a rule that it cannot honour."""

from vrpfn.model import Instance, UnsupportedRuleError

_WORDS = {
    "cost": "the cost objective",
    "makespan": "the makespan objective",
    "split_service": "shared service (split_service)",
    "several_depots": "several depots",
    "depot_windows": "depot windows",
    "windows": "time windows",
    "several_windows": "several windows for a customer",
    "skills": "skills (service_type)",
    "regions": "regions",
    "mixed_fleet": "several vehicle types",
    "limited_fleet": "a limited fleet (count)",
    "unlimited_fleet": "a vehicle type with no count",
    "capacity": "capacities",
    "home_depots": "vehicle types tied to a depot",
    "open_routes": "open routes (returns: false)",
    "max_duration": "route duration limits (max_duration)",
    "missing_arcs": "missing arcs",
}


def refuse(method: str, instance: Instance, *rules: str) -> None:
    """Raise if the instance uses any of these rules: names in `Instance.rules`, "cost" or "unlimited_fleet"."""
    used = instance.rules | {instance.objective}
    if any(kind.count is None for kind in instance.vehicle_types):
        used |= {"unlimited_fleet"}
    if found := [_WORDS[rule] for rule in rules if rule in used]:
        raise UnsupportedRuleError(f"method {method!r} cannot honour {', '.join(found)}; use the method 'auto'")
