"""Plain Python functions, such as a user's, for the kernels to call: compiled if they can be, else as they are."""

import ctypes
import functools
import logging
import re
import sysconfig
import threading
import types as python_types
import typing
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import errors, registry
from numba.extending import intrinsic

from vrpfn._kernels.runtime.jit import address_of, part, patiently
from vrpfn._kernels.runtime.structs import numba_type
from vrpfn.model._clock import off_the_clock

_AS_IN_PYTHON = {"nopython": True, "nogil": True, "boundscheck": True, "error_model": "python", "no_rewrites": False}
_AS_IN_PYTHON |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_WORD = ir.IntType(64)
_PACKAGE = str(Path(__file__).parents[2])


def compiled_copy(function: Any, decorate: Callable[[Any], Any], copies: dict[int, Any] | None = None) -> Any:
    """A decorated copy of a function, in which the plain functions and the lists that it refers to are usable too."""
    copies = {} if copies is None else copies
    if id(function) in copies:
        return copies[id(function)]
    if not isinstance(function, python_types.FunctionType):
        raise TypeError(f"{function!r:.60} is not a plain function")
    scope, cells = dict(function.__globals__), [python_types.CellType() for _ in function.__closure__ or ()]
    copy = python_types.FunctionType(function.__code__, scope, function.__name__, function.__defaults__, tuple(cells))
    copy.__annotations__, copy.__kwdefaults__ = function.__annotations__, function.__kwdefaults__
    copies[id(function)] = decorate(copy)
    for name in set(_names(function.__code__)) & scope.keys():
        scope[name] = _usable(scope[name], decorate, copies)
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        cell.cell_contents = _usable(original.cell_contents, decorate, copies)
    return copies[id(function)]


def _names(code: python_types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, python_types.CodeType):
            yield from _names(constant)


def _usable(value: Any, decorate: Callable[[Any], Any], copies: dict[int, Any]) -> Any:
    if isinstance(value, python_types.FunctionType) and not value.__module__.startswith(("numpy", "numba")):
        return compiled_copy(value, decorate, copies)
    if isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields"):
        return _constructor(value)
    if isinstance(value, list) and value and (array := np.array(value)).dtype.kind in "bif":
        return array
    if isinstance(value, set | frozenset) and value and all(type(member) is int for member in value):
        return tuple(value)
    return value


@functools.cache
def _constructor(record: Any) -> Any:
    """Makes a named tuple of one type, whether a field that is declared a float is given as 0 or as 0.0."""
    declared = [{"float": types.float64, "int": types.int64}.get(_word(record, name)) for name in record._fields]

    def typer(context: Any, given: tuple[Any, ...]) -> Any:
        given = tuple(
            types.unliteral(context.resolve_value_type(v.value) if isinstance(v, types.Omitted) else v)
            if isinstance(v, types.Type)
            else context.resolve_value_type(v)
            for v in given
        )
        members = [
            widened(own, wanted) if wanted and own in (types.boolean, types.int64) else own
            for own, wanted in zip(given, declared, strict=True)
        ]
        made = types.BaseTuple.from_types(members, record)
        return made(*members), lambda context, builder, signature, values: context.make_tuple(builder, made, values)

    # Numba reads the names and the defaults of the arguments from the function's own definition.
    names = ", ".join(record._fields)
    define = eval(f"lambda _context, {names}: _typer(_context, ({names},))", {"_typer": typer})
    define.__defaults__ = tuple(record._field_defaults.values())
    return intrinsic(define)


def _word(record: Any, field: str) -> str:
    hint = getattr(record, "__annotations__", {}).get(field)
    return getattr(hint, "__forward_arg__", None) or getattr(hint, "__name__", "")


def widened(one: Any, other: Any) -> Any:
    """The type that holds the values of both: numbers, or tuples of them."""
    one, other = types.unliteral(one), types.unliteral(other)
    if isinstance(one, types.BaseTuple) and isinstance(other, types.BaseTuple) and len(one) == len(other):
        members = [widened(*pair) for pair in zip(one, other, strict=True)]
        return types.BaseTuple.from_types(members, getattr(one, "instance_class", None))
    for kinds, wide in (
        (types.Boolean, types.boolean),
        (types.Boolean | types.Integer, types.int64),
        (types.Boolean | types.Integer | types.Float, types.float64),
    ):
        if isinstance(one, kinds) and isinstance(other, kinds):
            return wide
    raise TypeError(f"a summary holds numbers or tuples of them, always in one shape, not {one} and {other}")


def words_in(kind: Any) -> int:
    return sum(map(words_in, kind)) if isinstance(kind, types.BaseTuple) else 1


def _cells(builder: Any, address: Any) -> Iterator[Any]:
    base, at = builder.inttoptr(address, _WORD.as_pointer()), 0
    while True:
        yield builder.gep(base, [_WORD(at)])
        at += 1


