"""Does every method keep its time limit on the largest instance that it takes?

    python examples/benchmarks/budgets.py [--seconds S]... [--method NAME]... [--customers N] [--quick]

Each run has a process of its own, and a generated instance of the kind that the method's paper solves. `took` is all of
`solve`, with the first plan, the bound and the final check, but without imports and compiles; `wall` has those too. A
run is in time within its limit plus 2 s, and `auto` may take 5 s at 100,000 customers. If one is not, the exit status
is 1.
"""

import argparse
import inspect
import logging
import math
import multiprocessing
import resource
import sys
import time

from vrpfn import Key, NoPlanError, generate, methods, solve
from vrpfn.model._clock import now
from vrpfn.rules import Scope

GRACE = 2.0  # seconds
FIRST_PLAN, HUGE = 5.0, 100_000  # the seconds that `auto` may take at so many customers
KINDS = {
    "auto": generate.fleet_mix,
    "exact": generate.fleet_mix,
    "karagul": generate.fleet_mix,
    "ochi": generate.fleet_mix,
    "bolanos": generate.multi_depot,
    "acs": generate.open_fleet,
    "minmax-ants": generate.minmax_regions,
    "stepwise-mip": generate.minmax_windows,
}


def largest(name):
    """The most customers that a method takes, by the scopes beside it."""
    module = inspect.getmodule(getattr(methods, name.replace("-", "_")))
    return min((scope.largest for scope in vars(module).values() if isinstance(scope, Scope)), default=math.inf)


def measure(name, customers, seconds):
    logging.getLogger("vrpfn").setLevel(logging.ERROR)
    instance, outcome = KINDS[name](Key(1), customers), "a plan"
    clock, wall = now(), time.perf_counter()
    try:
        solve(instance, method=name, seconds=seconds)
    except NoPlanError:
        outcome = "no plan"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    return now() - clock, time.perf_counter() - wall, peak, outcome


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, action="append", help="a time limit; 1 and 5 by default")
    parser.add_argument("--method", choices=KINDS, action="append", help="all by default")
    parser.add_argument("--customers", type=int, help="in place of each method's largest instance")
    parser.add_argument("--quick", action="store_true", help="one small run, with no verdict")
    options = parser.parse_args()
    if options.quick:
        options.seconds, options.method, options.customers = [0.1], ["karagul"], 50

    print(f"{'method':13}{'customers':>10}{'limit':>7}{'took':>7}{'wall':>7}{'GB':>6}  outcome")
    late = False
    for name in options.method or KINDS:
        if (customers := options.customers or largest(name)) == math.inf:
            sys.exit(f"{name} states no largest instance")
        for seconds in options.seconds or [1.0, 5.0]:
            with multiprocessing.get_context("spawn").Pool(1) as process:
                took, wall, peak, outcome = process.apply(measure, (name, customers, seconds))
            allowed = max(seconds + GRACE, FIRST_PLAN * (name == "auto" and customers >= HUGE))
            late |= (over := took > allowed and not options.quick)
            figures = f"{name:13}{customers:10,}{seconds:7.1f}{took:7.1f}{wall:7.1f}{peak:6.1f}"
            print(f"{figures}  {outcome}{', LATE' * over}", flush=True)
    sys.exit(late)


if __name__ == "__main__":
    main()
