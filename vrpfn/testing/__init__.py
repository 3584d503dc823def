"""Property tests for your own primitives: Hypothesis strategies, and the kit's laws as ready-made checks."""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy

if TYPE_CHECKING:
    from vrpfn.testing._enumerate import enumerated_optimum
    from vrpfn.testing._instances import instances, planted_instances
    from vrpfn.testing._solutions import keys, solutions, tours

__all__ = ["enumerated_optimum", "instances", "keys", "planted_instances", "solutions", "tours"]
__getattr__, __dir__ = lazy(
    __name__,
    {
        "._enumerate": ["enumerated_optimum"],
        "._instances": ["instances", "planted_instances"],
        "._solutions": ["keys", "solutions", "tours"],
    },
)
