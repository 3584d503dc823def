"""`vrpfn check`."""

import math
import sys
from pathlib import Path

import typer

from vrpfn.cli._console import Status, is_terminal, note, say
from vrpfn.cli._outputs import Outputs
from vrpfn.cli._reading import Reading
from vrpfn.cli._show import show_routes
from vrpfn.evaluation import evaluate
from vrpfn.io import read_solution
from vrpfn.io._plans import stated_objective
from vrpfn.model._moments import told_by_clock
from vrpfn.solver._table import number
from vrpfn.solver._words import counted

_MOST_VIOLATIONS = 40  # on a terminal


def check(reading: Reading, path: Path, outputs: Outputs) -> None:
    outputs.check((*reading.files, path))
    instance, clock = reading.read()
    plan = read_solution(instance, path)
    with told_by_clock(clock):
        report, stated = evaluate(instance, plan), stated_objective(path)
    if not outputs.quiet:
        show_routes(instance, plan, report, clock=clock)
    shown = report.violations[: _MOST_VIOLATIONS if is_terminal(sys.stdout) else None]
    say(*(f"{violation.rule}: {violation}" for violation in shown))
    if hidden := len(report.violations) - len(shown):
        say(f"... and {hidden:,} more; a pipe gets them all")
    verdict = "feasible" if report.feasible else f"NOT FEASIBLE, {counted(len(report.violations), 'violation')}"
    priced = f"{instance.objective} {number(report.objective, 4)}"
    misstated = False
    if report.feasible and stated is not None and not math.isclose(stated, report.objective, abs_tol=0.005):
        # Published .sol costs are often rounded or scaled, and an option may have changed what is priced.
        misstated = path.suffix.lower() == ".json" and not (reading.metric or reading.objective)
        note(f"{'error' if misstated else 'warning'}: {path} states {number(stated, 4)}, but the routes give {priced}")
    say(f"{verdict}{', but MISPRICED' * misstated}: {priced}, {counted(len(plan.routes), 'route')}")
    outputs.draw(instance, plan, clock=clock)
    if misstated or not report.feasible:
        raise typer.Exit(Status.NOT_FEASIBLE)
