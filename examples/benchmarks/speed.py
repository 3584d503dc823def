"""Measure how fast vrpfn steps, how it scales, and how soon it starts.

    python examples/benchmarks/speed.py [--only steps scaling day python large startup compile] [--seconds S] [--quick]
    python examples/benchmarks/speed.py --only compile --release-python OTHER_VENV/bin/python

The instances are generated mixed fleets. The script pins itself to one core, and the reference evaluator checks the
plans of each search. PyVRP and the `alns` package are measured too if they are installed.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean, median

import _alns
from _results import markdown
from _worker import Answer, Worker, pin, usable_cores
from toolz import last

from vrpfn import Key, Solution, evaluate, write
from vrpfn.accept import anneal
from vrpfn.construct import savings_tour
from vrpfn.generate import ALL_RULES, mixed, working_day
from vrpfn.methods import auto
from vrpfn.moves import reinsert, remove_strings
from vrpfn.search import chain, iterate, iterations, seconds
from vrpfn.split import optimal_split

# Linux carries ru_maxrss over from the parent process, so the peak is read from /proc where there is one.
LARGE_SOLVE = """
import json, pathlib, re, sys, time
import vrpfn

instance, found = vrpfn.read(sys.argv[1]), []
result = vrpfn.solve(instance, progress=lambda state: state.feasible and found.append(time.time()))
assert vrpfn.evaluate(instance, result.solution).feasible
checked, status, peak = time.time(), pathlib.Path("/proc/self/status"), float("nan")
if status.exists():
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1])
elif sys.platform == "darwin":
    import resource
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([min(found, default=checked), checked, peak, result.objective]))
"""


def python_anneal(key, context, current, candidate):
    """What `anneal()` does, as a plain function."""
    temperature = context.scale * _alns.HOT * (_alns.COLD / _alns.HOT) ** context.progress
    return candidate < current - temperature * math.log(1 - key.uniform()), context


def started(customers):
    instance = mixed(Key(1), customers)
    return instance, optimal_split(instance, savings_tour(Key(1), instance))


def timed(method, instance, start, options):
    """An answer for each seed. A short search goes first, to load the kernels and list the instance's neighbours."""
    answers = []
    last(method(Key(0), instance, start=start, stop=iterations(10)))
    for seed in options.seeds:
        began = time.perf_counter()
        state = last(method(Key(seed), instance, start=start, stop=seconds(options.seconds)))
        answers.append(Answer(state.best, state.iteration, time.perf_counter() - began))
    return answers


def ruin_and_recreate(accept, focus=0):
    step = chain(remove_strings(), reinsert())

    def method(key, instance, *, start, stop):
        return iterate(step, accept=accept, stop=stop, focus=focus).stream(key, instance, start)

    return method


def rate(answers):
    return median(answer.iterations / answer.seconds for answer in answers)


def mean_cost(instance, answers):
    reports = [evaluate(instance, answer.solution) for answer in answers]
    assert all(report.feasible for report in reports)
    return fmean(report.objective for report in reports)


def rates_table(instance, contenders):
    rows = [[name, f"{rate(found):,.0f}", f"{mean_cost(instance, found):.2f}"] for name, found in contenders.items()]
    return [["Search", "Iterations a second", "Mean cost"], *rows]


def has(package):
    if not (found := find_spec(package)):
        print(f'{package} is not installed, so it is left out: pip install "vrpfn[peers]"\n')
    return bool(found)


def steps(options):
    """Ruin and recreate at 100 customers (an iteration of PyVRP is a whole local search)"""
    instance, start = started(100)
    contenders = {"vrpfn, compiled loop": timed(ruin_and_recreate(anneal()), instance, start, options)}
    if has("pyvrp"):
        with closing(Worker("pyvrp", usable_cores()[:1])) as worker:
            contenders["PyVRP"] = [worker.solve(instance, seconds=options.seconds, seed=k) for k in options.seeds]
    return rates_table(instance, contenders)


def scaling(options):
    """Microseconds a step as instances grow"""
    starts = {size: started(size) for size in ((100, 300) if options.quick else (1000, 10_000))}
    searches = {
        "`auto`": auto,
        "Ruin and recreate with `focus=200`": ruin_and_recreate(anneal(), focus=200),
        "Ruin and recreate": ruin_and_recreate(anneal()),
    }
    rows = [["Search", *(f"{size:,} customers" for size in starts), "Ratio", "Mean costs"]]
    for name, method in searches.items():
        found = [(instance, timed(method, instance, start, options)) for instance, start in starts.values()]
        small, large = (1e6 / rate(answers) for _, answers in found)
        costs = " and ".join(f"{mean_cost(*pair):.0f}" for pair in found)
        rows.append([name, f"{small:.2f}", f"{large:.2f}", f"{large / small:.2f}", costs])
    return rows


