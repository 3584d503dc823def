"""The min-max problem with a mixed fleet and reloads, on the 1,280 generated instances of 2D-Ptr and PARCO.

    python examples/benchmarks/minmax_reloads.py --seconds 0.5
    python examples/benchmarks/minmax_reloads.py --quick

Each solve has one core, compiling is off the clock, and the reference evaluator judges every plan. The published means
are over all 1,280 instances, so a mean over fewer differs from them by chance, about as much as its standard error.
"""

import argparse
import math
import sys
from pathlib import Path
from statistics import fmean, stdev

import numpy as np
from _results import Run
from _sets import Case
from _worker import usable_cores
from peers import judge, save_plan, solve_all

from vrpfn import Instance, VehicleType, VrpfnError

SEED = 24610
SIZE = 1280
# PARCO's Table 1, by customers and vehicles: SISR, with 271 to 625 s an instance, and PARCO itself.
PUBLISHED = {
    (60, 3): (6.57, 6.82),
    (60, 5): (4.00, 4.17),
    (60, 7): (2.91, 3.06),
    (100, 3): (10.29, 10.61),
    (100, 5): (6.17, 6.36),
    (100, 7): (4.45, 4.58),
}


def generated(customers, vehicles, count):
    """The first instances of the set. The whole set is drawn, in its authors' order, so that they are theirs."""
    random = np.random.RandomState(SEED)
    points = random.uniform(0, 1, (SIZE, customers + 1, 2))  # the depot is last
    demands = random.randint(1, 10, (SIZE, customers + 1))[:, :-1]
    speeds = random.uniform(0.5, 1, (SIZE, vehicles))
    capacities = random.randint(20, 41, (SIZE, vehicles))
    for at in range(count):
        fleet = [
            VehicleType(str(k + 1), count=1, capacity=capacities[at, k], speed=speeds[at, k], max_trips=customers)
            for k in range(vehicles)
        ]
        name = f"n{customers}-m{vehicles}-{at + 1}"
        places = np.roll(points[at], 1, axis=0)
        yield Instance.from_arrays(places, demands=demands[at], vehicle_types=fleet, objective="makespan", name=name)


def measure(options):
    runs = {
        Run("minmax-reloads", instance.name, "vrpfn", options.seconds, 1, options.seed): Case(
            instance.name, instance, math.nan
        )
        for instance in generated(options.customers, options.vehicles, options.count)
    }
    makespans = []
    for run, answer in solve_all(runs, options.workers):
        outcome = judge(runs[run], answer, "")
        if not outcome.feasible:
            sys.exit(f"error: {run.instance} has no feasible plan: {outcome.note}")
        if options.plans:
            save_plan(options.plans, run, runs[run], answer.solution)
        makespans.append(outcome.objective)
        if len(makespans) % 100 == 0:
            print(f"{len(makespans)}/{len(runs)}: {fmean(makespans):.4f}", file=sys.stderr)
    error = stdev(makespans) / math.sqrt(len(makespans))
    print(
        f"{options.customers} customers, {options.vehicles} vehicles, {options.seconds:g} s each, seed {options.seed}"
    )
    print(f"Mean makespan over {len(makespans):,} instances: {fmean(makespans):.4f} (standard error {error:.4f})")
    if published := PUBLISHED.get((options.customers, options.vehicles)):
        print(f"Published, over {SIZE:,}: SISR {published[0]:.2f}, PARCO {published[1]:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--customers", type=int, default=60)
    add("--vehicles", type=int, default=5)
    add("--count", type=int, default=SIZE, help="solve only the first instances")
    add("--seconds", type=float, default=0.5, help="time limit of a solve (default: 0.5)")
    add("--seed", type=int, default=1, help="of the search; the instances are always the same")
    add("--workers", type=int, default=min(2, len(usable_cores())), help="solves that run side by side (default: 2)")
    add("--plans", type=Path, metavar="FOLDER", help="save the instances and plans here as JSON")
    add("--quick", action="store_true", help="two short solves, to see that the script runs")
    options = parser.parse_args()
    if options.quick:
        options.count, options.seconds, options.workers = 2, 0.1, 1
    if not (2 <= options.count <= SIZE and 1 <= options.workers <= len(usable_cores())):
        parser.error(f"--count must be from 2 to {SIZE}, and --workers from 1 to {len(usable_cores())}")
    if not 0 < options.seconds < math.inf or min(options.customers, options.vehicles) < 1 or options.seed < 0:
        parser.error("--seconds, --customers and --vehicles must be positive, and the seed must not be negative")
    try:
        measure(options)
    except (VrpfnError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("interrupted")


if __name__ == "__main__":
    main()
