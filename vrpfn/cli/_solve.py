"""`vrpfn solve` and `vrpfn demo`."""

import json
import signal
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import typer

from vrpfn.cli._console import Status, note, say, signals_noted
from vrpfn.cli._outputs import Outputs
from vrpfn.cli._reading import Reading
from vrpfn.cli._show import show_routes
from vrpfn.cli._watch import watch
from vrpfn.evaluation import evaluate
from vrpfn.io import case, read_solution
from vrpfn.model import InputError, Instance, NoPlanError, Solution
from vrpfn.model._moments import clock as clock_time
from vrpfn.model._moments import told_by_clock
from vrpfn.solver import Result
from vrpfn.solver._choose import Options
from vrpfn.solver._result import headline
from vrpfn.solver._run import Run
from vrpfn.solver._solve import prepare
from vrpfn.solver._words import counted

_DEMO = "e031-windows-1124"
_ABOUT_DEMO = """\
From Yakıcı (2016): 8 vehicles of 4 types serve 30 customers, so that the last
finishes soonest. A customer needs one of two skills and has two time windows.
Vehicles may share a customer's work, if they start in the same window."""


class Request(NamedTuple):
    method: str = "auto"
    parameters: Sequence[str] = ()
    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    jobs: int = 1
    start: Path | None = None
    replay: Path | None = None
    bound_seconds: float | None = None

    @property
    def files(self) -> tuple[Path | None, ...]:
        return self.start, self.replay


def solve(reading: Reading, request: Request, outputs: Outputs) -> None:
    inputs = (*reading.files, *request.files)
    outputs.check(inputs)
    instance, clock = reading.read()
    with told_by_clock(clock):
        search_and_report(instance, request, outputs, inputs, clock=clock)


def demo(request: Request, outputs: Outputs) -> None:
    outputs.check()
    if not outputs.quiet:
        say(_ABOUT_DEMO, "")
    search_and_report(case(_DEMO), request, outputs, (), clock=False)


def search_and_report(
    instance: Instance,
    request: Request,
    outputs: Outputs,
    inputs: Sequence[Path | None],
    *,
    clock: bool,
    make_run: Callable[..., Run] = Run,
) -> None:
    outputs.check_holds(instance)
    run = _prepared(instance, request, make_run)
    if request.start and run.start is not None and not run.latest.feasible and not outputs.quiet:
        for fault in evaluate(instance, run.start).violations[:1]:
            note(f"note: the plan in {request.start} is not feasible: {fault}")
    result, ending = None, None
    try:
        # Neither signal raises anything in here, so that a second one cannot lose the plan.
        with signals_noted(signal.SIGINT, signal.SIGTERM) as received:
            if watch(run, lambda: bool(received), quiet=outputs.quiet):
                ending = Status.TERMINATED if received[0] == signal.SIGTERM else Status.INTERRUPTED
            result = run.result(interrupted=ending is not None)
            proof = {"lower_bound": result.lower_bound, "optimal": result.optimal}
            outputs.write(
                instance, result.solution, **proof, clock=clock, replay=result.replay, left_out=result.left_out
            )
    except NoPlanError as failure:
        note(f"{ending.name.lower()} before a feasible plan was found" if ending else f"error: {failure}")
        if failure.partial is not None:
            _offer(instance, failure.partial, outputs.for_partial_plan(), inputs, clock=clock)
        raise typer.Exit(ending or Status.NOT_FEASIBLE) from None
    finally:
        if result:  # if the disk has filled up meanwhile, the plan is at least on the screen
            _show(result, quiet=outputs.quiet, clock=clock)
    outputs.draw(instance, result.solution, clock=clock)
    if ending:
        raise typer.Exit(ending)


def _prepared(instance: Instance, request: Request, make_run: Callable[..., Run]) -> Run:
    start = read_solution(instance, request.start) if request.start else None
    parameters = dict(map(_parameter, request.parameters))
    options = Options(request.method, request.seconds, request.iterations, request.seed, request.jobs, parameters)
    return prepare(
        instance, options, start, replay=request.replay, bound_seconds=request.bound_seconds, make_run=make_run
    )


def _parameter(setting: str) -> tuple[str, Any]:
    """A value is read as JSON (a number, true, null, a list) if it can be, and otherwise as text."""
    name, equals, text = (part.strip() for part in setting.partition("="))
    if not name or not equals:
        raise InputError(f"--set takes NAME=VALUE, not {setting!r}")
    name = name.replace("-", "_")
    for reader in (int, float, lambda words: json.loads(words.lower().replace("none", "null"))):
        try:
            return name, reader(text)
        except ValueError:
            continue
    return name, text


def _show(result: Result, *, quiet: bool, clock: bool) -> None:
    if quiet:
        say(headline(result))
        return
    show_routes(result.instance, result.solution, result.evaluation, clock=clock, left_out=result.left_out)
    ending = f"; all done by {clock_time(result.evaluation.makespan)}" if clock and result.solution.routes else ""
    effort = f"{result.method}: {counted(result.iterations, 'iteration')} in {result.seconds:.1f} s"
    say(f"{result.instance.name or 'plan'}: {headline(result)}{ending}", effort)


def _offer(instance: Instance, plan: Solution, outputs: Outputs, inputs: Sequence[Path | None], *, clock: bool) -> None:
    served = f"{len(plan.giant_tour):,} of {counted(len(instance.customers), 'customer')}"
    say(f"PARTIAL PLAN, not a solution: it serves {served}, and breaks no other rule")
    if not outputs.quiet:
        say("")
        show_routes(instance, plan, evaluate(instance, plan), clock=clock)
    try:
        outputs.check(inputs)
        outputs.write(instance, plan, clock=clock)
        outputs.draw(instance, plan, clock=clock)
    except InputError as error:
        note(f"warning: the partial plan was not saved: {error}")
