"""Sixteen numbers in single precision, on which arithmetic works at once, by the processor's vector instructions.

`Lanes` is such a value, and a `Column` is the room for one in a struct. A column or a plain number can stand wherever
lanes are expected. LLVM makes do with whatever instructions a processor has, and all give the same results.
"""

import ctypes
import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, get_type_hints

from llvmlite import ir
from numba import types
from numba.core import cgutils, datamodel
from numba.core.imputils import lower_builtin, lower_cast
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import register_model

from vrpfn._kernels.runtime.structs import Span, Struct, numba_type, require, tag

Function = TypeVar("Function", bound=Callable[..., Any])

WIDTH = 16
EXACT_BITS = 24  # of a whole number that a lane can hold
_FLOAT, _WORD, _SHORT = ir.FloatType(), ir.IntType(64), ir.IntType(32)
_FLOATS, _WORDS, _SHORTS = (ir.VectorType(item, WIDTH) for item in (_FLOAT, _WORD, _SHORT))


class _LanesType(types.Type):
    def can_convert_from(self, typingctx: Any, other: Any) -> Any:
        return 3 if other in (_COLUMN, types.float64) else None  # a safe conversion


@register_model(_LanesType)
class _LanesModel(datamodel.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


class Lanes:
    numba_type = _LanesType("lanes")

    if TYPE_CHECKING:

        def __add__(self, other: "Lanes | float") -> "Lanes": ...

        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __add__


class Column(Lanes, Struct):
    """Kernels read it whole, and write it whole by `fill` or one lane at a time."""

    numba_type = None  # type: ignore[assignment]
    room: ctypes.c_float * WIDTH  # type: ignore[valid-type]

    def __setitem__(self, lane: int, value: float) -> None:
        raise NotImplementedError


_LANES, _COLUMN = Lanes.numba_type, numba_type(Column)


def _everywhere(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, WIDTH)(ir.Undefined), value, _SHORT(0))
    return builder.shuffle_vector(first, first, _SHORTS(None))


@lower_cast(types.Number, _LanesType)
def _from_number(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return _everywhere(builder, context.cast(builder, value, source, types.float32))


@lower_cast(_COLUMN, _LanesType)
def _from_column(context: Any, builder: Any, source: Any, target: Any, column: Any) -> Any:
    return tag(builder, builder.load(builder.bitcast(column, _FLOATS.as_pointer())), "lanes")


def _teach(function: Any, emit: Any, *taken: Any, gives: Any = _LANES) -> None:
    """Have Numba compile a function of this module, or an operator on lanes, by `emit(context, builder, *values)`."""

    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            is_ours = function.__module__ == __name__ or _LANES in arguments or _COLUMN in arguments
            return signature(gives, *taken) if is_ours else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = emit(context, builder, *arguments)
        return context.get_dummy_value() if gives == types.none else result

    infer_global(function, types.Function(Template))
    lower_builtin(function, *taken)(lower)


def _native(emit: Any) -> Callable[[Function], Function]:
    """Declare a function that only kernels can call. Its annotations are its signature."""

    def declare(function: Function) -> Function:
        hints = [Lanes if hint == Lanes | float else hint for hint in get_type_hints(function).values()]
        _teach(function, emit, *map(numba_type, hints[:-1]), gives=numba_type(hints[-1]))
        return function

    return declare


def _call(builder: Any, name: str, gives: Any, *arguments: Any) -> Any:
    shape = ir.FunctionType(gives, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), arguments)


def _set_lane(context: Any, builder: Any, column: Any, lane: Any, value: Any) -> None:
    require(context, builder, builder.icmp_unsigned("<", lane, _WORD(WIDTH)), "no such lane")
    address = builder.gep(builder.bitcast(column, _FLOAT.as_pointer()), [lane], inbounds=True)
    tag(builder, builder.store(builder.fptrunc(value, _FLOAT), address), "lanes")


def _fill(context: Any, builder: Any, column: Any, lanes: Any) -> None:
    tag(builder, builder.store(lanes, builder.bitcast(column, _FLOATS.as_pointer())), "lanes")


