"""The meaning of cost, on a rectangle whose sides are 3 and 4 and whose diagonals are 5."""

import math

import pytest

from vrpfn import (
    Break,
    Customer,
    Depot,
    InputError,
    Instance,
    Reload,
    Route,
    Rule,
    Shipment,
    Solution,
    VehicleType,
    evaluate,
    schedule,
)
from vrpfn.rules import route_rule

POINTS = {"a": (0, 3), "b": (4, 3), "c": (4, 0)}
ROUND = [Route([0, 1, 2])]  # reaches a at 3, b at 7, c at 10 and the depot at 14
HALVES = [Route([0, 1], amounts=[2, 1]), Route([1, 2], amounts=[1, 2])]  # reach b at 7 and at 5
TWICE = [Route([0, 1, 2], reloads=[Reload(1, 0)])]  # reloads at 6, and reaches b at 11, c at 14 and the depot at 18
SHORT = route_rule(
    visit=lambda vehicle, stop: 0.0,
    join=lambda first, leg, second: first + leg.distance + second,
    excess=lambda vehicle, length: length - 9,
)


def rectangle(*, van=None, window=None, a=None, b=None, c=None, **options):
    extras = {"a": a, "b": b, "c": c}
    customers = [Customer(name, *point, **{"demand": 2, **(extras[name] or {})}) for name, point in POINTS.items()]
    depots = [Depot("yard", 0, 0, window=window), Depot("port", 8, 0)]
    return Instance(depots, customers, [VehicleType("van", **van or {})], **options)


def report(routes=ROUND, **changes):
    return evaluate(rectangle(**changes), Solution(routes))


def closed(origin, target):
    matrix = rectangle().distance_matrix().copy()
    matrix[origin, target] = math.inf
    return matrix


def test_cost_is_fixed_plus_distance_over_the_used_vehicles():
    found = report([Route([0, 1]), Route([2], depot=1)], van={"fixed_cost": 10, "distance_cost": 2})
    assert [(route.length, route.load, route.cost) for route in found.routes] == [(12, 4, 34), (8, 2, 26)]
    assert (found.objective, found.feasible) == (60, True)


def test_makespan_is_the_last_finish():
    found = report([Route([0, 1]), Route([2])], objective="makespan", van={"speed": 2})
    assert (found.objective, found.total_time, found.cost) == (6, 10, 20)


def test_an_open_route_ends_with_its_last_service():
    (route,) = report(van={"returns": False}, c={"service_time": 1}).routes
    assert (route.length, route.finish) == (10, 11)


def test_a_schedule_has_travel_waiting_and_service_by_amount():
    dig = {"service_time": 1, "service_type": "dig", "windows": [(0, 2), (9, 20)]}
    (route,) = report(van={"service_rates": {"dig": 0.5}}, b=dig, window=(1, None)).routes
    assert (route.arrivals, route.starts, route.ends) == ((4, 8, 17), (4, 9, 17), (4, 14, 17))
    assert (route.departure, route.finish, route.duration) == (1, 21, 20)


def test_matrices_are_read_from_row_to_column_and_durations_set_only_time():
    instance = Instance.from_arrays(distances=[[0, 1], [10, 0]], durations=[[0, 100], [1000, 0]])
    (route,) = evaluate(instance, Solution([Route([0])])).routes
    assert (route.cost, route.starts, route.finish) == (11, (100,), 1100)


