"""vrpfn's default solver, in the form that a worker process runs."""

import time
from contextlib import suppress

from _worker import Answer

import vrpfn
from vrpfn import Instance, NoPlanError

_compiled: set[frozenset[str]] = set()


def supports(instance: Instance) -> bool:
    return True


def solve(instance: Instance, *, seconds: float, seed: int, jobs: int) -> Answer:
    if instance.rules not in _compiled:  # a rule may have kernels of its own, which would lower the steps a second
        _compiled.add(instance.rules)
        with suppress(NoPlanError):
            vrpfn.solve(instance, iterations=1)
    began = time.perf_counter()
    try:
        result = vrpfn.solve(instance, seconds=seconds, seed=seed, jobs=jobs)
    except NoPlanError as error:
        return Answer(None, 0, time.perf_counter() - began, str(error))
    return Answer(result.solution, result.iterations, time.perf_counter() - began)


def warm_up(jobs: int) -> None:
    """Compile the kernels, or load them from the cache, before anything is timed."""
    from vrpfn.generate import mixed

    vrpfn.solve(mixed(vrpfn.Key(0), 30), seconds=0.2, jobs=jobs)
