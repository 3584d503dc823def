import tracemalloc

import attrs
import pytest
from hypothesis import given, settings

from vrpfn import Customer, Depot, Instance, Key, NoPlanError, Route, Solution, VehicleType, evaluate, solve, testing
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
    "the tolerance is just enough": (one([van(count=1, capacity=5)], demand=5 + 9e-7), [Route([0])]),
}


@pytest.mark.parametrize("why", POSSIBLE)
def test_what_only_looks_impossible_is_let_through(why):
    instance, routes = POSSIBLE[why]
    assert evaluate(instance, Solution(routes)).feasible
    assert diagnose(instance) == ()


@given(testing.planted_instances())
def test_an_instance_with_a_plan_is_never_refused(planted):
    assert diagnose(planted[0]) == ()


@settings(max_examples=100)
@given(testing.instances(max_customers=4, without=["split_service"]))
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
