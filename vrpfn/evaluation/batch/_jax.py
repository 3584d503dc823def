"""How the kit uses JAX: in float64 on the CPU whatever the user has set, on a few shapes, compiling off the clock."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrpfn.model._clock import off_the_clock
from vrpfn.model._tolerance import TOLERANCE

with off_the_clock():
    import jax
    import jax.numpy as jnp
    from jax import Array, lax

    _CPU = jax.devices("cpu")[0]

__all__ = ["Array", "bucket", "entries", "exceeds", "excess", "jax", "jitted", "jnp", "lax", "on_device", "padded"]

T = TypeVar("T")


@contextmanager
def _float64() -> Iterator[None]:
    with jax.enable_x64(True), jax.default_device(_CPU), jax.debug_nans(False), jax.debug_infs(False):
        yield


def jitted(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that is compiled once for each shape of its arguments and returns read-only numpy arrays.

    Positional arguments are arrays, numbers, `None` or tuples of those. Keyword arguments are constants of the program.
    """
    programs: dict[Any, Any] = {}

    @wraps(function)
    def run(*arguments: Any, **constants: Any) -> Any:
        leaves, tree = jax.tree.flatten(arguments)
        shapes = [(leaf.shape, leaf.dtype) if hasattr(leaf, "shape") else type(leaf) for leaf in leaves]
        signature = (tree, *shapes, *constants.items())
        with _float64():
            if signature not in programs:
                with off_the_clock():
                    programs[signature] = _compile(lambda *given: function(*given, **constants), arguments)
            return jax.tree.map(np.asarray, programs[signature](*arguments))

    return run


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    with jax.numpy_rank_promotion("allow"), jax.numpy_dtype_promotion("standard"), jax.disable_jit(False):
        return jax.jit(function).lower(*arguments).compile()


def on_device(arrays: T) -> T:
    """Arrays, or tuples of them, handed to JAX once so that later calls need not copy them."""
    with _float64():
        return jax.device_put(arrays)


def bucket(size: int, *, least: int = 16, coarse: int = 128) -> int:
    """The size to pad to: a power of two from `least` up to `coarse`, then one of four sizes in each doubling."""
    power = max(least, 1 << max(size - 1, 0).bit_length())
    step = power if power <= max(coarse, least) else power // 8
    return -(-max(size, 1) // step) * step


def padded(array: ArrayLike, shape: tuple[int, ...], fill: Any = 0, dtype: Any = None) -> NDArray[Any]:
    """A copy of the array, filled out to this shape."""
    source = np.asarray(array, dtype=dtype)
    result = np.full(shape, fill, dtype=source.dtype)
    result[tuple(map(slice, source.shape))] = source
    return result


def entries(table: Array, *positions: Array) -> Array:
    """`table[positions]` of a vector or matrix, for positions known to be in range and not negative."""
    flat = positions[0] if table.ndim == 1 else positions[0] * table.shape[1] + positions[1]
    return table.ravel().at[flat].get(mode="promise_in_bounds", wrap_negative_indices=False)


def exceeds(value: Any, bound: Any) -> Array:
    """Where `value` is above `bound` by more than the rules allow."""
    return value > bound + TOLERANCE + 1e-12 * jnp.abs(bound)


def excess(value: Any, bound: Any) -> Array:
    """How far `value` is above `bound`, or 0 where the rules allow it."""
    return jnp.where(exceeds(value, bound), value - bound, 0.0)
