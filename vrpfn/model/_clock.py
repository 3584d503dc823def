"""The clock of time limits, which stands still while something is imported or compiled."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Pauses(threading.local):
    seconds = 0.0


_pauses = _Pauses()


def now() -> float:
    """Seconds from an arbitrary origin, without this thread's pauses."""
    return time.perf_counter() - _pauses.seconds


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Work that comes on top of a time limit."""
    before = now()
    try:
        yield
    finally:
        _pauses.seconds = time.perf_counter() - before
