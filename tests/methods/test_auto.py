import math

import attrs
import pytest
from hypothesis import given, settings
from toolz import last

from vrpfn import Instance, Key, VehicleType, evaluate, generate, read, solve
from vrpfn.io import case
from vrpfn.methods import auto
from vrpfn.search import idle, iterations
from vrpfn.testing import enumerated_optimum, instances, keys, planted_instances


@settings(max_examples=100)
@given(keys(), instances(max_customers=5))
def test_it_finds_the_enumerated_optimum(key, instance):
    best, state = enumerated_optimum(instance), last(auto(key, instance, stop=iterations(8000)))
    report = evaluate(instance, state.best)
    assert state.feasible == report.feasible
    if best is not None:
        assert report.feasible and report.objective <= evaluate(instance, best).objective + 1e-6
        assert state.objective == pytest.approx(report.objective) and state.lower_bound <= state.objective + 1e-6
    elif not instance.split_service:
        assert not state.feasible


@given(keys(), planted_instances(including=["split_service"], max_customers=10))
def test_shared_service_adds_up_in_one_window_and_never_loses_to_the_start(key, pair):
    instance, plan = pair
    report = evaluate(instance, last(auto(key, instance, stop=iterations(400), start=plan)).best)
    assert report.feasible and report.objective <= evaluate(instance, plan).objective + 1e-9


@pytest.mark.parametrize(
    "name, best",
    [
        ("karagul-sample-1", 2222),
        ("karagul-sample-2", 3572),
        ("e031-regions-2222", 31.4729),
        ("e031-regions-1124", 28.8765),
        ("e031-split-1124", 28.83),
        ("e031-windows-1124", 25.90),
    ],
)
def test_it_reaches_the_known_values_of_the_papers_cases(name, best):
    assert solve(case(name), iterations=150_000, seed=1).objective <= best + 5e-5


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_a_plan_under_every_rule_at_once(seed):
    assert solve(generate.mixed(Key(seed), 40, rules=generate.RULES), iterations=10_000).evaluation.feasible


def test_it_fills_a_fixed_fleet_to_the_last_unit():
    instance, plan = generate.planted(Key(3), 60, rules=["capacity"])
    loads = [report.load for report in evaluate(instance, plan).routes]
    fleet = [VehicleType(f"v{at}", count=1, capacity=load) for at, load in enumerate(loads)]
    assert solve(attrs.evolve(instance, vehicle_types=fleet), iterations=30_000).evaluation.feasible


def test_it_stops_early_at_the_bound_with_the_other_routes_tidy():
    points = [(0, 0), (100, 0), (0, 1), (1, 1), (1, 0)]
    instance = Instance.from_arrays(points, vehicle_types=[VehicleType("van", count=3)], objective="makespan")
    result = solve(instance, iterations=10**9)
    assert result.optimal and result.objective == 200 and result.iterations < 10_000
    assert result.evaluation.total_time == pytest.approx(200 + 2 + math.sqrt(2))


@pytest.mark.parametrize("steps", [3000, 80_000])
def test_two_jobs_repeat_under_an_iteration_budget(steps):
    instance = generate.fleet_mix(Key(5), 30)
    first, second = (solve(instance, iterations=steps, jobs=2, seed=3) for _ in range(2))
    assert first.solution == second.solution and first.iterations == second.iterations


def test_a_rule_with_no_budget_ends_it():
    assert last(auto(Key(0), generate.fleet_mix(Key(5), 20), stop=idle(500))).idle >= 500


@pytest.mark.parametrize("name", ["cm101", "rm101"])
def test_it_fits_a_tight_fleet_to_several_windows(benchmarks, name):
    assert solve(read(benchmarks / "multiple-windows" / f"{name}.txt"), iterations=30_000).evaluation.feasible
