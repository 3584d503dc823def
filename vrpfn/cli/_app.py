"""The commands and their options."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from vrpfn import __version__
from vrpfn.cli import _groups as groups
from vrpfn.cli import _options as options
from vrpfn.cli._console import say
from vrpfn.cli._groups import taking
from vrpfn.cli._options import argument, option
from vrpfn.cli._reading import Reading

if TYPE_CHECKING:
    from vrpfn.cli._outputs import Outputs
    from vrpfn.cli._solve import Request

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exit status: 0 a feasible plan; 1 none was found, or a rule is broken; 2 bad input; 130 interrupted; "
    "143 terminated.",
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
@taking(request=groups.request, outputs=groups.outputs, reading=groups.reading)
def solve(request: "Request", outputs: "Outputs", reading: Reading) -> None:
    """Find a plan for an instance.

    Ctrl-C ends the search and keeps the best plan so far.
    """
    from vrpfn.cli import _solve

    _solve.solve(reading, request, outputs)


@app.command()
@taking(outputs=groups.outputs, reading=groups.reading)
def check(
    outputs: "Outputs",
    reading: Reading,
    solution: Annotated[Path, argument("SOLUTION", "A plan for it, in any format that solve writes.")],
    retime: Annotated[bool, option("--retime", None, "Ignore the plan's times, and find them anew.")] = False,
) -> None:
    """Price a plan and list the rules that it breaks."""
    from vrpfn.cli import _check

    _check.check(reading, solution, outputs, retime=retime)


@app.command()
@taking(request=groups.request, outputs=groups.outputs, reading=groups.reading)
def replan(
    request: "Request",
    outputs: "Outputs",
    reading: Reading,
    plan: Annotated[Path, argument("PLAN", "The plan that is being driven.")],
    at: Annotated[str, option("--at", "TIME", "The time now, such as 12:00 or 4.5.")],
    withdraw: Annotated[
        list[str] | None, option("--withdraw", "ROUTE", "A route that takes no further visit; may be repeated.")
    ] = None,
) -> None:
    """Plan the rest of a day that has begun.

    INSTANCE is the day as it is now, with orders added or cancelled. The answer is a plan for the whole day.
    """
    from vrpfn.cli import _replan

    _replan.replan(reading, request, outputs, plan=plan, at=at, withdraw=withdraw or [])


@app.command()
@taking(reading=groups.reading)
def convert(
    reading: Reading, out: Annotated[Path, argument("OUT", "The instance as .json, or its exact model as .mps or .lp.")]
) -> None:
    """Write an instance as JSON, or its exact model as MPS or LP."""
    from vrpfn.cli import _convert

    _convert.convert(reading, out)


@app.command()
@taking()
def experiment(
    spec: Annotated[Path, argument("SPEC", "A TOML file of instances, methods, seeds and a budget.")],
    out: Annotated[Path, option("--out", "FOLDER", "Where the runs and results.csv go.")],
    jobs: options.Jobs = 1,
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Run on this Dask scheduler's workers.")] = None,
    worker_wait: Annotated[float | None, option("--worker-wait", "S", "How long it may be without any.")] = None,
    best_known: Annotated[Path | None, option("--best-known", "CSV", "Values to measure the gaps against.")] = None,
    retry_failed: Annotated[bool, option("--retry-failed", None, "Run again the runs that failed.")] = False,
    quiet: Annotated[bool, option("--quiet", None, "No progress or notes.")] = False,
) -> None:
    """Run instances by methods by seeds, and summarise.

    After an interruption, the same command resumes.
    """
    from vrpfn.cli import _experiment

    where = {"jobs": jobs, "scheduler": scheduler, "worker_wait": worker_wait}
    _experiment.experiment(spec, out, best_known=best_known, quiet=quiet, retry_failed=retry_failed, **where)


@app.command()
@taking(outputs=groups.outputs)
def demo(outputs: "Outputs", seconds: options.Seconds = None, iterations: options.Iterations = None) -> None:
    """Solve a bundled case from a paper; needs no files."""
    from vrpfn.cli import _solve

    _solve.demo(_solve.Request(seconds=seconds, iterations=iterations), outputs)