def day(options):
    """Microseconds a step of `auto` on a generated working day, from a first plan"""
    rows = [["Stops", "Microseconds", "Times the first", "Mean cost"]]
    rates = []
    for size in (40, 80) if options.quick else (400, 4000):
        instance = working_day(Key(1), size)
        answers = timed(auto, instance, reinsert()(Key(1), instance, Solution()), options)
        rates.append(rate(answers))
        figures = 1e6 / rates[-1], rates[0] / rates[-1], mean_cost(instance, answers)
        rows.append([f"{size:,}", *(f"{figure:.2f}" for figure in figures)])
    return rows


def python(options):
    """An acceptance rule in Python at 100 customers, from one starting plan and for equal time"""
    instance, start = started(100)
    contenders = {"vrpfn, Python acceptance": timed(ruin_and_recreate(python_anneal), instance, start, options)}
    if has("alns"):
        answers = [_alns.solve(instance, start, seconds=options.seconds, seed=seed) for seed in options.seeds]
        contenders["alns, numpy operators"] = answers
    return rates_table(instance, contenders)


def run_python(*arguments, python=sys.executable, **environment):
    """The wall time and the output of a new Python process."""
    command, began = [python, *map(str, arguments)], time.perf_counter()
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(f"a measured process ended with code {done.returncode}:\n{done.stderr}")
    return time.perf_counter() - began, done.stdout


def instance_file(customers, options):
    path = options.folder / f"mixed-{customers}.json"
    write(mixed(Key(1), customers), path)
    return path


def fill_cache(options):
    if not options.quick:
        run_python("-m", "vrpfn", "solve", instance_file(100, options), "--seconds", 0.5)


def large(options):
    """`solve` with no budget in a new process, from a JSON file; seconds count from the start of the process"""
    size = 10 if options.quick else 20_000
    path = instance_file(size, options)
    fill_cache(options)
    began = time.time()
    first, checked, peak, cost = json.loads(run_python("-c", LARGE_SOLVE, path)[1])
    return [
        ["Customers", "First feasible plan", "Checked answer", "Peak memory", "Cost"],
        [f"{size:,}", f"{first - began:.1f} s", f"{checked - began:.1f} s", f"{peak / 1e6:.0f} MB", f"{cost:.2f}"],
    ]


def startup(options):
    """Start-up of new processes once the kernels are compiled"""
    size, limit, repeats = (30, 0.1, 1) if options.quick else (1000, 1, 5)
    path = instance_file(size, options)
    fill_cache(options)
    helping = median(run_python("-m", "vrpfn", "--help")[0] for _ in range(repeats))
    solving = median(run_python("-m", "vrpfn", "solve", path, "--seconds", limit)[0] for _ in range(repeats))
    return [
        ["Command", "Median seconds"],
        ["`vrpfn --help`", f"{helping:.2f}"],
        [f"`vrpfn solve --seconds {limit}` at {size:,} customers, beyond the limit", f"{solving - limit:.2f}"],
    ]


def first_solve(options):
    """The first solve on a machine, which compiles the kernels"""
    plain, every_rule = instance_file(100, options), options.folder / "every-rule.json"
    write(mixed(Key(1), 100, rules=set(ALL_RULES) - {"makespan", "own_rules"}), every_rule)
    solves = {"A mixed fleet": (plain, {}), "Every built-in rule": (every_rule, {})}
    if options.release_python:
        solves["A mixed fleet, by the other vrpfn"] = plain, {"python": options.release_python, "PYTHONPATH": ""}
    rows = [["`vrpfn solve --seconds 1`", "Seconds beyond the limit"]]
    for name, (path, other) in solves.items():
        with tempfile.TemporaryDirectory() as cache:  # -P keeps the vrpfn of the working folder out of the other Python
            command = *["-P"] * bool(other), "-m", "vrpfn", "solve", path, "--seconds", 1
            rows.append([name, f"{run_python(*command, VRPFN_CACHE=cache, **other)[0] - 1:.1f}"])
    return rows


SECTIONS = {section.__name__: section for section in (steps, scaling, day, python, large, startup)}
SECTIONS["compile"] = first_solve


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", choices=SECTIONS, help="the sections to run (default: all)")
    parser.add_argument("--seconds", type=float, help="length of each timed search (default: 3)")
    parser.add_argument("--seeds", nargs="+", type=int, metavar="K", help="(default: 1 2 3)")
    parser.add_argument("--release-python", metavar="PATH", help="a Python with another vrpfn, to compile beside this")
    parser.add_argument("--quick", action="store_true", help="small sizes and no `compile`, to see that it runs")
    options = parser.parse_args()
    if options.seconds is None:
        options.seconds = 0.1 if options.quick else 3.0
    options.seeds = options.seeds or ([1] if options.quick else [1, 2, 3])
    if not 0 < options.seconds < math.inf or min(options.seeds) < 0:
        parser.error("--seconds must be positive, and no seed may be negative")
    pin(usable_cores()[:1])
    with tempfile.TemporaryDirectory() as folder:
        options.folder = Path(folder)
        for name in options.only or SECTIONS:
            if not (options.quick and name == "compile"):
                print(f"### {SECTIONS[name].__doc__}\n", flush=True)
                print(f"{markdown(SECTIONS[name](options))}\n", flush=True)


if __name__ == "__main__":
    main()
