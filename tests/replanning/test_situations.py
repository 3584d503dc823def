"""Days small enough to work out by hand. Places lie on a line, and a vehicle drives 1 in a unit of time."""

import attrs
import pytest

from vrpfn import (
    Break,
    Customer,
    Depot,
    InputError,
    Instance,
    Key,
    NoPlanError,
    Reload,
    Route,
    Shipment,
    Solution,
    UnsupportedRuleError,
    VehicleType,
    evaluate,
    replan,
    solve,
)
from vrpfn.moves import reinsert, remove_strings
from vrpfn.replanning import Lock, locked, locks_at
from vrpfn.rules import route_rule
from vrpfn.search import State, chain, iterate, iterations, stages
from vrpfn.testing import enumerated_optimum


def enumeration(key, instance, *, start=None):
    yield State.of(instance, enumerated_optimum(instance) or start)


def line(customers, shipments=(), **van):
    """Customers by name, each a position or a position and its fields; by default it has a demand of 1."""
    entries = ((name, *(entry if isinstance(entry, tuple) else (entry, {}))) for name, entry in customers.items())
    records = [Customer(name, x, 0, **{"demand": 1, "service_time": 1} | fields) for name, x, fields in entries]
    return Instance([Depot("yard", 0, 0)], records, [VehicleType("van", **{"count": 2} | van)], shipments=shipments)


def timetable(instance, *routes, **options):
    """Each route of the new day as "a 2, reload 5, ...", by its label."""
    plan = replan(instance, Solution(routes), method=enumeration, **options).solution
    days = {}
    for number, route in enumerate(plan.routes, 1):
        stops = [(start, instance.customers[c].id) for c, start in zip(route.customers, route.starts, strict=True)]
        stops += [(r.start, "reload") for r in route.reloads] + [(start, "break") for start in route.breaks or ()]
        days[route.label or str(number)] = ", ".join(f"{name} {round(start, 4):g}" for start, name in sorted(stops))
    return days


@pytest.mark.parametrize(("at", "visits"), [(0, 0), (0.1, 1), (2, 1), (3, 1), (3.1, 2), (99, 2)])
def test_a_visit_is_locked_once_its_vehicle_has_set_out_for_it(at, visits):
    assert locks_at(line({"a": 2, "b": 4}), Solution([Route([0, 1])]), at)[0].visits == visits


def test_a_vehicle_without_a_capacity_takes_a_new_job_on_its_way():
    day = line({"a": 2, "b": (4, {"windows": [(7, 8)]}), "new": (3, {"windows": [(0, 5)]})})
    assert timetable(day, Route([0, 1]), at=1) == {"1": "a 2, new 4, b 7"}


def test_a_new_delivery_needs_a_trip_that_leaves_later_but_a_pickup_does_not():
    day = line({"a": 2, "b": 4, "new": -1, "empties": (5, {"demand": 0, "pickup": 1})}, capacity=9, time_cost=1)
    days = timetable(day, Route([0, 1]), at=3.5)
    assert days == {"1": "a 2, b 5, empties 7", "2": "new 4.5"}


def test_beside_a_vehicle_without_a_capacity_a_loaded_one_still_takes_no_new_delivery():
    day = line({"a": 2, "b": -2, "new": 3}, capacity=9, count=1)
    day = attrs.evolve(day, vehicle_types=[*day.vehicle_types, VehicleType("bike", count=1)])
    assert timetable(day, Route([0]), Route([1], vehicle_type=1), at=1) == {"1": "a 2", "2": "b 2, new 8"}


def test_goods_aboard_are_delivered_though_they_were_optional_and_before_any_reload():
    day = line({"a": 2, "b": (4, {"prize": 0}), "new": -1}, capacity=2, count=1, max_trips=2)
    assert timetable(day, Route([0, 1]), at=1) == {"1": "a 2, b 5, reload 10, new 11"}


