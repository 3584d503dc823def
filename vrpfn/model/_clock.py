"""The clock of time limits, which stands still while something is imported or compiled."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from vrpfn.model._tape import OffTapeError, current_tape

TICK = 1e-4  # seconds: the finest step of a recorded reading


class _Pauses(threading.local):
    seconds = 0.0


_pauses = _Pauses()


def stopwatch() -> float:
    """Seconds from an arbitrary origin, without this thread's pauses. For reports, and for use inside `decided`."""
    return time.perf_counter() - _pauses.seconds


def now() -> float:
    """The stopwatch, for code whose course depends on it: a replay gets the readings that the recorded run got."""
    tape = current_tape()
    if tape is None:
        return stopwatch()
    try:
        tape.ticks += tape.decide("clock", lambda: int(stopwatch() / TICK) - tape.ticks)
    except OffTapeError:  # a loop that waits for a solver looks at the clock more often on a slower machine
        tape.ticks += 1
    return tape.ticks * TICK


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Work that comes on top of a time limit."""
    before = stopwatch()
    try:
        yield
    finally:
        _pauses.seconds = time.perf_counter() - before
