"""The figures on the pages of the two ant methods. All budgets are in iterations, so none depends on the machine.

    python examples/benchmarks/ants.py [--table NAME]... [--row TEXT] [--data FOLDERS] [--quick]

`minmax` varies the options of `minmax-ants` on a bundled case, `acs` those of `acs` on Taillard's instances with open
routes, and `heat` steers a colony by the best-known plan of X-n101-k25. The last two need the benchmark files.
"""

import argparse
from itertools import pairwise
from statistics import fmean

import numpy as np
from _data import HELP, Data, MissingFilesError
from _sets import load

from vrpfn import Key, evaluate, read
from vrpfn.ants import build_colony, initial_pheromone
from vrpfn.io import case, read_solution
from vrpfn.methods import acs, minmax_ants
from vrpfn.moves import optimise_routes, shift, swap
from vrpfn.search import chain, descend, iterations, tabu

SEEDS = range(1, 11)
MINMAX = {
    "product": {},
    "subtraction": {"reading": "subtraction"},
    "alternate=2": {"alternate": 2, "covering": False},
    "elite=1": {"elite": 1, "covering": False},
    "least_trail=0.01, most_trail=1": {"least_trail": 0.01, "most_trail": 1, "covering": False},
}
IMPROVEMENTS = {
    "insert and swap": None,
    "Lin-Kernighan": descend(shift(1), swap(1, 1), optimise_routes()),
    "tabu search": chain(descend(shift(1), swap(1, 1)), tabu(shift(1), swap(1, 1), stop=iterations(50))),
}


def minmax(options):
    print(f"{'makespan':<32}{'mean':>8}{'best':>8}{'worst':>8}")
    instance, stop = case("e031-regions-2222"), iterations(5 if options.quick else 1000)
    for name, parameters in rows(MINMAX, options):
        alone, covered = [], []
        for seed in SEEDS[: 1 if options.quick else None]:
            *_, before, last = minmax_ants(Key(seed), instance, stop=stop, **parameters)
            alone.append((before if last.pool.routes else last).objective)
            covered += [last.objective] if last.pool.routes else []
        for label, values in {name: alone, "  after the covering": covered}.items():
            if values:
                print(f"{label:<32}{fmean(values):>8.2f}{min(values):>8.2f}{max(values):>8.2f}", flush=True)


def colony_system(options):
    cases = load(options.data, "open-taillard")[: 1 if options.quick else None]
    print(f"{'gap in per cent':<32}{''.join(f'{each.name:>12}' for each in cases)}{'mean':>12}")
    for name, improve in rows(IMPROVEMENTS, options):
        gaps = np.array([[each.gap(last_cost(seed, each.instance, improve)) for each in cases] for seed in SEEDS])
        for label, values in {f"{name}, mean": gaps.mean(0), "  best of ten": gaps.min(0)}.items():
            print(f"{label:<32}{''.join(f'{gap:>12.2f}' for gap in (*values, values.mean()))}", flush=True)


def last_cost(seed, instance, improve):
    *_, last = acs(Key(seed), instance, improve=improve)
    return last.objective if last.feasible else np.inf


def heat(options):
    path = Data(options.data) / "x-cvrp/X-n101-k25.vrp"
    instance = read(path)
    plan = read_solution(instance, path.with_suffix(".sol"))
    known = np.full((101, 101), 1e-3)
    for route in plan.routes:
        for origin, target in pairwise((-1, *route.customers, -1)):
            known[origin + 1, target + 1] = 1
    endless = known * (np.arange(101) > 0)
    print(f"{'gap in per cent, 512 ants':<32}{'mean':>8}{'best':>8}")
    for name, matrix in rows({"the plan's map": known, "  with no way home": endless, "1 / distance": None}, options):
        colony = build_colony(Key(1), instance, initial_pheromone(instance), ants=512, heat=matrix, beta=1, q0=0)
        gaps = 100 * (colony.costs / evaluate(instance, plan).objective - 1)
        print(f"{name:<32}{gaps.mean():>8.2f}{gaps.min():>8.2f}")


def rows(table, options):
    chosen = [(name, value) for name, value in table.items() if options.row in name]
    return chosen[: 1 if options.quick else None]


TABLES = {"minmax": minmax, "acs": colony_system, "heat": heat}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--table", choices=TABLES, action="append", help="all by default")
    parser.add_argument("--row", default="", help="only the rows whose names hold this text")
    parser.add_argument("--data", help=HELP)
    parser.add_argument("--quick", action="store_true", help="one short row of the first table")
    arguments = parser.parse_args()
    for table in arguments.table or list(TABLES)[: 1 if arguments.quick else None]:
        try:
            TABLES[table](arguments)
        except MissingFilesError as error:
            print(f"{table} is skipped: {error}")
