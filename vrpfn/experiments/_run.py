"""Starts or resumes an experiment."""

import os
from collections.abc import Callable
from contextlib import closing, nullcontext
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from vrpfn.experiments import _folder as files
from vrpfn.experiments._best_known import look_up
from vrpfn.experiments._cluster import on_cluster
from vrpfn.experiments._execute import versions
from vrpfn.experiments._experiment import Experiment, check_size
from vrpfn.experiments._instances import save_instance
from vrpfn.experiments._local import Finished, in_turn, in_workers
from vrpfn.experiments._results import Results, Run, as_csv, run_of
from vrpfn.experiments._scripts import Scripts
from vrpfn.experiments._tasks import Problem, Task, problems, variants
from vrpfn.experiments._toml import read_experiment
from vrpfn.io._atomic import write_bytes
from vrpfn.io._messages import located, log
from vrpfn.model import InputError
from vrpfn.model import _fields as fields
from vrpfn.model._clock import stopwatch

_TABLE_SECONDS = 2  # between rewrites of results.csv
_DEPENDS_ON = {
    "instance_hash": "the instance {instance!r} has changed",
    "method_hash": "the method {method!r} has changed",
    "budget": "the budget has changed",
}


def run(
    spec: Experiment | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    worker_wait: float | None = None,
    retry_failed: bool = False,
    progress: Callable[[Run, int, int], object] | None = None,
) -> Results:
    """Do the runs of an `Experiment` or a TOML file that the folder `out` does not hold yet, saving each as it ends.

    They run in this process, in `jobs` worker processes, or on the Dask `scheduler` at an address. `progress` gets
    each new run, the number finished and the total. A saved run whose instance, method or budget has changed since
    is an `InputError`. A scheduler that has no workers for `worker_wait` seconds is a `VrpfnError`; by default the
    first may take any time to come, and after losing all, one must be back in 30 s.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as out:
    ...     results = run(Experiment(instances=["case:karagul-sample-1"], methods=["ochi"], seeds=[1, 2]), out)
    >>> [(entry.seed, entry.feasible) for entry in results.runs]
    [(1, True), (2, True)]
    """
    if fields.whole(jobs, "jobs") < 1:
        raise InputError("jobs must be at least 1")
    if jobs > 1 and scheduler is not None:
        raise InputError("give jobs for local workers or a scheduler for a cluster, not both")
    if not isinstance(spec, Experiment | str | os.PathLike):
        raise InputError(f"spec must be an Experiment or the path of a TOML file, not {spec!r:.40}")
    wait = None if worker_wait is None else fields.limit(worker_wait, "worker_wait")
    start = partial(_start, jobs=int(jobs), scheduler=scheduler, worker_wait=wait)
    with Scripts() as scripts:
        with nullcontext() if isinstance(spec, Experiment) else located(spec):
            experiment = spec if isinstance(spec, Experiment) else read_experiment(Path(spec), scripts)
            tasks, manifest = _plan(experiment, Path(out))
        return _fill(Path(out), tasks, manifest, start, retry_failed, progress)


def _fill(
    folder: Path,
    tasks: list[Task],
    manifest: dict[str, Any],
    start: Callable[[list[Task]], Finished],
    retry_failed: bool,
    progress: Callable[[Run, int, int], object] | None,
) -> Results:
    by_path = {files.run_path(folder, task.identity): task for task in tasks}
    done = _saved(folder, by_path, retry_failed)
    _prepare(folder, tasks, manifest)
    left = [task for path, task in by_path.items() if path not in done]
    paths = [files.run_path(folder, entry) for entry in files.planned(manifest)]
    own_rules = {task.problem.hash: task.problem.instance.own_rules for task in tasks}
    if done:
        log.info("%s holds %d of the %d runs already", folder, len(done), len(tasks))

    def tabulate() -> Results:
        runs = tuple(done[path] for path in paths if path in done)
        results = Results(folder, runs, pending=len(tasks) - len(done), own_rules=own_rules)
        write_bytes(folder / files.TABLE, as_csv(results.runs))
        return results

    tabulate()
    tabulated = stopwatch()
    try:
        with closing(start(left)) as finished:
            for task, document in finished:
                document["run"] = task.identity | document["run"]
                files.save(path := files.run_path(folder, task.identity), document)
                done[path] = run_of(document)
                if stopwatch() > tabulated + _TABLE_SECONDS:
                    tabulate()
                    tabulated = stopwatch()
                if progress:
                    progress(done[path], len(done), len(tasks))
    finally:
        results = tabulate()
    return results


