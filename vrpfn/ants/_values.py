"""Checks on trails and on the parameters of ants."""

from typing import Any

import numpy as np

from vrpfn.evaluation.batch._arrays import array_key
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats


def trail_field(axes: int) -> Any:
    """A field that holds a read-only copy of a trail and compares by value."""

    def convert(value: Any, name: str) -> Floats:
        try:
            array = fields.locked(value)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be an array of numbers, not {value!r:.40}") from None
        if array.ndim != axes:
            raise InputError(f"{name} must have {axes} axes, but has the shape {array.shape}")
        if not 0 <= array.min(initial=0) <= array.max(initial=0) < np.inf:
            raise InputError(f"{name} must hold finite numbers that are not negative")
        return array

    return fields.field(convert, eq=array_key)


def check_shapes(record: Any, kind: type, **shapes: tuple[int, ...]) -> None:
    """Refuse trails that were laid on another instance."""
    if not isinstance(record, kind):
        raise InputError(f"expected {kind.__name__}, not {record!r:.60}")
    for name, shape in shapes.items():
        if (found := getattr(record, name).shape) != shape:
            raise InputError(f"{kind.__name__}.{name} has the shape {found}, but this instance needs {shape}")


def fraction(value: Any, name: str) -> float:
    number = fields.amount(value, name)
    if number > 1:
        raise InputError(f"{name} must lie between 0 and 1, but is {number:g}")
    return number
