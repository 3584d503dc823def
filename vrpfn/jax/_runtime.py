"""The two ways in which the kit runs JAX: as the caller has set it up, or in float64 with numpy arrays as results."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

from vrpfn.model import InputError, Instance, Key
from vrpfn.model import _fields as fields
from vrpfn.model._clock import off_the_clock

with off_the_clock():
    import jax
    import jax.numpy as jnp
    from jax import Array, lax

__all__ = ["Array", "jax", "jnp", "lax"]  # imported off the clock here, for the rest of the kit

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])

_log = logging.getLogger("vrpfn")


def is_traced(tree: Any) -> bool:
    """Whether some array has no values yet, because a JAX transformation is under way."""
    return any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(tree))


def fraction(value: Any, name: str) -> float:
    number = fields.amount(value, name)
    if number > 1:
        raise InputError(f"{name} must lie between 0 and 1, but is {number:g}")
    return number


_PARAMETERS = dict.fromkeys(["alpha", "beta", "gamma", "amount"], fields.amount) | {"rho": fraction, "q0": fraction}


def checked(**options: Any) -> dict[str, Any]:
    """The options, with the ants' parameters refused if they are out of range. JAX arrays pass as they are."""
    known = {name: value for name, value in options.items() if name in _PARAMETERS and not isinstance(value, Array)}
    return options | {name: _PARAMETERS[name](value, name) for name, value in known.items()}


def traceable(*static: str) -> Callable[[F], F]:
    """Jit a function that follows the caller's precision and device. The options named here are constants."""

    def decorate(function: F) -> F:
        @wraps(function)
        def traced(*arguments: Any, **options: Any) -> Any:
            arguments, options = jax.tree.map(_in_precision, (arguments, options))
            with jax.numpy_rank_promotion("allow"), jax.numpy_dtype_promotion("standard"):
                return function(*arguments, **options)

        compiled = jax.jit(traced, static_argnames=static)

        @wraps(function)
        def run(*arguments: Any, **options: Any) -> Any:
            return compiled(*map(_for_jax, arguments), **checked(**options))

        return cast(F, run)

    return decorate


def _for_jax(argument: Any) -> Any:
    if isinstance(argument, Instance):
        raise InputError("the functions of vrpfn.jax take tables_of(instance) in place of the instance")
    return argument.jax() if isinstance(argument, Key) else argument


def _in_precision(leaf: Any) -> Any:
    return leaf.astype(float) if isinstance(leaf, Array) and jnp.issubdtype(leaf.dtype, jnp.floating) else leaf


def jitted(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that runs in float64, compiles off the clock, and returns read-only numpy arrays.

    Positional arguments are pytrees of arrays and numbers. Keyword arguments are constants of the program.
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


def words_of(key: Key) -> Any:
    """A key as an argument of a `jitted` function, in which `jax_key` makes of it what `Key.jax` would."""
    if not isinstance(key, Key):
        raise InputError(f"expected a Key, not {key!r:.40}; the functions of vrpfn.jax take JAX keys")
    return np.array(divmod(key.fold(0).seed, 2**32), dtype=np.uint32)


def jax_key(words: Array) -> Array:
    return jax.random.wrap_key_data(words, impl="threefry2x32")


def on_device(arrays: T) -> T:
    """A pytree handed to JAX once, so that later calls of `jitted` functions need not copy it."""
    with _float64():
        return jax.device_put(arrays)


@contextmanager
def _float64() -> Iterator[None]:
    """Set aside the caller's settings, and any transformation that the caller is in the middle of."""
    with jax.core.eval_context(), jax.enable_x64(True), jax.default_device(_device()):  # noqa: SIM117
        with jax.debug_nans(False), jax.debug_infs(False):
            yield


@cache
def _device() -> Any:
    """The CPU, or the caller's device if `JAX_PLATFORMS` leaves the CPU out."""
    with off_the_clock():
        for platform in ("cpu", None):
            with suppress(RuntimeError, AssertionError):  # JAX asserts when it finds no device of the platforms named
                return jax.local_devices(backend=platform)[0]
        asked = jax.config.values["jax_platforms"]
        _log.warning("JAX cannot start on %r, which JAX_PLATFORMS asks for, so it runs on the CPU", asked)
        jax.config.update("jax_platforms", "cpu")
        try:
            return jax.local_devices()[0]
        finally:
            jax.config.update("jax_platforms", asked)
