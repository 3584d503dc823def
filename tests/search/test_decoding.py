"""What a split gets of a child's tour, where customers are optional or come in pairs."""

from vrpfn import Customer, Depot, Instance, Route, Solution, VehicleType
from vrpfn.model import Shipment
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
