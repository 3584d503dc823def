"""Structs for Numba: annotated classes that kernels reach through one pointer, as in C.

Numba passes a tuple of arrays by value, some sixty bytes an array, and counts references to each. With pointers, a call
costs nothing, a kernel reads `visit.route.kind.capacity`, and one compiled signature serves every instance.
`NUMBA_BOUNDSCHECK=1` checks every index into a `Span`, and every pointer for null.
"""

import collections.abc
import ctypes
import functools
import operator
import typing
from typing import Annotated, Any, NewType, TypeVar

from llvmlite import ir
from numba import config, types
from numba.core import cgutils, datamodel
from numba.core.imputils import lower_builtin, lower_cast, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, signature
from numba.extending import NativeValue, register_model, type_callable, unbox

Item = TypeVar("Item")
if typing.TYPE_CHECKING:
    Short = int
else:
    Short = NewType("Short", int)  # stored in 32 bits

NULL: Any = None
"""Assign it to a field to point nowhere. Such a pointer is false."""

Embedded = Annotated[Item, "embedded"]
"""A struct that lies inside another, where a plain annotation would point to one."""

_BYTES, _WORD = ir.IntType(8).as_pointer(), ir.IntType(64)


class Struct:
    """The base of structs. Fields are numbers, flags, named tuples of floats, spans, structs and `Callable`s.

    A `Callable` holds the address of an `entry`, which is compiled apart from its callers.
    """


class Span(collections.abc.Sequence[Item]):
    """Numbers or structs, side by side in memory."""

    def __len__(self) -> int:
        raise NotImplementedError

    def __getitem__(self, index: int) -> Item:  # type: ignore[override]
        raise NotImplementedError

    def __setitem__(self, index: int, value: Any) -> None:
        raise NotImplementedError


class _PointerType(types.Type):
    def __init__(self, struct: type) -> None:
        self.struct = struct
        super().__init__(f"{struct.__module__.rpartition('.')[2]}_{struct.__name__}")

    def can_convert_from(self, typingctx: Any, other: Any) -> Any:
        return 3 if other == types.none else None  # a safe conversion


class _SpanType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Span[{item}]")


_SPANS = Span, collections.abc.Sequence


@functools.cache
def numba_type(hint: Any) -> Any:
    if typing.get_origin(hint) in _SPANS:
        return _SpanType(numba_type(typing.get_args(hint)[0]))
    if typing.get_origin(hint) is Annotated:
        return numba_type(typing.get_args(hint)[0])
    plain = {int: types.int64, Short: types.int32, float: types.float64, bool: types.boolean, type(None): types.none}
    hint = type(None) if hint is None else hint
    if hint in plain:
        return plain[hint]
    if getattr(hint, "numba_type", None):
        return hint.numba_type
    if not issubclass(hint, tuple):
        return _PointerType(hint)
    return types.BaseTuple.from_types([numba_type(field) for field in typing.get_type_hints(hint).values()], hint)


@functools.cache
def _hints(struct: type) -> dict[str, Any]:
    return typing.get_type_hints(struct, include_extras=True)


@functools.cache
def layout(struct: type) -> Any:
    """The struct as a ctypes class, in which a pointer is an address and a span is an address and a length."""

    def stored(hint: Any) -> Any:
        if typing.get_origin(hint) in _SPANS:
            return ctypes.c_int64 * 2
        if typing.get_origin(hint) is Annotated:
            return layout(typing.get_args(hint)[0])
        if hasattr(hint, "_length_"):  # an array of ctypes
            return hint
        if hasattr(hint, "_fields"):
            return ctypes.c_double * len(hint._fields)
        return {float: ctypes.c_double, bool: ctypes.c_bool}.get(hint, ctypes.c_int64)

    fields = [(name, stored(hint)) for name, hint in _hints(struct).items()]
    return type(struct.__name__, (ctypes.Structure,), {"_fields_": fields, "__slots__": ()})


@register_model(_PointerType)
class _PointerModel(datamodel.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _BYTES)


@register_model(_SpanType)
class _SpanModel(datamodel.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.LiteralStructType([_BYTES, _WORD]))


@infer_getattr
class _Fields(AttributeTemplate):
    key = _PointerType

    def generic_resolve(self, pointer: Any, name: str) -> Any:
        hint = _hints(pointer.struct).get(name)
        if typing.get_origin(hint) is collections.abc.Callable:
            return types.BoundFunction(_call_by_address(pointer, name), pointer)
        return hint and numba_type(hint)


