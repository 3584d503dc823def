import csv
import math
from functools import partial
from pathlib import Path

import attrs
import pytest
from hypothesis import given, settings
from toolz import last

from vrpfn import (
    InputError,
    Instance,
    Key,
    Solution,
    VehicleType,
    evaluate,
    generate,
    moves,
    read,
    read_solution,
    solve,
    write,
)
from vrpfn.cli import main
from vrpfn.experiments import run
from vrpfn.io import case
from vrpfn.methods import auto, auto_search, auto_settings
from vrpfn.search import idle, iterations, stages
from vrpfn.testing import enumerated_optimum, instances, keys, planted_instances

TESTS = Path(__file__).parent.parent
CASES = TESTS / "cases" / "rules"
OPTIMA = dict(list(csv.reader((CASES / "optima.csv").read_text().splitlines()))[1:])
FLEET = generate.fleet_mix(Key(5), 60)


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


@pytest.mark.parametrize("name", OPTIMA)
def test_it_reaches_the_optimum_under_the_rules_of_a_working_day(name):
    assert solve(read(CASES / name), iterations=4000).objective == pytest.approx(float(OPTIMA[name]), abs=1e-5)


def test_it_ends_on_a_clock_of_unix_milliseconds():
    assert solve(read(TESTS / "mip" / "numbers" / "unix-milliseconds.json"), iterations=200).objective == 4


def test_it_is_the_search_of_its_fitted_settings():
    stop = iterations(500)
    search = auto_search(auto_settings(FLEET, stop=stop), stop=stop)
    assert search(Key(1), FLEET, Solution()) == last(auto(Key(1), FLEET, stop=stop)).best
    assert "swap_star()" in repr(search) and " at 0x" not in repr(search)
    assert "swap_star()" not in repr(auto_search(attrs.evolve(auto_settings(FLEET), swap_star=0)))


def test_its_search_is_a_stage_and_draws_a_step_of_ones_own():
    sizes = []

    def mine(key, instance, solution):
        sizes.append(len(solution.giant_tour))
        return solution

    search = stages(moves.insert_regret(), auto_search(auto_settings(FLEET), steps=[mine]), shares=[0, 1])
    assert solve(FLEET, method=search, iterations=600).evaluation.feasible
    assert 20 < len(sizes) < 100 and max(sizes) == 60


@pytest.mark.parametrize("option, words", [({"swapstar": 0}, "swapstar"), ({"refit": 2}, "refit")])
def test_a_wrong_setting_is_named(option, words):
    with pytest.raises(InputError, match=words):
        auto(Key(1), FLEET, **option)


def test_the_command_line_reaches_a_setting(tmp_path):
    write(FLEET, tmp_path / "fleet.json")
    options = "--iterations", "300", "--seed", "1", "--set", "removed=2", "--out", str(tmp_path / "plan.json")
    with pytest.raises(SystemExit, match="0"):
        main(["solve", str(tmp_path / "fleet.json"), *options])
    found = evaluate(FLEET, read_solution(FLEET, tmp_path / "plan.json")).objective
    assert found == pytest.approx(solve(FLEET, method=partial(auto, removed=2), iterations=300, seed=1).objective)
    assert found != pytest.approx(solve(FLEET, iterations=300, seed=1).objective)


def test_an_ablation_is_a_spec_without_python(tmp_path):
    results = run(TESTS.parent / "examples" / "ablation.toml", tmp_path)
    plans = {}
    for each in results.runs:
        plans.setdefault(each.variant, []).append(results.solution(each))
    assert len(results.runs) == 24 and len({tuple(found) for found in plans.values()}) == 4
