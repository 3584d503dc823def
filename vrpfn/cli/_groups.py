"""Options that several commands take together, and that reach a command as one record."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from vrpfn.cli import _options as options
from vrpfn.cli._console import reporting
from vrpfn.cli._options import option
from vrpfn.cli._reading import Reading

if TYPE_CHECKING:
    from vrpfn.cli._outputs import Outputs
    from vrpfn.cli._solve import Request

_OUT = "Write the plan: .json, .csv, .xlsx, .html, .geojson or .sol; may be repeated."
_REPLAY = "Repeat the run that wrote this plan, route for route."
_BOUND = "Then spend this long on proving how far from optimal the plan can be."


def reading(
    instance: options.InstanceFile,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    durations: options.Durations = None,
    metric: options.Metric = None,
    objective: options.Objective = None,
    split_service: options.SplitService = False,
    depot: options.Depot = None,
    depots: options.Depots = None,
    columns: options.Columns = None,
    ignore: options.Ignore = None,
) -> Reading:
    return Reading(
        instance, fleet, distances, durations, metric, objective, split_service, depot, depots, columns, ignore
    )


def request(
    method: options.Method = "auto",
    parameters: options.Parameters = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    start: options.Start = None,
    replay: Annotated[Path | None, option("--replay", "PLAN.json", _REPLAY)] = None,
    bound_seconds: Annotated[float | None, option("--bound-seconds", "S", _BOUND)] = None,
) -> "Request":
    from vrpfn.cli._solve import Request

    return Request(method, parameters or [], seconds, iterations, seed, jobs, start, replay, bound_seconds)


def outputs(
    out: Annotated[list[Path] | None, option("--out", "FILE", _OUT)] = None,
    plot: options.Plot = None,
    quiet: options.Quiet = False,
) -> "Outputs":
    from vrpfn.cli._outputs import Outputs

    return Outputs(out, plot, quiet)


def taking(**groups: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Makes a command that reports its errors, and whose parameters of these names stand for a group's options."""
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def run(**given: Any) -> None:
            with reporting(quiet=given.get("quiet", False)):
                for name, group in groups.items():
                    given[name] = group(**{member: given.pop(member) for member in members[name]})
                command(**given)

        own = inspect.signature(command).parameters
        spread = [one for name in own for one in members.get(name, {name: own[name]}).values()]
        run.__signature__ = inspect.Signature([one.replace(kind=one.KEYWORD_ONLY) for one in spread])  # type: ignore[attr-defined]
        run.__annotations__ = {one.name: one.annotation for one in spread}
        return run

    return decorate
