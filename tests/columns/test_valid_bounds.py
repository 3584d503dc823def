"""No report's bound is above the optimum, under any mix of rules and at any scale; honoured rules end in a proof."""

import math

import numpy as np
import pytest
from attrs import evolve
from toolz import last

from tests.units import in_other_units
from vrpfn import Key, VehicleType, evaluate
from vrpfn.bounds import proves
from vrpfn.columns import _pricing, branch_and_price
from vrpfn.columns._relaxation import HONOURED, RELAXED
from vrpfn.generate import planted
from vrpfn.mip import enumerate_routes, solve_partition
from vrpfn.testing import enumerated_optimum

COST_RULES = sorted(HONOURED - {"makespan"} | {"asymmetric"})
CLASSIC_RULES = ["mixed_fleet", "limited_fleet", "open_routes", "several_depots", "max_duration", "windows"]
CLASSIC_RULES += ["depot_windows", "skills", "regions", "asymmetric", "missing_arcs"]


def drawn(rng, customers, among, always=(), chance=0.35):
    rules = [rule for rule in among if rng.random() < chance]
    return planted(Key(int(rng.integers(10**6))), customers, rules=[*rules, *always])


def optimum_of(instance):
    plan = enumerated_optimum(instance)
    return math.inf if plan is None else evaluate(instance, plan).objective


def checked_end(instance, optimum, **options):
    """The last report, after checking every moment at which the search could have been stopped."""
    reports = list(branch_and_price(instance, **options))
    assert all(proves(instance, optimum, report.lower_bound) for report in reports)
    assert reports[-1].solution is None or evaluate(instance, reports[-1].solution).feasible
    return reports[-1]


@pytest.fixture(params=["listing", "labelling"])
def pricing(request, monkeypatch):
    """Small instances are listed at once, so half of the tests forbid that."""
    if request.param == "labelling":
        monkeypatch.setattr(_pricing, "_MOST_LISTED", -1)


@pytest.mark.parametrize("seed", range(20))
def test_honoured_rules_end_in_a_proof(seed, pricing):
    rng = np.random.default_rng([1, seed])
    instance, plan = drawn(rng, 5, COST_RULES)
    end = checked_end(instance, optimum_of(instance), start=plan if seed % 2 else None)
    assert end.finished or {"several_windows", "max_duration"} <= instance.rules


@pytest.mark.parametrize("seed", range(24))
def test_relaxed_rules_give_a_bound(seed):
    rng = np.random.default_rng([2, seed])
    instance, plan = drawn(rng, 4, [*COST_RULES, *sorted(RELAXED)], [sorted(RELAXED)[seed % len(RELAXED)]])
    assert checked_end(instance, optimum_of(instance), start=plan if seed % 5 else None).lower_bound > 0


@pytest.mark.parametrize("seed", range(12))
def test_bisection_stays_below_the_least_makespan(seed):
    rng = np.random.default_rng([3, seed])
    among = [rule for rule in [*COST_RULES, *sorted(RELAXED)] if rule != "prizes"]
    instance, plan = drawn(rng, 5, among, ["makespan", "limited_fleet"], 0.25)
    checked_end(instance, optimum_of(instance), start=plan if seed % 3 else None)


@pytest.mark.parametrize("seed", range(12))
def test_an_instance_with_too_few_vehicles_is_proved_to_have_no_plan(seed):
    instance = drawn(np.random.default_rng([4, seed]), 6, CLASSIC_RULES, ["capacity", "windows"])[0]
    instance = evolve(instance, vehicle_types=[evolve(kind, count=1) for kind in instance.vehicle_types[:2]])
    assert checked_end(instance, optimum_of(instance)).finished


@pytest.mark.parametrize("seed", range(10))
def test_cuts_and_branches_reach_the_optimum_of_all_routes(seed, pricing):
    rng = np.random.default_rng([5, seed])
    instance, plan = drawn(rng, 14, CLASSIC_RULES, ["capacity"], 0.2)
    optimum = last(solve_partition(instance, enumerate_routes(instance))).objective
    assert checked_end(instance, optimum, start=plan).finished


@pytest.mark.parametrize("seed", range(30))
def test_no_scale_and_no_dear_arc_or_vehicle_gives_a_false_bound(seed):
    rng = np.random.default_rng([6, seed])
    instance, plan = drawn(rng, 5, CLASSIC_RULES, ["capacity"] + ["makespan"] * (seed % 5 == 0))
    cost, load, time = 10.0 ** rng.choice([-6, -3, 0, 5, 12], 3) * rng.uniform(1, 1.1, 3)
    timeless = [evolve(kind, service_rates=dict.fromkeys(kind.service_rates)) for kind in instance.vehicle_types]
    instance, shift = evolve(instance, vehicle_types=timeless), rng.choice([0, 0, 1.7e9, 2e12])
    instance = in_other_units(instance, cost=cost, load=load, time=time, shift=shift)
    dear = 10.0 ** rng.integers(8, 15)
    if seed % 3 == 1:
        last_resort = VehicleType("dear", count=1, **{str(rng.choice(["fixed_cost", "distance_cost"])): dear})
        instance = evolve(instance, vehicle_types=[*instance.vehicle_types, last_resort])
    if seed % 3 == 2:
        distances = instance.distance_matrix()
        instance = evolve(instance, distances=np.where(rng.random(distances.shape) < 0.2, dear, distances))
    optimum = optimum_of(instance)
    end = checked_end(instance, optimum, start=plan if seed % 2 else None)
    assert instance.objective == "makespan" or end.lower_bound >= 0.999 * optimum or time < 1e-2 or end.finished
