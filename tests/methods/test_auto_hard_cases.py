"""Small instances on which a plain ruin and recreate gets stuck."""

from pathlib import Path

import pytest

from vrpfn import Instance, Key, VehicleType, evaluate, read, solve
from vrpfn.construct import sweep_plan
from vrpfn.methods import auto
from vrpfn.search import iterations

CASES = Path(__file__).parents[1] / "cases" / "search"
SEEDS = range(1, 6)


@pytest.mark.parametrize(
    ("name", "budget", "best"),
    [
        ("rays", 100_000, 100),
        ("open-a-van", 5000, 1120),
        ("sparse-arcs", 100, 2871.86),
        ("shared-passage", 5000, 26.846),
    ],
)
def test_the_best_plan_is_found_on_five_seeds(name, budget, best):
    instance = read(CASES / f"{name}.json")
    assert [round(solve(instance, iterations=budget, seed=seed).objective, 3) for seed in SEEDS] == [best] * 5


def test_tight_skills_get_a_plan():
    assert any(state.feasible for state in auto(Key(1), read(CASES / "tight-skills.json"), stop=iterations(2_000_000)))


def test_like_teams_at_one_camp_end_together():
    instance = read(CASES / "relief.csv", fleet=CASES / "relief-fleet.csv", objective="makespan", split_service=True)
    result = solve(instance, iterations=20_000, seed=1)
    camp = [customer.id for customer in instance.customers].index("Fallow camp")
    pairs = zip(result.solution.routes, result.evaluation.routes, strict=True)
    finishes = [report.finish for route, report in pairs if camp in route.customers]
    assert len(finishes) > 1
    assert max(finishes) - min(finishes) < 0.01


def test_sectors_give_each_vehicle_about_the_same_work():
    points = [(0.5, 0.5), *Key(1).numpy().random((400, 2))]
    instance = Instance.from_arrays(points, vehicle_types=[VehicleType("van", count=4)], objective="makespan")
    report = evaluate(instance, sweep_plan(Key(1), instance))
    assert report.feasible
    assert report.makespan < 1.15 * report.total_time / 4
