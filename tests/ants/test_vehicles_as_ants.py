"""Assignment leaves every region coverable, and routes follow equations 16 and 17."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrpfn import Customer, Depot, Instance, Key, Route, Rule, VehicleType, evaluate
from vrpfn.ants import (
    Deployment,
    Trails,
    assign_at_random,
    assign_by_trail,
    blank_trails,
    build_routes,
    global_table,
    myopic_table,
)
from vrpfn.generate import RULES, mixed
from vrpfn.io import case
from vrpfn.testing import keys

E031 = case("e031-regions-2222")
SKILLS = st.sets(st.sampled_from("abc"), min_size=1).map(sorted)


def uneven(key, instance, *, sparse=False):
    rng, blank = key.numpy(), blank_trails(instance)
    shapes = (blank.nodes.shape, blank.edges.shape, blank.assignments.shape)
    return Trails(*(rng.random(shape) * (rng.random(shape) < 0.3 if sparse else 1) for shape in shapes))


def covers(instance, postings):
    return all(
        any(region == customer.region and instance.vehicle_types[kind].can_serve(customer) for kind, region in postings)
        for customer in instance.customers
    )


def postings_of(deployment):
    return [(route.vehicle_type, region) for route, region in zip(deployment.routes, deployment.regions, strict=True)]


@given(st.lists(SKILLS, min_size=2, max_size=3), st.lists(SKILLS, min_size=2, max_size=5), keys())
def test_every_region_is_covered_whenever_that_is_possible(needs, skills, key):
    wanted = [(str(region), need) for region, own in enumerate(needs) for need in own]
    instance = Instance(
        [Depot("d", 0, 0)],
        [Customer(region + need, 1, 1, service_type=need, region=region) for region, need in wanted],
        [VehicleType(str(k), count=1, service_rates=dict.fromkeys(own, 1)) for k, own in enumerate(skills)],
    )
    choices = product(map(str, range(len(needs))), repeat=len(skills))
    possible = any(covers(instance, list(enumerate(choice))) for choice in choices)
    for fleet in (assign_at_random(key, instance), assign_by_trail(key, instance, uneven(key, instance, sparse=True))):
        assert len(fleet.routes) == len(skills)
        assert covers(instance, postings_of(fleet)) == possible


def test_random_assignment_reaches_many_ways_and_all_cover():
    fleets = {assign_at_random(key, E031) for key in Key(1).split(200)}
    assert len(fleets) > 100
    assert all(covers(E031, postings_of(fleet)) for fleet in fleets)


def test_assignment_follows_the_trail_in_proportion():
    customers = [Customer(name, 1, 1, region=name) for name in "xy"]
    fleet = [VehicleType("pair", count=2), VehicleType("one", count=1)]
    instance = Instance([Depot("d", 0, 0)], customers, fleet)
    blank = blank_trails(instance)
    trails = Trails(blank.nodes, blank.edges, [[[1e9, 1e9], [0, 0]], [[3, 1], [0, 0]]])
    found = Counter(assign_by_trail(key, instance, trails, reading="subtraction").regions for key in Key(2).split(1000))
    assert set(found) == {("x", "y", "x"), ("x", "y", "y")}
    assert found["x", "y", "x"] == pytest.approx(750, abs=45)


@pytest.mark.parametrize(("reading", "second"), [("product", 0.6 * 0.5), ("subtraction", 0.6 - 0.5)])
def test_step_4_lowers_the_weight_of_a_region_that_has_a_vehicle(reading, second):
    customers = [Customer(name, 1, 1, region=name, service_type="a") for name in "xy"]
    fleet = [VehicleType("idle", count=2), VehicleType("able", count=2, service_rates={"a": 1})]
    instance = Instance([Depot("d", 0, 0)], customers, fleet)
    blank = blank_trails(instance)
    trails = Trails(blank.nodes, blank.edges, [[[5, 4], [1, 0]], [[0, 0], [0, 0]]])
    sent = [assign_by_trail(key, instance, trails, reading=reading).regions[:2] for key in Key(2).split(800)]
    assert sent.count(("x", "x")) / 800 == pytest.approx(0.6 * second / (second + 0.4), abs=0.04)


def test_the_tables_are_equations_16_and_17():
    whole, trails = build_routes(Key(2), E031, assign_at_random(Key(1), E031)), uneven(Key(3), E031)
    fleet = Deployment([Route(r.customers[:1], vehicle_type=r.vehicle_type) for r in whole.routes], whole.regions)
    myopic, learnt = np.zeros((2, 8, 30))
    for (v, route), (c, customer) in product(enumerate(fleet.routes), enumerate(E031.customers)):
        able = E031.vehicle_types[route.vehicle_type].can_serve(customer) and customer.region == fleet.regions[v]
        if able and c not in fleet.solution.giant_tour:
            longer = Deployment([Route((*route.customers, c), vehicle_type=route.vehicle_type)], [None])
            myopic[v, c] = 1 / evaluate(E031, longer.solution).makespan
            edge = trails.edges[route.vehicle_type, route.customers[0] + 1 if route.customers else 0, c + 1]
            learnt[v, c] = 0.2 * trails.nodes[v, c] + 0.3 * edge + 0.7 * myopic[v, c]
    np.testing.assert_allclose(myopic_table(E031, fleet), myopic / myopic.sum())
    table = global_table(E031, fleet, trails, alpha=0.2, beta=0.3, gamma=0.7)
    np.testing.assert_allclose(table, learnt / learnt.sum())


def test_the_last_customer_goes_to_each_vehicle_with_the_chance_in_the_table():
    whole, trails = build_routes(Key(2), E031, assign_at_random(Key(1), E031)), uneven(Key(3), E031)
    for missing in range(30):
        routes = [Route([c for c in r.customers if c != missing], vehicle_type=r.vehicle_type) for r in whole.routes]
        fleet = Deployment(routes, whole.regions)
        if np.count_nonzero(chances := global_table(E031, fleet, trails)[:, missing]) > 1:
            break
    built = [build_routes(key, E031, fleet, trails=trails) for key in Key(4).split(600)]
    shares = np.mean([[missing in route.customers for route in one.routes] for one in built], axis=0)
    assert chances.max() < 1
    assert shares == pytest.approx(chances, abs=0.06)


@pytest.mark.parametrize("seed", range(4))
def test_routes_keep_every_rule_and_their_region(seed):
    instance = mixed(Key(seed), 14, rules=RULES)
    fleet = build_routes(Key(1), instance, assign_at_random(Key(2), instance), trails=uneven(Key(3), instance))
    assert fleet.solution.routes
    assert {violation.rule for violation in evaluate(instance, fleet.solution).violations} <= {Rule.UNSERVED}
    for route, region in zip(fleet.routes, fleet.regions, strict=True):
        assert {instance.customers[c].region for c in route.customers} <= {region, None}