def _loaded(context: Any, builder: Any, kind: Any, cells: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_loaded(context, builder, member, cells) for member in kind])
    word = builder.load(next(cells))
    return (
        builder.bitcast(word, ir.DoubleType())
        if kind == types.float64
        else context.cast(builder, word, types.int64, kind)
    )


def _store(context: Any, builder: Any, kind: Any, given: Any, value: Any, cells: Iterator[Any]) -> None:
    if isinstance(kind, types.BaseTuple):
        for at, (member, own) in enumerate(zip(kind, given, strict=True)):
            _store(context, builder, member, own, builder.extract_value(value, at), cells)
    else:
        number = context.cast(builder, value, given, kind if kind == types.float64 else types.int64)
        builder.store(builder.bitcast(number, _WORD), next(cells))


def reader(kind: Any, *, with_first: bool = False) -> Any:
    """`read(address)`, for a value that lies in memory as a word for each number; or `read(address, first number)`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = _loaded(context, builder, kind, _cells(builder, arguments[0]))
        return builder.insert_value(value, arguments[1], 0) if with_first else value

    if with_first:
        return intrinsic(lambda context, address, first: (kind(types.int64, types.float64), lower))
    return intrinsic(lambda context, address: (kind(types.int64), lower))


def writer(kind: Any) -> Any:
    """`write(address, value)`, the inverse of `reader`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _store(context, builder, kind, signature.args[1], arguments[1], _cells(builder, arguments[0]))
        return context.get_dummy_value()

    return intrinsic(lambda context, address, value: (types.none(types.int64, value), lower))


class Compiler:
    """Compiles functions that call each other, with Python's own errors for indices and for division by zero."""

    def __init__(self) -> None:
        self._copies: dict[int, Any] = {}
        self._kept: list[Any] = []

    def part(self, function: Any) -> Any:
        self._kept.append(function)
        return compiled_copy(function, lambda copy: part(copy, _AS_IN_PYTHON), self._copies)

    def result_of(self, function: Any, *arguments: Any) -> Any:
        (dispatcher := self.part(function)).compile(arguments)
        return dispatcher.overloads[arguments].signature.return_type

    def address(self, function: Any) -> int:
        """The code of a function that is annotated with numbers."""
        *arguments, result = map(numba_type, typing.get_type_hints(function).values())
        dispatcher = registry.CPUDispatcher(self.part(function).py_func, targetoptions=dict(_AS_IN_PYTHON))
        dispatcher.compile(result(*arguments))
        self._kept.append(dispatcher)
        return address_of(dispatcher.overloads[tuple(arguments)])


class _Failures(threading.local):
    error: BaseException | None = None


failures = _Failures()
"""An exception cannot pass from Python through the kernels. It waits here until they return."""


def callback(function: Any) -> Any:
    """A function that is annotated with numbers, in the form in which kernels call. Keep it for as long as they may."""
    *hints, result = typing.get_type_hints(function).values()
    number: dict[type, Any] = {int: ctypes.c_int64, float: ctypes.c_double}
    shape = (
        ctypes.c_double * len(result._fields) if hasattr(result, "_fields") else number.get(result, ctypes.c_int64) * 1
    )

    def run(answer: int, exception: int, *arguments: Any) -> int:
        ctypes.memset(answer, 0, ctypes.sizeof(shape))
        try:
            if failures.error is None and (value := function(*arguments)) is not None:
                shape.from_address(answer)[:] = value if isinstance(value, tuple) else (value,)
        except BaseException as error:
            failures.error = error
        return 0

    return ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *map(number.__getitem__, hints))(run)


def callback_address(made: Any) -> int:
    return ctypes.cast(made, ctypes.c_void_p).value or 0


def attempt(name: str, function: Any, job: Callable[[], Any]) -> Any:
    """What the job compiles; or `None`, with a note on the line of `function` or its like that stands in the way."""
    try:
        with off_the_clock(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=errors.NumbaWarning)
            return patiently(job)
    except Exception as error:
        text = re.sub(r"\x1b\[\d*m", "", str(error))
        places = re.findall(r'File "([^"]+)", line (\d+)', text) + re.findall(r"(?:at|at line) (\S+) \((\d+)\)", text)
        libraries = _PACKAGE, sysconfig.get_path("purelib"), sysconfig.get_path("stdlib")
        own = [place for place in places if not str(Path(place[0]).absolute().resolve()).startswith(libraries)]
        code = getattr(function, "__code__", None)
        file, line = own[0] if own else (code.co_filename, code.co_firstlineno) if code else ("its definition", 1)
        cause = next((line for line in text.splitlines() if line.strip() and not line.startswith("Failed in")), "")
        message = "%s runs in Python, which is slow: line %s of %s cannot be compiled (%.160s)"
        logging.getLogger("vrpfn").warning(message, name, line, file, cause.strip() or type(error).__name__)
        return None
