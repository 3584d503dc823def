"""The front door: one call that runs any method and checks its answer."""

from collections.abc import Callable, Mapping
from typing import Any

from vrpfn.methods import Method
from vrpfn.model import Instance, NoPlanError, Solution
from vrpfn.search import State
from vrpfn.solver._choose import Search, choose
from vrpfn.solver._result import Result
from vrpfn.solver._run import Run


def solve(
    instance: Instance,
    *,
    method: str | Method | Search = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    start: Solution | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: Callable[[State], object] | None = None,
) -> Result:
    """Find a feasible plan, or raise `NoPlanError` with the customers and rules at fault.

    `method` is a name, a method of your own, or a search such as `iterate(...)`; `parameters` are its keyword
    options. The search ends at `seconds` or `iterations`, whichever comes first, or with neither by its own rule. It
    never returns a plan worse than a feasible `start`. `progress` is called with each state.

    Ctrl-C returns the best plan so far, marked `interrupted`; while there is none, it raises `KeyboardInterrupt`.

    >>> instance = Instance.from_arrays([(0, 0), (0, 3), (4, 3), (4, 0)])
    >>> solve(instance, iterations=100).objective
    14.0
    """
    chosen = choose(method, seconds=seconds, iterations=iterations, seed=seed, jobs=jobs, parameters=parameters)
    run = Run(instance, chosen, start)
    try:
        run.search(progress)
    except BaseException as error:
        if not _comes_from_ctrl_c(error):
            raise
        try:
            return run.result(interrupted=True)
        except NoPlanError as failure:
            # An error of our own would be caught by a loop over instances, which Ctrl-C is meant to end.
            raise KeyboardInterrupt("interrupted before a feasible plan was found") from failure
    return run.result()


def _comes_from_ctrl_c(error: BaseException | None) -> bool:
    """Compiled code wraps an interrupt that arrives while it hands back its result in a `SystemError`."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)
