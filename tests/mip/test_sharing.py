import math
import pickle
from collections import defaultdict
from itertools import permutations, product

import attrs
import pytest
from hypothesis import given, settings
from toolz import last

from vrpfn import Customer, Depot, Instance, Key, Route, Solution, VehicleType, evaluate
from vrpfn.mip import best_amounts, change_window, solve_flow
from vrpfn.testing import check_step, keys, planted_instances

shared_plans = planted_instances(including=["split_service"], max_customers=5)


def bare(plan):
    return Solution(attrs.evolve(route, amounts=None, starts=None) for route in plan.routes)


def assert_shares_properly(instance, plan):
    visits = defaultdict(list)
    for route, report in zip(plan.routes, evaluate(instance, plan).routes, strict=True):
        for customer, amount, start in zip(route.customers, report.amounts, report.starts, strict=True):
            visits[customer].append((amount, start))
    for at, customer in enumerate(instance.customers):
        amounts, starts = zip(*visits[at], strict=True)
        assert sum(amounts) == pytest.approx(customer.demand, abs=1e-9)
        windows = customer.windows or [(0, math.inf)]
        assert any(opens - 1e-6 <= min(starts) and max(starts) <= closes + 1e-6 for opens, closes in windows)


@settings(max_examples=120)
@given(shared_plans)
def test_amounts_add_up_and_all_who_share_start_in_one_window(pair):
    instance, plan = pair
    found = best_amounts(instance, bare(plan))
    assert bare(found) == bare(plan)
    assert evaluate(instance, found).feasible
    assert evaluate(instance, found).objective <= evaluate(instance, plan).objective + 1e-6
    assert_shares_properly(instance, found)


@given(planted_instances(including=["split_service", "several_windows"], max_customers=4), keys())
def test_changing_a_window_keeps_the_plan_feasible(pair, key):
    instance, plan = pair
    moved = change_window()(key, instance, plan)
    assert moved == change_window()(key, instance)(plan)
    assert bare(moved) == bare(plan)
    assert evaluate(instance, moved).feasible
    assert_shares_properly(instance, moved)


@settings(max_examples=40)
@given(planted_instances(including=["split_service"], max_customers=2))
def test_the_flow_model_agrees_with_trying_every_pair_of_routes(pair):
    kind = pair[0].vehicle_types
    fleet = [attrs.evolve(kind[0], id="a", count=1), attrs.evolve(kind[-1], id="b", count=1)]
    instance = attrs.evolve(pair[0], vehicle_types=fleet)
    orders = [order for size in range(3) for order in permutations(range(len(instance.customers)), size)]
    options = [[Route(o, vehicle_type=k, depot=d) for o in orders for d in instance.depots_of(k)] for k in (0, 1)]
    reports = [
        evaluate(instance, best_amounts(instance, plan)) for plan in {Solution(two) for two in product(*options)}
    ]
    end = last(solve_flow(instance))
    assert end.finished
    assert end.objective == pytest.approx(min((r.objective for r in reports if r.feasible), default=math.inf), abs=1e-5)


def test_changing_a_window_obeys_the_laws_of_steps():
    check_step(change_window(), keeps_feasible=True, instances=shared_plans, examples=30)


def two_fields():
    ships = [VehicleType("ship", returns=False, service_rates={"hunt": 1})]
    near = Customer("near", 1, 0, demand=10, service_type="hunt", windows=[(0, 5), (30, 40)])
    far = Customer("far", 100, 0, service_type="hunt")
    return Instance([Depot("port", 0, 0)], [near, far], ships, objective="makespan", split_service=True)


def test_below_the_makespan_amounts_save_total_time():
    ships = [VehicleType(f"{rate}", returns=False, service_rates={"hunt": rate}) for rate in (1, 2)]
    instance = attrs.evolve(two_fields(), vehicle_types=ships)
    plan = best_amounts(instance, Solution([Route([0]), Route([0], vehicle_type=1), Route([1])]))
    assert [route.amounts[0] for route in plan.routes[:2]] == pytest.approx([0.01, 9.99])


def test_a_window_changes_there_and_back():
    plan = Solution([Route([0], amounts=[5]), Route([0], amounts=[5]), Route([1])])
    step = pickle.loads(pickle.dumps(change_window()))
    later = step(Key(0), two_fields(), plan)
    assert [route.starts for route in later.routes[:2]] == [(30,), (30,)]
    assert [route.starts for route in step(Key(0), two_fields(), later).routes[:2]] == [(1,), (1,)]
    assert repr(step) == "change_window()"


def test_routes_that_no_amounts_can_save_come_back_unchanged():
    plan = Solution([Route([1, 0]), Route([0])])
    assert best_amounts(two_fields(), plan) == plan
