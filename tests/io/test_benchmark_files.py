import numpy as np
import pytest
import vrplib

from vrpfn import evaluate
from vrpfn.io import read, read_solution, write, write_solution
from vrpfn.io._plans import stated_objective
from vrpfn.io._stated import explain_stated_cost

# The metric of each folder's published values, or `None` where the files make a matrix.
METRICS = {
    **dict.fromkeys(("cvrplib", "x-cvrp", "split-delivery", "large-cvrp", "large-tsp", "groups"), "rounded"),
    **dict.fromkeys(("solomon", "large-windows", "prizes", "multi-trip"), "truncated"),
    **dict.fromkeys(("cmt", "cordeau", "golden-taillard", "golden-taillard-numbered", "x-mixed-fleet"), "euclidean"),
    **dict.fromkeys(
        ("minmax-mtsp", "large-minmax", "multiple-windows", "li-lim", "cumulative", "pickups"), "euclidean"
    ),
    **dict.fromkeys(
        ("multi-depot-windows", "site-dependent", "large-multi-depot", "large-site-dependent"), "euclidean"
    ),
    **dict.fromkeys(("tsplib", "real-roads", "sartori-buriol", "backhauls"), None),
}
# For each folder with published plans, what a stated cost may have to be multiplied by to be in its instance's unit.
SCALES = {
    **dict.fromkeys(("cvrplib", "x-cvrp", "solomon", "large-windows", "large-tsp", "groups", "backhauls"), (1,)),
    **dict.fromkeys(("prizes", "multi-trip"), (0.1,)),
    **dict.fromkeys(("multi-depot-windows", "site-dependent", "large-multi-depot", "large-site-dependent"), (1e-3,)),
    "x-mixed-fleet": (100, 1e-3),
}


def instance_of(plan):
    return next(path for path in plan.parent.glob(f"{plan.stem}.*") if path.stem == plan.stem and path != plan)


@pytest.mark.parametrize("folder", METRICS)
def test_every_instance_reads_with_the_metric_of_its_published_values(benchmarks, folder):
    paths = [path for path in (benchmarks / folder).iterdir() if path.suffix != ".sol" and "LICENSE" not in path.name]
    assert paths
    for path in paths:
        instance = read(path)
        assert instance.customers, path
        spelt_out = METRICS[folder] is None or b"EXPLICIT" in path.read_bytes()
        assert instance.distances is not None if spelt_out else instance.metric == METRICS[folder], path


@pytest.mark.parametrize("folder", SCALES)
def test_every_published_plan_is_feasible_at_its_stated_cost_also_after_converting(benchmarks, folder, tmp_path):
    plans = list((benchmarks / folder).glob("*.sol"))
    assert plans
    for path in plans:
        write(read(instance_of(path)), tmp_path / "instance.json")
        instance = read(tmp_path / "instance.json")
        plan = read_solution(instance, path)
        report = evaluate(instance, plan)
        assert report.feasible, path
        costs = [stated_objective(path) * scale for scale in SCALES[folder]]
        assert any(report.objective == pytest.approx(cost, rel=4e-6) for cost in costs), path
        write_solution(instance, plan, tmp_path / "plan.sol")
        assert read_solution(instance, tmp_path / "plan.sol") == plan
        routes = vrplib.read_solution(tmp_path / "plan.sol")["routes"]
        assert [r for r in routes if r] == [r for r in vrplib.read_solution(path)["routes"] if r], path


@pytest.mark.parametrize(
    ("name", "metric", "clause"),
    [
        ("large-windows/R1_10_1", "rounded", "right under the metric 'truncated' (--metric truncated)"),
        ("multi-trip/C201R0.25", None, "10 times the cost"),
        ("site-dependent/PR01", "rounded", "1,000 times the cost under the metric 'euclidean' (--metric euclidean)"),
    ],
)
def test_a_published_cost_is_explained(benchmarks, name, metric, clause):
    instance, path = read(benchmarks / f"{name}.vrp", metric=metric), benchmarks / f"{name}.sol"
    explained = explain_stated_cost(instance, read_solution(instance, path), stated_objective(path))
    assert explained == f"the stated value is {clause}"


@pytest.mark.parametrize(("name", "cost"), [("example_1", None), ("example_2", 5461)])
def test_the_plans_of_vrooms_examples_are_feasible(benchmarks, name, cost):
    instance = read(benchmarks / f"vroom/{name}.json")
    report = evaluate(instance, read_solution(instance, benchmarks / f"vroom/{name}_sol.json"))
    assert report.feasible
    assert cost in (None, report.objective)  # the first has no matrix, so its cost cannot be reproduced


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
