"""Padding to a few shapes, reading tables, and the tolerance of the rules."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrpfn.jax._runtime import Array, jnp
from vrpfn.model._tolerance import TOLERANCE

NONE = -1  # in place of a customer, a depot, a region or a vehicle type
_ALIGNMENT = 64  # bytes; JAX reads an array that starts on a multiple of this without copying it


def bucket(size: int, *, least: int = 16, coarse: int = 128) -> int:
    """The size to pad to: a power of two from `least` up to `coarse`, then one of four sizes in each doubling."""
    power = max(least, 1 << max(size - 1, 0).bit_length())
    step = power if power <= max(coarse, least) else power // 8
    return -(-max(size, 1) // step) * step


def padded(array: ArrayLike, shape: tuple[int, ...], fill: Any = 0, dtype: Any = None) -> NDArray[Any]:
    """A numpy copy of the array, filled out to this shape."""
    source = np.asarray(array)
    kind = np.dtype(dtype or source.dtype)
    size = math.prod(shape) * kind.itemsize
    memory = np.empty(size + _ALIGNMENT, np.uint8)
    result = memory[-memory.ctypes.data % _ALIGNMENT :][:size].view(kind).reshape(shape)
    inside = tuple(map(slice, source.shape))
    result[inside] = source
    for axis, length in enumerate(source.shape):
        result[(*inside[:axis], slice(length, None))] = fill
    return result


def widened(array: Any, shape: tuple[int, ...], fill: Any = 0) -> Array:
    """Like `padded`, for an array that is being traced."""
    return jnp.pad(array, [(0, new - old) for new, old in zip(shape, array.shape, strict=True)], constant_values=fill)


def cropped(array: Any, shape: tuple[int, ...]) -> Any:
    """The array without its padding."""
    return array[tuple(map(slice, shape))]


def entries(table: Array, *positions: Any) -> Array:
    """`table[positions]`, for positions known to be in range and not negative."""
    flat = positions[0]
    for size, position in zip(table.shape[1:], positions[1:], strict=True):
        flat = flat * size + position
    return table.ravel().at[flat].get(mode="promise_in_bounds", wrap_negative_indices=False)


def in_rows(array: Array, columns: Array) -> Array:
    """One entry of each row."""
    return entries(array, jnp.arange(len(array)), columns.astype(int))


def tiny() -> float:
    """A number above zero whose square and reciprocal the present precision can still hold."""
    return math.sqrt(jnp.finfo(jnp.result_type(float)).tiny) * 10


def exceeds(value: Any, bound: Any) -> Array:
    """Where `value` is above `bound` by more than the rules allow, or than float32 can tell."""
    relative = 1e-12 if jnp.result_type(float) == np.float64 else 5e-7
    return value > bound + TOLERANCE + relative * jnp.abs(bound)


def excess(value: Any, bound: Any) -> Array:
    """How far `value` is above `bound`, or 0 where the rules allow it."""
    return jnp.where(exceeds(value, bound), value - bound, 0.0)
