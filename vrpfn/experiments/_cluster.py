"""Runs on a dask.distributed cluster. Instances and results travel over its connections, never over a disk."""

import secrets
from collections.abc import Sequence
from concurrent.futures import CancelledError
from typing import Any

from toolz import identity

from vrpfn.experiments._execute import execute_packed, failure, pack
from vrpfn.experiments._local import CRASHED, Finished
from vrpfn.experiments._tasks import Task
from vrpfn.io._messages import log
from vrpfn.model import InputError, VrpfnError


def on_cluster(tasks: Sequence[Task], address: str) -> Finished:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs dask.distributed: pip install "vrpfn[cluster]"') from None
    packed = [pack(task) for task in tasks]
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler {address}: {error}") from None
    try:
        if not client.nthreads():
            log.warning("the scheduler %s has no workers yet; start some with `dask worker %s`", address, address)
        yield from _gather(client, tasks, packed)
    except (CancelledError, OSError) as error:
        raise VrpfnError(
            f"lost the scheduler {address}; the finished runs are saved, so run again to resume"
        ) from error
    finally:
        client.close()


def _gather(client: Any, tasks: Sequence[Task], packed: list[bytes]) -> Finished:
    from distributed import KilledWorker, as_completed

    # The scheduler keeps each instance as a task, not as scattered data, so that it outlives any worker.
    distinct = {task.problem.hash: task.problem.instance for task in tasks}
    instances = {name: client.submit(identity, record, key=_key("instance")) for name, record in distinct.items()}

    def submit(at: int) -> Any:
        return client.submit(execute_packed, instances[tasks[at].problem.hash], packed[at], key=_key("run"))

    futures, suspects = {submit(at): at for at in range(len(tasks))}, []
    for future in as_completed(list(futures), loop=client.loop):
        at = futures.pop(future)
        if isinstance(outcome := _outcome(future), KilledWorker):
            suspects.append(at)
        else:
            yield tasks[at], failure(outcome) if isinstance(outcome, BaseException) else outcome
    # Dask blames every task that a dying worker held. Alone, only the one at fault kills again.
    for at in suspects:
        outcome = _outcome(submit(at))
        fault = CRASHED if isinstance(outcome, KilledWorker) else outcome
        yield tasks[at], failure(fault) if isinstance(outcome, BaseException) else outcome


def _outcome(future: Any) -> Any:
    """The run's document, or the error that the cluster gives in its place."""
    try:
        return future.result()
    except Exception as error:
        if future.status != "error":
            raise CancelledError from error
        return error
    finally:
        future.release()


def _key(kind: str) -> str:
    return f"vrpfn-{kind}-{secrets.token_hex(16)}"