def _start(tasks: list[Task], *, jobs: int, scheduler: str | None, worker_wait: float | None) -> Finished:
    if scheduler is not None and tasks:
        return on_cluster(tasks, fields.text(scheduler, "scheduler"), worker_wait)
    return in_workers(tasks, jobs) if jobs > 1 and tasks else in_turn(tasks)


def _plan(experiment: Experiment, folder: Path) -> tuple[list[Task], dict[str, Any]]:
    mixes, found = variants(experiment), problems(experiment, folder)
    check_size(len(mixes) * len(found) * len(tuple(experiment.seeds)))
    budget = {name: limit for name in ("iterations", "seconds") if (limit := getattr(experiment, name)) is not None}
    described = [_describe(problem) for problem in found]
    known = look_up(Path(experiment.base, experiment.best_known), described) if experiment.best_known else {}
    manifest = {
        "format": files.FORMAT,
        "version": files.VERSION,
        "budget": budget,
        "instances": [entry | {"best_known": known.get(entry["name"])} for entry in described],
        "variants": [entry.stated for entry in mixes],
        "seeds": tuple(experiment.seeds),
    }
    # Seed by seed, so that an unfinished experiment compares all its methods on all its instances early.
    order = product(experiment.seeds, found, mixes)
    return [Task(problem, entry, seed, budget) for seed, problem, entry in order], manifest


def _describe(problem: Problem) -> dict[str, Any]:
    metric = problem.instance.metric if problem.instance.distances is None else None
    return {"name": problem.name, "file": problem.file, "hash": problem.hash, "metric": metric}


def _saved(folder: Path, tasks: dict[Path, Task], retry_failed: bool) -> dict[Path, Run]:
    """The runs that need no repeating. Nothing is written before the folder is known to fit the experiment."""
    if (folder / files.MANIFEST).exists():
        files.read_manifest(folder)
    elif (folder / files.TABLE).exists():
        raise InputError(f"{folder} has a {files.TABLE} that is not an experiment's; choose another folder")
    done, changes = {}, dict[str, Path]()
    for path, task in tasks.items():
        if not path.exists():
            continue
        try:
            with files.reading(path) as document:
                saved = run_of(document)
                changed = _changes(document["run"], task)
        except InputError as error:
            log.warning("%s; that run is done again", error)
            continue
        if saved.status != "failed" or not (retry_failed or changed):
            done[path] = saved
            changes |= {what.format(**task.identity): path for what in changed}
    if changes:
        lines = [f"\n  - {what} since {path.relative_to(folder)}" for what, path in list(changes.items())[:10]]
        advice = "\nChoose another folder, or delete the runs that are out of date."
        raise InputError(f"{folder} holds runs of a different experiment:{''.join(lines)}{advice}")
    if earlier := {saved.versions.get("vrpfn", "") for saved in done.values()} - {versions()["vrpfn"]}:
        log.warning("%s holds runs by vrpfn %s, which this release may not repeat", folder, ", ".join(sorted(earlier)))
    return done


def _changes(saved: dict[str, Any], task: Task) -> list[str]:
    # The first release hashed a search by the kit's insides, so its hash of one says nothing now.
    unknown = {"method_hash"} if task.variant.composed and "hashing" not in saved else set()
    return [what for name, what in _DEPENDS_ON.items() if name not in unknown and saved[name] != task.identity[name]]


def _prepare(folder: Path, tasks: list[Task], manifest: dict[str, Any]) -> None:
    files.save(folder / files.MANIFEST, manifest)
    for problem in {task.problem.name: task.problem for task in tasks}.values():
        save_instance(problem.instance, files.instance_path(folder, problem.name, problem.hash))