def _choosing(comparison: str) -> Any:
    return lambda context, builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _least(context: Any, builder: Any, lanes: Any) -> Any:
    for step in (8, 4, 2, 1):
        turned = builder.shuffle_vector(lanes, lanes, _SHORTS([(lane + step) % WIDTH for lane in range(WIDTH)]))
        lanes = _choosing("<")(context, builder, lanes, turned)
    return builder.fpext(builder.extract_element(lanes, _SHORT(0)), ir.DoubleType())


def _at_most(context: Any, builder: Any, a: Any, b: Any) -> Any:
    return builder.zext(builder.bitcast(builder.fcmp_ordered("<=", a, b), ir.IntType(WIDTH)), _WORD)


def _if_marked(context: Any, builder: Any, masks: Any, bits: Any, lanes: Any) -> Any:
    wanted = _everywhere(builder, builder.trunc(bits, _SHORT))
    lacks = builder.icmp_unsigned("==", builder.and_(builder.fptosi(masks, _SHORTS), wanted), _SHORTS(None))
    return builder.select(lacks, _FLOATS([float("inf")] * WIDTH), lanes)


def _gather(context: Any, builder: Any, span: Any, first: Any, stride: Any, lanes: Any) -> Any:
    steps = builder.mul(builder.fptosi(lanes, _SHORTS), _everywhere(builder, builder.trunc(stride, _SHORT)))
    data = builder.bitcast(builder.extract_value(span, 0), ir.DoubleType().as_pointer())
    found = ir.VectorType(ir.DoubleType(), WIDTH)(ir.Undefined)
    for lane in map(_SHORT, range(WIDTH)):
        index = builder.add(first, builder.zext(builder.extract_element(steps, lane), _WORD))
        require(context, builder, builder.icmp_unsigned("<", index, builder.extract_value(span, 1)), "no such index")
        found = builder.insert_element(found, builder.load(builder.gep(data, [index], inbounds=True)), lane)
    return builder.fptrunc(found, _FLOATS)


for _operator, _name in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _teach(_operator, lambda context, builder, a, b, name=_name: getattr(builder, name)(a, b), _LANES, _LANES)
_teach(operator.iadd, lambda context, builder, a, b: builder.fadd(a, b), _LANES, _LANES)
_teach(operator.setitem, _set_lane, _COLUMN, types.int64, types.float64, gives=types.none)


@_native(_fill)
def fill(column: Column, lanes: Lanes | float) -> None:
    raise NotImplementedError


@_native(_choosing(">"))
def larger(a: Lanes | float, b: Lanes | float) -> Lanes:
    """Where either is NaN, `b`; and so for `smaller`."""
    raise NotImplementedError


@_native(_choosing("<"))
def smaller(a: Lanes | float, b: Lanes | float) -> Lanes:
    raise NotImplementedError


@_native(lambda context, builder, lanes: _call(builder, f"llvm.sqrt.v{WIDTH}f32", _FLOATS, lanes))
def root(lanes: Lanes) -> Lanes:
    raise NotImplementedError


@_native(_least)
def least_of(lanes: Lanes) -> float:
    raise NotImplementedError


@_native(_at_most)
def at_most(lanes: Lanes, limit: Lanes | float) -> int:
    """A bit for each lane that is at most the limit."""
    raise NotImplementedError


@_native(lambda context, builder, bits: builder.cttz(bits, ir.IntType(1)(1)))
def first_bit(bits: int) -> int:
    """The number of the lowest bit that is set. There must be one."""
    raise NotImplementedError


@_native(_if_marked)
def if_marked(masks: Lanes, bits: int, lanes: Lanes) -> Lanes:
    """The lanes whose mask, a whole number of `EXACT_BITS`, has one of these bits; infinity in the others."""
    raise NotImplementedError


@_native(_gather)
def gather(numbers: Span[float], first: int, stride: int, lanes: Lanes) -> Lanes:
    """For each lane, which holds a whole number, `numbers[first + stride * lane]`."""
    raise NotImplementedError
