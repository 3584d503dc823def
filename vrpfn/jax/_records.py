"""Records of arrays that are also pytrees. A constructor checks arrays that have values, and lets traced ones pass."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import attrs
import numpy as np

from vrpfn.jax._runtime import is_traced, jax
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats

T = TypeVar("T")


def pytree(kind: type[T]) -> type[T]:
    """Make each field of an attrs class a child. JAX rebuilds records from anything, so that checks nothing."""
    names = [field.name for field in attrs.fields(kind)]  # type: ignore[arg-type]
    jax.tree_util.register_pytree_with_keys(
        kind,
        lambda record: ([(jax.tree_util.GetAttrKey(name), getattr(record, name)) for name in names], None),
        lambda _, children: unchecked(kind, **dict(zip(names, children, strict=True))),
        lambda record: ([getattr(record, name) for name in names], None),
    )
    kind.__reduce__ = _rebuilt  # type: ignore[assignment, method-assign]
    return kind


def unchecked(kind: type[T], **values: Any) -> T:
    """A record that holds these very arrays, and `None` in its other fields."""
    record = object.__new__(kind)
    for field in attrs.fields(kind):  # type: ignore[arg-type]
        object.__setattr__(record, field.name, values.get(field.name))
    return record


def _rebuilt(record: Any) -> tuple[Any, ...]:
    """A `__reduce__` that goes through the constructor, which locks the copy's arrays again."""
    kind: Any = type(record)
    return partial(kind, **{field.alias: getattr(record, field.name) for field in attrs.fields(kind)}), ()


def array_field(convert: Callable[[Any, str], Any], **options: Any) -> Any:
    """A field that compares by value, and is converted unless it is being traced."""

    def unless_traced(value: Any, name: str) -> Any:
        return value if isinstance(value, jax.core.Tracer) else convert(value, name)

    return fields.field(unless_traced, eq=_array_key, **options)


def _array_key(array: Any) -> Any:
    return None if array is None else (np.shape(array), np.asarray(array).tobytes())


def result_field(dtype: Any = np.float64, **options: Any) -> Any:
    """A field that holds a read-only copy of an array that the kit has made."""
    return array_field(lambda array, _: fields.locked(array, dtype), **options)


def trail_field(axes: int) -> Any:
    """A field that holds a read-only copy of a trail."""
    return array_field(partial(weights, axes=axes))


def weights(value: Any, name: str, *, axes: int) -> Floats:
    """A read-only array of numbers that are finite and not negative."""
    try:
        array = fields.locked(value)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers, not {value!r:.40}") from None
    if array.ndim != axes:
        raise InputError(f"{name} must have {axes} axes, but has the shape {array.shape}")
    if not 0 <= array.min(initial=0) <= array.max(initial=0) < np.inf:
        raise InputError(f"{name} must hold finite numbers that are not negative")
    return array


def check_kind(record: Any, kind: type) -> None:
    if not isinstance(record, kind):
        raise InputError(f"expected {kind.__name__}, not {record!r:.60}")


def check_shapes(record: Any, kind: type, **shapes: tuple[int, ...]) -> None:
    """Refuse trails that were laid on another instance, or that have no values yet."""
    check_kind(record, kind)
    if is_traced(record):
        raise InputError(f"this {kind.__name__} is being traced: use the function of the same name in vrpfn.jax")
    for name, shape in shapes.items():
        if (found := getattr(record, name).shape) != shape:
            raise InputError(f"{kind.__name__}.{name} has the shape {found}, but this instance needs {shape}")
