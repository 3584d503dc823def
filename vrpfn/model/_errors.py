"""The errors that vrpfn raises on purpose."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vrpfn.model._solution import Solution


class VrpfnError(Exception):
    """The base of every error that vrpfn raises on purpose."""


class InputError(VrpfnError, ValueError):
    """A file, record or argument is not valid; the message names the place and the cause."""


class UnsupportedRuleError(InputError):
    """A method was given an instance with a rule that it cannot honour."""


class StepError(VrpfnError):
    """A part of a pipeline returned something broken; the message names the part."""


class NoPlanError(VrpfnError):
    """No feasible plan was found, or, if `proved`, none exists.

    `reasons` name the customers and rules at fault. `partial`, when there is one, breaks no rule but leaves
    customers unserved.
    """

    def __init__(self, reasons: tuple[str, ...], *, proved: bool = False, partial: Solution | None = None) -> None:
        self.reasons, self.proved, self.partial = tuple(reasons), proved, partial
        head = "no feasible plan exists" if proved else "no feasible plan was found"
        super().__init__("\n  - ".join([head + (":" if reasons else ""), *reasons]))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), proved=self.proved, partial=self.partial), (self.reasons,)
