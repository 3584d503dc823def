import math
import subprocess
import sys
import tracemalloc
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings

from vrpfn import Customer, Depot, Instance, Route, Solution, VehicleType, evaluate
from vrpfn.bounds import _network, lower_bound
from vrpfn.testing import enumerated_optimum, instances, planted_instances


def at_most(bound, value):
    return bound <= value + 1e-9 * value


@settings(max_examples=200)
@given(instances(max_customers=5))
def test_no_bound_exceeds_an_enumerated_optimum(instance):
    if (plan := enumerated_optimum(instance)) is not None:
        optimum = evaluate(instance, plan).objective
        assert at_most(lower_bound(instance), optimum)
        with mock.patch.object(_network, "_DENSE", 0):
            assert at_most(lower_bound(instance), optimum)


@settings(max_examples=150)
@given(planted_instances(including=["split_service"], max_customers=4))
def test_no_bound_exceeds_a_plan_with_shared_service(pair):
    assert at_most(lower_bound(pair[0]), evaluate(*pair).objective)


@pytest.mark.parametrize("dense", [0, 1500])
@pytest.mark.parametrize(("metric", "step"), [("rounded", 1.4), ("rounded", 0.4), ("truncated", 0.19)])
def test_rounding_can_make_a_detour_shorter(metric, step, dense):
    points, van = [(step * x, 0) for x in range(30)], VehicleType("van", returns=False)
    instance = Instance.from_arrays(points, metric=metric, objective="makespan", vehicle_types=[van])
    with mock.patch.object(_network, "_DENSE", dense):
        assert at_most(lower_bound(instance), evaluate(instance, Solution([Route(range(29))])).objective)


def test_the_bound_meets_plain_optima():
    full_loads = Instance.from_arrays(
        [(0, 0), (3, 4), (6, 8)], demands=[5, 5], vehicle_types=[VehicleType("v", capacity=5)]
    )
    assert lower_bound(full_loads) == pytest.approx(30)
    line = Instance.from_arrays([(0, 0), (1, 0), (-1, 0), (-1, 1)], vehicle_types=[VehicleType("v", returns=False)])
    assert lower_bound(line) == pytest.approx(3)
    ships = [VehicleType("ship", count=4, returns=False, service_rates={"hunt": 2})]
    field = Customer("field", 3, 4, demand=80, service_type="hunt")
    shared = Instance([Depot("port", 0, 0)], [field], ships, objective="makespan", split_service=True)
    assert lower_bound(shared) == pytest.approx(15)


@pytest.mark.parametrize(
    "options",
    [
        {"demands": [3, 3], "vehicle_types": [VehicleType("van", count=1, capacity=5)]},
        {"demands": [6, 0], "vehicle_types": [VehicleType("van", capacity=5)]},
        {"windows": [(0, 4), None]},
        {"distances": [[0, 1, None], [1, 0, None], [1, 1, 0]]},
    ],
)
def test_plain_infeasibility_is_proved(options):
    assert lower_bound(Instance.from_arrays([(0, 0), (3, 4), (6, 8)], **options)) == math.inf


def test_a_large_instance_needs_no_matrix():
    instance = Instance.from_arrays(np.random.default_rng(1).uniform(0, 1e4, (5001, 2)), metric="rounded")
    tracemalloc.start()
    try:
        bound, peak = lower_bound(instance), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20e6
    assert bound > 0.45 * 1e4 * math.sqrt(5000)  # a nearest neighbour lies 0.5 / sqrt(density) away on average


def test_the_bound_imports_no_solver():
    code = "import sys, vrpfn.bounds; assert not {'highspy', 'scipy', 'numba', 'jax'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
