"""The front door: one call that runs any method and checks its answer."""

import logging
from collections.abc import Callable, Mapping
from typing import Any

from vrpfn.methods import Method
from vrpfn.model import Instance, NoPlanError, Solution
from vrpfn.search import State
from vrpfn.solver._choose import Factory, Options, Search, check_parameters, choose
from vrpfn.solver._replay import Replay, ReplayLike
from vrpfn.solver._result import Result
from vrpfn.solver._run import Run


def solve(
    instance: Instance,
    *,
    method: str | Method | Search | Factory = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    start: Solution | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: Callable[[State], object] | None = None,
    bound_seconds: float | None = None,
    replay: ReplayLike | None = None,
) -> Result:
    """Find a feasible plan, or raise `NoPlanError` with the customers and rules at fault.

    `method` is a name, a method of your own, a search such as `iterate(...)`, or a function that makes a search;
    `parameters` are its keyword options. The search ends at `seconds` or `iterations`, whichever comes first, or with
    neither by its own rule. It never returns a plan worse than a feasible `start`. `progress` is called with each
    state. After the search, up to `bound_seconds` go to a lower bound, which tells how near to optimal the plan is.

    `replay` is a result or a saved JSON plan, whose run is repeated route for route, with its own options and start,
    even if its budget was in seconds. Only a method of your own must be given again.

    Ctrl-C returns the best plan so far, marked `interrupted`; while there is none, it raises `KeyboardInterrupt`.

    >>> instance = Instance.from_arrays([(0, 0), (0, 3), (4, 3), (4, 0)])
    >>> solve(instance, iterations=100).objective
    14.0
    >>> timed = solve(instance, seconds=0.1)
    >>> solve(instance, replay=timed).solution == timed.solution
    True
    """
    options = Options(method, seconds, iterations, seed, jobs, check_parameters(parameters))
    return finish(prepare(instance, options, start, replay=replay, bound_seconds=bound_seconds), progress)


def finish(run: Run, progress: Callable[[State], object] | None) -> Result:
    """Search until the budget is spent, or until Ctrl-C."""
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


def prepare(
    instance: Instance,
    options: Options,
    start: Solution | None,
    *,
    replay: ReplayLike | None,
    bound_seconds: float | None,
    make_run: Callable[..., Run] = Run,
) -> Run:
    """A run that is ready to search, under these options or under those of the one that it repeats."""
    repeated = None if replay is None else Replay.of(replay)
    if repeated:
        if start not in (None, repeated.start):
            logging.getLogger("vrpfn").warning("the replay keeps its own start")
        options, start = repeated.options(options), repeated.start
    return make_run(instance, choose(**options._asdict()), start, replay=repeated, bound_seconds=bound_seconds)


def _comes_from_ctrl_c(error: BaseException | None) -> bool:
    """Compiled code wraps an interrupt that arrives while it hands back its result in a `SystemError`."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return isinstance(error, KeyboardInterrupt)
