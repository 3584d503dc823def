"""A user's `penalty` and `require`, which hold for the whole of a search in any part of which they are given."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from typing import Any

import attrs

from vrpfn._kernels._step import name_of
from vrpfn.model import Instance, Solution, StepError

Penalty = Callable[[Instance, Solution], float]
Requirement = Callable[[Instance, Solution], bool]


@attrs.frozen(eq=False)
class Terms:
    """What a plan is judged by, beside its instance."""

    penalty: Penalty | None = None
    requirements: tuple[Requirement, ...] = ()

    @classmethod
    def of(cls, penalty: Penalty | None, require: Requirement | None) -> Terms:
        return cls(penalty, () if require is None else (require,))

    @property
    def require(self) -> Requirement | None:
        """All the requirements as one."""
        return self.allow if self.requirements else None

    def allow(self, instance: Instance, solution: Solution) -> bool:
        return all(require(instance, solution) for require in self.requirements)

    def charge(self, instance: Instance, solution: Solution) -> float:
        extra: Any = 0.0 if self.penalty is None else self.penalty(instance, solution)
        if not isinstance(extra, numbers.Real) or not math.isfinite(extra):
            raise StepError(f"penalty {name_of(self.penalty)} returned {extra!r:.40}, not a finite number")
        return float(extra)

    def __or__(self, other: Terms) -> Terms:
        """The requirements of both, and the first penalty."""
        more = tuple(require for require in other.requirements if require not in self.requirements)
        return Terms(other.penalty if self.penalty is None else self.penalty, self.requirements + more)

    def __eq__(self, other: object) -> bool:
        """The order of the requirements does not matter."""
        return (
            isinstance(other, Terms)
            and self.penalty == other.penalty
            and len(self.requirements) == len(other.requirements)
            and all(require in other.requirements for require in self.requirements)
        )

    def __hash__(self) -> int:
        return len(self.requirements)

    def __bool__(self) -> bool:
        return self.penalty is not None or bool(self.requirements)

    def __reduce__(self) -> tuple[Any, ...]:
        """A state pickles with its figures, whether or not the functions behind them would."""
        return Terms, ()
