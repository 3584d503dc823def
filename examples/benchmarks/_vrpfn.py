"""vrpfn's default solver, in the form that a worker process runs."""

import time

from _worker import Answer

import vrpfn
from vrpfn import Instance, NoPlanError


def supports(instance: Instance) -> bool:
    return True


def solve(instance: Instance, *, seconds: float, seed: int, jobs: int) -> Answer:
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
