"""The record behind every built-in step. This module does not import Numba."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING, Any, overload

import attrs

from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.model._clock import off_the_clock
from vrpfn.model._fields import NO_NAMES, Named

if TYPE_CHECKING:
    from vrpfn._kernels.bridge.workspace import Workspace

Step = Callable[[Key, Instance, Solution], Solution]

_NOT_GIVEN: Any = object()
_DEEPEST = 100  # levels of steps inside steps
_LARGEST = 100_000  # steps in a tree


def name_of(part: Any) -> str:
    """How a part of a pipeline prints: the same in every process, so never with an address."""
    if isinstance(part, partial):
        return call_text("partial", part.func, *part.args, **part.keywords)
    name = getattr(part, "__name__", None) or repr(part)
    return type(part).__name__ if re.fullmatch(r"<.* object at 0x\w+>", name) else re.sub(r" at 0x\w+", "", name)


def call_text(name: str, *parts: Any, **options: Any) -> str:
    """A call as one would write it; options that are `None` are left out."""
    stated = [f"{option}={name_of(value)}" for option, value in options.items() if value is not None]
    return f"{name}({', '.join([*map(name_of, parts), *stated])})"


def written(function: Any, *parts: Any, **options: Any) -> str:
    """A call of this function, without the options that have their defaults."""
    defaults = function.__kwdefaults__ or {}
    return call_text(function.__name__, *parts, **{k: v for k, v in options.items() if v != defaults[k]})


def check_steps(steps: tuple[Any, ...], owner: str) -> tuple[Step, ...]:
    for step in steps:
        if not callable(step):
            raise InputError(f"{owner} takes steps, functions of (key, instance, solution), not {step!r:.40}")
        if getattr(step, "__module__", "").startswith("vrpfn.moves") and hasattr(step, "__name__"):
            raise InputError(f"{owner} takes steps: call {name_of(step)}() to make one")
    return steps


def check_key(key: Any) -> Key:
    if not isinstance(key, Key):
        raise InputError(f"the first argument is a Key, such as Key(1), not {key!r:.40}")
    return key


def engine() -> Any:
    """The module that drives the kernels, with the usual ones compiled."""
    with off_the_clock():
        from vrpfn._kernels.bridge import engine

        engine.prepare()
    return engine


def workspace(
    instance: Instance, solution: Solution, *, key: Key | None = None, reading: bool = False
) -> AbstractContextManager[Workspace]:
    return engine().lend(instance, solution, key=key, reading=reading)


class Curried:
    """A step that can be given its key, or its key and instance, first."""

    __slots__ = ()

    def _apply(self, key: Key, instance: Instance, solution: Solution) -> Solution:
        raise NotImplementedError

    @overload
    def __call__(self, key: Key, instance: Instance, solution: Solution) -> Solution: ...
    @overload
    def __call__(self, key: Key, instance: Instance = ...) -> Callable[..., Solution]: ...

    def __call__(self, key: Key, instance: Instance = _NOT_GIVEN, solution: Solution = _NOT_GIVEN) -> Any:
        check_key(key)
        if solution is _NOT_GIVEN:
            return partial(self, key) if instance is _NOT_GIVEN else partial(self, key, instance)
        return self._apply(key, instance, solution)


def _named(numbers: Mapping[str, float]) -> Named[float]:
    return Named(numbers)


@attrs.frozen
class Own:
    """A user's function in one of the roles of `bridge.own_moves`. It is compiled once for this record."""

    role: str
    function: Callable[..., Any]


@attrs.frozen(repr=False)
class Builtin(Curried):
    """A step that the compiled loop can run: "chain", "choose", or a kernel in `steps`, such as "ruin.remove_route".

    `_numbers` reach the kernel's parameters by name.
    """

    _text: str
    _kernel: str
    _numbers: Named[float] = attrs.field(default=NO_NAMES, converter=_named)
    _parts: tuple[Step, ...] = ()
    _weights: tuple[float, ...] = ()
    _own: tuple[Own, ...] = ()
    _depth: int = attrs.field(init=False, eq=False)
    _size: int = attrs.field(init=False, eq=False)

    def __attrs_post_init__(self) -> None:
        parts = [part for part in self._parts if isinstance(part, Builtin)]
        object.__setattr__(self, "_depth", 1 + max((part._depth for part in parts), default=0))
        object.__setattr__(self, "_size", 1 + len(self._parts) + sum(part._size - 1 for part in parts))
        if self._depth > _DEEPEST or self._size > _LARGEST:
            raise InputError(f"a step can be nested {_DEEPEST} deep and have {_LARGEST:,} parts, and this has more")

    def _apply(self, key: Key, instance: Instance, solution: Solution) -> Solution:
        return engine().run_step(self, key, instance, solution)

    def __repr__(self) -> str:
        return self._text


@attrs.frozen(repr=False)
class Criterion:
    """An acceptance rule that the compiled loop can apply."""

    _text: str
    _code: int
    _numbers: tuple[float, float] = (0.0, 0.0)
    _length: int = 0

    def __call__(self, key: Key, state: Any, current: float, candidate: float) -> tuple[bool, Any]:
        return engine().run_criterion(self, check_key(key), state, current, candidate)

    def __repr__(self) -> str:
        return self._text
