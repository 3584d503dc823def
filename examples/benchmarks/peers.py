"""Run vrpfn and a peer on the same instances, time limit and single core: PyVRP for cost, OR-Tools for makespan.

    python examples/benchmarks/peers.py DATA --sets golden-fixed minmax-mtsp --seconds 10 --seeds 1 2 3 --out gaps.csv
    python examples/benchmarks/peers.py DATA --sets large-tsp --release-python OTHER_VENV/bin/python
    python examples/benchmarks/peers.py --quick

DATA is a folder of the files that docs/data.md lists, or several as in $PATH. The peers come with
`pip install "vrpfn[peers]"`; the solver `release` is another vrpfn, in an environment of its own. Each solve runs in a
process pinned to its core, with model building and compiling off the clock, and the reference evaluator judges every
answer. An iteration is a step for vrpfn, a perturbation with a local search for PyVRP, and an accepted move for
OR-Tools, so the rates compare only between vrpfn and `release`.
"""

import argparse
import math
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from queue import SimpleQueue

import _ortools
import _pyvrp
import _release
import _vrpfn
from _data import HELP, Data
from _results import Outcome, Run, cell, record, resume, set_table, summary_table
from _sets import SETS, Case, load
from _worker import Worker, installed, usable_cores

import vrpfn
from vrpfn import Instance, Key, VehicleType, VrpfnError, evaluate, write, write_solution
from vrpfn.generate import planted

SOLVERS = {"vrpfn": _vrpfn, "release": _release, "pyvrp": _pyvrp, "ortools": _ortools}
OURS = ("vrpfn", "release")


def generated_sets():
    """Two small cases for `--quick`. Their "best known" values are those of the plans that they were built around."""
    fleet, plan = planted(Key(1), 30, rules=["capacity", "mixed_fleet", "windows"])
    points = Key(1).numpy().uniform(0, 100, (21, 2))
    crew = Instance.from_arrays(points, vehicle_types=[VehicleType("crew", count=2)], objective="makespan")
    halves = vrpfn.Solution([vrpfn.Route(range(10)), vrpfn.Route(range(10, 20))])
    return {
        "generated-cost": [Case("mixed-30", fleet, evaluate(fleet, plan).objective)],
        "generated-makespan": [Case("crews-20", crew, evaluate(crew, halves).objective)],
    }


def chosen_sets(options):
    sets = generated_sets() if options.quick else {name: load(options.data, name) for name in options.sets}
    names = [case.name for cases in sets.values() for case in cases]
    for pattern in options.only:
        if not any(fnmatch(name, pattern) for name in names):
            raise vrpfn.InputError(f"--only {pattern} matches none of {', '.join(names)}")
    wanted = {name for name in names if any(fnmatch(name, pattern) for pattern in options.only)} or set(names)
    return {name: kept for name, cases in sets.items() if (kept := [case for case in cases if case.name in wanted])}


def python_for(solver, options):
    return {"ortools": options.ortools_python, "release": options.release_python}.get(solver, sys.executable)


def start_worker(options, solver, cores):
    if solver == "release":
        return _release.ReleaseWorker(cores, options.release_python, options.release_cache)
    return Worker(solver, cores, python_for(solver, options))


def find_versions(options):
    versions = {}
    for solver in options.solvers:
        package = "vrpfn" if solver == "release" else solver
        version = vrpfn.__version__ if solver == "vrpfn" else installed(package, python_for(solver, options))
        if version:
            versions[solver] = version
        elif solver == "release":
            raise vrpfn.InputError(f"{options.release_python} has no vrpfn installed")
        else:
            print(f'{solver} is not installed, so it is left out: pip install "vrpfn[peers]"\n')
    return versions


def judge(case, answer, version):
    objective, feasible, notes = math.nan, False, [answer.note]
    if answer.solution is not None:
        report = evaluate(case.instance, answer.solution)
        objective, feasible = report.objective, report.feasible
        notes += [f"infeasible: {violation}" for violation in report.violations[:1]]
    gap, note = case.gap(objective) if feasible else math.nan, " ".join("; ".join(filter(None, notes)).split())
    return Outcome(feasible, objective, gap, answer.iterations, round(answer.seconds, 3), version, note)


def save_plan(folder, run, case, solution):
    folder = folder / run.set
    folder.mkdir(parents=True, exist_ok=True)
    write(case.instance, folder / f"{case.name}.json")
    name = f"{case.name}.{run.solver}-{run.limit:g}s-jobs{run.jobs}-seed{run.seed}.plan.json"
    write_solution(case.instance, solution, folder / name)


