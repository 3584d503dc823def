"""Structs for Numba: annotated classes that kernels reach through one pointer, as in C.

Numba passes a tuple of arrays by value, some sixty bytes an array, and counts references to each. With pointers, a call
costs nothing, a kernel reads `visit.route.kind.capacity`, and one compiled signature serves every instance.
`NUMBA_BOUNDSCHECK=1` checks every index into a `Span`, and every pointer for null.
"""

import ctypes
import functools
import operator
import typing
from typing import Any, Generic, NewType, TypeVar

from llvmlite import ir
from numba import config, types
from numba.core import cgutils, datamodel
from numba.core.imputils import lower_builtin, lower_cast, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, register_model, type_callable, unbox

Item = TypeVar("Item")
Short = NewType("Short", int)
"""An integer stored in 32 bits."""

NULL: Any = None
"""Assign it to a field to point nowhere. Such a pointer is false."""

_BYTES, _WORD = ir.IntType(8).as_pointer(), ir.IntType(64)
_STRUCTS: dict[str, type] = {}


class Struct:
    """The base of structs. Fields are numbers, flags, named tuples of floats, spans, and pointers to structs."""

    def __init_subclass__(cls) -> None:
        _STRUCTS[cls.__name__] = cls


class Span(Generic[Item]):
    """Numbers or structs, side by side in memory."""

    def __len__(self) -> int:
        raise NotImplementedError

    def __getitem__(self, index: int) -> Item:
        raise NotImplementedError

    def __setitem__(self, index: int, value: Any) -> None:
        raise NotImplementedError


class _PointerType(types.Type):
    def __init__(self, struct: str) -> None:
        self.struct = struct
        super().__init__(struct)

    def can_convert_from(self, typingctx: Any, other: Any) -> Any:
        return 3 if other == types.none else None  # a safe conversion


class _SpanType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Span[{item}]")


def numba_type(hint: Any) -> Any:
    if typing.get_origin(hint) is Span:
        return _SpanType(numba_type(typing.get_args(hint)[0]))
    plain = {int: types.int64, Short: types.int32, float: types.float64, bool: types.boolean, type(None): types.none}
    if hint in plain:
        return plain[hint]
    if issubclass(hint, Struct):
        return _PointerType(hint.__name__)
    return types.BaseTuple.from_types([numba_type(field) for field in typing.get_type_hints(hint).values()], hint)


@functools.cache
def _hints(struct: str) -> dict[str, Any]:
    return typing.get_type_hints(_STRUCTS[struct])


@functools.cache
def layout(struct: type) -> Any:
    """The struct as a ctypes class, in which a pointer is an address and a span is an address and a length."""

    def stored(hint: Any) -> Any:
        if typing.get_origin(hint) is Span:
            return ctypes.c_int64 * 2
        if hasattr(hint, "_fields"):
            return ctypes.c_double * len(hint._fields)
        return {float: ctypes.c_double, bool: ctypes.c_bool}.get(hint, ctypes.c_int64)

    fields = [(name, stored(hint)) for name, hint in _hints(struct.__name__).items()]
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
        return hint and numba_type(hint)


def _require(context: Any, builder: Any, holds: Any, message: str) -> None:
    if config.BOUNDSCHECK:
        with cgutils.if_unlikely(builder, builder.not_(holds)):
            context.call_conv.return_user_exc(builder, IndexError, (message,))


def _field(context: Any, builder: Any, pointer: Any, base: Any, name: str) -> tuple[Any, Any]:
    _require(context, builder, cgutils.is_not_null(builder, base), f"{pointer.struct}.{name} of a null pointer")
    kind = numba_type(_hints(pointer.struct)[name])
    address = builder.gep(base, [_WORD(getattr(layout(_STRUCTS[pointer.struct]), name).offset)], inbounds=True)
    return kind, builder.bitcast(address, context.get_data_type(kind).as_pointer())


def _tag(builder: Any, access: Any, name: str) -> Any:
    """Tell LLVM that only accesses with this name touch the same memory, so that loops need not reload fields."""
    node = builder.module.add_metadata([name, builder.module.add_metadata(["vrpfn"]), _WORD(0)])
    access.set_metadata("tbaa", builder.module.add_metadata([node, node, _WORD(0)]))
    return access


@lower_getattr_generic(_PointerType)
def _get_field(context: Any, builder: Any, pointer: Any, base: Any, name: str) -> Any:
    kind, address = _field(context, builder, pointer, base, name)
    stored = _tag(builder, builder.load(address), f"{pointer.struct}.{name}")
    return context.data_model_manager[kind].from_data(builder, stored)


@lower_setattr_generic(_PointerType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, address = _field(context, builder, signature.args[0], arguments[0], name)
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    stored = context.data_model_manager[kind].as_data(builder, value)
    _tag(builder, builder.store(stored, address), f"{signature.args[0].struct}.{name}")


def _element(context: Any, builder: Any, span: Any, value: Any, index: Any) -> Any:
    data, length = builder.extract_value(value, 0), builder.extract_value(value, 1)
    _require(context, builder, builder.icmp_unsigned("<", index, length), f"index outside a {span}")
    if isinstance(span.item, _PointerType):
        stride = ctypes.sizeof(layout(_STRUCTS[span.item.struct]))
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
    return context.cast(builder, _tag(builder, builder.load(address), str(span)), span.item, signature.return_type)


@type_callable(operator.setitem)
def _type_store(context: Any) -> Any:
    return lambda span, index, value: types.none(span, types.int64, span.item) if isinstance(span, _SpanType) else None


@lower_builtin(operator.setitem, _SpanType, types.int64, types.Number)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _element(context, builder, signature.args[0], *arguments[:2])
    _tag(builder, builder.store(arguments[2], address), str(signature.args[0]))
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
