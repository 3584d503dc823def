"""Routing for mixed fleets: one model, pure composable primitives and a fast default solver."""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy

if TYPE_CHECKING:
    from vrpfn.evaluation import Evaluation, Rule, Violation, evaluate, schedule
    from vrpfn.io import read, read_solution, write, write_solution
    from vrpfn.model import (
        Break,
        Customer,
        Depot,
        InputError,
        Instance,
        Key,
        NoPlanError,
        Profile,
        Reload,
        Route,
        RoutePool,
        Shipment,
        Solution,
        StepError,
        Tour,
        UnsupportedRuleError,
        VehicleType,
        VrpfnError,
    )
    from vrpfn.replanning import replan
    from vrpfn.solver import Result, solve

__version__ = "0.1.0"
__all__ = [
    "Break",
    "Customer",
    "Depot",
    "Evaluation",
    "InputError",
    "Instance",
    "Key",
    "NoPlanError",
    "Profile",
    "Reload",
    "Result",
    "Route",
    "RoutePool",
    "Rule",
    "Shipment",
    "Solution",
    "StepError",
    "Tour",
    "UnsupportedRuleError",
    "VehicleType",
    "Violation",
    "VrpfnError",
    "evaluate",
    "read",
    "read_solution",
    "replan",
    "schedule",
    "solve",
    "write",
    "write_solution",
]

_HOMES = {
    ".evaluation": ["Evaluation", "Rule", "Violation", "evaluate", "schedule"],
    ".io": ["read", "read_solution", "write", "write_solution"],
    ".replanning": ["replan"],
    ".solver": ["Result", "solve"],
}
_HOMES[".model"] = [name for name in __all__ if not any(name in names for names in _HOMES.values())]
__getattr__, __dir__ = lazy(__name__, _HOMES)
