"""The chart's bounds, in single precision, hide no insertion that a look at every arc would choose."""

import numpy as np
import pytest
from attrs import evolve

from tests.units import in_other_units
from vrpfn import Customer, Depot, Instance, Key, Solution, VehicleType, evaluate, generate, moves
from vrpfn._kernels._step import workspace

RULES = ["capacity", "open_routes", "several_depots", "max_duration", "depot_windows", "skills", "regions", "shifts"]
RULES += ["asymmetric", "dimensions", "pickups", "shipments", "releases", "paid_time", "breaks", "end_depots"]
RULES += ["soft_deadlines", "max_stops", "limited_fleet", "skill_sets"]
GREEDY = moves.reinsert(blink=0, upgrade=1, invest=0, rehome=0)


def is_charted(instance):
    with workspace(instance, Solution()) as space:
        return space.w.problem.charted


def check_insertions(instance, plan, customers):
    assert is_charted(instance)
    # With rounded distances, a shipment's delivery can make the route shorter than its pickup alone would.
    slack = 2 * max(kind.distance_cost for kind in instance.vehicle_types) * bool(instance.shipments)
    for customer in customers:
        rest = moves.without([customer], plan)
        found, best = (
            evaluate(instance, moves.refit()(Key(1), instance, step(Key(1), instance, rest)))
            for step in (GREEDY, moves.insert_cheapest())
        )
        assert found.feasible >= best.feasible
        assert not best.feasible or found.objective <= best.objective * (1 + 1e-6) + slack


def drawn(seed, always):
    rng = np.random.default_rng(seed)
    return generate.planted(Key(seed), 40, rules=[*always, *(rule for rule in RULES if rng.random() < 0.25)])


@pytest.mark.parametrize("always", [["windows"], ["reloads", "capacity"], ["windows", "reloads", "capacity"]], ids=str)
@pytest.mark.parametrize("seed", range(12))
def test_under_a_mix_of_rules(seed, always):
    check_insertions(*drawn(seed, always), range(0, 40, 4))


@pytest.mark.parametrize("change", [{"shift": 2e9}, {"time": 1e9}, {"cost": 1e9, "load": 1e9}, {"cost": 1e-6}], ids=str)
def test_at_any_scale(change):
    instance, plan = generate.planted(Key(3), 40, rules=["capacity", "windows", "max_duration", "depot_windows"])
    instance = evolve(instance, distances=instance.distance_matrix(), durations=instance.duration_matrix())
    check_insertions(in_other_units(instance, **change), plan, range(0, 40, 2))


@pytest.mark.parametrize("metric", ["euclidean", "rounded", "truncated", "haversine"])
def test_windows_that_leave_no_second_to_spare(metric):
    points = np.random.default_rng(1).uniform(0, 30, (31, 2))
    free = Instance.from_arrays(points, demands=[1] * 30, vehicle_types=[VehicleType("van", capacity=6)], metric=metric)
    plan = GREEDY(Key(1), free, Solution())
    starts = {}
    for route in plan.routes:
        places = [0, *(customer + 1 for customer in route.customers)]
        starts |= dict(zip(route.customers, np.cumsum(list(map(free.distance, places, places[1:]))), strict=True))
    tight = evolve(free, customers=[evolve(c, windows=[(starts[at],) * 2]) for at, c in enumerate(free.customers)])
    assert evaluate(tight, plan).feasible
    check_insertions(tight, plan, range(30))


@pytest.mark.parametrize("teams", [3, 40])
def test_more_sets_of_skills_than_a_mask_has_bits(teams):
    rng = np.random.default_rng(teams)
    trades = [f"trade {number}" for number in range(40)]
    customers = [Customer(trade, *rng.uniform(0, 99, 2), windows=[(0, 9999)], skills=[trade]) for trade in trades]
    fleet = [
        VehicleType(f"team {k}", skills=[*trades[k::teams], *rng.choice(trades, 9).tolist()]) for k in range(teams)
    ]
    instance = Instance([Depot("depot", 50, 50)], customers, fleet)
    check_insertions(instance, GREEDY(Key(1), instance, Solution()), range(40))


def test_a_plan_of_many_routes_is_searched_only_near_the_customer():
    instance = generate.mixed(Key(1), 900, rules=["capacity", "windows"])
    small = evolve(instance.vehicle_types[0], capacity=2 * instance.demands.max())
    instance = evolve(instance, vehicle_types=[small])
    plan = GREEDY(Key(1), instance, Solution())
    assert is_charted(instance) and len(plan.routes) > 128 and evaluate(instance, plan).feasible
    assert len(plan.routes) < 1.3 * instance.demands.sum() / small.capacity
