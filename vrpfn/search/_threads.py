"""Several streams at once. The kernels release Python's lock, so threads use a core each."""

import queue
import threading
from collections.abc import Iterator, Sequence

from vrpfn.search._state import State


def side_by_side(streams: Sequence[Iterator[State]], *, repeatable: bool) -> Iterator[list[State]]:
    """The latest state of each stream, until all have ended. If `repeatable`, they advance in step."""
    if len(streams) == 1:
        yield from ([state] for state in streams[0])
        return
    boxes: list[queue.SimpleQueue[State | BaseException | None]] = [queue.SimpleQueue() for _ in streams]
    cancelled = threading.Event()

    def pump(at: int) -> None:
        try:
            for state in streams[at]:
                boxes[at].put(state)
                if cancelled.is_set():
                    break
            boxes[at].put(None)
        except BaseException as error:
            boxes[at].put(error)

    for at in range(len(streams)):
        threading.Thread(target=pump, args=(at,), daemon=True).start()
    latest, running = [State()] * len(streams), list(range(len(streams)))
    try:
        while running:
            for at in tuple(running):
                while True:
                    item = boxes[at].get()
                    if isinstance(item, BaseException):
                        raise item
                    if item is None:
                        running.remove(at)
                        break
                    latest[at] = item
                    if repeatable or boxes[at].empty():
                        break
            yield list(latest)
    finally:
        cancelled.set()
