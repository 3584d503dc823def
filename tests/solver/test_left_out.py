import re

import pytest
from hypothesis import given

from vrpfn import Customer, Depot, Instance, Key, Route, Shipment, Solution, VehicleType, evaluate, generate, testing
from vrpfn.solver import _room
from vrpfn.solver._left_out import reasons

PLAN = Solution([Route([0])])


def day(*others, shipments=(), **van):
    """One van serves 'a', 10 km east, with 6 of its 10 units."""
    customers = [Customer("a", 10, 0, demand=6, group="g"), *others]
    kinds = [VehicleType("van", **{"count": 1, "capacity": 10, "fixed_cost": 100} | van)]
    return Instance([Depot("d", 0, 0)], customers, kinds, shipments=shipments)


FULL = Customer("b", 5, 0, demand=5, prize=8)
REASONS = {
    "another of its group 'g' is served: 'a'": day(Customer("b", 1, 0, group="g")),
    "it fits no vehicle: it needs the skill 'cold', which no one vehicle has": day(
        Customer("b", 1, 0, skills=["cold"], prize=9)
    ),
    "no room was found: it is kept out by capacity": day(FULL),
    "no room was found: it is kept out by max_stops": day(Customer("b", 5, 0, prize=8), max_stops=1),
    "serving it would cost 10, more than its prize of 8": day(FULL, max_trips=2),
    "serving it would cost 110, more than its prize of 8": day(FULL, count=2),
    "serving it would cost 7, more than its prize of 5": day(
        Customer("b", 12, 0, service_time=2, prize=5), time_cost=0.5
    ),
    "serving it would cost 4, less than its prize of 5: a longer search may add it": day(Customer("b", 12, 0, prize=5)),
}


@pytest.mark.parametrize("reason", REASONS)
def test_the_reason_is_the_one_worked_by_hand(reason):
    assert reasons(REASONS[reason], PLAN) == {1: reason}


def test_both_ends_of_a_shipment_share_its_reason():
    ends = Customer("from", 12, 0), Customer("to", 11, 0)
    text = "serving the shipment would cost 4, more than its prize of 3"
    assert reasons(day(*ends, shipments=[Shipment("from", "to", amount=9, prize=3)]), PLAN) == {1: text, 2: text}
    too_large = reasons(day(*ends, shipments=[Shipment("from", "to", amount=11, prize=3)]), PLAN)
    assert too_large[2].startswith("it fits no vehicle: 'from' has a shipment of 11")


@given(
    testing.planted_instances(
        including=["prizes"], among=generate.ALL_RULES, without=["split_service"], max_customers=4
    )
)
def test_each_who_is_left_out_gets_a_reason_that_the_optimum_bears_out(pair):
    instance, plan = pair
    texts, best = reasons(instance, plan), testing.enumerated_optimum(instance)
    assert tuple(texts) == evaluate(instance, plan).left_out
    assert not any(texts.get(c, "").startswith("it fits no vehicle") for c in best.giant_tour)
    for text in texts.values():
        if found := re.match(r"serving .* would cost (.*), less than its prize of (.*):", text):
            saving = float(found[2]) - float(found[1])
            assert evaluate(instance, best).objective <= evaluate(instance, plan).objective - saving + 0.1
    assert not any("longer search" in text for text in reasons(instance, best).values() if " cost 0," not in text)


def test_many_orders_are_estimated_within_a_fixed_amount_of_pricing(monkeypatch):
    points = Key(1).numpy().uniform(-100, 100, (600, 2)).tolist()
    instance = day(*(Customer(str(at), x, y, prize=0) for at, (x, y) in enumerate(points)))
    monkeypatch.setattr(_room, "evaluate_route", None)
    texts = reasons(instance, Solution([Route(range(300))]))
    assert len(texts) == 301
    assert all(text.startswith("the detour for it would cost about") for text in texts.values())
