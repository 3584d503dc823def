"""Quick lower bounds, valid under every rule."""

from vrpfn.bounds._bound import lower_bound
from vrpfn.bounds._precision import proves

__all__ = ["lower_bound", "proves"]
