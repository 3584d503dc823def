"""Hashes by which a resumed experiment notices that an instance or a method has changed."""

import dis
import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import attrs
import numpy as np
from toolz import curry, dissoc

from vrpfn.experiments._scripts import is_sibling
from vrpfn.model import Instance
from vrpfn.rules import RouteRule

_ATOMS = str | bytes | int | float | complex | range | Enum | np.generic | None
_MUTABLE = list | dict | set | bytearray


def instance_hash(instance: Instance) -> str:
    """Of the problem, not of its name or file. Defaults are left out, so that a new field changes no hash."""

    def stated(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return hashlib.sha256(value.astype("<f8").tobytes()).hexdigest()
        if isinstance(value, Mapping):
            return dict(value)
        if isinstance(value, RouteRule):
            return _digest(value, (), pure=True)
        compared = (field for field in attrs.fields(type(value)) if field.eq and field.name != "name")
        pairs = ((field, getattr(value, field.name)) for field in compared)
        return {field.name: part for field, part in pairs if isinstance(part, np.ndarray) or part != field.default}

    return hashlib.sha256(json.dumps(instance, default=stated, sort_keys=True).encode()).hexdigest()


def method_hash(method: Any, parameters: Mapping[str, Any]) -> str:
    """Of a pipeline's parts and settings, and of the code of those that are the user's own."""
    return _digest((method, parameters), (), pure=False)


def _digest(value: Any, above: tuple[int, ...], *, pure: bool) -> str:
    """`pure` functions change nothing, so the lists and dicts that they read are data, and count."""
    if isinstance(value, _ATOMS):
        text = repr(value)
    elif id(value) in above:
        text = "cycle"
    elif isinstance(value, np.ndarray):
        text = repr(value.tolist())
    elif isinstance(value, Instance):
        text = instance_hash(value)
    else:
        parts = [_digest(part, (*above, id(value)), pure=pure) for part in _parts(value, pure)]
        text = " ".join(sorted(parts) if isinstance(value, Mapping | set | frozenset) else parts)
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def _parts(value: Any, pure: bool) -> Iterator[Any]:
    if isinstance(value, Mapping):
        yield from value.items()
    elif isinstance(value, list | tuple | set | frozenset):
        yield from value
    elif isinstance(value, partial | curry):
        yield from (value.func, value.args, value.keywords)
    elif isinstance(value, MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_consts, value.co_names)
    elif isinstance(value, FunctionType):
        yield from _function_parts(value, pure)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if is_sibling(value.__name__):
            public = {name: part for name, part in vars(value).items() if not name.startswith("__")}
            yield _near(public, value.__name__, pure)
    elif isinstance(value, type):
        yield value.__name__
        if not _is_ours(value):
            # The special methods that attrs and dataclasses write differ between their releases.
            written = (part for part in vars(value).values() if isinstance(part, FunctionType))
            yield {part.__name__: part for part in written if part.__name__ == "__call__" or part.__name__[:2] != "__"}
    elif hasattr(value, "__wrapped__"):
        yield value.__wrapped__
    elif attrs.has(type(value)):
        yield type(value)
        yield {field.name: getattr(value, field.name) for field in attrs.fields(type(value)) if field.eq}
    else:
        yield from (type(value), getattr(value, "__name__", None), _constants(getattr(value, "__dict__", {}), pure))


def _function_parts(function: FunctionType, pure: bool) -> Iterator[Any]:
    """A function of ours by its name; another by its code, and the constants and helpers that it names."""
    enclosed = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not yet assigned
            enclosed[name] = cell.cell_contents
    yield _constants(dissoc(enclosed, *_names(function.__code__, "STORE_DEREF")), pure)
    if _is_ours(function):
        yield function.__qualname__
        return
    read = _names(function.__code__, "LOAD_GLOBAL") - _names(function.__code__, "STORE_GLOBAL")
    named = {name: function.__globals__[name] for name in read & function.__globals__.keys()}
    yield from (
        function.__code__,
        function.__defaults__,
        function.__kwdefaults__,
        _near(named, function.__module__, pure),
    )


def _names(code: CodeType, operation: str) -> set[str]:
    """The variables that some code, or a function inside it, loads or stores."""
    own = {step.argval for step in dis.get_instructions(code) if step.opname == operation}
    return own.union(*(_names(inner, operation) for inner in code.co_consts if isinstance(inner, CodeType)))


def _constants(values: Mapping[str, Any], pure: bool) -> dict[str, Any]:
    """Lists (but for those of steps), dicts and sets are left out: as caches and logs, they change by themselves."""
    return {
        name: value for name, value in values.items() if pure or not isinstance(value, _MUTABLE) or _holds_steps(value)
    }


def _holds_steps(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(map(callable, value))


def _near(values: Mapping[str, Any], module: str, pure: bool) -> dict[str, Any]:
    near = {name: value for name, value in values.items() if _is_near(value, module) or (pure and type(value) is dict)}
    return _constants(near, pure)


def _is_near(value: Any, module: str) -> bool:
    """Whether a global is plain data, a part of the kit, or written in this module or a sibling, and no library."""
    data = isinstance(value, _ATOMS | tuple | list | frozenset | np.ndarray | partial)
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    return data or _is_ours(value) or home == module or is_sibling(home)


def _is_ours(value: Any) -> bool:
    return str(getattr(value, "__module__", "")).partition(".")[0] == "vrpfn"
