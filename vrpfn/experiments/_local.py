"""Runs in this process, or in worker processes on this machine."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from vrpfn.experiments._execute import Document, execute, execute_packed, failure, options_of, pack, pack_instances
from vrpfn.experiments._tasks import Task
from vrpfn.io._messages import log

Finished = Generator[tuple[Task, Document], None, None]

CRASHED = "its worker process died each time that it was tried (a crash, or too little memory)"


def in_turn(tasks: Sequence[Task]) -> Finished:
    for task in tasks:
        yield task, execute(task.problem.instance, task.variant.method, options_of(task))


def in_workers(tasks: Sequence[Task], jobs: int) -> Finished:
    """Each worker is a pool of its own, as a crash breaks a whole pool and would not say which run was at fault."""
    waiting = deque((task, pack(task), False) for task in tasks)
    instances = pack_instances(tasks)
    idle, busy = [_worker() for _ in range(min(jobs, len(tasks)))], dict[Future[Document], tuple[Any, Any]]()
    try:
        while waiting or busy:
            while waiting and idle:
                entry = waiting.popleft()
                busy[_submit(idle[-1], instances[entry[0].problem.hash], entry[1])] = idle[-1], entry
                idle.pop()
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                worker, (task, packed, retried) = busy.pop(future)
                error = future.exception()
                if isinstance(error, BrokenExecutor):
                    worker.shutdown(kill_workers=True)
                    worker = _worker()
                idle.append(worker)
                if not isinstance(error, BrokenExecutor):
                    yield task, future.result() if error is None else failure(error)
                elif retried:
                    yield task, failure(CRASHED)
                else:
                    log.warning("a worker died on %s with %s; trying it again", task.problem.name, task.variant.label)
                    waiting.appendleft((task, packed, True))
    finally:
        for worker, _ in busy.values():
            worker.shutdown(kill_workers=True)
        for worker in idle:
            worker.shutdown()


def _worker() -> Any:
    from joblib.externals.loky import ProcessPoolExecutor  # starts a fresh interpreter, never a bare fork

    return ProcessPoolExecutor(max_workers=1, initializer=_follow, initargs=(os.getpid(),))


def _submit(worker: Any, instance: bytes, packed: bytes) -> Future[Document]:
    try:
        return worker.submit(execute_packed, instance, packed)
    except BrokenExecutor as error:  # it died between runs
        future: Future[Document] = Future()
        future.set_exception(error)
        return future


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it ends, even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a launcher may stand between the two, and the parent's id outlives it
        threading.Thread(target=watch, daemon=True).start()
