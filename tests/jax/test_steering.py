"""A heat map or a rule steers a colony and ends its routes, and a colony knows how likely each plan was."""

from collections import Counter
from itertools import pairwise

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import vrpfn.jax as vj
from vrpfn import InputError, Instance, Key, Route, Solution, VehicleType, evaluate, read
from vrpfn.ants import build_colony, initial_pheromone
from vrpfn.generate import open_fleet
from vrpfn.io import read_solution
from vrpfn.methods import acs
from vrpfn.search import iterations

POINTS = [(0, 0), (1, 0), (0, 2), (-2, 0)]


def map_of(instance, plan, elsewhere=0.0):
    heat = np.full((len(instance.customers) + 1,) * 2, elsewhere)
    for route in plan.routes:
        for origin, target in pairwise((-1, *route.customers, -1)):
            heat[origin + 1, target + 1] = 1
    return heat


def routes_of(plan):
    return {route.customers for route in plan.routes}


def test_plans_come_as_often_as_their_log_probabilities_say():
    fleet = [VehicleType("van", count=1, capacity=2), VehicleType("lorry", count=1, capacity=3, fixed_cost=2)]
    tables = vj.tables_of(Instance.from_arrays(POINTS, demands=[1, 1, 1], vehicle_types=fleet))
    options = {"ants": 6000, "heat": Key(1).numpy().uniform(0.5, 2, (4, 4)), "beta": 1, "q0": 0.3, "rho": 0}
    colony = jax.tree.map(np.asarray, vj.build_colony(Key(2), tables, vj.initial_pheromone(tables), **options))
    plans = [colony.solution(ant) for ant in range(6000)]
    chances = dict(zip(plans, np.exp(colony.log_probabilities).tolist(), strict=True))
    assert sum(chances.values()) == pytest.approx(1, abs=0.003)
    assert {len(plan.routes) for plan in plans} == {1, 2}
    for plan, count in Counter(plans).items():
        assert count / 6000 == pytest.approx(chances[plan], abs=4 * np.sqrt(chances[plan] / 6000))


def test_ants_end_their_routes_where_the_map_does_while_a_vehicle_is_spare():
    plan = Solution([Route([1, 0]), Route([2])])
    for count, expected in {2: [{(1, 0), (2,)}], 1: [{(1, 0, 2)}, {(2, 1, 0)}, {(2, 0, 1)}]}.items():
        instance = Instance.from_arrays(POINTS, vehicle_types=[VehicleType("van", count=count)])
        colony = build_colony(Key(3), instance, initial_pheromone(instance), ants=16, heat=map_of(instance, plan), q0=0)
        assert all(routes_of(colony.solution(ant)) in expected for ant in range(16))
        assert colony.costs == pytest.approx([evaluate(instance, colony.solution(ant)).cost for ant in range(16)])


def test_acs_follows_a_map_and_improves_with_the_step_that_it_is_given():
    instance, seen = open_fleet(Key(1), 14), []
    plan = Solution([Route(range(first, first + 2)) for first in range(0, 14, 2)])
    instance = Instance(instance.depots, instance.customers, [VehicleType("van")])

    def watch(key, instance, solution):
        seen.append(routes_of(solution))
        return solution

    list(acs(Key(1), instance, stop=iterations(2), heat=lambda instance: map_of(instance, plan), improve=watch))
    assert seen == [routes_of(plan)] * 2
    with pytest.raises(InputError, match="15 places"):
        next(acs(Key(1), instance, heat=np.ones((14, 14))))


def test_acs_follows_a_rule_that_sees_the_ant():
    def in_order_and_half_full(tables, ant):
        places = jnp.arange(len(tables.demands))
        return jnp.where(tables.is_customer, -100.0 * places, jnp.where(ant.room <= 2, 0.0, -jnp.inf))

    instance = Instance.from_arrays(POINTS, demands=[1, 1, 1], vehicle_types=[VehicleType("van", capacity=4)])
    (state,) = acs(Key(1), instance, stop=iterations(0), rule=in_order_and_half_full)
    assert state.best == Solution([Route([0, 1]), Route([2])])


def test_the_map_of_the_best_known_plan_leads_to_it(benchmarks):
    path = benchmarks / "x-cvrp/X-n101-k25.vrp"
    instance = read(path)
    plan = read_solution(instance, path.with_suffix(".sol"))
    heat = map_of(instance, plan, 1e-3)
    colony = build_colony(Key(1), instance, initial_pheromone(instance), ants=512, heat=heat, beta=1, q0=0)
    assert evaluate(instance, colony.best).objective <= 1.02 * evaluate(instance, plan).objective
