import tracemalloc

import attrs
import pytest
from hypothesis import given, settings

from vrpfn import (
    Break,
    Customer,
    Depot,
    Instance,
    Key,
    NoPlanError,
    Profile,
    Reload,
    Route,
    Shipment,
    Solution,
    VehicleType,
    evaluate,
    solve,
    testing,
)
from vrpfn.generate import ALL_RULES
from vrpfn.solver._diagnose import diagnose

DEPOT, VAN = Depot("d", 0, 0), VehicleType("van")


def one(kinds=(VAN,), depot=DEPOT, others=(), options=None, **fields):
    return Instance([depot], [Customer("a", 3, 4, **fields), *others], kinds, **(options or {}))


def van(**fields):
    return VehicleType("van", **fields)


def several(kinds, *fields):
    return Instance([DEPOT], [Customer(name, 1, 1, **f) for name, f in zip("abcd", fields, strict=False)], kinds)


def never_called(key, instance):
    raise AssertionError("the search began")


def shipped(kinds, pickup, delivery, **fields):
    return attrs.evolve(several(kinds, pickup, delivery), shipments=[Shipment("a", "b", **fields)])


PALLETS = {"dimensions": ["kg", "pallets"]}
SHARED = {"split_service": True}
DIVER = VehicleType("diver", count=1, capacity=5, service_rates={"dive": 1})
IMPOSSIBLE = {
    "'a' has a demand of 9, over the capacity of every able vehicle (at most 5)": one(
        [VAN, DIVER], demand=9, service_type="dive"
    ),
    "'a' has a demand of 9, over the capacity of all able vehicles together (8)": one(
        [van(count=2, capacity=4)], demand=9, options=SHARED
    ),
    "no vehicle has the skill 'dive' (in service_rates), needed by customer 'a'": one(
        [van(service_rates={"dive": 0}), attrs.evolve(DIVER, count=0)], service_type="dive"
    ),
    "'a' cannot be reached within a window: the last closes at 2, and no able vehicle arrives before 2.5": one(
        [VAN, VehicleType("bike", speed=2)], windows=[(0, 1), (1.5, 2)]
    ),
    "'a' cannot be reached: no arc": one(options={"distances": [[0, None], [1, 0]]}),
    "'a' cannot be left: no arc": one(options={"durations": [[0, 1], [None, 0]]}),
    "'a' cannot be served before the depot's window closes: a trip ends at 25": one(
        depot=Depot("d", 0, 0, window=(0, 24)), windows=[(20, 30)]
    ),
    "'a' cannot be served within an able vehicle's max_duration: a trip lasts at least 12": one(
        [van(max_duration=11)], service_time=2
    ),
    "total demand of all 3 customers is 9, over the total capacity of 8": several(
        [van(count=2, capacity=4)], *[{"demand": 3}] * 3
    ),
    "total demand of customers 'a' and 'b' is 6, over the total capacity of 5": several(
        [VAN, DIVER], *[{"demand": 3, "service_type": "dive"}] * 2, {}
    ),
    "more regions than able vehicles, and no route crosses regions: customers 'a' and 'b' lie in 2 regions": several(
        [VAN, DIVER], *[{"region": region, "service_type": "dive"} for region in "ns"], {}
    ),
    "fills at least 3 vehicles": several(
        [van(count=2, capacity=9)], *[{"demand": 5, "region": "n"}] * 2, {"region": "s"}
    ),
    "no two of customers 'a', 'b' and 'c' fit": several([van(count=2, capacity=5)], *[{"demand": 3}] * 3),
    "there are no vehicles": one([van(count=0)]),
    "the windows of customers 'a' and 'b' clash": one(
        [van(count=1)], others=[Customer("b", -3, -4, windows=[(5, 6)]), Customer("c", 9, 9)], windows=[(5, 6)]
    ),
    "'a' has a demand of 3 pallets, over the capacity of every able vehicle (at most 2)": one(
        [van(capacity={"kg": 9, "pallets": 2})], demand={"kg": 1, "pallets": 3}, options=PALLETS
    ),
    "'a' has a load that no one able vehicle holds in every dimension": one(
        [van(capacity={"kg": 1}), VehicleType("cart", capacity={"pallets": 1})],
        demand={"kg": 2, "pallets": 2},
        options=PALLETS,
    ),
    "'a' has a pickup of 6, over the capacity": one([van(capacity=5)], pickup=6),
    "has a shipment of 6, over the capacity": shipped([van(capacity=5)], {}, {}, amount=6),
    "shipment from 'a' to 'b', and no one vehicle can serve both ends": shipped(
        [van(skills=["x"]), VehicleType("cart", skills=["y"])], {"skills": ["x"]}, {"skills": ["y"]}
    ),
    "whose ends lie in two regions": shipped([VAN], {"region": "n"}, {"region": "s"}),
    "closes before the goods can be brought there": shipped([VAN], {"windows": [(9, 10)]}, {"windows": [(0, 8)]}),
    "needs more stops than an able vehicle's max_stops": shipped([van(max_stops=1)], {}, {}),
    "no vehicle has the skills 'x' and 'y' (in skills)": one(
        [van(skills=["x"]), VehicleType("cart", skills=["y"])], skills=["x", "y"]
    ),
    "arrives before 14, as its goods are released at 9": one(release=9, windows=[(0, 13)]),
    "within an able vehicle's shift: a trip ends at 12": one([van(shift=(2, 11))]),
    "max_distance: a trip drives at least 10": one([van(max_distance=9, speed=2)]),
    "two breaks that cannot both be taken": one([van(breaks=[Break((3, 4), 2)] * 2)]),
    "before the depot's window closes: a trip ends at 9": Instance(
        [DEPOT, Depot("e", 3, 0, window=(0, 8))], [Customer("a", 3, 4)], [van(depot="d", end_depot="e")]
    ),
    "no able vehicle arrives before 7": one(
        [van(profile="slow")], windows=[(0, 6)], options={"profiles": {"slow": Profile(durations=[[0, 7], [7, 0]])}}
    ),
    "no customer of group 'g' can be served: customer 'a' has a demand of 6": several(
        [van(capacity=5)], *[{"demand": 6, "group": "g"}] * 2
    ),
    "total pickup of all 3 customers is 9, over the total capacity of 8 of the 1 able vehicle": several(
        [van(count=1, capacity=4, max_trips=2)], *[{"pickup": 3}] * 3
    ),
    "max_stops allows the 1 able vehicle (type 'van') only 2 stops": several([van(count=1, max_stops=2)], {}, {}, {}),
}


