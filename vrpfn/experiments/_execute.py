"""One run, as the JSON document that is saved of it. This is all that a worker does."""

import pickle
import platform
import traceback
from functools import cache
from importlib import metadata
from typing import Any

import cloudpickle

import vrpfn
from vrpfn.experiments._tasks import Task
from vrpfn.io._json import route_records
from vrpfn.io._report import Report
from vrpfn.model import InputError, Instance, NoPlanError, VrpfnError
from vrpfn.model._clock import now
from vrpfn.solver import solve

Document = dict[str, Any]

_PACKAGES = ("numpy", "numba", "jax", "jaxlib", "highspy", "scipy")


def execute(instance: Instance, method: Any, options: dict[str, Any]) -> Document:
    began = now()
    try:
        result = solve(instance, method=method, **options)
    except NoPlanError as error:
        return failure(str(error), status="no plan", seconds=now() - began)
    except (Exception, SystemExit) as error:
        return failure(error, seconds=now() - began)
    if result.interrupted:
        raise KeyboardInterrupt
    report = Report(instance, result.solution, result.evaluation, result.lower_bound, result.optimal, clock=False)
    trace = [[float(seconds), int(iteration), float(objective)] for seconds, iteration, objective in result.trace]
    figures = {"seconds": result.seconds, "iterations": int(result.iterations), "trace": trace}
    run = {"status": "solved", **figures, "versions": versions()}
    return {"format": "vrpfn-solution", "version": 1, **report.summary(), "run": run, "routes": route_records(report)}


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


def execute_packed(instance: Instance, packed: bytes) -> Document:
    try:
        method, options = pickle.loads(packed)
    except Exception as error:
        return failure(error)
    return execute(instance, method, options)


@cache
def versions() -> dict[str, str]:
    installed = {name: next((found.version for found in metadata.distributions(name=name)), "") for name in _PACKAGES}
    return {"vrpfn": vrpfn.__version__, "python": platform.python_version(), **installed}