@pytest.mark.parametrize(
    ("at", "day"), [(4, "a 2, reload 5, new 7, break 9"), (9.5, "a 2, break 9, reload 11, new 13")]
)
def test_a_vehicle_on_its_way_home_or_at_home_may_reload_after_its_break(at, day):
    van = {"count": 1, "capacity": 1, "max_trips": 2, "reload_time": 1, "breaks": [Break((9, 9), 2)]}
    assert timetable(line({"a": 2, "new": 1}, **van), Route([0], starts=[2], breaks=[9]), at=at) == {"1": day}


@pytest.mark.parametrize("van", [{}, {"returns": False}])
def test_a_route_that_has_ended_and_cannot_reload_stays_ended(van):
    assert timetable(line({"a": 2, "new": 3}, **van), Route([0]), at=3.5) == {"1": "a 2", "2": "new 6.5"}


def test_a_reload_that_the_vehicle_has_set_out_for_keeps_its_time():
    day = line({"a": 2, "b": (3, {"windows": [(9, 9)]}), "new": 4}, capacity=2, max_trips=2, reload_time=1)
    old = Route([0, 1], reloads=[Reload(1, 0)])
    assert timetable(day, old, at=4) == {"1": "a 2, reload 5, b 9, new 11"}


def test_the_orders_of_a_withdrawn_route_are_loaded_anew_and_its_number_is_not_used_again():
    day = line({"a": 2, "b": 4, "c": (-1, {"release": 8})}, capacity=2, count=3, fixed_cost=1)
    days = timetable(day, Route([0, 1]), Route([2]), at=2.5, withdraw=[1, 2])
    assert days.keys() == {"1", "3"}
    assert days["1"] == "a 2"
    assert days["3"] in ("c 9, b 15", "b 12, c 18")


def test_a_shipment_aboard_is_delivered_by_its_vehicle_which_cannot_be_withdrawn():
    ends = {"from": (2, {"demand": 0}), "to": (-4, {"demand": 0}), "other": (-4, {"demand": 0})}
    day = line(ends, [Shipment("from", "to", amount=1, prize=0)])
    assert timetable(day, Route([0, 1]), Route([2]), at=2.5) == {"1": "from 2, to 9", "2": "other 4"}
    with pytest.raises(NoPlanError, match=r"route 1 cannot be withdrawn .* shipment from 'from' to 'to'"):
        timetable(day, Route([0, 1]), Route([2]), at=2.5, withdraw=[1])


def test_the_rest_of_a_shared_customer_is_served_in_the_same_window_by_another_vehicle():
    day = line({"a": (2, {"demand": 10, "windows": [(0, 6), (20, 30)]})}, count=3)
    day = attrs.evolve(day, split_service=True)
    old = Solution([Route([0], amounts=[4], starts=[2]), Route([0], amounts=[6], starts=[6])])
    new = replan(day, old, at=3, withdraw=[2], method=enumeration).solution
    assert [(route.amounts, route.starts) for route in new.routes] == [((4,), (2,)), ((6,), (5,))]


def test_a_vehicle_keeps_to_its_region_and_a_served_group_needs_no_other_member():
    places = {"a": (2, {"region": "east", "group": "g"}), "b": (3, {"region": "west"}), "c": (2, {"group": "g"})}
    assert timetable(line(places), Route([0]), at=1) == {"1": "a 2", "2": "b 4"}


def test_an_order_is_cancelled_by_leaving_it_out_of_the_instance_unless_it_has_started():
    before = line({"a": 2, "b": 4, "c": 6})
    options = {"planned_for": before, "at": 2.5}
    assert timetable(line({"c": 6, "a": 2}), Route([0, 1, 2]), **options) == {"1": "a 2, c 7"}
    with pytest.raises(InputError, match="route 1 was at customer 'a' at 2, but the instance has no such customer"):
        timetable(line({"b": 4, "c": 6}), Route([0, 1, 2]), **options)


def test_a_vehicle_that_left_for_a_cancelled_order_has_still_left():
    before, now = line({"a": 2, "b": 3}, capacity=5), line({"b": 3, "new": 4}, capacity=5)
    assert timetable(now, Route([0, 1]), planned_for=before, at=0.5) == {"1": "b 4", "2": "new 4.5"}


