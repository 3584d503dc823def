import math

import numpy as np
import pytest
from attrs import evolve
from toolz import last

from examples.benchmarks._sets import load
from vrpfn import InputError, Instance, Key, Route, Solution, UnsupportedRuleError, VehicleType, evaluate
from vrpfn.bounds import certified_bound, lower_bound
from vrpfn.generate import fleet_mix, mixed
from vrpfn.io import case
from vrpfn.methods import exact
from vrpfn.mip import enumerate_routes, solve_partition


def test_it_reaches_the_optimum_with_a_plan_or_without():
    instance = case("karagul-sample-2")
    alone = Solution(Route([at], vehicle_type=len(instance.vehicle_types) - 1) for at in range(len(instance.customers)))
    for start in (None, alone, Solution()):
        assert certified_bound(instance, seconds=math.inf, start=start) == 3572


def test_it_is_infinite_where_there_is_no_plan():
    vans = [VehicleType("van", count=2, capacity=3)]
    instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0), (3, 0)], demands=[2, 2, 2], vehicle_types=vans)
    assert lower_bound(instance) < certified_bound(instance, seconds=math.inf) == math.inf


def test_under_makespan_it_closes_most_of_the_quick_bounds_gap():
    points = np.random.default_rng(1).random((11, 2))
    instance = Instance.from_arrays(points, vehicle_types=[VehicleType("van", count=2)], objective="makespan")
    best = last(solve_partition(instance, enumerate_routes(instance)))
    plan, optimum = best.solution, best.objective
    assert (lower_bound(instance) + optimum) / 2 < certified_bound(instance, seconds=math.inf, start=plan) <= optimum


@pytest.mark.parametrize("rule", ["split_service", "reloads"])
def test_a_rule_that_it_cannot_relax_leaves_the_quick_bound(rule):
    instance = mixed(Key(1), 8, rules=[rule])
    assert certified_bound(instance, seconds=math.inf) == lower_bound(instance)


def test_so_do_no_time_no_customers_and_too_many():
    instance = fleet_mix(Key(1), 30)
    assert certified_bound(instance, seconds=0) == lower_bound(instance)
    assert certified_bound(evolve(instance, customers=[]), seconds=1) == 0
    assert certified_bound(large := fleet_mix(Key(1), 1001), seconds=math.inf) == lower_bound(large)


def test_own_rules_give_no_bound():
    with pytest.raises(UnsupportedRuleError):
        certified_bound(mixed(Key(1), 5, rules=["own_rules"]), seconds=1)


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="seconds"):
        certified_bound(fleet_mix(Key(1), 3), seconds="long")
    with pytest.raises(InputError, match="Instance"):
        certified_bound("places.csv", seconds=1)


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("golden-fixed", {"vfmpf03", "vfmpf04", "vfmpf05", "vfmpf06"}),
        ("golden-other", {"HVRP13", "vfmpv13", "vfmpfv13", "vfmpv15"}),
        ("cvrplib", {"E-n51-k5"}),
        ("solomon", {"R101"}),
    ],
)
def test_exact_proves_the_published_optima(benchmarks, source, names):
    benchmarks / "golden-taillard"
    cases = [known for known in load(benchmarks, source) if known.name in names]
    assert len(cases) == len(names)
    for known in cases:
        end = last(exact(Key(1), known.instance, warm_up=500))
        assert evaluate(known.instance, end.best).feasible
        assert end.lower_bound == end.objective == pytest.approx(known.best_known, abs=0.011)
