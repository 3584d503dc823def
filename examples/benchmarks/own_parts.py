"""Measure the rules and moves of one's own that are in examples/, beside their built-in likes.

    python examples/benchmarks/own_parts.py [DATA] [--only compile rates waiting range] [--workers 2] [--quick]

The searches for quality run side by side, each on a core of its own. Rates and compiling are timed alone.
"""

import argparse
import math
import multiprocessing
import sys
import time
from pathlib import Path
from statistics import fmean, median

import attrs
from _data import HELP, Data
from _results import markdown
from _sets import Case, load
from _worker import pin, usable_cores
from toolz import last

from vrpfn import InputError, Key, Solution, evaluate, solve
from vrpfn.accept import anneal
from vrpfn.generate import mixed
from vrpfn.methods import auto
from vrpfn.moves import reinsert, remove_worst
from vrpfn.search import chain, iterate, seconds

sys.path.append(str(Path(__file__).parent.parent))
from own_moves import worst
from own_rules import electric_range, fuel, waiting

SLACK = 1.1  # the range, as a multiple of the longest trip to one customer and back
RATE_SHARE = 0.2  # of --seconds, for each measurement of a rate


def with_rule(instance, rule):
    return attrs.evolve(instance, own_rules=[rule])


def as_given(instance):
    return instance


def own_waiting(instance):
    on_time = [attrs.evolve(customer, due=None, late_cost=0) for customer in instance.customers]
    return attrs.evolve(instance, customers=on_time, own_rules=[waiting])


def limit_of(instance):
    return SLACK * 2 * max(instance.distance(0, 1 + customer) for customer in range(len(instance.customers)))


def built_in_range(instance):
    limit = limit_of(instance)
    fleet = [attrs.evolve(kind, max_distance=limit) for kind in instance.vehicle_types]
    return attrs.evolve(instance, vehicle_types=fleet)


def own_range(instance):
    return with_rule(instance, electric_range([limit_of(instance)] * len(instance.vehicle_types)))


def objective(instance, form, judge, seed, budget):
    """Solve the instance in one form, and price the plan in the form with the built-in rule."""
    report = evaluate(judge(instance), solve(form(instance), seconds=budget, seed=seed).solution)
    assert report.feasible, report.violations
    return report.objective


def take_core(cores):
    pin([cores.get()])


def mean_objectives(cases, forms, judge, options):
    """For each case, the mean objective in each form."""
    context = multiprocessing.get_context("spawn")
    cores = context.SimpleQueue()
    for worker in range(options.workers):
        cores.put(options.cores[worker % len(options.cores)])
    runs = [
        (case.instance, form, judge, seed, options.seconds)
        for case in cases
        for form in forms
        for seed in options.seeds
    ]
    if options.workers == 1:
        found = iter([objective(*run) for run in runs])
    else:
        with context.Pool(options.workers, take_core, (cores,)) as pool:
            found = iter(pool.starmap(objective, runs, chunksize=1))
    return [[fmean(next(found) for _ in options.seeds) for _ in forms] for _ in cases]


def with_mean(heading, rows):
    """The last column is a percentage."""
    table = [[name, *(f"{value:.2f}" for value in values), f"{gap:.2f}%"] for name, *values, gap in rows]
    return [heading, *table, ["Mean", *[""] * (len(heading) - 2), f"{fmean(row[-1] for row in rows):.2f}%"]]


def waiting_time(options):
    """`auto` with the waiting-time rule, on the cumulative set"""
    if options.quick:
        instance = mixed(Key(1), 20)
        due = [attrs.evolve(customer, due=0, late_cost=1) for customer in instance.customers]
        instance = attrs.evolve(instance, customers=due)
        cases = [Case(instance.name, instance, solve(instance, seconds=options.seconds).objective)]
    else:
        cases = load(options.data, "cumulative")
    found = mean_objectives(cases, [own_waiting], as_given, options)
    rows = [(case.name, case.best_known, own, case.gap(own)) for case, (own,) in zip(cases, found, strict=True)]
    return with_mean(["Instance", "Best known", "Own rule", "Gap"], rows)