def solve_all(runs, side_by_side, jobs=1, start=Worker):
    """Yield (run, answer) as solves end. A seat is a group of cores, with a process for each solver."""
    cores, seats = usable_cores(), SimpleQueue()
    for seat in range(side_by_side):
        seats.put((cores[seat * jobs : (seat + 1) * jobs], {}))

    def solve(run):
        own, workers = seat = seats.get()
        try:
            if run.solver not in workers:
                workers[run.solver] = start(run.solver, own[: run.jobs])
                cleanup.callback(workers[run.solver].close)
            return run, workers[run.solver].solve(runs[run].instance, seconds=run.limit, seed=run.seed, jobs=run.jobs)
        finally:
            seats.put(seat)

    with ExitStack() as cleanup:
        threads = ThreadPoolExecutor(side_by_side)
        try:
            for done in as_completed([threads.submit(solve, run) for run in runs]):
                yield done.result()
        finally:
            threads.shutdown(cancel_futures=True)


def compare(options):
    sets, versions = chosen_sets(options), find_versions(options)
    runs = {
        Run(name, case.name, solver, options.seconds, options.jobs if solver in OURS else 1, seed): case
        for seed in options.seeds
        for name, cases in sets.items()
        for case in cases
        for solver in versions
        if SOLVERS[solver].supports(case.instance)
    }
    if not runs:
        raise vrpfn.InputError(
            f"nothing to run: no installed solver among {', '.join(options.solvers)} fits these sets"
        )
    if options.plans:
        options.plans.mkdir(parents=True, exist_ok=True)
    results = resume(options.out) if options.out else {}
    waiting = {run: case for run, case in runs.items() if run not in results}
    minutes = len(waiting) * options.seconds / options.workers / 60
    print(f"{len(waiting)} of {len(runs)} solves to run, in about {minutes:.1f} minutes", file=sys.stderr)
    answers = solve_all(waiting, options.workers, options.jobs, partial(start_worker, options))
    for number, (run, answer) in enumerate(answers, 1):
        results[run] = outcome = judge(runs[run], answer, versions[run.solver])
        if options.plans and answer.solution is not None:
            save_plan(options.plans, run, runs[run], answer.solution)
        if options.out:
            record(options.out, run, outcome)
        print(
            f"{number}/{len(waiting)} {run.instance} {run.solver} seed {run.seed}: {cell([outcome])}", file=sys.stderr
        )
    report(sets, {run: results[run] for run in runs}, options)


def report(sets, results, options):
    solvers = sorted({f"{run.solver} {outcome.version}" for run, outcome in results.items()}, reverse=True)
    cores = "one core each" if options.jobs == 1 else f"{options.jobs} cores for vrpfn and one for a peer"
    seeds, base = " ".join(map(str, options.seeds)), "a naive plan" if options.quick else "best known"
    print(f"Gaps to {base}: {', '.join(solvers)}; {options.seconds:g} s; {cores}; seeds {seeds}.")
    for name, cases in sets.items():
        if part := {run: outcome for run, outcome in results.items() if run.set == name}:
            print(f"\n### {name}\n\n{set_table(cases, part)}")
    print(f"\n### Summary\n\n{summary_table(results)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("data", nargs="?", default=Data(), type=Data, help=HELP)
    add("--sets", nargs="+", choices=SETS, default=["golden-fixed"], metavar="NAME", help=", ".join(SETS))
    add("--seconds", type=float, help="time limit of a solve (default: 10)")
    add("--seeds", nargs="+", type=int, default=[1], metavar="K")
    add("--workers", type=int, default=1, help="solves that run side by side, each on its own core")
    add("--solvers", nargs="+", choices=SOLVERS, help="default: all, and release if its Python is given")
    add("--only", nargs="+", default=[], metavar="NAME", help="keep these instances; * and ? are wildcards")
    add("--jobs", type=int, default=1, help="cores for each solve by vrpfn; a peer always has one")
    add("--out", type=Path, metavar="FILE.csv", help="append each result here, and skip those that it has")
    add("--plans", type=Path, metavar="FOLDER", help="save the instances and every solver's plans here as JSON")
    add("--ortools-python", default=sys.executable, metavar="PATH", help="a Python that has OR-Tools")
    add("--release-python", metavar="PATH", help="a Python that has another vrpfn, to run as the solver 'release'")
    add("--release-cache", metavar="FOLDER", help="its VRPFN_CACHE, since it does not share ours")
    add("--quick", action="store_true", help="two generated instances, to see that the script runs")
    options = parser.parse_args()
    if options.seconds is None:
        options.seconds = 0.2 if options.quick else 10.0
    if options.solvers is None:
        options.solvers = [solver for solver in SOLVERS if python_for(solver, options)]
    if "release" in options.solvers and not options.release_python:
        parser.error("the solver release needs --release-python")
    if not (options.data or options.quick):
        parser.error("give the folder of benchmark files, or set VRPFN_DATA")
    if not 0 < options.seconds < math.inf or min(options.workers, options.jobs) < 1 or min(options.seeds) < 0:
        parser.error("--seconds, --workers and --jobs must be positive, and no seed may be negative")
    if options.workers * options.jobs > len(usable_cores()):
        parser.error(f"--workers times --jobs is more than the {len(usable_cores())} cores that can be used")
    try:
        compare(options)
    except (VrpfnError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted" + "; the same command resumes" * bool(options.out))


if __name__ == "__main__":
    main()
