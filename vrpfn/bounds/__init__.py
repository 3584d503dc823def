"""Quick lower bounds, valid under every rule."""

from vrpfn.bounds._bound import lower_bound

__all__ = ["lower_bound"]
