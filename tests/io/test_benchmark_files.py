import csv

import numpy as np
import pytest
import vrplib

from vrpfn import evaluate
from vrpfn.io import read, read_solution, write, write_solution
from vrpfn.io._plans import stated_objective

# What a stated cost may have to be multiplied by to be in the instance file's unit.
SCALES = {"x-mixed-fleet": (100, 1e-3), "multi-depot-windows": (1e-3,), "site-dependent": (1e-3,)}


def instance_of(plan):
    return next(path for path in plan.parent.glob(f"{plan.stem}.*") if path != plan)


def test_every_instance_reads_with_the_metric_of_its_best_known_value(benchmarks):
    with (benchmarks / "best-known.csv").open() as file:
        metrics = {benchmarks / row["file"]: row["metric"] for row in csv.DictReader(file)}
    paths = [path for path in benchmarks.glob("*/*") if path.suffix != ".sol" and "LICENSE" not in path.name]
    assert paths
    for path in paths:
        instance = read(path)
        assert instance.customers, path
        if instance.distances is None:
            assert instance.metric == metrics.get(path, "euclidean"), path
        else:
            assert path.parent.name in ("tsplib", "cvrplib"), path


def test_every_published_plan_is_feasible_at_its_stated_cost_also_after_converting(benchmarks, tmp_path):
    plans = list(benchmarks.glob("*/*.sol"))
    assert plans
    for path in plans:
        write(read(instance_of(path)), tmp_path / "instance.json")
        instance = read(tmp_path / "instance.json")
        plan = read_solution(instance, path)
        report = evaluate(instance, plan)
        assert report.feasible, path
        costs = [stated_objective(path) * scale for scale in SCALES.get(path.parent.name, (1,))]
        assert any(report.objective == pytest.approx(cost, rel=4e-6) for cost in costs), path
        write_solution(instance, plan, tmp_path / "plan.sol")
        assert read_solution(instance, tmp_path / "plan.sol") == plan
        routes = vrplib.read_solution(tmp_path / "plan.sol")["routes"]
        assert [r for r in routes if r] == [r for r in vrplib.read_solution(path)["routes"] if r], path


@pytest.mark.parametrize("folder", ["cmt", "cvrplib", "x-mixed-fleet", "multi-depot-windows", "site-dependent"])
def test_the_vrplib_package_reads_the_same_numbers(benchmarks, folder):
    for path in (benchmarks / folder).glob("*.vrp"):
        ours, theirs = read(path), vrplib.read_instance(path, compute_edge_weights=False)
        assert (ours.demands == theirs["demand"][len(ours.depots) :]).all(), path
        if "node_coord" in theirs:
            assert (ours.coordinates == theirs["node_coord"]).all(), path
        capacities = [kind.capacity for kind in ours.vehicle_types for _ in range(kind.count or 1)]
        assert (np.array(capacities) == theirs["capacity"]).all(), path


def shortest_tour(matrix):
    """Held and Karp's recursion over the sets of places other than the first."""
    size = len(matrix) - 1
    best, bits = np.full((1 << size, size), np.inf), 1 << np.arange(size)
    best[bits, np.arange(size)] = matrix[0, 1:]
    subsets = np.arange(1 << size)
    for count in range(2, size + 1):
        for last in range(size):
            chosen = subsets[(np.bitwise_count(subsets) == count) & (subsets & bits[last] > 0)]
            best[chosen, last] = (best[chosen ^ bits[last]] + matrix[1:, last + 1]).min(axis=1)
    return (best[-1] + matrix[1:, 0]).min()


@pytest.mark.parametrize(("name", "optimum"), [("burma14", 3323), ("ulysses16", 6859), ("gr17", 2085)])
def test_small_tsplib_instances_have_their_published_optima(benchmarks, name, optimum):
    assert shortest_tour(read(benchmarks / "tsplib" / f"{name}.tsp").distances) == optimum