@functools.cache
def _call_by_address(pointer: Any, name: str) -> Any:
    """Teach Numba to call a field, by its own convention, so that exceptions pass."""
    hints, result = typing.get_args(_hints(pointer.struct)[name])
    taken, given = [numba_type(hint) for hint in hints], numba_type(result)

    class Call(AbstractTemplate):
        key = f"{pointer}.{name}"

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return signature(given, *taken, recvr=pointer)

    @lower_builtin(Call.key, pointer, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        shape = context.call_conv.get_function_type(given, taken).as_pointer()
        callee = builder.load(
            builder.bitcast(_offset(context, builder, pointer, arguments[0], name), shape.as_pointer())
        )
        require(context, builder, cgutils.is_not_null(builder, callee), f"{Call.key} is not set")
        status, value = context.call_conv.call_function(
            builder, tag(builder, callee, Call.key), given, taken, arguments[1:]
        )
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return value

    return Call


def require(context: Any, builder: Any, holds: Any, message: str) -> None:
    if config.BOUNDSCHECK:
        with cgutils.if_unlikely(builder, builder.not_(holds)):
            context.call_conv.return_user_exc(builder, IndexError, (message,))


def _offset(context: Any, builder: Any, pointer: Any, base: Any, name: str) -> Any:
    require(context, builder, cgutils.is_not_null(builder, base), f"{pointer}.{name} of a null pointer")
    return builder.gep(base, [_WORD(getattr(layout(pointer.struct), name).offset)], inbounds=True)


def _field(context: Any, builder: Any, pointer: Any, base: Any, name: str) -> tuple[Any, Any]:
    kind = numba_type(_hints(pointer.struct)[name])
    return kind, builder.bitcast(
        _offset(context, builder, pointer, base, name), context.get_data_type(kind).as_pointer()
    )


def tag(builder: Any, access: Any, name: str) -> Any:
    """Tell LLVM that only accesses with this name touch the same memory, so that loops need not reload fields."""
    node = builder.module.add_metadata([name, builder.module.add_metadata(["vrpfn"]), _WORD(0)])
    access.set_metadata("tbaa", builder.module.add_metadata([node, node, _WORD(0)]))
    return access


@lower_getattr_generic(_PointerType)
def _get_field(context: Any, builder: Any, pointer: Any, base: Any, name: str) -> Any:
    if typing.get_origin(_hints(pointer.struct)[name]) is Annotated:
        return _offset(context, builder, pointer, base, name)
    kind, address = _field(context, builder, pointer, base, name)
    stored = tag(builder, builder.load(address), f"{pointer}.{name}")
    return context.data_model_manager[kind].from_data(builder, stored)


@lower_setattr_generic(_PointerType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, address = _field(context, builder, signature.args[0], arguments[0], name)
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    stored = context.data_model_manager[kind].as_data(builder, value)
    tag(builder, builder.store(stored, address), f"{signature.args[0]}.{name}")


def _element(context: Any, builder: Any, span: Any, value: Any, index: Any) -> Any:
    data, length = builder.extract_value(value, 0), builder.extract_value(value, 1)
    require(context, builder, builder.icmp_unsigned("<", index, length), f"index outside a {span}")
    if isinstance(span.item, _PointerType):
        stride = ctypes.sizeof(layout(span.item.struct))
        return builder.gep(data, [builder.mul(index, _WORD(stride))], inbounds=True)
    return builder.gep(builder.bitcast(data, context.get_data_type(span.item).as_pointer()), [index], inbounds=True)


@type_callable(operator.getitem)
def _type_item(context: Any) -> Any:
    def typer(span: Any, index: Any) -> Any:
        if not isinstance(span, _SpanType):
            return None
        return (types.int64 if span.item == types.int32 else span.item)(span, types.int64)

    return typer


@lower_builtin(operator.getitem, _SpanType, types.int64)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    span = signature.args[0]
    address = _element(context, builder, span, *arguments)
    if isinstance(span.item, _PointerType):
        return address
    return context.cast(builder, tag(builder, builder.load(address), str(span)), span.item, signature.return_type)


@type_callable(operator.setitem)
def _type_store(context: Any) -> Any:
    return lambda span, index, value: types.none(span, types.int64, span.item) if isinstance(span, _SpanType) else None


@lower_builtin(operator.setitem, _SpanType, types.int64, types.Number)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _element(context, builder, signature.args[0], *arguments[:2])
    tag(builder, builder.store(arguments[2], address), str(signature.args[0]))
    return context.get_dummy_value()


type_callable(len)(lambda context: lambda span: types.int64 if isinstance(span, _SpanType) else None)
lower_builtin(len, _SpanType)(lambda context, builder, signature, given: builder.extract_value(given[0], 1))

type_callable(bool)(lambda context: lambda pointer: types.boolean if isinstance(pointer, _PointerType) else None)
lower_builtin(bool, _PointerType)(lambda context, builder, signature, given: cgutils.is_not_null(builder, given[0]))
lower_builtin(operator.is_, _PointerType, _PointerType)(
    lambda context, builder, signature, given: builder.icmp_unsigned("==", *given)
)
lower_cast(types.none, _PointerType)(lambda context, builder, source, target, value: _BYTES(None))
lower_cast(_PointerType, types.boolean)(lambda context, builder, source, to, value: cgutils.is_not_null(builder, value))
type_callable(operator.not_)(lambda context: lambda ref: types.boolean if isinstance(ref, _PointerType) else None)
lower_builtin(operator.not_, _PointerType)(
    lambda context, builder, signature, given: cgutils.is_null(builder, given[0])
)


@unbox(_PointerType)
def _from_address(pointer: Any, address: Any, c: Any) -> Any:
    return NativeValue(c.builder.inttoptr(c.pyapi.long_as_longlong(address), _BYTES))
