"""Proofs hold whatever the units, wherever the clock starts, and beside prohibitive arcs and vehicles."""

import math
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve
from toolz import last

from tests.units import in_other_units
from vrpfn import Instance, Key, Solution, VehicleType, evaluate, read
from vrpfn.bounds import lower_bound, proves
from vrpfn.generate import minmax_windows, mixed
from vrpfn.methods import exact, stepwise_mip
from vrpfn.mip import append, enumerate_routes, priority_order, solve_flow, solve_partition
from vrpfn.search import iterations
from vrpfn.testing import enumerated_optimum

RULES = ["capacity", "mixed_fleet", "limited_fleet", "open_routes", "several_depots", "max_duration", "windows"]
RULES += ["several_windows", "depot_windows", "skills", "regions", "makespan", "asymmetric", "missing_arcs"]
DAY = ["shipments", "reloads", "releases", "groups", "shifts", "paid_time", "soft_deadlines", "breaks", "end_depots"]
SEEDS = range(12)


def drawn(rng, customers=4, always=(), among=RULES):
    rules = [rule for rule in among if rng.random() < 0.5]
    instance = mixed(Key(int(rng.integers(1000))), customers, rules=[*rules, *always])
    return evolve(instance, distances=instance.distance_matrix(), durations=instance.duration_matrix())


# Each of these gives a new instance, and the least and most that its optimum can be.


def rescaled(rng, instance, optimum):
    cost, load, time = 10.0 ** rng.choice([-6, -3, 0, 5, 12], 3) * rng.uniform(1, 1.1, 3)
    load = min(max(load, time / 1e12), time * 1e12)  # so that service rates stay valid numbers
    expected = optimum * (time if instance.objective == "makespan" else cost)
    loosened = min(load, time) < 1e-2  # the rules' tolerance of 1e-6 is then a real part of a limit
    return in_other_units(instance, cost=cost, load=load, time=time), 0 if loosened else expected, expected


def shifted(rng, instance, optimum):
    shift = rng.choice([1e6, 1.7e9, 2e12])
    expected = optimum + shift * (instance.objective == "makespan")
    return in_other_units(instance, shift=shift), 0 if shift > 1e10 else expected, expected  # the tolerance is then 2


def with_shifted_customers(rng, instance, optimum):
    """Depots that are open from time 0, as when a user gives them no hours."""
    later = in_other_units(instance, shift=1.7e9)
    later = evolve(later, depots=[evolve(depot, window=(0, depot.window[1])) for depot in later.depots])
    return later, 0, optimum + 1.7e9 * (instance.objective == "makespan")


def with_a_dear_vehicle(rng, instance, optimum):
    size = 10.0 ** rng.integers(8, 15)
    terms = [{"fixed_cost": size}, {"distance_cost": size}][rng.integers(2)]
    dear = VehicleType("dear", count=1, **({"speed": 1 / size} if instance.objective == "makespan" else terms))
    return evolve(instance, vehicle_types=[*instance.vehicle_types, dear]), optimum, optimum


def with_a_dear_arc(rng, instance, optimum):
    used, depots = np.eye(len(instance.distances), dtype=bool), len(instance.depots)
    for route in enumerated_optimum(instance).routes:
        stops = [route.depot, *(depots + customer for customer in route.customers)]
        used[stops, np.roll(stops, -1)] = True
    dear = ~used & (rng.random(used.shape) < 0.2) & np.isfinite(instance.distances)
    size = 10.0 ** rng.integers(8, 15)
    matrices = {name: np.where(dear, size, getattr(instance, name)) for name in ("distances", "durations")}
    return evolve(instance, **matrices), optimum, optimum


CHANGES = [rescaled, shifted, with_shifted_customers, with_a_dear_vehicle, with_a_dear_arc]


def optimum_of(instance):
    return evaluate(instance, enumerated_optimum(instance)).objective


def near(instance, one, other):
    return proves(instance, one, other) and proves(instance, other, one)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("change", CHANGES)
def test_the_optimum_moves_as_it_should_and_is_proved(change, seed):
    rng = np.random.default_rng([seed, CHANGES.index(change)])
    plain = drawn(rng)
    instance, least, most = change(rng, plain, optimum_of(plain))
    optimum = optimum_of(instance)
    assert proves(instance, optimum, least)
    assert proves(instance, most, optimum)
    assert lower_bound(instance) <= optimum
    for stream in (solve_flow(instance), solve_partition(instance, enumerate_routes(instance))):
        reports = list(stream)
        assert all(proves(instance, optimum, report.lower_bound) for report in reports)
        assert reports[-1].finished
        assert near(instance, reports[-1].objective, optimum)
    end = last(exact(Key(seed), instance, warm_up=3))
    assert end.lower_bound == end.objective
    assert near(instance, end.objective, optimum)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("change", [shifted, with_a_dear_vehicle])