def range_limit(options):
    """`auto` with the range rule, and with the same limit as `max_distance`"""
    instances = [mixed(Key(size), size) for size in ((20,) if options.quick else (50, 100, 200))]
    cases = [Case(instance.name, instance, math.nan) for instance in instances]
    found = mean_objectives(cases, [built_in_range, own_range], built_in_range, options)
    rows = [(case.name, built, own, 100 * (own / built - 1)) for case, (built, own) in zip(cases, found, strict=True)]
    return with_mean(["Instance", "Built in", "Own rule", "Difference"], rows)


def rate(method, instance, options):
    """Steps a second. A short search goes first, to compile."""
    start, found = last(method(Key(0), instance, start=Solution(), stop=seconds(options.seconds / 20))).best, []
    for seed in options.seeds:
        began = time.perf_counter()
        state = last(method(Key(seed), instance, start=start, stop=seconds(RATE_SHARE * options.seconds)))
        found.append(state.iteration / (time.perf_counter() - began))
    return median(found)


def ruin_by(step):
    def method(key, instance, *, start, stop):
        return iterate(chain(step, reinsert()), accept=anneal(), stop=stop).stream(key, instance, start)

    return method


def rates(options):
    """Steps a second, on generated mixed fleets"""
    rows = [["Search", "Customers", "Built in", "Own", "Times as slow"]]
    for size in (30,) if options.quick else (100, 1000):
        instance = mixed(Key(1), size)
        pairs = {
            "`auto`, plain and with the fuel rule": ((auto, instance), (auto, with_rule(instance, fuel))),
            "Worst removal and `reinsert`": ((ruin_by(remove_worst()), instance), (ruin_by(worst), instance)),
        }
        for name, pair in pairs.items():
            built, own = (rate(*contender, options) for contender in pair)
            rows.append([name, f"{size:,}", f"{built:,.0f}", f"{own:,.0f}", f"{built / own:.2f}"])
    return rows


def compiling(options):
    """Processor seconds to compile, in a process that has loaded the kit's own kernels"""
    instance, key = mixed(Key(1), 10), Key(1)
    plan = reinsert()(key, instance, Solution())
    jobs = {
        "The first rule: fuel": lambda: reinsert()(key, with_rule(instance, fuel), plan),
        "The next: waiting time": lambda: reinsert()(key, with_rule(instance, waiting), plan),
        "Worst removal": lambda: worst(key, instance, plan),
    }
    rows = [["Part", "Seconds"]]
    for name, job in jobs.items():
        began = time.process_time()
        job()
        rows.append([name, f"{time.process_time() - began:.1f}"])
    return rows


SECTIONS = {"compile": compiling, "rates": rates, "waiting": waiting_time, "range": range_limit}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", type=Data, default=Data(), metavar="DATA", help=HELP)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="the sections to run")
    parser.add_argument("--seconds", type=float, help="length of a search; a rate takes a fifth of it (default: 10)")
    parser.add_argument("--seeds", nargs="+", type=int, metavar="K", help="(default: 1 2 3)")
    parser.add_argument("--workers", type=int, default=1, help="searches for quality that run side by side")
    parser.add_argument("--quick", action="store_true", help="small generated instances, to see that the script runs")
    options = parser.parse_args()
    if options.seconds is None:
        options.seconds = 0.2 if options.quick else 10.0
    options.seeds = options.seeds or ([1] if options.quick else [1, 2, 3])
    if not 0 < options.seconds < math.inf or min(options.seeds) < 0 or options.workers < 1:
        parser.error("--seconds and --workers must be positive, and no seed may be negative")
    options.cores = usable_cores()
    pin(options.cores[:1])
    for name, section in SECTIONS.items():
        if name in options.only:
            print(f"### {section.__doc__}\n", flush=True)
            try:
                print(f"{markdown(section(options))}\n", flush=True)
            except InputError as error:
                sys.exit(str(error))


if __name__ == "__main__":
    main()
