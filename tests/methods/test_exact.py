import math

import pytest
from hypothesis import given, settings
from toolz import last

from vrpfn import InputError, Instance, Key, Solution, VehicleType, evaluate
from vrpfn.bounds import lower_bound
from vrpfn.generate import fleet_mix
from vrpfn.io import case
from vrpfn.methods import exact
from vrpfn.mip import append, model_fits
from vrpfn.search import iterations, seconds, target
from vrpfn.testing import enumerated_optimum, instances


@pytest.mark.parametrize(
    ("name", "optimum", "most_routes"),
    [
        ("karagul-sample-1", 2222, 200_000),
        ("karagul-sample-2", 3572, 200_000),
        ("karagul-sample-1", 2222, 0),
        ("karagul-sample-2", 3572, 0),
        ("e031-regions-2222", 31.4729, 200_000),
        ("e031-regions-1124", 28.8765, 200_000),
    ],
)
def test_the_papers_cases_are_proved(name, optimum, most_routes):
    end = last(exact(Key(1), case(name), most_routes=most_routes))
    assert end.lower_bound == end.objective == pytest.approx(optimum, abs=5e-5)
    assert evaluate(case(name), end.best).feasible


@settings(max_examples=40)
@given(instances(without=["split_service"], min_customers=0, max_customers=5))
def test_it_agrees_with_enumeration(instance):
    best, end = enumerated_optimum(instance), last(exact(Key(1), instance, warm_up=5))
    assert end.feasible == (best is not None)
    assert end.lower_bound == pytest.approx(math.inf if best is None else evaluate(instance, best).objective)
    assert not end.feasible or end.objective == end.lower_bound


@pytest.mark.parametrize("most_routes", [0, 100])
def test_infeasibility_that_no_simple_count_shows_is_proved(most_routes):
    vans = [VehicleType("van", count=2, capacity=3)]
    instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0), (3, 0)], demands=[2, 2, 2], vehicle_types=vans)
    assert lower_bound(instance) < math.inf
    assert last(exact(Key(1), instance, warm_up=5, most_routes=most_routes)).lower_bound == math.inf


def test_a_demand_above_every_vehicle_is_shared():
    vans = [VehicleType("van", capacity=4)]
    instance = Instance.from_arrays([(0, 0), (3, 4), (0, 1)], demands=[9, 3], vehicle_types=vans, split_service=True)
    end = last(exact(Key(1), instance, warm_up=20))
    assert end.lower_bound == end.objective == pytest.approx(26 + math.hypot(3, 3))


def test_a_node_limit_repeats_and_leaves_a_gap():
    instance = fleet_mix(Key(3), 8)
    first, second = (last(exact(Key(1), instance, stop=iterations(1), warm_up=50, most_routes=0)) for _ in range(2))
    assert first == second
    assert lower_bound(instance) < first.lower_bound < first.objective


def test_an_instance_too_large_for_a_model_gets_a_plan_and_the_quick_bound():
    instance = fleet_mix(Key(1), 400)
    end = last(exact(Key(1), instance, stop=seconds(0.2)))
    assert not model_fits(instance)
    assert end.feasible
    assert end.lower_bound == lower_bound(instance)


def test_a_start_that_meets_the_target_ends_the_search():
    instance = fleet_mix(Key(1), 30)
    start = append(instance, Solution(), range(30))
    assert last(exact(Key(1), instance, start=start, stop=target(1e9))).best == start


def test_bad_parameters_are_refused_at_the_call():
    with pytest.raises(InputError, match="warm_up"):
        exact(Key(1), fleet_mix(Key(1), 3), warm_up=-1)


def test_column_generation_proves_what_the_other_models_do_not_at_their_root():
    instance = fleet_mix(Key(2), 14)
    options = {"stop": iterations(20), "warm_up": 100, "most_routes": 100}
    end = last(exact(Key(1), instance, **options))
    assert end.lower_bound == end.objective
    assert last(exact(Key(1), instance, **options | {"stop": iterations(1)}, columns=False)).lower_bound < end.objective
