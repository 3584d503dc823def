"""The frozen records that everything else works on. Their public names are in `vrpfn` itself."""

from vrpfn.model._errors import InputError, NoPlanError, StepError, UnsupportedRuleError, VrpfnError
from vrpfn.model._instance import Instance
from vrpfn.model._keys import Key
from vrpfn.model._pool import RoutePool
from vrpfn.model._records import Break, Customer, Depot, Profile, Shipment, VehicleType
from vrpfn.model._solution import Reload, Route, Solution, Tour

__all__ = [
    "Break",
    "Customer",
    "Depot",
    "InputError",
    "Instance",
    "Key",
    "NoPlanError",
    "Profile",
    "Reload",
    "Route",
    "RoutePool",
    "Shipment",
    "Solution",
    "StepError",
    "Tour",
    "UnsupportedRuleError",
    "VehicleType",
    "VrpfnError",
]
