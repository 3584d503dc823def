"""What a split gets of a child's tour, where customers are optional or come in pairs."""

import pytest

from vrpfn import Customer, Depot, Instance, Key, Route, Solution, VehicleType, evaluate, generate, solve
from vrpfn.model import Shipment
from vrpfn.moves import reinsert, remove_random, shift
from vrpfn.search import chain, descend, evolve, iterations
from vrpfn.search._decode import decoded


def instance_of(*fields, shipments=()):
    customers = [Customer(str(at), at, 1, **own) for at, own in enumerate(fields)]
    return Instance([Depot("d", 0, 0)], customers, [VehicleType("van")], shipments=shipments)


def test_a_child_serves_the_optional_customers_of_its_parents_and_one_of_each_group():
    instance = instance_of({}, {"prize": 1}, {"prize": 1}, {"group": "g"}, {"group": "g"}, {"group": "g"})
    tour = (5, 2, 4, 0, 3, 1)
    assert decoded(instance, tour) == (5, 2, 0, 1)
    assert decoded(instance, tour, [Solution([Route([1, 3])]), Solution([Route([4])])]) == (4, 0, 1)


def test_a_delivery_follows_its_pickup_closely_unless_a_parent_had_them_so():
    instance = instance_of({}, {}, {}, {}, {}, shipments=[Shipment("0", "1"), Shipment("2", "3")])
    assert decoded(instance, (3, 0, 4, 2, 1)) == (0, 1, 4, 2, 3)
    parent = Solution([Route([0, 4, 1]), Route([2, 3])])
    assert decoded(instance, (2, 0, 4, 1, 3), [parent]) == (2, 3, 0, 4, 1)


@pytest.mark.parametrize("rule", ["prizes", "groups", "shipments", "reloads"])
def test_evolve_finds_the_optimum_under_the_rule(rule):
    instance = generate.mixed(Key(3), 6, rules=[rule])
    assert rule in instance.rules
    search = evolve(chain(remove_random(count=2), reinsert(), descend(shift(1))), stop=iterations(60))
    report = evaluate(instance, search(Key(1), instance, Solution()))
    assert report.feasible and report.objective == pytest.approx(
        solve(instance, method="exact", parameters={"warm_up": 0}).objective
    )
