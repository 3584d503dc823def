"""How near `exact` brings its bound to the best-known values, and which optima it proves.

    python examples/benchmarks/gaps.py                      # 60 s an instance
    python examples/benchmarks/gaps.py --until-target       # each only until it is within its set's target
    python examples/benchmarks/gaps.py --sets open-taillard

Each instance has one core, and ends as soon as it is proved. With `--until-target`, the figures are no more than what
was reached by then. The script fails if a bound lies above a best-known value or a feasible plan's cost.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import NamedTuple

from _data import HELP
from _sets import Case, load

from vrpfn import Key, evaluate
from vrpfn.bounds import certified_bound, proves
from vrpfn.generate import fleet_mix
from vrpfn.methods import exact
from vrpfn.search import iterations, seconds

ROUNDED = 0.011  # published values have two decimals


class Group(NamedTuple):
    source: str
    takes: Callable[[Case], bool]
    target: float  # per cent, for the mean distance from bound to best known; 0 where proofs are sought


def size(case: Case) -> int:
    return len(case.instance.customers)


GROUPS = {
    "golden-20": Group("golden-fixed", lambda case: size(case) == 20, 0),
    "golden-50-100": Group("golden-fixed", lambda case: size(case) >= 50, 1.5),
    "taillard-50": Group("golden-other", lambda case: size(case) == 50 and case.name.startswith("HVRP"), 0),
    "salhi-sari": Group("salhi-sari", lambda case: size(case) <= 100, 2),
    "open-taillard": Group("open-taillard", lambda case: True, 2),
    "real-roads": Group("real-roads", lambda case: size(case) <= 130, 3),
    "cvrplib": Group("cvrplib", lambda case: size(case) <= 100, 1),
    "solomon": Group("solomon", lambda case: case.name.endswith("101"), 1),
}
TO_PROVE = {"E-n51-k5", "R101"}  # also with --until-target


class Run(NamedTuple):
    group: str
    case: Case
    objective: float
    bound: float
    seconds: float

    @property
    def distance(self) -> float:
        """From the bound to the best-known value, in per cent of that."""
        return max(100 * (1 - self.bound / self.case.best_known), 0.0)

    @property
    def proved(self) -> bool:
        return proves(self.case.instance, self.bound, self.objective)


def warm_up() -> None:
    """Loads or compiles the kernels."""
    instance = fleet_mix(Key(1), 30)
    certified_bound(instance, seconds=1)
    list(exact(Key(1), instance, stop=iterations(1), warm_up=10))


def run(limit: float, until_target: bool, task: tuple[str, Case]) -> Run:
    group, case = task
    target = GROUPS[group].target if until_target and group in GROUPS and case.name not in TO_PROVE else 0
    began = time.perf_counter()
    for state in exact(Key(1), case.instance, stop=seconds(limit)):
        if target and state.feasible and (state.lower_bound or 0) >= case.best_known * (1 - target / 100):
            break
    spent = time.perf_counter() - began
    report = evaluate(case.instance, state.best)
    return Run(group, case, report.objective if report.feasible else float("inf"), state.lower_bound or 0.0, spent)


def summary(runs: list[Run]) -> Iterator[str]:
    yield "| Set | Instances | Proved | Mean distance | Greatest | Target | Mean seconds |"
    yield "|---|---|---|---|---|---|---|"
    for group in dict.fromkeys(run.group for run in runs):
        own = [run for run in runs if run.group == group]
        distances = [run.distance for run in own]
        target = f"{GROUPS[group].target:g}%" if group in GROUPS and GROUPS[group].target else "proofs"
        figures = f"{statistics.mean(distances):.2f}% | {max(distances):.2f}% | {target}"
        spent = statistics.mean(run.seconds for run in own)
        yield f"| `{group}` | {len(own)} | {sum(run.proved for run in own)} | {figures} | {spent:.0f} |"


def line(run: Run) -> str:
    gap = "optimal" if run.proved else f"{100 * (run.objective / run.bound - 1):.2f}%"
    values = f"{run.case.best_known:.2f} | {run.objective:.2f} | {run.bound:.2f}"
    return f"| `{run.case.name}` | {size(run.case)} | {values} | {gap} | {run.distance:.2f}% | {run.seconds:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", help=HELP)
    parser.add_argument("--sets", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--until-target", action="store_true")
    parser.add_argument("--quick", action="store_true", help="one generated instance, to check the script")
    options = parser.parse_args()
    work = partial(run, options.seconds, options.until_target)
    print("| Instance | Customers | Best known | Plan | Bound | Certified gap | Distance | Seconds |")
    print("|---|---|---|---|---|---|---|---|")
    runs = []
    if options.quick:
        instance = fleet_mix(Key(1), 20)
        runs.append(work(("generated", Case("generated", instance, certified_bound(instance, seconds=60)))))
        print(line(runs[0]))
    else:
        cases = [(name, case) for name in options.sets for case in load(options.data, GROUPS[name].source)]
        warm_up()
        with ProcessPoolExecutor(options.workers, get_context("spawn"), warm_up) as workers:
            for done in workers.map(work, [(name, case) for name, case in cases if GROUPS[name].takes(case)]):
                runs.append(done)
                print(line(done), flush=True)
    print("", *summary(runs), sep="\n")
    if false := [run.case.name for run in runs if run.bound > min(run.case.best_known + ROUNDED, run.objective + 1e-6)]:
        sys.exit(f"a bound lies above a feasible plan's cost: {', '.join(false)}")


if __name__ == "__main__":
    main()
