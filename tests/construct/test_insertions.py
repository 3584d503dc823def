import pytest
from hypothesis import given

from vrpfn import InputError, Instance, Key, Rule, VehicleType, evaluate
from vrpfn.construct import cheapest_insertion, regret_insertion
from vrpfn.testing import check_construction, instances, keys

INSERTIONS = [cheapest_insertion, regret_insertion]


@pytest.mark.parametrize("build", INSERTIONS)
def test_it_keeps_the_laws_of_a_construction(build):
    roomy = instances(without=["limited_fleet", "missing_arcs", "matrices", "metrics"], feasible=True)
    check_construction(build, instances=roomy, examples=25)


@given(keys(), instances(min_customers=0))
def test_it_breaks_no_rule_but_by_leaving_customers_out(key, instance):
    for build in INSERTIONS:
        assert {violation.rule for violation in evaluate(instance, build(key, instance)).violations} <= {Rule.UNSERVED}


@pytest.mark.parametrize("build", INSERTIONS)
def test_neighbours_share_a_vehicle(build):
    points, fleet = [(0, 0), (9, 0), (-9, 0), (9, 1), (-9, 1)], [VehicleType("van", capacity=2)]
    plan = build(Key(1), Instance.from_arrays(points, demands=[1] * 4, vehicle_types=fleet))
    assert sorted(sorted(route.customers) for route in plan.routes) == [[0, 2], [1, 3]]


def test_regret_needs_two_routes_to_compare():
    with pytest.raises(InputError, match="k must be"):
        regret_insertion(Key(1), Instance.from_arrays([(0, 0)]), k=1)
