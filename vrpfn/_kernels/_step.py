"""The record behind every built-in step. This module does not import Numba."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING, Any, overload

import attrs

from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.model._clock import off_the_clock

if TYPE_CHECKING:
    from vrpfn._kernels._workspace import Workspace

Step = Callable[[Key, Instance, Solution], Solution]

_NOT_GIVEN: Any = object()


def name_of(part: Any) -> str:
    """How a part of a pipeline prints."""
    return getattr(part, "__name__", None) or repr(part)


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
    """The module that drives the kernels, with all of them compiled."""
    with off_the_clock():
        from vrpfn._kernels import _engine

        _engine.prepare()
    return _engine


def workspace(instance: Instance, solution: Solution) -> AbstractContextManager[Workspace]:
    return engine().lend(instance, solution)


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


@attrs.frozen(repr=False)
class Builtin(Curried):
    """A step that the compiled loop can run."""

    _text: str
    _code: int
    _numbers: tuple[float, ...] = ()
    _parts: tuple[Step, ...] = ()
    _weights: tuple[float, ...] = ()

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
