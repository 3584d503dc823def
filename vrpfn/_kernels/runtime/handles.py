"""Python classes that compiled code knows as one whole number with methods."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import datamodel
from numba.extending import intrinsic, overload, overload_method, register_model

_WORD = ir.IntType(64)


class Handle(NamedTuple):
    wrap: Any  # from the number, in compiled code
    unwrap: Any


def handle(name: str) -> tuple[Handle, Callable[[Mapping[str, Any]], None]]:
    """A new type, and the function that gives it methods."""
    kind = type(name, (types.Type,), {})
    register_model(kind)(lambda manager, own: datamodel.models.PrimitiveModel(manager, own, _WORD))
    instance = kind(name)

    def same(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return arguments[0]

    def add_methods(methods: Mapping[str, Any]) -> None:
        for method, function in methods.items():
            overload_method(kind, method, strict=False, jit_options={"forceinline": True})(_always(function))

    wrap = intrinsic(lambda context, number: (instance(types.int64), same))
    return Handle(wrap, intrinsic(lambda context, own: (types.int64(instance), same))), add_methods


def _always(function: Any) -> Any:
    return functools.wraps(function)(lambda *arguments, **options: function)


def twin(function: Any, compiled: Any) -> None:
    """Where compiled code calls `function`, let it run `compiled`."""
    overload(function, strict=False, jit_options={"forceinline": True})(_always(compiled))


def caller(address: int, arguments: int) -> Any:
    """Calls the entry at this address, which takes a struct's address and whole numbers, and gives a float."""
    taken = [types.int64] * arguments

    def lower(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        callee = builder.inttoptr(
            _WORD(address), context.call_conv.get_function_type(types.float64, taken).as_pointer()
        )
        values = [builder.extract_value(given[0], at) for at in range(arguments)]
        status, value = context.call_conv.call_function(builder, callee, types.float64, taken, values)
        with builder.if_then(status.is_error, likely=False):
            context.call_conv.return_status_propagate(builder, status)
        return value

    return intrinsic(lambda context, numbers: (types.float64(types.UniTuple(types.int64, arguments)), lower))
