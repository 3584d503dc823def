"""Print each paper's table beside ours.

    python examples/papers.py FOLDER                    every paper, at the budgets of the docs
    python examples/papers.py FOLDER --papers bolanos acs --seconds 5

FOLDER, or several as in $PATH, holds the public files that docs/data.md lists, and defaults to $VRPFN_DATA. Without it,
only the bundled cases are run. Every plan has passed the reference evaluator. Gaps are in per cent.
"""

import argparse
import math
import os
import sys
from statistics import fmean

from benchmarks._sets import load

from vrpfn import NoPlanError, VrpfnError, evaluate, solve
from vrpfn.io import case
from vrpfn.split import karagul_split, ochi_split

# Karagül (2014), Table 2: the best value known then, and the results of his rule and of Ochi's.
KARAGUL = {
    "vfmpf03": (961.03, 999.2, 1088.7),
    "vfmpf04": (6437.3, 7324.7, 7324.7),
    "vfmpf05": (1007.1, 1097.4, 1153.0),
    "vfmpf06": (6516.5, 7031.4, 7031.4),
    "vfmpf13": (2406.4, 2680.2, 2670.7),
    "vfmpf14": (9119.0, 9214.4, 9214.4),
    "vfmpf15": (2586.4, 2861.2, 2800.1),
    "vfmpf16": (2720.4, 2899.0, 3063.8),
    "vfmpf17": (1734.5, 1954.1, 2088.9),
    "vfmpf18": (2369.7, 2986.5, 2992.4),
    "vfmpf19": (8661.8, 9824.8, 9599.2),
    "vfmpf20": (4039.5, 4498.9, 4459.1),
}
# Bolaños, Escobar and Echeverri (2018), Table 3, column AGM.
BOLANOS = {
    "p01": 1513.12,
    "p02": 981.809,
    "p03": 1605.77,
    "p04": 2338.43,
    "p05": 1491.83,
    "p06": 2252.54,
    "p07": 2294.79,
    "p12": 2079.98,
    "p13": 2116.78,
    "p14": 2160.46,
    "p15": 4056.93,
    "p18": 6193.38,
    "p09": 6347.27,
    "p21": 9353.0,
}


def karagul(options):
    head("Karagül (2014), Figures 6 and 10: the worked examples", "sample", "paper", "ours")
    for number, split, order, paper in [(1, ochi_split, "732465", 2632.0), (2, karagul_split, "742365", 4187.0)]:
        instance = case(f"karagul-sample-{number}")
        labels = [customer.id for customer in instance.customers]
        row(
            f"{number}, {split.__name__}",
            paper,
            evaluate(instance, split(instance, map(labels.index, order))).objective,
        )
    for column, method in enumerate(["karagul", "ochi"], 1):
        paper = {name: (values[column], values[0]) for name, values in KARAGUL.items()}
        compare(options, f"Karagül (2014), Table 2: {method}", "golden-fixed", method, paper, {})


def bolanos(options):
    paper = {name: (value, None) for name, value in BOLANOS.items()}
    title = "Bolaños et al. (2018), Table 3: the reference is HGSADC"
    compare(options, title, "salhi-sari", "bolanos", paper, budget(options))


def acs(options):
    title = "Yousefikhoshbakht et al. (2015) do not give their customers: Taillard's instances with open routes"
    compare(options, title, "open-taillard", "acs", {}, budget(options, seconds=20))


def minmax_ants(options):
    instance, limits = case("e031-regions-2222"), budget(options, iterations=1000)
    alone, covered = [], []
    for seed in range(options.seed, options.seed + (1 if options.quick else 10)):
        states = []
        covered.append(objective(instance, "minmax-ants", seed=seed, progress=states.append, **limits))
        alone.append(states[-2].objective if states[-2].feasible else math.inf)  # the last state is the covering's
    head(f"Yakıcı (2017), Table 3: E031-k2/2/2/2, seeds {len(alone)}{stated(limits)}", "makespan", "paper", "ours")
    row("ants, mean", 33.29, fmean(alone))
    row("ants, best", 31.47, min(alone))
    row("covering, mean", 32.38, fmean(covered))
    row("covering, best", None, min(covered))
    print("The paper covers the routes of one typical run. Its other instances are not published.")


def stepwise_mip(options):
    limits = budget(options, seconds=120)
    head(f"Yakıcı (2016), Table 1: E031-k1/1/2/4{stated(limits)}", "makespan", "paper", "ours")
    for age, paper in [(0, 35.28), (1, 36.53)][: 1 if options.quick else None]:
        ours = objective(
            case("e031-windows-1124"), "stepwise-mip", seed=options.seed, parameters={"age": age}, **limits
        )
        row(f"age {age}", paper, ours)
    print("The paper's runs take about seven minutes. Its other instances are not published.")


def compare(options, title, name, method, paper, limits):
    """A row for each instance of a set. `paper` has its result and its own reference value, if that was another."""
    if options.folder is None:
        print(f"\n{title}\nSkipped: it needs a folder of benchmark files.")
        return
    cases, gaps = load(options.folder, name)[: 1 if options.quick else None], []
    head(title + stated(limits), "instance", "reference", "ours", "gap", *["paper", "paper's gap"] * bool(paper))
    for each in cases:
        ours = objective(each.instance, method, seed=options.seed, **limits)
        theirs, reference = paper.get(each.name, (None, None))
        gaps.append((each.gap(ours), theirs and 100 * (theirs / (reference or each.best_known) - 1)))
        row(each.name, each.best_known, ours, gaps[-1][0], theirs, gaps[-1][1])
    ours, theirs = zip(*gaps, strict=True)
    row("mean", None, None, fmean(ours), None, fmean(theirs) if paper else None)


def objective(instance, method, **options):
    try:
        result = solve(instance, method=method, **options)
    except NoPlanError:
        return math.inf
    if result.interrupted:
        raise KeyboardInterrupt
    return result.objective


def budget(options, **usual):
    given = {name: value for name in ("seconds", "iterations") if (value := getattr(options, name)) is not None}
    return given or ({"iterations": 5, "seconds": 1} if options.quick else usual)


def stated(limits):
    return "".join(f", {name} {value:g}" for name, value in limits.items())


def head(title, *columns):
    print(f"\n{title}")
    row(*columns)


def row(label, *cells):
    texts = ["" if cell is None else cell if isinstance(cell, str) else f"{cell:.2f}" for cell in cells]
    print(f"{label:<17}{''.join(f'{text:>12}' for text in texts)}".rstrip(), flush=True)


PAPERS = {table.__name__.replace("_", "-"): table for table in (karagul, bolanos, acs, minmax_ants, stepwise_mip)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", default=os.environ.get("VRPFN_DATA") or None, metavar="FOLDER")
    parser.add_argument("--papers", nargs="+", choices=PAPERS, default=list(PAPERS))
    parser.add_argument("--seconds", type=float, help="for each run, in place of the usual budget")
    parser.add_argument("--iterations", type=int, help="for each run, in place of the usual budget")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--quick", action="store_true", help="one short run for each table")
    arguments = parser.parse_args()
    try:
        for chosen in arguments.papers:
            PAPERS[chosen](arguments)
    except VrpfnError as error:
        parser.exit(2, f"error: {error}\n")
    except KeyboardInterrupt:
        sys.exit(130)
