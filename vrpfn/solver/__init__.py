"""From an instance to a checked plan in one call. Its public names are in `vrpfn` itself."""

from vrpfn.solver._result import Result
from vrpfn.solver._solve import solve

__all__ = ["Result", "solve"]