def test_a_road_that_has_closed_since_the_morning_is_avoided():
    day = line({"a": 2, "b": 4, "c": 6})
    roads = day.distance_matrix().tolist()
    roads[1][2] = None
    old = Route([0, 1, 2], starts=[2, 5, 8])
    assert timetable(attrs.evolve(day, distances=roads), old, at=2.5) == {"1": "a 2, c 7, b 10"}


def test_an_optional_order_that_the_locks_keep_out_is_not_said_to_be_cheap():
    day = line({"a": 2, "new": (1, {"prize": 50})}, capacity=5, count=1)
    result = replan(day, Solution([Route([0])]), at=1, method=enumeration)
    assert result.objective == 54
    assert result.left_out[1].startswith(("it fits no vehicle", "no room was found"))


def test_with_no_room_for_a_new_order_the_partial_plan_keeps_the_past():
    day = line({"a": 2, "b": 4, "new": (-3, {"windows": [(0, 9)]}), "other": (3, {"windows": [(0, 9)]})}, capacity=2)
    with pytest.raises(NoPlanError) as failure:
        timetable(day, Route([0, 1]), at=3.5)
    assert failure.value.partial.routes[0].starts == (2, 5)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"at": -1}, InputError, "the time must not be negative"),
        ({"at": 1, "withdraw": [0]}, InputError, "there is no route 0 to withdraw; the plan's routes are 1"),
        ({"at": 20}, NoPlanError, "from 20 on, .*'late'"),
    ],
)
def test_what_cannot_be_done_is_named(options, error, message):
    with pytest.raises(error, match=message):
        timetable(line({"a": 2, "late": (1, {"windows": [(0, 9)]})}), Route([0]), **options)


def test_an_order_that_is_promised_to_a_withdrawn_vehicle_is_named():
    day = line({"a": 2, "b": (4, {"skills": ["key"]})}, count=1, skills=["key"])
    day = attrs.evolve(day, vehicle_types=[*day.vehicle_types, VehicleType("spare")])
    with pytest.raises(NoPlanError, match="customer 'b' needs the vehicle of route 1, which is withdrawn"):
        timetable(day, Route([0, 1]), at=1, withdraw=[1])


def test_a_past_that_breaks_a_rule_is_named():
    with pytest.raises(NoPlanError, match=r"cannot change breaks a rule: route 1 \(van\) starts at customer 'a' at 2"):
        timetable(line({"a": (2, {"windows": [(5, 6)]})}), Route([0], starts=[2]), at=3)


def test_rules_of_the_users_own_are_refused_by_name():
    rule = route_rule(visit=lambda *_: 0.0, join=lambda *_: 0.0, cost=lambda *_: 0.0)
    with pytest.raises(UnsupportedRuleError, match=r"locking the beginnings of routes cannot honour .*own"):
        timetable(attrs.evolve(line({"a": 2}), own_rules=[rule]), Route([0]), at=1)
    picky = iterate(reinsert(), require=lambda *_: True, stop=iterations(1))
    with pytest.raises(UnsupportedRuleError, match="penalty or require"):
        solve(line({"a": 2, "b": 3}), method=locked(picky, [Lock(Route([0]))]))


def test_locked_visits_take_their_room_in_the_vehicle():
    day = line({"a": 4, "b": 3, "c": 2, "d": 1}, capacity=3)
    plan = solve(day, method=locked(enumeration, [Lock(Route([0, 1]))])).solution
    assert [route.customers for route in plan.routes] == [(0, 1, 2), (3,)]


def test_a_start_must_hold_the_locks():
    with pytest.raises(InputError, match="the start does not hold the locks"):
        solve(line({"a": 2, "b": 4}), method=locked(enumeration, [Lock(Route([1]))]), start=Solution([Route([0, 1])]))


def test_a_locked_search_is_a_step_and_can_be_a_stage():
    day = line({"a": 1, "b": 5, "c": 2, "d": 4, "e": 3}, count=1)
    search = locked(iterate(chain(remove_strings(), reinsert())), [Lock(Route([1, 0]))])
    plan = stages(search, search, stop=iterations(200))(Key(1), day, Solution())
    assert plan.routes[0].customers[:2] == (1, 0)
    assert (evaluate(day, plan).feasible, evaluate(day, plan).objective) == (True, 16)
