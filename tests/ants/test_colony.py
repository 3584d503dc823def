"""A colony builds plans that keep the rules, at the cost that it states, with the chances of its table."""

from collections import Counter
from functools import reduce

import numpy as np
import pytest
from attrs import evolve

from vrpfn import InputError, Instance, Key, Route, Rule, Solution, VehicleType, evaluate
from vrpfn.ants import Pheromone, build_colony, feasibility_mask, initial_pheromone, local_update, transition_table
from vrpfn.generate import RULES, mixed

EVERY_RULE = [rule for rule in RULES if rule not in ("makespan", "split_service")]
PLAIN = ["capacity", "mixed_fleet", "limited_fleet", "several_depots", "home_depots", "open_routes", "asymmetric"]
CASES = [mixed(Key(seed), 14, rules=rules) for rules in (PLAIN, EVERY_RULE) for seed in range(4)]


def uneven(instance):
    rng, flat = Key(9).numpy(), initial_pheromone(instance)
    return Pheromone(rng.uniform(0, 3, flat.arcs.shape), rng.uniform(0, 3, flat.vehicles.shape), level=1)


@pytest.mark.parametrize("instance", CASES)
def test_ants_break_no_rule_and_know_their_cost(instance):
    colony = build_colony(Key(1), instance, uneven(instance), q0=0.3, beta=1)
    reports = [evaluate(instance, colony.solution(ant)) for ant in range(len(colony))]
    assert {violation.rule for report in reports for violation in report.violations} <= {Rule.UNSERVED}
    assert colony.unserved.tolist() == [len(report.violations) for report in reports]
    assert colony.costs == pytest.approx([report.cost for report in reports])
    assert evaluate(instance, colony.best).cost == min((len(r.violations), r.cost) for r in reports)[1]


@pytest.mark.parametrize("instance", CASES[::4])
def test_the_colony_makes_the_local_update_of_each_ant(instance):
    colony = build_colony(Key(2), instance, uneven(instance), rho=0.3)
    plans = map(colony.solution, range(len(colony)))
    expected = reduce(lambda trails, plan: local_update(instance, plan, trails, rho=0.3), plans, uneven(instance))
    np.testing.assert_allclose(colony.pheromone.arcs, expected.arcs)
    np.testing.assert_allclose(colony.pheromone.vehicles, expected.vehicles)


@pytest.mark.parametrize("instance", CASES)
def test_the_mask_allows_only_visits_that_the_evaluator_allows(instance):
    plan = build_colony(Key(3), instance, uneven(instance)).best
    routes = [evolve(route, customers=route.customers[:1]) for route in plan.routes]
    exact = "max_duration" not in instance.rules  # the mask does not let a vehicle leave later to cut a wait
    for route, row in zip(routes, feasibility_mask(instance, routes), strict=True):
        for customer, allowed in enumerate(row):
            report = evaluate(instance, Solution([evolve(route, customers=(*route.customers, customer))]))
            fits = all(violation.rule == Rule.UNSERVED for violation in report.violations)
            fits &= all(customer not in other.customers for other in routes)
            assert allowed == fits if exact else allowed <= fits


@pytest.mark.parametrize("q0", [0, 0.6])
def test_ants_choose_with_the_chances_of_the_table(q0):
    instance = Instance.from_arrays([(0, 0), (1, 0), (0, 2), (-3, 0), (0, -1.5)])
    pheromone, rule = uneven(instance), {"alpha": 2, "beta": 1, "q0": q0}
    colonies = [build_colony(key, instance, pheromone, ants=16, **rule) for key in Key(4).split(200)]
    firsts = Counter(colony.solution(ant).giant_tour[0] for colony in colonies for ant in range(16))
    expected = transition_table(instance, pheromone, places=[0], **rule)[0]
    assert [firsts[customer] / 3200 for customer in range(4)] == pytest.approx(expected, abs=0.025)


def test_the_table_is_equation_11_under_a_mask():
    instance, pheromone = CASES[0], uneven(CASES[0])
    depots, allowed = len(instance.depots), np.array([[True, False] * 7, [False] * 14])
    weights = pheromone.arcs[0, depots:] ** 2 / instance.distance_matrix()[0, depots:] ** 3 * allowed[0]
    table = transition_table(instance, pheromone, places=[0, 5], allowed=allowed, alpha=2, beta=3)
    np.testing.assert_allclose(table, [weights / weights.sum(), np.zeros(14)], rtol=1e-12)


def test_the_trail_on_vehicles_picks_the_type():
    instance = Instance.from_arrays([(0, 0), (1, 0)], vehicle_types=[VehicleType("a"), VehicleType("b")])
    colony = build_colony(Key(5), instance, Pheromone(np.ones((2, 2)), [[0], [1]], level=1), ants=16)
    assert {colony.solution(ant) for ant in range(16)} == {Solution([Route([0], vehicle_type=1)])}


def test_customers_on_one_spot_and_a_steep_beta_are_served():
    instance = Instance.from_arrays([(0, 0), (0, 0), (0, 0), (1e9, 0)])
    assert not build_colony(Key(6), instance, initial_pheromone(instance), beta=200).unserved.any()


def test_the_same_key_gives_the_same_colony():
    first, again, other = (build_colony(Key(seed), CASES[0], uneven(CASES[0])) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("options", [{"ants": 0}, {"rho": 2}, {"q0": -1}, {"alpha": "high"}, {"beta": float("nan")}])
def test_a_bad_parameter_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        build_colony(Key(1), CASES[0], uneven(CASES[0]), **options)
