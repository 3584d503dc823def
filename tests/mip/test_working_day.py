"""Bounds, route enumeration, recombination and amounts under the rules of a working day, and under users' own."""

import csv
import math
from pathlib import Path
from unittest import mock

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toolz import last

from vrpfn import (
    Customer,
    Depot,
    Instance,
    Key,
    Route,
    RoutePool,
    Solution,
    UnsupportedRuleError,
    VehicleType,
    evaluate,
    mip,
    read,
)
from vrpfn.bounds import _network, has_bound, lower_bound
from vrpfn.generate import ALL_RULES, mixed, planted
from vrpfn.methods import exact, stepwise_mip
from vrpfn.mip import best_amounts, enumerate_routes, recombine, sift, solve_partition
from vrpfn.mip._columns import price
from vrpfn.model import Break, Reload
from vrpfn.model._tables import InstanceTables
from vrpfn.rules import route_rule
from vrpfn.testing import enumerated_optimum, instances, planted_instances, solutions

CASES = Path(__file__).parent.parent / "cases" / "rules"
OPTIMA = dict(list(csv.reader((CASES / "optima.csv").read_text().splitlines()))[1:])
BUILT_IN = [rule for rule in ALL_RULES if rule != "own_rules"]


def optimum_of(instance):
    plan = enumerated_optimum(instance)
    return math.inf if plan is None else evaluate(instance, plan).objective


def paying(cost):
    """A rule of the user's that prices a route by its number of customers."""
    return route_rule(
        visit=lambda vehicle, stop: 0 if stop.is_depot else 1,
        join=lambda first, leg, second: first + second,
        cost=lambda vehicle, stops: cost(stops),
    )


@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimum_of_each_case_is_proved(name):
    instance = read(CASES / name)
    end = last(exact(Key(1), instance, warm_up=0))
    assert end.lower_bound == end.objective == pytest.approx(float(OPTIMA[name]), abs=1e-6)
    assert lower_bound(instance) <= end.objective
    assert evaluate(instance, end.best).feasible


@settings(max_examples=80)
@given(instances(among=BUILT_IN, without=["split_service"], max_customers=4))
def test_partitioning_all_routes_agrees_with_enumeration_and_the_quick_bound_stays_below(instance):
    optimum, reports = optimum_of(instance), list(solve_partition(instance, enumerate_routes(instance)))
    assert all(report.lower_bound <= optimum * (1 + 1e-7) for report in reports)
    assert reports[-1].finished
    assert reports[-1].objective == pytest.approx(optimum)
    assert lower_bound(instance) <= optimum
    with mock.patch.object(_network, "_DENSE", 0):
        assert lower_bound(instance) <= optimum


@given(planted_instances(among=BUILT_IN, including=["split_service"], max_customers=5))
def test_no_quick_bound_exceeds_a_plan_that_shares_customers(pair):
    assert lower_bound(pair[0]) <= evaluate(*pair).objective


def test_the_quick_bound_counts_prizes_wages_lateness_and_trips():
    def bound(customers, **vehicle):
        return lower_bound(Instance([Depot("d", 0, 0)], customers, [VehicleType("van", **vehicle)]))

    assert bound([Customer("a", 3, 4, prize=2), Customer("b", 0, 50, prize=7)]) == pytest.approx(9)
    assert bound([Customer("a", 3, 4, group="g"), Customer("b", 0, 50, group="g")]) == pytest.approx(10)
    assert bound([Customer("a", 3, 4, service_time=2, due=1, late_cost=3)], time_cost=2) == pytest.approx(10 + 24 + 12)
    full = [Customer(name, 3, 4, pickup=5) for name in "ab"]
    assert bound(full, capacity=5, count=1, max_trips=2, fixed_cost=100) == pytest.approx(120)
    assert bound(full, capacity=5, count=1) == math.inf


