"""How messages write a point in time. The model has no units, so it is a plain number unless a caller knows better."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_clock: ContextVar[Callable[[float], str] | None] = ContextVar("clock", default=None)


def moment(time: float) -> str:
    clock = _clock.get()
    return f"{shown} ({time:g})" if clock and (shown := clock(time)) else f"{time:g}"


@contextmanager
def told_by(clock: Callable[[float], str] | None) -> Iterator[None]:
    token = _clock.set(clock)
    try:
        yield
    finally:
        _clock.reset(token)
