import math
from itertools import permutations

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st
from toolz import last

from vrpfn import InputError, Instance, Key, Route, RoutePool, Solution, VehicleType, evaluate
from vrpfn.generate import fleet_mix
from vrpfn.mip import _choice, cover, enumerate_routes, recombine, solve_partition
from vrpfn.mip._columns import price
from vrpfn.model._tables import InstanceTables
from vrpfn.testing import enumerated_optimum, instances, planted_instances, solutions


def every_route(instance):
    customers, kinds = range(len(instance.customers)), range(len(instance.vehicle_types))
    orders = [order for size in customers for order in permutations(customers, size + 1)]
    return [Route(o, vehicle_type=k, depot=d) for o in orders for k in kinds for d in range(len(instance.depots))]


@given(instances(max_customers=3))
def test_columns_are_priced_as_the_reference_prices_routes(instance):
    routes = every_route(instance)
    for route, found in zip(routes, price(InstanceTables(instance), routes).price, strict=True):
        report = evaluate(instance, Solution([route]))
        sound = all(violation.rule == "unserved" for violation in report.violations)
        assert found == pytest.approx(report.objective if sound else math.inf)


@given(instances(without=["split_service"], max_customers=4), st.sampled_from([recombine, cover]))
def test_a_pool_of_all_routes_gives_the_optimum(instance, choose):
    best, found = enumerated_optimum(instance), choose(instance, RoutePool(every_route(instance)))
    if best is None:
        assert found is None
    elif choose is recombine or not (
        instance.distances is not None or instance.durations is not None or instance.metric != "euclidean"
    ):
        assert evaluate(instance, found).feasible
        assert evaluate(instance, found).objective == pytest.approx(evaluate(instance, best).objective)


@given(planted_instances(), st.sampled_from([recombine, cover]), st.data())
def test_the_answer_is_feasible_and_never_worse_than_the_start(pair, choose, data):
    instance, start = pair
    pool = RoutePool(route for _ in range(4) for route in data.draw(solutions(instance)).routes)
    report = evaluate(instance, choose(instance, pool, start=start))
    assert report.feasible
    assert report.objective <= evaluate(instance, start).objective * (1 + 1e-10)


def test_shares_from_different_plans_are_trimmed_to_the_demand():
    vans = [VehicleType("van", capacity=6)]
    instance = Instance.from_arrays(
        [(0, 0), (5, 0), (5, 1), (5, -1)], demands=[4] * 3, vehicle_types=vans, split_service=True
    )
    pool = RoutePool([Route([1, 0], amounts=[4, 2]), Route([2, 0], amounts=[4, 2]), Route([0]), Route([1]), Route([2])])
    plan = recombine(instance, pool)
    assert len(plan.routes) == 2
    assert evaluate(instance, plan).feasible
    roomy = attrs.evolve(instance, vehicle_types=[VehicleType("van", capacity=7)])
    plan = recombine(roomy, RoutePool([Route([1, 0], amounts=[4, 3]), Route([2, 0], amounts=[4, 3])]))
    assert evaluate(roomy, plan).feasible


def test_only_a_cover_can_use_routes_that_overlap():
    instance = Instance.from_arrays([(0, 0), (0, 1), (5, 1), (-4, 1)], objective="makespan")
    pool = RoutePool([Route([0, 1]), Route([0, 2])])
    assert recombine(instance, pool) is None
    assert evaluate(instance, cover(instance, pool)).feasible


@pytest.mark.parametrize("seed", range(4))
def test_dropping_columns_by_reduced_cost_loses_no_proof(monkeypatch, seed):
    instance = fleet_mix(Key(seed), 9)
    pool = enumerate_routes(instance)
    whole = last(solve_partition(instance, pool))
    monkeypatch.setattr(_choice, "_FIRST_COLUMNS", 5)
    reports = list(solve_partition(instance, pool))
    assert reports[-1].finished
    assert reports[-1].objective == pytest.approx(whole.objective)


def test_no_time_and_no_routes_leave_the_start():
    instance, start = Instance.from_arrays([(0, 0), (3, 4), (6, 8)]), Solution([Route([0]), Route([1])])
    assert recombine(instance, RoutePool([Route([0, 1])]), start=start, seconds=0) == start
    assert recombine(instance, RoutePool(), start=start) == start
    assert recombine(instance, RoutePool([Route([])])) is None


@pytest.mark.parametrize(
    ("pool", "options", "cause"),
    [
        ([Route([0])], {}, "RoutePool"),
        (RoutePool([Route([7])]), {}, "customer 7"),
        (RoutePool(), {"nodes": -1}, "nodes"),
    ],
)
def test_bad_arguments_are_named(pool, options, cause):
    with pytest.raises(InputError, match=cause):
        recombine(Instance.from_arrays([(0, 0), (3, 4)]), pool, **options)