@settings(max_examples=40)
@given(planted_instances(among=ALL_RULES, max_customers=5), st.data())
def test_recombining_gives_a_feasible_plan_that_is_no_worse_than_its_start(pair, data):
    instance, start = pair
    pool = RoutePool(route for _ in range(4) for route in data.draw(solutions(instance)).routes)
    report = evaluate(instance, recombine(instance, sift(instance, pool, start=start, keep=4), start=start))
    assert report.feasible
    assert report.objective <= evaluate(instance, start).objective + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_quick_prices_are_the_reference_evaluators(seed):
    rng = np.random.default_rng(seed)
    unwanted = "prizes" if seed % 2 else "makespan"
    instance, plan = planted(
        Key(seed), 6, rules=[rule for rule in ALL_RULES if rule != unwanted and rng.random() < 0.4]
    )
    routes = [attrs.evolve(route, starts=None) for route in plan.routes]
    for size in rng.integers(1, 5, 60):
        kind, home, other = rng.integers([len(instance.vehicle_types), len(instance.depots), len(instance.depots)])
        reloads = [Reload(rng.integers(size + 1), other)] * (rng.random() < 0.3)
        routes.append(Route(rng.permutation(6)[:size], vehicle_type=kind, depot=home, reloads=reloads))
    quick, plain = (price(InstanceTables(instance), routes, quick=quick).price for quick in (True, False))
    assert np.isfinite(plain).any()
    assert quick == pytest.approx(plain)


@pytest.mark.parametrize("seed", range(6))
def test_recombining_finds_the_optimum_with_prizes_groups_shipments_and_reloads(seed):
    instance = mixed(Key(seed), 6, rules=["capacity", "prizes", "groups", "shipments", "reloads", "limited_fleet"])
    pool = enumerate_routes(instance)
    optimum = last(solve_partition(instance, pool)).objective
    for columns in (0, 2000):
        assert evaluate(instance, recombine(instance, pool, columns=columns)).objective == pytest.approx(optimum)


def test_sifting_keeps_the_route_that_is_worth_its_prizes():
    customers = [Customer("near", 1, 0, prize=5), Customer("far", 0, 50, prize=5), Customer("also", 0, 60, prize=5)]
    instance = Instance([Depot("d", 0, 0)], customers, [VehicleType("van")])
    pool = RoutePool([Route([1]), Route([1, 2]), Route([0, 1]), Route([0])])
    assert sift(instance, pool, keep=1).routes == (Route([0]),)
    assert recombine(instance, RoutePool([Route([1])])) == Solution()


@pytest.mark.parametrize("objective", ["cost", "makespan"])
@pytest.mark.parametrize(("cost", "routes"), [(lambda stops: 50 * stops**2, 3), (lambda stops: -50 * stops**2, 1)])
def test_own_costs_decide_a_recombination_and_allow_no_bound(objective, cost, routes):
    plain = Instance.from_arrays([(0, 0), (9, 0), (9, 1), (9, 3)], objective=objective)
    instance, pool = attrs.evolve(plain, own_rules=[paying(cost)]), enumerate_routes(plain)
    start = Solution([Route([0, 1]), Route([2])])
    assert len(recombine(instance, pool, start=start).routes) == routes
    end = last(solve_partition(instance, pool))
    assert (len(end.solution.routes), end.lower_bound, end.finished) == (routes, -math.inf, False)


def test_an_own_rule_is_refused_by_whatever_bounds_or_proves():
    instance = attrs.evolve(mixed(Key(1), 3), own_rules=[paying(float)])
    assert not has_bound(instance)
    assert not mip.model_fits(instance)
    for part in (lower_bound, enumerate_routes, mip.solve_flow, lambda instance: exact(Key(1), instance)):
        with pytest.raises(UnsupportedRuleError, match="own_rules"):
            part(instance)


