import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vrpfn import InputError, Instance, Route, Rule, Solution, VehicleType, evaluate
from vrpfn.io import case
from vrpfn.split import karagul_split, ochi_split
from vrpfn.split._residual import CUT_GREEDILY
from vrpfn.testing import instances, tours


def by_id(instance, solution):
    return [
        ("-".join(instance.customers[c].id for c in route.customers), instance.vehicle_types[route.vehicle_type].id)
        for route in solution.routes
    ]


def line(demands, *fleet, **options):
    points = [(at, 0) for at in range(len(demands) + 1)]
    return Instance.from_arrays(points, demands=demands, vehicle_types=fleet, **options)


@pytest.mark.parametrize(
    ("split", "name", "order", "routes", "cost"),
    [
        (ochi_split, "karagul-sample-1", "732465", [("7-3", "t2"), ("2-4", "t2"), ("6", "t1"), ("5", "t1")], 2632),
        (karagul_split, "karagul-sample-2", "742365", [("7-4", "t2"), ("2", "t1"), ("3-6", "t2"), ("5", "t1")], 4187),
    ],
)
def test_the_papers_worked_examples_come_out_route_for_route(split, name, order, routes, cost):
    instance = case(name)
    solution = split(instance)([int(label) - 2 for label in order])
    assert by_id(instance, solution) == routes
    assert evaluate(instance, solution).objective == cost


@settings(max_examples=150)
@given(
    st.data(), instances(min_customers=0) | instances(among=CUT_GREEDILY), st.sampled_from([karagul_split, ochi_split])
)
def test_a_cut_keeps_the_order_and_breaks_no_rule_but_by_leaving_customers_out(data, instance, split):
    tour = data.draw(tours(instance))
    solution = split(instance, tour)
    assert solution.giant_tour == tuple(customer for customer in tour if customer in solution.giant_tour)
    violations = evaluate(instance, solution).violations
    assert {violation.rule for violation in violations} <= {Rule.UNSERVED}
    if "limited_fleet" not in instance.rules:
        kinds = range(len(instance.vehicle_types))
        for violation in violations:
            alone = [Route([violation.customer], vehicle_type=k, depot=d) for k in kinds for d in instance.depots_of(k)]
            reports = [evaluate(instance, Solution([route])) for route in alone]
            assert all(any(v.rule != Rule.UNSERVED for v in report.violations) for report in reports)


@pytest.mark.parametrize("longest", [1, 2, 5, 6, 37, 100])
def test_a_route_takes_customers_until_the_next_would_break_a_rule(longest):
    instance = line([0] * 100, VehicleType("van", count=1, max_distance=2 * longest))
    assert karagul_split(instance, range(100)).giant_tour == tuple(range(longest))


def test_residuals_tie_although_decimals_add_up_inexactly():
    instance = line(
        [0.1, 0.2, 0.3], VehicleType("small", capacity=0.1), VehicleType("large", capacity=0.6000000000000002)
    )
    assert karagul_split(instance, (0, 1, 2)) == Solution([Route([0, 1, 2], vehicle_type=1)])


def test_a_free_vehicle_with_no_capacity_limit_leaves_no_residual_cost():
    instance = line([1, 1], VehicleType("hired", capacity=3, fixed_cost=5), VehicleType("own"))
    assert ochi_split(instance, (0, 1)).routes == (Route([0, 1], vehicle_type=1),)
    assert karagul_split(instance, (0, 1)).routes == (Route([0, 1], vehicle_type=0),)


def test_a_type_is_used_only_while_it_lasts():
    instance = line([2, 2, 2], VehicleType("snug", capacity=2, count=1), VehicleType("roomy", capacity=5))
    assert [route.vehicle_type for route in karagul_split(instance, (0, 1, 2)).routes] == [0, 1]


def test_a_route_leaves_from_the_cheaper_depot():
    fleet = [VehicleType("van", capacity=1)]
    instance = Instance.from_arrays([(0, 0), (9, 0), (8, 0), (1, 0)], depots=2, demands=[1, 1], vehicle_types=fleet)
    assert [route.depot for route in karagul_split(instance, (0, 1)).routes] == [1, 0]


def test_a_route_ends_before_it_grows_too_long():
    instance = line([1, 1, 1], VehicleType("van", max_duration=6), service_times=[1, 1, 0])
    assert [route.customers for route in karagul_split(instance, (0, 1, 2)).routes] == [(0, 1), (2,)]


def test_a_route_passes_a_customer_with_no_way_home():
    instance = Instance.from_arrays(distances=[[0, 1, 1], [math.inf, 0, 1], [1, 1, 0]])
    assert karagul_split(instance, (0, 1)) == Solution([Route([0, 1])])


def test_a_tour_with_a_customer_twice_is_refused():
    with pytest.raises(InputError, match="twice"):
        ochi_split(case("karagul-sample-1"), (0, 0))
