"""`vrpfn check`."""

import math
import sys
from pathlib import Path

import typer

from vrpfn.cli._console import Status, is_terminal, note, say
from vrpfn.cli._outputs import Outputs
from vrpfn.cli._reading import Reading
from vrpfn.cli._show import show_routes
from vrpfn.evaluation import Evaluation, Rule, evaluate
from vrpfn.io import read_solution
from vrpfn.io._plans import stated_objective
from vrpfn.io._stated import explain_stated_cost
from vrpfn.model import Solution
from vrpfn.model._moments import told_by_clock
from vrpfn.solver._table import number
from vrpfn.solver._words import counted

_MOST_VIOLATIONS = 40  # on a terminal
_OF_TIME = {Rule.TIMING, Rule.WINDOW, Rule.SYNCHRONY, Rule.DURATION, Rule.DEPOT_WINDOW, Rule.SHIFT, Rule.BREAK}


def check(reading: Reading, path: Path, outputs: Outputs, *, retime: bool = False) -> None:
    outputs.check((*reading.files, path))
    instance, clock = reading.read()
    outputs.check_holds(instance)
    plan = read_solution(instance, path, retime=retime)
    stated = None if retime else stated_objective(path)
    with told_by_clock(clock):
        report = evaluate(instance, plan)
    if not outputs.quiet:
        show_routes(instance, plan, report, clock=clock)
    shown = report.violations[: _MOST_VIOLATIONS if is_terminal(sys.stdout) else None]
    say(*(f"{violation.rule}: {violation}" for violation in shown))
    if hidden := len(report.violations) - len(shown):
        say(f"... and {hidden:,} more; a pipe gets them all")
    if _may_be_old_times(plan, report):
        note(f"note: the times in {path} may be out of date; --retime finds them anew")
    verdict = "feasible" if report.feasible else f"NOT FEASIBLE, {counted(len(report.violations), 'violation')}"
    priced = f"{instance.objective} {number(report.objective, 4)}"
    misstated = False
    if stated is not None and not math.isclose(stated, report.objective, abs_tol=0.005):
        # Published .sol costs are often rounded or scaled, and an option may have changed what is priced.
        misstated = report.feasible and path.suffix.lower() == ".json" and not (reading.metric or reading.objective)
        explanation = explain_stated_cost(instance, plan, stated)
        if report.feasible or explanation:
            mismatch = f"{path} states {number(stated, 4)}, but the routes give {priced}"
            note(f"{'error' if misstated else 'warning'}: {'; '.join(filter(None, (mismatch, explanation)))}")
    say(f"{verdict}{', but MISPRICED' * misstated}: {priced}, {counted(len(plan.routes), 'route')}")
    outputs.write(instance, plan, clock=clock)
    outputs.draw(instance, plan, clock=clock)
    if misstated or not report.feasible:
        raise typer.Exit(Status.NOT_FEASIBLE)


def _may_be_old_times(plan: Solution, report: Evaluation) -> bool:
    return any(route.starts for route in plan.routes) and any(fault.rule in _OF_TIME for fault in report.violations)
