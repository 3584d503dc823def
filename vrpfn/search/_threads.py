"""Several streams at once. The kernels release Python's lock, so threads use a core each."""

import queue
import threading
from collections.abc import Iterator, Sequence

from vrpfn.model._tape import Tape, current_tape, decided, running
from vrpfn.search._state import State


def side_by_side(streams: Sequence[Iterator[State]], *, repeatable: bool) -> Iterator[list[State]]:
    """The latest state of each stream, until all have ended. If `repeatable`, they advance in step."""
    if len(streams) == 1:
        yield from ([state] for state in streams[0])
        return
    boxes: list[queue.SimpleQueue[State | BaseException | None]] = [queue.SimpleQueue() for _ in streams]
    cancelled = threading.Event()

    def pump(at: int, tape: Tape | None) -> None:
        try:
            with running(tape):
                for state in streams[at]:
                    boxes[at].put(state)
                    if cancelled.is_set():
                        break
            boxes[at].put(None)
        except BaseException as error:
            boxes[at].put(error)

    tape = current_tape()
    for at in range(len(streams)):
        threading.Thread(target=pump, args=(at, tape and tape.branch()), daemon=True).start()
    latest, active = [State()] * len(streams), list(range(len(streams)))
    try:
        while active:
            for at in tuple(active):
                news = [boxes[at].get()]
                if not repeatable:
                    news += [boxes[at].get() for _ in range(decided("backlog", boxes[at].qsize))]
                for item in news:
                    if isinstance(item, BaseException):
                        raise item
                    if item is None:
                        active.remove(at)
                    else:
                        latest[at] = item
            yield list(latest)
    finally:
        cancelled.set()