@pytest.mark.parametrize(
    "part",
    [
        lambda instance, plan: mip.solve_flow(instance),
        lambda instance, plan: mip.cover(instance, RoutePool(plan.routes)),
        lambda instance, plan: mip.append(instance, plan, []),
        lambda instance, plan: mip.extend(instance, plan, []),
        lambda instance, plan: mip.reroute(instance, plan, plan.routes),
        lambda instance, plan: mip.priority_order(instance, plan),
        lambda instance, plan: mip.longest_and_shortest(Key(1), instance, plan),
        lambda instance, plan: stepwise_mip(Key(1), instance),
        best_amounts,
    ],
)
def test_the_other_models_refuse_breaks_by_name(part):
    with pytest.raises(UnsupportedRuleError, match="breaks"):
        part(*planted(Key(1), 4, rules=["breaks", "makespan", "limited_fleet"]))


def test_no_proof_is_claimed_where_better_times_may_exist(caplog):
    van = VehicleType("van", time_cost=1, breaks=[Break((2, 30), 4)])
    customers = [Customer("a", 3, 4, due=5, late_cost=2), Customer("b", 9, 0, windows=[(25, 40)])]
    end = last(exact(Key(1), Instance([Depot("d", 0, 0)], customers, [van]), warm_up=0))
    assert end.feasible
    assert end.lower_bound < end.objective
    assert "no proof is claimed" in caplog.text


@settings(max_examples=40)
@given(planted_instances(among=BUILT_IN, including=["split_service"], without=["breaks"], max_customers=5))
def test_best_amounts_keep_a_plan_feasible_and_no_worse(pair):
    instance, plan = pair
    report = evaluate(instance, best_amounts(instance, plan))
    assert report.feasible
    assert report.objective <= evaluate(instance, plan).objective + 1e-9


@pytest.mark.parametrize(
    ("field", "slow", "expected"),
    [
        ({}, {}, 6),
        ({}, {"shift": (4, None)}, 4),
        ({"demand": {"kg": 12, "m3": 6}}, {"capacity": {"m3": 1}}, 2),
        ({"pickup": 24}, {"capacity": 6}, 3),
    ],
)
def test_best_amounts_weigh_shifts_dimensions_and_pickups(field, slow, expected):
    terms = {"returns": False, "service_rates": {"hunt": 1}}
    customer = Customer("field", 3, 4, **{"demand": 12, "service_type": "hunt", **field})
    ships = [VehicleType("one", **terms, **slow), VehicleType("two", **terms)]
    options = {"objective": "makespan", "split_service": True, "dimensions": ["kg", "m3"]}
    instance = Instance([Depot("port", 0, 0)], [customer], ships, **options)
    plan = best_amounts(instance, Solution([Route([0]), Route([0], vehicle_type=1)]))
    assert plan.routes[0].amounts == pytest.approx([expected])


@pytest.mark.parametrize("clock", [0, 1.7e9])
def test_best_amounts_wait_for_the_release_of_a_later_trip(clock):
    ship = VehicleType("ship", returns=False, service_rates={"hunt": 1}, max_trips=2, reload_time=1)
    customers = [Customer("field", 3, 4, demand=20, service_type="hunt"), Customer("late", 0, 1, release=clock + 30)]
    port = Depot("port", 0, 0, window=(clock, None))
    instance = Instance([port], customers, [ship], objective="makespan", split_service=True)
    plan = best_amounts(instance, Solution([Route([0, 1], reloads=[Reload(1, 0)]), Route([0])]))
    assert evaluate(instance, plan).makespan == clock + 31
    assert np.array([route.amounts[0] for route in plan.routes]) == pytest.approx([19, 1], abs=1e-3)


def test_a_start_with_wasteful_times_is_not_the_proved_plan():
    instance = Instance([Depot("d", 0, 0)], [Customer("a", 3, 4, late_cost=1)], [VehicleType("van")])
    end = last(solve_partition(instance, RoutePool(), start=Solution([Route([0], starts=[50])])))
    assert (end.objective, end.finished) == (15, True)
