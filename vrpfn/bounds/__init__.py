"""Lower bounds: a quick one that is valid under every built-in rule, and a strong one that takes time."""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy
from vrpfn.bounds._bound import has_bound, lower_bound
from vrpfn.bounds._precision import proves

if TYPE_CHECKING:
    from vrpfn.methods._certify import certified_bound

__all__ = ["certified_bound", "has_bound", "lower_bound", "proves"]
__getattr__, __dir__ = lazy(__name__, {"vrpfn.methods._certify": ["certified_bound"]})