# Each case breaks one rule: the routes, the instance's changes, and the violation's route, customer and excess.
BROKEN = [
    (Rule.UNSERVED, [Route([0, 2])], {}, (None, 1, 1)),
    (Rule.REPEATED, HALVES, {}, (None, 1, 1)),
    (Rule.REPEATED, [Route([1, 0, 1, 2], amounts=[1, 2, 1, 2])], {"split_service": True}, (None, 1, 1)),
    (Rule.AMOUNT, [Route([0, 1, 2], amounts=[2, 2, 0.5])], {}, (None, 2, 1.5)),
    (Rule.AMOUNT, [*ROUND, Route([1], amounts=[0])], {"split_service": True}, (None, 1, 0.002)),
    (Rule.CAPACITY, ROUND, {"van": {"capacity": 3.5}}, (0, None, 2.5)),
    (Rule.FLEET, [Route([0]), Route([1]), Route([2], depot=1)], {"van": {"count": 1}}, (None, None, 2)),
    (Rule.DEPOT, ROUND, {"van": {"depot": "port"}}, (0, None, 1)),
    (Rule.SKILL, ROUND, {"b": {"service_type": "dig"}}, (0, 1, 1)),
    (Rule.SKILL, ROUND, {"b": {"service_type": "dig"}, "van": {"service_rates": {"dig": 0}}}, (0, 1, 1)),
    (Rule.REGION, ROUND, {"a": {"region": "west"}, "c": {"region": "east"}}, (0, None, 1)),
    (Rule.ARC, ROUND, {"distances": closed(2, 3)}, (0, None, 1)),
    (Rule.ARC, ROUND, {"durations": closed(4, 0)}, (0, None, 1)),
    (Rule.TIMING, [Route([0, 1, 2], starts=[3, 5, 10])], {}, (0, 1, 2)),
    (Rule.WINDOW, ROUND, {"c": {"windows": [(0, 2), (4, 7)]}}, (0, 2, 3)),
    (Rule.WINDOW, [Route([0, 1, 2], starts=[3, 7, 10])], {"c": {"windows": [(12, 20)]}}, (0, 2, 2)),
    (
        Rule.SYNCHRONY,
        [Route([0, 1], amounts=[2, 1], starts=[3, 7]), Route([1, 2], amounts=[1, 2], starts=[5, 8])],
        {"split_service": True, "b": {"windows": [(0, 6), (7, 9)]}},
        (None, 1, 1),
    ),
    (Rule.DURATION, ROUND, {"van": {"max_duration": 10}}, (0, None, 4)),
    (Rule.DEPOT_WINDOW, ROUND, {"window": (2, 13)}, (0, None, 3)),
    (Rule.CAPACITY, ROUND, {"van": {"capacity": 6}, "a": {"pickup": 3}}, (0, None, 1)),
    (
        Rule.CAPACITY,
        ROUND,
        {"dimensions": ["kg", "m3"], "van": {"capacity": {"m3": 1}}, "a": {"demand": {"m3": 3}}},
        (0, None, 2),
    ),
    (Rule.SKILL, ROUND, {"b": {"skills": ["gas", "lift"]}, "van": {"skills": ["gas"]}}, (0, 1, 1)),
    (Rule.SHIPMENT, [Route([0, 1])], {"shipments": [Shipment("a", "c", prize=1)]}, (0, 0, 1)),
    (Rule.TRIPS, TWICE, {}, (0, None, 1)),
    (Rule.RELOAD, TWICE, {"van": {"max_trips": 2, "reload_depots": ["port"]}}, (0, None, 1)),
    (Rule.TIMING, [Route([0, 1, 2], starts=[3, 7, 10])], {"c": {"release": 2}}, (0, 0, 2)),
    (Rule.GROUP, ROUND, {"a": {"group": "g"}, "c": {"group": "g"}}, (None, 2, 1)),
    (Rule.SHIFT, ROUND, {"van": {"shift": (1, 13)}}, (0, None, 2)),
    (
        Rule.BREAK,
        [Route([0, 1, 2], starts=[3, 7, 10], breaks=[20])],
        {"van": {"breaks": [Break((0, 15), 1)]}},
        (0, None, 5),
    ),
    (Rule.DISTANCE, ROUND, {"van": {"max_distance": 10}}, (0, None, 4)),
    (Rule.STOPS, ROUND, {"van": {"max_stops": 2}}, (0, None, 1)),
    (Rule.OWN, ROUND, {"own_rules": [SHORT]}, (0, None, 5)),
]


@pytest.mark.parametrize(("rule", "routes", "changes", "expected"), BROKEN, ids=[case[0].value for case in BROKEN])
def test_a_broken_rule_is_reported_with_its_place_and_size(rule, routes, changes, expected):
    found = report(routes, **changes)
    assert [(v.rule, v.route, v.customer, v.excess) for v in found.violations] == [(rule, *expected)]
    assert not found.feasible


def test_every_rule_has_a_case():
    assert {case[0] for case in BROKEN} == set(Rule)


@pytest.mark.parametrize(("short", "feasible"), [(0, True), (9e-7, True), (2e-6, False)])
def test_a_limit_holds_within_a_millionth(short, feasible):
    assert report(van={"capacity": 6 - short}).feasible == feasible
    assert report(c={"windows": [(0, 10 - short)]}).feasible == feasible


def test_a_missing_arc_blocks_one_direction_only():
    assert report(distances=closed(2, 3)).cost == math.inf
    assert report([Route([2, 1, 0])], distances=closed(2, 3)).cost == 14


def test_a_vehicle_leaves_just_late_enough_for_its_duration_limit():
    found = report(van={"max_duration": 16}, c={"windows": [(30, 40)]})
    assert found.feasible
    assert (found.routes[0].departure, found.routes[0].starts, found.routes[0].finish) == (18, (21, 25, 30), 34)


def test_leaving_late_may_move_a_visit_to_its_next_window():
    found = report(van={"max_duration": 16}, a={"windows": [(0, 4), (26, 27)]}, c={"windows": [(30, 40)]})
    assert found.feasible
    assert (found.routes[0].departure, found.routes[0].starts) == (23, (26, 30, 33))


def test_a_wait_that_no_departure_avoids_breaks_the_duration_limit():
    found = report(van={"max_duration": 16}, a={"windows": [(0, 4)]}, c={"windows": [(30, 40)]})
    assert [violation.rule for violation in found.violations] == [Rule.DURATION]


def test_vehicles_that_share_a_customer_wait_for_a_common_window():
    found = report(HALVES, split_service=True, b={"windows": [(0, 6), (20, 25)]})
    assert found.feasible
    assert [route.starts for route in found.routes] == [(3, 20), (20, 23)]


def test_a_written_schedule_evaluates_the_same():
    instance = rectangle(van={"max_duration": 16}, c={"windows": [(30, 40)]})
    written = schedule(instance, Solution(ROUND))
    assert written == Solution([Route([0, 1, 2], amounts=[2, 2, 2], starts=[21, 25, 30])])
    assert evaluate(instance, written) == evaluate(instance, Solution(ROUND))


def test_no_customers_need_no_routes():
    found = evaluate(Instance.from_arrays([(0, 0)]), Solution())
    assert (found.objective, found.feasible) == (0, True)


@pytest.mark.parametrize(
    ("route", "message"),
    [(Route([3]), "customer 3"), (Route([0], vehicle_type=1), "vehicle type 1"), (Route([0], depot=2), "depot 2")],
)
def test_a_position_that_the_instance_lacks_is_refused(route, message):
    with pytest.raises(InputError, match=f"route 1 refers to {message}"):
        report([route])
