"""`vrpfn experiment`."""

from collections import Counter
from pathlib import Path
from typing import Any

import typer

from vrpfn import experiments
from vrpfn.cli._console import Status, note, say
from vrpfn.cli._watch import progress_bar
from vrpfn.model import InputError
from vrpfn.solver._words import counted


def experiment(spec: Path, out: Path, *, best_known: Path | None, quiet: bool, **options: Any) -> None:
    if best_known and not best_known.is_file():
        raise InputError(f"{best_known}: there is no such file")
    try:
        with progress_bar("experiment", quiet=quiet) as show:

            def progress(run: experiments.Run, done: int, total: int) -> None:
                show(done / total, f"{done} of {counted(total, 'run')}")

            results = experiments.run(spec, out, progress=progress, **options)
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"the finished runs are in {out}, and the same command resumes")
        raise
    summary = experiments.summarise(out, best_known=best_known)
    say(str(summary))
    summary.save(out)
    failures = Counter((run.method, run.instance, run.error) for run in results.runs if run.status == "failed")
    for (method, instance, error), times in failures.items():
        note(f"warning: {counted(times, 'run')} of {method} on {instance} failed: {error}")
    if not quiet:
        note(f"wrote {counted(len(results.runs), 'run')}, results.csv and the summary to {out}")
    if not any(run.feasible for run in results.runs):
        raise typer.Exit(Status.NOT_FEASIBLE)
