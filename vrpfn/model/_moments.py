"""How a point in time is written. The model has no units, so it is a plain number unless a caller knows better."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_by_clock = ContextVar("by_clock", default=False)


def clock(hours: float) -> str:
    """Hours as a clock shows them, to the minute; the next day goes on from 24:00."""
    if not math.isfinite(hours):
        return ""
    return "{:02d}:{:02d}".format(*divmod(round(hours * 60), 60))


def moment(time: float) -> str:
    """A time for a message."""
    return f"{clock(time)} ({time:g})" if _by_clock.get() and math.isfinite(time) else f"{time:g}"


@contextmanager
def told_by_clock(wanted: bool) -> Iterator[None]:
    token = _by_clock.set(wanted)
    try:
        yield
    finally:
        _by_clock.reset(token)
