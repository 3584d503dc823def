"""The batched evaluator gives the reference evaluator's figures, whatever the rules and however broken the plan."""

import math

import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

from vrpfn import Customer, Depot, Instance, Key, Route, Solution, VehicleType, evaluate, schedule
from vrpfn.evaluation.batch import price_routes, price_solutions
from vrpfn.generate import planted
from vrpfn.testing import instances, keys, planted_instances, solutions

# These add arrays, and each set of arrays is a program to compile. The other rules vary freely in every test.
HEAVY = ("skills", "regions", "several_windows", "split_service", "missing_arcs")


def assert_agrees(instance, plans, *, routes_too=False):
    prices, reports = price_solutions(instance, plans), [evaluate(instance, plan) for plan in plans]
    assert prices.feasible.tolist() == [report.feasible for report in reports]
    for name in ("objective", "cost", "makespan", "total_time"):
        assert getattr(prices, name) == pytest.approx([getattr(report, name) for report in reports], rel=1e-12)
    assert prices.load == pytest.approx([sum(route.load for route in report.routes) for report in reports])
    for violation, report in zip(prices.violation, reports, strict=True):
        assert violation >= sum(found.excess for found in report.violations) - 1e-9
        if all(min(route.amounts) >= 0 and min(route.starts) >= 0 for route in report.routes):
            assert violation == pytest.approx(sum(found.excess for found in report.violations))
    if routes_too:
        assert_routes_agree(instance, [route for plan in plans for route in plan.routes])


def assert_routes_agree(instance, routes):
    routes = [route for route in routes if len(set(route.customers)) == len(route.customers)]
    prices, reports = price_routes(instance, routes), [evaluate(instance, Solution([route])) for route in routes]
    for name in ("cost", "length", "load", "finish", "duration"):
        assert getattr(prices, name) == pytest.approx([getattr(report.routes[0], name) for report in reports])
    own = [[found.excess for found in report.violations if found.route is not None] for report in reports]
    assert prices.feasible.tolist() == [not found for found in own]


def damaged(rng, instance, plan):
    """The plan with one route changed in a way that any rule may forbid."""
    routes = list(plan.routes) or [Route([0])]
    at = rng.integers(len(routes))
    route, report = routes[at], evaluate(instance, Solution([routes[at]])).routes[0]
    nudges = rng.choice([0, 0, 0, 5e-7, -5e-7, 1e-5, -1e-5, 3, -3, 20], len(route.customers))
    routes[at] = [
        lambda: evolve(route, vehicle_type=rng.integers(len(instance.vehicle_types))),
        lambda: evolve(route, depot=rng.integers(len(instance.depots))),
        lambda: evolve(route, customers=rng.permutation(route.customers)),
        lambda: evolve(route, customers=rng.integers(len(instance.customers), size=len(route.customers))),
        lambda: evolve(route, amounts=report.amounts + nudges),
        lambda: evolve(route, starts=np.minimum(report.starts, 1e6) + nudges),
        lambda: evolve(route, starts=np.minimum(report.starts, 1e6) + abs(nudges[0])),
    ][rng.integers(7)]()
    return Solution(routes + [route] * (rng.random() < 0.1))


def variants(key, instance, plans):
    rng = key.numpy()
    stated = [schedule(instance, plan) for plan in plans]
    return [*plans, *stated, *(damaged(rng, instance, plan) for plan in (plans * 2 + stated))]


def has_every_array(pair):
    return pair[0].rules >= set(HEAVY) and any(customer.service_time for customer in pair[0].customers)


@settings(max_examples=40)
@given(planted_instances(including=HEAVY, min_customers=4).filter(has_every_array), keys(), st.data())
def test_agrees_under_all_rules_at_once(pair, key, data):
    instance, plan = pair
    instance = evolve(instance, durations=instance.duration_matrix())  # halves the programs to compile
    others = [data.draw(solutions(instance, shared=True, partial=partial)) for partial in (False, True)]
    assert_agrees(instance, variants(key, instance, [plan, *others]))


@settings(max_examples=5)
@given(instances(), st.data())
def test_agrees_under_any_mix_of_rules(instance, data):
    assert_agrees(instance, [data.draw(solutions(instance, shared=True)) for _ in range(4)])


@settings(max_examples=30)
@given(instances(without=["skills", "regions", "windows", "split_service", "matrices"]), st.data())
def test_agrees_on_routes_that_never_wait(instance, data):
    assert_routes_agree(instance, data.draw(solutions(instance)).routes)


@pytest.mark.parametrize(
    "rules", [("windows", "max_duration", "depot_windows"), ("capacity", "limited_fleet")], ids=len
)
def test_agrees_on_long_routes(rules):
    instance, plan = planted(Key(1), 40, rules=rules)
    assert price_solutions(instance, variants(Key(2), instance, [plan] * 5)).feasible[0]
    assert_agrees(instance, variants(Key(2), instance, [plan] * 5), routes_too=True)


def test_agrees_on_an_instance_too_large_for_a_matrix():
    points = Key(1).numpy().integers(0, 1000, (3_501, 2))
    instance = Instance.from_arrays(points, metric="rounded")
    routes = [Route([3_499, 5, 3_000]), Route([7])]
    lengths = [report.length for report in evaluate(instance, Solution(routes)).routes]
    assert price_routes(instance, routes).length.tolist() == lengths


def test_a_vehicle_leaves_late_to_keep_its_duration_limit():
    customers = [Customer("a", 1, 0, windows=[(0, 2), (30, 40)]), Customer("b", 2, 0, windows=[(41, 50)])]
    instance = Instance([Depot("d", 0, 0)], customers, [VehicleType("van", max_duration=6)])
    prices = price_routes(instance, [Route([0, 1])])
    assert (prices.finish[0], prices.duration[0], prices.violation[0]) == (43, 6, 0)


def test_vehicles_that_share_a_customer_start_in_one_window():
    customer = Customer("a", 10, 0, demand=2, windows=[(0, 6), (20, 30)])
    fleet = [VehicleType("fast", speed=2), VehicleType("slow")]
    instance = Instance([Depot("d", 0, 0)], [customer], fleet, split_service=True)
    fast, slow = Route([0], amounts=[1]), Route([0], vehicle_type=1, amounts=[1])
    prices = price_solutions(instance, [Solution([fast, slow]), Solution([evolve(fast, starts=[5]), slow])])
    assert prices.total_time.tolist() == [55, 40]
    assert prices.feasible.tolist() == [True, False]


def test_a_missing_arc_costs_infinity_even_at_no_cost_per_distance():
    instance = Instance.from_arrays(distances=[[0, 1], [None, 0]], vehicle_types=[VehicleType("v", distance_cost=0)])
    prices = price_routes(instance, [Route([0])])
    assert (prices.cost[0], prices.violation[0]) == (math.inf, 1)