@pytest.mark.parametrize("reason", IMPOSSIBLE)
def test_an_impossible_instance_is_explained_before_the_search(reason):
    with pytest.raises(NoPlanError) as caught:
        solve(IMPOSSIBLE[reason], method=never_called)
    assert caught.value.proved
    assert reason in str(caught.value)


B = [Customer("b", 1, 1)]
VIA_B = [Route([1, 0])]
POSSIBLE = {
    "a detour is quicker": (
        one(others=B, windows=[(0, 2)], options={"distances": [[0, 9, 1], [1, 0, 1], [1, 1, 0]]}),
        VIA_B,
    ),
    "the only way passes another customer": (
        one(others=B, options={"distances": [[0, None, 1], [1, 0, None], [None, 1, 0]]}),
        VIA_B,
    ),
    "rounding makes a detour quicker": (
        Instance.from_arrays([(0, 0), (2.8, 0), (1.4, 0)], windows=[(0, 2), None], metric="rounded"),
        VIA_B,
    ),
    "an open route needs no way back": (
        one([van(returns=False)], options={"distances": [[0, 1], [None, 0]]}),
        [Route([0])],
    ),
    "a late departure saves the wait": (one([van(max_duration=10)], windows=[(50, 60)]), [Route([0])]),
    "sharing divides the load and the work": (
        one([van(capacity=5, max_duration=15, service_rates={"x": 1})], demand=10, service_type="x", options=SHARED),
        [Route([0], amounts=[5])] * 2,
    ),
    "an impossible customer may be left out": (one([van(count=0)], prize=1), []),
    "another of the group will do": (
        several([van(count=1, capacity=5)], {"demand": 6, "group": "g"}, {"demand": 5, "group": "g"}),
        [Route([1])],
    ),
    "a second trip carries the rest": (
        several([van(count=1, capacity=5, max_trips=2)], {"demand": 5}, {"demand": 5}),
        [Route([0, 1], reloads=[Reload(1, 0)])],
    ),
    "the only way passes a reload": (
        Instance(
            [DEPOT, Depot("e", 0, 0)],
            [Customer("a", 0, 0), *B],
            [van(depot="d", max_trips=2, reload_depots=["e"])],
            distances=[[0, None, None, 1], [None, 0, 1, None], [1, None, 0, None], [None, 1, None, 0]],
        ),
        [Route([1, 0], reloads=[Reload(1, 1)])],
    ),
    "a detour lets one van meet two windows": (
        Instance.from_arrays(
            distances=[[0, 1, 1, 1], [1, 0, 9, 1], [1, 9, 0, 1], [1, 1, 1, 0]],
            windows=[(0, 3), (0, 3), None],
            vehicle_types=[van(count=1)],
        ),
        [Route([0, 2, 1])],
    ),
    "the tolerance is just enough": (one([van(count=1, capacity=5)], demand=5 + 9e-7), [Route([0])]),
}


@pytest.mark.parametrize("why", POSSIBLE)
def test_what_only_looks_impossible_is_let_through(why):
    instance, routes = POSSIBLE[why]
    assert evaluate(instance, Solution(routes)).feasible
    assert diagnose(instance) == ()


@settings(max_examples=150)
@given(testing.planted_instances() | testing.planted_instances(among=ALL_RULES))
def test_an_instance_with_a_plan_is_never_refused(planted):
    assert diagnose(planted[0]) == ()


@settings(max_examples=100)
@given(testing.instances(max_customers=4, among=ALL_RULES, without=["split_service"]))
def test_enumeration_confirms_each_refusal(instance):
    assert not diagnose(instance) or testing.enumerated_optimum(instance) is None


@pytest.mark.parametrize("metric", ["euclidean", "rounded"])
def test_a_large_instance_needs_no_matrix_and_gets_a_short_message(metric):
    points = Key(1).numpy().uniform(0, 1e6, (6001, 2))
    instance = Instance.from_arrays(points, windows=[(0, 1)] * 6000, metric=metric)
    tracemalloc.start()
    reasons = diagnose(instance)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6
    assert len(reasons) == 6
    assert reasons[-1].startswith("the same holds for")
