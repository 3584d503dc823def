import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vrpfn import Instance, NoPlanError, Reload, Route, Rule, Solution, VehicleType, evaluate, solve, testing
from vrpfn.generate import ALL_RULES
from vrpfn.generate._own import ride
from vrpfn.search import State
from vrpfn.solver._explain import explain


def failure(instance, *routes):
    with pytest.raises(NoPlanError) as caught:
        solve(instance, method=lambda key, instance: [State.of(instance, Solution(routes))])
    return caught.value


def test_the_rule_and_the_customer_are_named():
    one_van = [VehicleType("van", count=1)]
    instance = Instance.from_arrays([(0, 0), (5, 0), (-5, 0)], windows=[(5, 6), (5, 6)], vehicle_types=one_van)
    error = explain(instance, [Solution([Route([0, 1])])], proved=False)
    assert error.partial == Solution([Route([0], amounts=[0], starts=[5])])
    assert error.reasons == (
        "the best attempt breaks the window rule: route 1 (van) starts at customer '2' at 15, outside its windows",
        "customer '2' could not be served: kept out by time windows, which clash with those of customer '1'",
    )
    assert explain(instance, [Solution([Route([0])])], proved=False).reasons == error.reasons[1:]


def test_an_overload_costs_as_few_customers_as_it_can():
    vans = [VehicleType("van", capacity=10)]
    instance = Instance.from_arrays([(0, 0)] * 6, demands=[1, 1, 7, 3, 1], vehicle_types=vans)
    error = failure(instance, Route(range(5)))
    assert (error.partial.giant_tour, error.proved) == ((0, 1, 2, 4), False)


def test_a_search_that_found_nothing_offers_nothing():
    error = failure(Instance.from_arrays([(0, 0), (1, 1)]))
    assert error.partial is None
    assert "customer '1'" in str(error)


def test_a_long_route_keeps_most_of_what_fits():
    vans = [VehicleType("van", max_duration=1000)]
    instance = Instance.from_arrays([(x / 2, 0) for x in range(991)], service_times=[1] * 990, vehicle_types=vans)
    assert 450 <= len(failure(instance, Route(range(990))).partial.giant_tour) <= 500


def test_an_own_rule_is_named_as_the_obstacle():
    instance = Instance.from_arrays([(0, 0), (5, 0), (-5, 0)], vehicle_types=[VehicleType("van", count=1)])
    error = failure(attrs.evolve(instance, own_rules=[ride([6.0])]), Route([0, 1]))
    assert error.reasons[0].startswith("the best attempt breaks the 'ride' rule")
    assert error.reasons[1] == "customer '2' could not be served: kept out by the rule 'ride'"


def test_only_the_overloaded_trip_loses_a_customer():
    vans = [VehicleType("van", capacity=10, max_trips=2)]
    instance = Instance.from_arrays([(0, 0)] * 5, demands=[3, 6, 8, 4], vehicle_types=vans)
    assert failure(instance, Route(range(4), reloads=[Reload(2, 0)])).partial.routes[0].trips == ((0, 1), (2,))


def scrambled(route):
    """With shipments out of order, and reloads that the vehicle may not make."""
    return Route(route.customers[::-1], vehicle_type=route.vehicle_type, reloads=[Reload(0, 0), Reload(1, 0)])


@settings(max_examples=200)
@given(st.data())
def test_a_partial_plan_breaks_no_other_rule(data):
    instance = data.draw(testing.instances() | testing.instances(among=ALL_RULES))
    attempt = data.draw(testing.solutions(instance, partial=data.draw(st.booleans()), shared=instance.split_service))
    if data.draw(st.booleans()):
        attempt = Solution(map(scrambled, attempt.routes))
    doubled = Solution(attempt.routes + attempt.routes[: data.draw(st.integers(0, 1))])
    partial = explain(instance, [doubled], proved=False).partial or Solution()
    assert {violation.rule for violation in evaluate(instance, partial).violations} <= {Rule.UNSERVED}
    assert set(partial.giant_tour) <= set(attempt.giant_tour)
