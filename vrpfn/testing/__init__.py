"""Property tests for your own primitives: Hypothesis strategies, and the kit's laws as ready-made checks."""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy

if TYPE_CHECKING:
    from vrpfn.testing._acceptance import check_acceptance
    from vrpfn.testing._enumerate import enumerated_optimum
    from vrpfn.testing._instances import instances, planted_instances
    from vrpfn.testing._report import LawError, Tried
    from vrpfn.testing._rules import check_rule
    from vrpfn.testing._solutions import keys, solutions, tours
    from vrpfn.testing._steps import check_neighbourhood, check_step
    from vrpfn.testing._tours import check_construction, check_crossover, check_split

__all__ = [
    "LawError",
    "Tried",
    "check_acceptance",
    "check_construction",
    "check_crossover",
    "check_neighbourhood",
    "check_rule",
    "check_split",
    "check_step",
    "enumerated_optimum",
    "instances",
    "keys",
    "planted_instances",
    "solutions",
    "tours",
]
__getattr__, __dir__ = lazy(
    __name__,
    {
        "._acceptance": ["check_acceptance"],
        "._enumerate": ["enumerated_optimum"],
        "._instances": ["instances", "planted_instances"],
        "._report": ["LawError", "Tried"],
        "._rules": ["check_rule"],
        "._solutions": ["keys", "solutions", "tours"],
        "._steps": ["check_neighbourhood", "check_step"],
        "._tours": ["check_construction", "check_crossover", "check_split"],
    },
)
