from itertools import pairwise

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st
from toolz import last

from vrpfn import Customer, Depot, InputError, Instance, Key, Route, Solution, VehicleType, evaluate
from vrpfn.generate import minmax_windows
from vrpfn.mip import append, extend, longest_and_shortest, priority_order, reroute
from vrpfn.testing import instances, planted_instances

ONE_SHIP = [VehicleType("ship", count=1, returns=False)]


def keeps_rules(instance, plan):
    return all(violation.rule == "unserved" for violation in evaluate(instance, plan).violations)


def arcs(route):
    return set(pairwise((None, *route.customers, None)))


def on_a_line(*xs, ships=ONE_SHIP, **options):
    return Instance.from_arrays([(x, 0) for x in (0, *xs)], vehicle_types=ships, objective="makespan", **options)


@given(instances(max_customers=5), st.integers(0, 3), st.integers(1, 2), st.booleans())
def test_extending_keeps_the_rules_and_does_no_worse_than_appending(instance, first, breaks, fix):
    everyone = range(len(instance.customers))
    plan = append(instance, Solution(), everyone[:first])
    appended = append(instance, plan, everyone)
    assert keeps_rules(instance, appended)
    found = last(extend(instance, plan, everyone, fixed=plan.giant_tour if fix else (), breaks=breaks, nodes=5))
    assert keeps_rules(instance, found)
    assert set(found.giant_tour) >= set(plan.giant_tour)
    assert len(found.giant_tour) >= len(appended.giant_tour)
    for route in plan.routes:
        assert min(len(arcs(route) - arcs(other)) for other in found.routes) <= breaks


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ({"breaks": 2}, (2, 0, 3, 1)),
        ({"breaks": 1}, (2, 3, 0, 1)),
        ({"fixed": [0, 1]}, (0, 1, 3, 2)),
        ({"earlier": [Solution([Route([1])])]}, (0, 1, 3, 2)),
        ({"earlier": [Solution([Route([0, 1])])], "breaks": 2}, (2, 0, 3, 1)),
    ],
)
def test_only_so_many_old_and_unfixed_arcs_break(options, order):
    plan = last(extend(on_a_line(3, 20, 1, 3.5), Solution([Route([0, 1])]), [2, 3], **options))
    assert plan.giant_tour == order


def test_fixed_customers_keep_their_amounts():
    instance = minmax_windows(Key(1), 6, fleet=(1, 0, 1, 1))
    plan = last(extend(instance, Solution(), range(3), nodes=5))
    later = last(extend(instance, plan, range(3, 6), fixed=range(3), nodes=5))
    assert sum(len(route.customers) for route in plan.routes) > 3
    for before, after in zip(plan.routes, later.routes, strict=True):
        assert after.customers[: len(before.customers)] == before.customers
        assert after.amounts[: len(before.customers)] == pytest.approx(before.amounts)


def test_a_customer_who_does_not_fit_is_left_until_the_fixing_is_released():
    instance, plan = on_a_line(9, 1, windows=[None, (0, 2)]), Solution([Route([0])])
    assert last(extend(instance, plan, [1], fixed=[0])).giant_tour == (0,)
    assert last(extend(instance, plan, [1])).giant_tour == (1, 0)


@given(planted_instances(max_customers=4))
def test_rerouting_keeps_the_plan_feasible_and_never_worsens_it(pair):
    instance, plan = pair
    report = evaluate(instance, last(reroute(instance, plan, plan.routes[:2], nodes=5)))
    assert report.feasible
    assert report.objective <= evaluate(instance, plan).objective + 1e-9


def test_an_idle_vehicle_takes_over_work():
    instance = on_a_line(5, -5, ships=[attrs.evolve(ONE_SHIP[0], count=2)])
    plan = Solution([Route([0, 1])])
    (pair,) = longest_and_shortest(Key(0), instance, plan)
    assert evaluate(instance, last(reroute(instance, plan, pair))).objective == 5


def test_the_short_route_that_can_help_most_comes_first():
    skills = {"long": "ab", "one": "a", "both": "ab", "unneeded": "ab"}
    ships = [VehicleType(n, count=1, returns=False, service_rates=dict.fromkeys(s)) for n, s in skills.items()]
    needs = [(8, "a"), (9, "b"), (1, "a"), (2, "a"), (3, "a")]
    customers = [Customer(f"{x}", x, 0, service_type=need) for x, need in needs]
    instance = Instance([Depot("port", 0, 0)], customers, ships, objective="makespan")
    plan = Solution(Route(stops, vehicle_type=k) for k, stops in enumerate([(0, 1), (2,), (3,), (4,)]))
    assert [short.vehicle_type for _, short in longest_and_shortest(Key(0), instance, plan)] == [2, 1]


def test_each_part_of_the_priority_has_its_weight():
    instance = on_a_line(1, 5, windows=[(0, 50), (0, 9)])
    orders = [priority_order(instance, Solution(), weights=[float(part == at) for at in range(4)]) for part in range(4)]
    assert orders == [(0, 1), (0, 1), (1, 0), (1, 0)]
    assert priority_order(on_a_line(9, 1, 8), Solution([Route([0])])) == (2, 1)


def test_plans_and_routes_that_make_no_sense_are_refused():
    instance = on_a_line(1, 2)
    with pytest.raises(InputError, match="2 vehicles"):
        extend(instance, Solution([Route([0]), Route([1])]), [])
    with pytest.raises(InputError, match="neither a route"):
        reroute(instance, Solution([Route([0, 1])]), [Route([])])
    with pytest.raises(InputError, match="four numbers"):
        priority_order(instance, Solution(), weights=[1])


def test_an_arc_is_as_old_as_its_time_with_one_vehicle():
    instance = on_a_line(3, 20, 1, -25, ships=[attrs.evolve(ONE_SHIP[0], count=2)])
    plan = Solution([Route([0, 1]), Route([3])])
    swapped = Solution(reversed(plan.routes))
    assert last(extend(instance, plan, [2], earlier=[plan])).routes[0].customers == (2, 0, 1)
    assert last(extend(instance, plan, [2], earlier=[swapped])).routes[0].customers == (0, 1, 2)
