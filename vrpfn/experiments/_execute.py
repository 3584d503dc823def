"""One run, as the JSON document that is saved of it. This is all that a worker does."""

import json
import pickle
import platform
import traceback
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib import metadata
from typing import Any

import cloudpickle

import vrpfn
from vrpfn.experiments._tasks import Task
from vrpfn.io._json import render_solution
from vrpfn.io._report import Report
from vrpfn.model import InputError, Instance, NoPlanError, VrpfnError
from vrpfn.model._clock import stopwatch
from vrpfn.solver import solve

Document = dict[str, Any]

_PACKAGES = ("numpy", "numba", "jax", "jaxlib", "highspy", "scipy")


def execute(instance: Instance, method: Any, options: dict[str, Any]) -> Document:
    began = stopwatch()
    try:
        result = solve(instance, method=method, **options)
    except NoPlanError as error:
        return failure(str(error), status="no plan", seconds=stopwatch() - began)
    except (Exception, SystemExit) as error:
        return failure(error, seconds=stopwatch() - began)
    if result.interrupted:
        raise KeyboardInterrupt
    report = Report(instance, result.solution, result.evaluation, result.lower_bound, result.optimal, clock=False)
    trace = [[float(seconds), int(iteration), float(objective)] for seconds, iteration, objective in result.trace]
    figures = {"seconds": result.seconds, "iterations": int(result.iterations), "trace": trace}
    figures |= {"penalty": result.penalty} if result.penalty else {}
    run = {"status": "solved", **figures, "versions": versions()}
    return json.loads(render_solution(report)) | {"run": run, "replay": result.replay}


def failure(error: BaseException | str, *, status: str = "failed", seconds: float | None = None) -> Document:
    run = {"status": status, "seconds": seconds, "error": str(error), "versions": versions()}
    if not isinstance(error, str | VrpfnError):
        run |= {"error": f"{type(error).__name__}: {error}", "traceback": "".join(traceback.format_exception(error))}
    return {"format": "vrpfn-failure", "version": 1, "run": run}


def options_of(task: Task) -> dict[str, Any]:
    return {"seed": task.seed, "parameters": task.variant.parameters, **task.budget}


def pack(task: Task) -> bytes:
    """A task's method and options for a worker. As bytes, a fault in loading them fails one run and no worker."""
    try:
        return cloudpickle.dumps((task.variant.method, options_of(task)))
    except Exception as error:
        raise InputError(f"method {task.variant.label!r} cannot be sent to a worker: {error}") from None


def pack_instances(tasks: Sequence[Task]) -> dict[str, bytes]:
    """Each instance by its hash, with the code and the data of its own rules."""
    packed = {}
    for problem in {task.problem.hash: task.problem for task in tasks}.values():
        try:
            packed[problem.hash] = cloudpickle.dumps(problem.instance)
        except Exception as error:
            raise InputError(f"instance {problem.name!r} cannot be sent to a worker: {error}") from None
    return packed


def execute_packed(instance: bytes, packed: bytes) -> Document:
    try:
        record, (method, options) = _unpacked(instance), pickle.loads(packed)
    except Exception as error:
        return failure(error)
    return execute(record, method, options)


@lru_cache(maxsize=1)
def _unpacked(instance: bytes) -> Instance:
    """Runs on one instance mostly follow each other, and then share its tables and compiled rules."""
    return pickle.loads(instance)


@cache
def versions() -> dict[str, str]:
    installed = {name: next((found.version for found in metadata.distributions(name=name)), "") for name in _PACKAGES}
    return {"vrpfn": vrpfn.__version__, "python": platform.python_version(), **installed}
