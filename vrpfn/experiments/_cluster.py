"""Runs on a dask.distributed cluster. Instances and results travel over its connections, never over a disk."""

import math
import queue
import secrets
from collections import deque
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from toolz import identity

from vrpfn.experiments._execute import Document, execute_packed, failure, pack, pack_instances
from vrpfn.experiments._local import CRASHED, Finished
from vrpfn.experiments._tasks import Task
from vrpfn.io._messages import log
from vrpfn.model import InputError, VrpfnError
from vrpfn.model._clock import stopwatch

_POLL = 0.5  # seconds between counts of the workers
_PATIENCE = 30.0  # seconds for a worker to come back, when all have been lost
_REMINDER = 60.0  # seconds between warnings that there is none
_RESUME = "the finished runs are saved, so run again to resume"


def on_cluster(tasks: Sequence[Task], address: str, worker_wait: float | None) -> Finished:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs dask.distributed: pip install "vrpfn[cluster]"') from None
    packed, instances = [pack(task) for task in tasks], pack_instances(tasks)
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler {address}: {error}") from None
    try:
        yield from _Batch(client, _Workers(client, address, worker_wait), tasks, packed, instances).finished()
    except (CancelledError, OSError) as error:
        raise VrpfnError(f"lost the scheduler {address}; {_RESUME}") from error
    finally:
        client.close()


class _Workers:
    """Watches that the scheduler has workers. Unless told otherwise, it waits for the first as long as it takes."""

    def __init__(self, client: Any, address: str, wait: float | None) -> None:
        self.threads: list[int] = []  # of each worker, at the last count
        self._client = client
        self._address = address
        self._wait = wait
        self._seen = False
        self._none_since = math.inf
        self._warned = -math.inf

    def count(self) -> int:
        try:
            self.threads = list(self._client.nthreads().values())
        except Exception as error:  # a client that has lost its scheduler fails in many ways
            raise CancelledError from error
        if self.threads:
            self.note_one()
        return len(self.threads)

    def note_one(self) -> None:
        """A worker was there just now. One that came and went between two counts shows only by its runs."""
        self._seen, self._none_since, self._warned = True, math.inf, -math.inf

    def complain(self) -> None:
        """Warn that there is no worker, or give up if there has been none for too long."""
        moment = stopwatch()
        self._none_since = min(self._none_since, moment)
        wait = self._wait if self._wait is not None else _PATIENCE if self._seen else math.inf
        state = f"the scheduler {self._address} {'has lost all its workers' if self._seen else 'has no workers yet'}"
        if moment - self._none_since >= wait:
            raise VrpfnError(f"{state}, and none came in {wait:g} s (--worker-wait); {_RESUME}")
        if moment - self._warned >= _REMINDER:
            self._warned = moment
            log.warning("%s; start some with `dask worker %s`", state, self._address)


class _Batch:
    """The runs of one experiment, of which each is started at most twice."""

    def __init__(
        self, client: Any, workers: _Workers, tasks: Sequence[Task], packed: list[bytes], instances: dict[str, bytes]
    ) -> None:
        self._client = client
        self._workers = workers
        self._tasks = tasks
        self._packed = packed
        self._name = _key("started")  # of the scheduler's notes on which runs have begun
        # The scheduler keeps each instance as a task, not as scattered data, so that it outlives any worker.
        self._instances = {name: client.submit(identity, data, key=_key("data")) for name, data in instances.items()}

    def finished(self) -> Finished:
        if not self._workers.count():
            self._workers.complain()
        suspects = yield from self._attempt(range(len(self._tasks)), apart=False)
        for at in suspects:
            task = self._tasks[at]
            log.warning("a worker died on %s with %s; trying it again", task.problem.name, task.variant.label)
        # A dying worker takes all its runs with it. Apart, only the one at fault kills again.
        for at in (yield from self._attempt(suspects, apart=True)):
            yield self._tasks[at], failure(CRASHED)
        self._client.set_metadata(self._name, None)

    def _attempt(self, numbers: Iterable[int], *, apart: bool) -> Generator[tuple[Task, Document], None, list[int]]:
        """Start these runs once each. Returns those whose worker died."""
        waiting, lost = deque(numbers), []
        running: dict[str, tuple[Any, int]] = {}
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while waiting or running:
            while waiting and (not apart or len(running) < self._room()):
                future = self._submit(waiting[0])
                running[future.key] = future, waiting.popleft()
                future.add_done_callback(ended.put)
            try:
                future = ended.get(timeout=_POLL)
            except queue.Empty:
                if not self._workers.count():
                    lost += self._orphans(running)
                    self._workers.complain()
                continue
            if future.key in running:
                self._workers.note_one()
                _, at = running.pop(future.key)
                if document := _outcome(future):
                    yield self._tasks[at], document
                else:
                    lost.append(at)
        return lost

    def _room(self) -> int:
        """How many runs can go on at once, no two of them in one process."""
        threads = self._workers.threads
        return len(threads) if set(threads) == {1} else 1

    def _submit(self, at: int) -> Any:
        key, instance = _key("run"), self._instances[self._tasks[at].problem.hash]
        return self._client.submit(_once, f"{self._name} {key}", instance, self._packed[at], key=key)

    def _orphans(self, running: dict[str, tuple[Any, int]]) -> list[int]:
        """With no worker left, give up the runs that had begun."""
        begun = running.keys() & (self._client.get_metadata(self._name, None) or {})
        if begun:
            self._workers.note_one()
        self._client.cancel([running[key][0] for key in begun])
        return [running.pop(key)[1] for key in sorted(begun)]


def _once(note: str, instance: bytes, packed: bytes) -> Document | None:
    """Dask hands a dead worker's run to one worker after another. This tells it apart, and lets it kill no more."""
    from distributed import get_client

    client, path = get_client(), note.split()
    if client.get_metadata(path, None):
        return None
    client.set_metadata(path, True)
    return execute_packed(instance, packed)


def _outcome(future: Any) -> Document | None:
    """The run's document, or `None` if its worker died."""
    from distributed import KilledWorker

    try:
        with suppress(KilledWorker):
            return future.result(timeout=_PATIENCE)
    except TimeoutError:  # the result was lost with its worker, and there is no other
        return None
    except Exception as error:
        if future.status != "error":
            raise CancelledError from error
        return failure(error)
    finally:
        future.release()
    return None


def _key(kind: str) -> str:
    return f"vrpfn-{kind}-{secrets.token_hex(16)}"
