"""What is done with a user's functions round their compiling: spare arguments are bound, and the code is shared."""

import dis
import functools
import inspect
import numbers
import threading
from collections.abc import Callable, Hashable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from vrpfn._kernels.runtime import foreign

_REMEMBERED = 256  # compiled rules and moves
_COPIED = 10**6  # bytes: Numba copies an array up to this size into the code, and refers to a larger one
_CONSTANT = "LOAD_CONST", "LOAD_GLOBAL", "PUSH_NULL"  # the last bytecode before the call that makes a plain error
_results: dict[Hashable, Any] = {}
_lock = threading.Lock()


def bound(function: Any, count: int) -> Any:
    """A plain function of `count` arguments, if this is a `partial` or has further ones with defaults."""
    base, given, options = (
        (function.func, function.args, function.keywords) if type(function) is functools.partial else (function, (), {})
    )
    if not isinstance(base, FunctionType):
        return function
    passed = {object(): f"argument_{at}" for at in range(count)}
    call = inspect.signature(base, follow_wrapped=False).bind(*given, *passed, **options)
    call.apply_defaults()
    values = [*call.args, *call.kwargs.values()]
    if base is function and len(values) == count:
        return function
    names = [passed[value] if type(value) is object else f"value_{at}" for at, value in enumerate(values)]
    scope = dict(zip(names, values, strict=True)) | {"base": base, "__name__": __name__}
    return eval(f"lambda {', '.join(passed.values())}: base({', '.join(names)})", scope)


def compiled_once(name: str, functions: tuple[Any, ...], variant: Any, job: Callable[[], Any]) -> Any:
    """As `foreign.attempt`, but not again for the same code reading the same values, as in a copy of a rule."""
    met: list[FunctionType] = []
    try:
        key = name, variant, _footprint(functions, met)
    except (RecursionError, ValueError):  # a list that holds itself, or a variable that is not yet set
        key = name, variant, object()

    def checked() -> Any:
        for function in met:
            _refuse_worded_errors(function.__code__)
        return job()

    result = _results.get(key, _results)
    if result is _results:
        result = foreign.attempt(name, met[0] if met else None, checked)
        with _lock:
            _results[key] = result
            if len(_results) > _REMEMBERED:
                del _results[next(iter(_results))]
    return result


def _footprint(value: Any, met: list[FunctionType]) -> Any:
    """All that compiling fixes of a value. The plain functions that it leads to are added to `met`."""
    if value is None or isinstance(value, numbers.Number | np.generic | str):
        return type(value), repr(value)
    if isinstance(value, tuple | list | set | frozenset):
        return type(value), *(_footprint(member, met) for member in value)
    if isinstance(value, np.ndarray) and value.nbytes <= _COPIED and value.flags.forc:
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, functools.partial):
        return _footprint((value.func, value.args, *value.keywords.items()), met)
    if not isinstance(value, FunctionType) or (value.__module__ or "").startswith(("numpy", "numba")):
        return id(value)
    if value in met:
        return "function", met.index(value)
    met.append(value)
    return value.__code__, _footprint(list(_read_by(value)), met)


def _read_by(function: FunctionType) -> Iterator[Any]:
    steps = [step for code in _codes(function.__code__) for step in dis.get_instructions(code)]
    values = [function.__globals__.get(step.argval) for step in steps if step.opname == "LOAD_GLOBAL"]
    values += [cell.cell_contents for cell in function.__closure__ or ()]
    yield from (*values, function.__defaults__, *(function.__kwdefaults__ or {}).items())
    for module in values:
        if isinstance(module, ModuleType):
            members = (vars(module).get(step.argval) for step in steps if step.opname == "LOAD_ATTR")
            yield from (member for member in members if not callable(member))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _refuse_worded_errors(outer: CodeType) -> None:
    """Compiled code would lose an error whose message is put together as it runs."""
    for code in _codes(outer):
        steps = [step for step in dis.get_instructions(code) if step.opname != "PRECALL"]
        for argument, call, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "RAISE_VARARGS" and "CALL" in call.opname and argument.opname not in _CONSTANT:
                line = step.positions.lineno if step.positions else code.co_firstlineno
                raise TypeError(f'the message of an error must be a constant\nFile "{code.co_filename}", line {line}')