def test_a_working_day_is_proved_on_any_clock_and_beside_a_dear_vehicle(change, seed):
    rng = np.random.default_rng([seed, CHANGES.index(change)])
    plain = drawn(rng, among=[*RULES, *DAY])
    instance = change(rng, plain, optimum_of(plain))[0]
    optimum, end = optimum_of(instance), last(solve_partition(instance, enumerate_routes(instance)))
    assert lower_bound(instance) <= optimum
    assert end.finished
    assert near(instance, end.objective, optimum)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("change", CHANGES)
def test_with_shared_service_no_bound_exceeds_the_moved_optimum(change, seed):
    rng = np.random.default_rng([seed, CHANGES.index(change)])
    plain = drawn(rng, 3, always=["split_service", "limited_fleet"])
    instance = change(rng, plain, optimum_of(plain))[0]
    end = last(solve_flow(instance, nodes=10))
    assert proves(instance, min(optimum_of(instance), end.objective), max(end.lower_bound, lower_bound(instance)))
    assert end.solution is None or evaluate(instance, end.solution).feasible


@pytest.mark.parametrize("most_routes", [0, 1000])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("last-resort", 82.251),
        ("dear-types", 43.287),
        ("huge-loads", 6.622),
        ("unix-seconds", 70.6035),
        ("unix-milliseconds", 4),
    ],
)
def test_cases_with_extreme_numbers_are_proved(name, optimum, most_routes):
    instance = read(Path(__file__).parent / "numbers" / f"{name}.json")
    end = last(exact(Key(0), instance, warm_up=0, most_routes=most_routes))
    assert end.lower_bound == end.objective == pytest.approx(optimum, abs=1e-3)


def test_one_prohibitive_arc_does_not_make_a_good_plan_optimal(benchmarks):
    instance = read(benchmarks / "cvrplib" / "E-n101-k8.vrp")
    distances = instance.distance_matrix().copy()
    distances[1, 38] = distances[38, 1] = 1e14
    end = last(exact(Key(1), evolve(instance, distances=distances), stop=iterations(0), warm_up=20))
    assert end.lower_bound <= 815


@pytest.mark.parametrize("most_routes", [0, 1000])
def test_where_a_prohibitive_cost_must_be_paid_no_false_proof_is_claimed(most_routes, caplog):
    plain = mixed(Key(2), 6, rules=["capacity"])
    instance = evolve(plain, vehicle_types=[evolve(plain.vehicle_types[0], fixed_cost=1e13)])
    end, optimum = last(exact(Key(0), instance, warm_up=0, most_routes=most_routes)), optimum_of(instance)
    assert end.lower_bound <= optimum + 0.1
    assert end.objective <= optimum + 0.1 if end.lower_bound == end.objective else "no proof is claimed" in caplog.text


def test_a_load_that_fits_only_by_the_tolerance_is_not_ruled_out():
    vans = [VehicleType("van", capacity=0.1, fixed_cost=100)]
    instance = Instance.from_arrays([(0, 0)] + [(3, 4)] * 4, demands=[0.0333336] * 3 + [0.1], vehicle_types=vans)
    end = last(solve_flow(instance))
    assert (end.objective, end.finished) == (220, True)


def test_times_that_the_solver_cannot_resolve_prove_nothing_and_say_so(caplog):
    vans = [VehicleType("van", max_duration=1e12 + 100)]
    windows = [(0, 50), (1e12, 1e12 + 50), (1e12, 1e12 + 20), (3e12, math.inf)]
    instance = Instance.from_arrays([(0, 0), (3, 4), (9, 2), (1, 8), (5, 5)], windows=windows, vehicle_types=vans)
    end = last(solve_flow(instance))
    assert end.lower_bound <= optimum_of(instance)
    assert not end.finished
    assert "too wide a range" in caplog.text


@pytest.mark.parametrize("change", [{"shift": 2e12}, {"time": 1e9, "load": 1e9}, {"time": 1e-4, "load": 1e-2}])
def test_the_stepwise_mip_beats_appending_on_any_clock(change):
    plain = minmax_windows(Key(1), 5, fleet=(1, 0, 1, 1))
    instance = in_other_units(evolve(plain, durations=plain.duration_matrix()), **change)
    appended = evaluate(instance, append(instance, Solution(), priority_order(instance, Solution())))
    end = last(stepwise_mip(Key(1), instance, stop=iterations(2), step_size=2, mend=False))
    assert end.feasible
    assert end.objective < appended.objective - change.get("time", 1)
