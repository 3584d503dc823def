"""Yakıcı's (2017) study of the six parameters of `minmax-ants`, in small.

The paper tries each parameter at four levels, runs every mix five times on the 31-node instance, and fits a linear
model to the mean makespans. By default this script tries the lowest and highest level in short runs, which shows
the workflow and little about the ants. `--full` is the paper's design: 20,480 runs of 1,000 iterations.
"""

import argparse
import tempfile

import numpy as np

from vrpfn.experiments import Experiment, run, summarise

FACTORS = ["edge_evaporation", "node_evaporation", "assignment_evaporation", "alpha", "beta", "gamma"]


def design(full):
    levels = [0.1, 0.4, 0.7, 1.0] if full else [0.1, 1.0]
    fixed = {"covering": False} if full else {"covering": False, "warm_up": 1}
    return Experiment(
        instances=["case:e031-regions-2222"],
        methods=["minmax-ants"],
        parameters={"minmax-ants": dict.fromkeys(FACTORS, levels) | fixed},
        seeds=range(1, 6) if full else [1],
        iterations=1000 if full else 5,
    )


def report(results):
    """Least squares of each mix's mean makespan on its parameters."""
    mixes = {entry.variant: entry.parameters for entry in results.runs}
    rows = [row for row in summarise(results).rows if row.feasible]
    levels = np.array([[1, *(mixes[row.variant][factor] for factor in FACTORS)] for row in rows])
    means = np.array([row.mean for row in rows])
    slopes = np.linalg.lstsq(levels, means)[0]
    misses = means - levels @ slopes
    errors = np.sqrt(np.diag(np.linalg.inv(levels.T @ levels)) * (misses @ misses) / (len(means) - len(slopes)))

    print(f"{len(results.runs)} runs of {len(rows)} mixes; mean makespan from {means.min():.2f} to {means.max():.2f}\n")
    print(f"{'parameter':24}{'slope':>8}{'error':>8}  better level")
    for factor, slope, error in zip(FACTORS, slopes[1:], errors[1:], strict=True):
        verdict = "unclear" if abs(slope) <= 2 * error else "lowest" if slope > 0 else "highest"
        print(f"{factor:24}{slope:8.2f}{error:8.2f}  {verdict}")
    print(f"\nR squared {1 - misses.var() / means.var():.0%}. The paper has 57%, and takes each lowest level.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="the paper's whole design")
    parser.add_argument("--out", help="a folder to keep the runs in and to resume from")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        report(run(design(options.full), options.out or scratch, jobs=options.jobs, scheduler=options.scheduler))
    if not options.full:
        print("These slopes rest on one seed and five iterations; --full runs the paper's design.")
