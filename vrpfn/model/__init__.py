"""The frozen records that everything else works on. Their public names are in `vrpfn` itself."""

from vrpfn.model._errors import InputError, NoPlanError, StepError, UnsupportedRuleError, VrpfnError
from vrpfn.model._instance import Instance
from vrpfn.model._keys import Key
from vrpfn.model._pool import RoutePool
from vrpfn.model._records import Customer, Depot, VehicleType
from vrpfn.model._solution import Route, Solution, Tour

__all__ = [
    "Customer",
    "Depot",
    "InputError",
    "Instance",
    "Key",
    "NoPlanError",
    "Route",
    "RoutePool",
    "Solution",
    "StepError",
    "Tour",
    "UnsupportedRuleError",
    "VehicleType",
    "VrpfnError",
]
