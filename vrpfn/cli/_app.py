"""The commands and their options."""

from pathlib import Path
from typing import Annotated

import typer

from vrpfn import __version__
from vrpfn.cli import _options as options
from vrpfn.cli._console import reporting, say
from vrpfn.cli._options import argument, option
from vrpfn.cli._reading import Reading

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit status: 0 a feasible plan; 1 none was found, or a rule is broken; 2 bad input; 130 interrupted.",
)


def _version(wanted: bool) -> None:
    if wanted:
        say(f"vrpfn {__version__}")
        raise typer.Exit


@app.callback()
def _vrpfn(
    version: Annotated[bool, option("--version", None, "Show the version.", callback=_version, is_eager=True)] = False,
) -> None:
    """Plan routes for mixed fleets. Start with: vrpfn demo"""


@app.command()
def solve(
    instance: options.InstanceFile,
    method: options.Method = "auto",
    parameters: options.Parameters = None,
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    start: options.Start = None,
    out: options.Out = None,
    plot: options.Plot = None,
    quiet: options.Quiet = False,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    durations: options.Durations = None,
    metric: options.Metric = None,
    objective: options.Objective = None,
    split_service: options.SplitService = False,
) -> None:
    """Find a plan for an instance.

    Ctrl-C ends the search and keeps the best plan so far.
    """
    with reporting(quiet=quiet):
        from vrpfn.cli import _solve
        from vrpfn.cli._outputs import Outputs

        reading = Reading(instance, fleet, distances, durations, metric, objective, split_service)
        request = _solve.Request(method, parameters or [], seconds, iterations, seed, jobs, start)
        _solve.solve(reading, request, Outputs(out, plot, quiet))


@app.command()
def check(
    instance: options.InstanceFile,
    solution: Annotated[Path, argument("SOLUTION", "A plan for it, in any format that solve writes.")],
    plot: options.Plot = None,
    quiet: options.Quiet = False,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    durations: options.Durations = None,
    metric: options.Metric = None,
    objective: options.Objective = None,
    split_service: options.SplitService = False,
) -> None:
    """Price a plan and list the rules that it breaks."""
    with reporting(quiet=quiet):
        from vrpfn.cli import _check
        from vrpfn.cli._outputs import Outputs

        reading = Reading(instance, fleet, distances, durations, metric, objective, split_service)
        _check.check(reading, solution, Outputs(None, plot, quiet))


@app.command()
def convert(
    instance: options.InstanceFile,
    out: Annotated[Path, argument("OUT", "The instance as .json, or its exact model as .mps or .lp.")],
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    durations: options.Durations = None,
    metric: options.Metric = None,
    objective: options.Objective = None,
    split_service: options.SplitService = False,
) -> None:
    """Write an instance as JSON, or its exact model as MPS or LP."""
    with reporting():
        from vrpfn.cli import _convert

        _convert.convert(Reading(instance, fleet, distances, durations, metric, objective, split_service), out)


@app.command()
def experiment(
    spec: Annotated[Path, argument("SPEC", "A TOML file of instances, methods, seeds and a budget.")],
    out: Annotated[Path, option("--out", "FOLDER", "Where the runs and results.csv go.")],
    jobs: options.Jobs = 1,
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Run on this Dask scheduler's workers.")] = None,
    best_known: Annotated[Path | None, option("--best-known", "CSV", "Values to measure the gaps against.")] = None,
    retry_failed: Annotated[bool, option("--retry-failed", None, "Run again the runs that failed.")] = False,
    quiet: Annotated[bool, option("--quiet", None, "No progress or notes.")] = False,
) -> None:
    """Run instances by methods by seeds, and summarise.

    After an interruption, the same command resumes.
    """
    with reporting(quiet=quiet):
        from vrpfn.cli import _experiment

        _experiment.experiment(
            spec, out, jobs=jobs, scheduler=scheduler, best_known=best_known, retry_failed=retry_failed, quiet=quiet
        )


@app.command()
def demo(
    seconds: options.Seconds = None,
    iterations: options.Iterations = None,
    out: options.Out = None,
    plot: options.Plot = None,
    quiet: options.Quiet = False,
) -> None:
    """Solve a bundled case from a paper; needs no files."""
    with reporting(quiet=quiet):
        from vrpfn.cli import _solve
        from vrpfn.cli._outputs import Outputs

        _solve.demo(_solve.Request(seconds=seconds, iterations=iterations), Outputs(out, plot, quiet))
