"""The ant colony system as a whole."""

from itertools import islice, pairwise

import jax
import numpy as np
import pytest
from attrs import evolve

from vrpfn import InputError, Instance, Key, UnsupportedRuleError, VehicleType, evaluate, read, solve
from vrpfn.ants import build_colony, initial_pheromone
from vrpfn.generate import RULES, open_fleet, planted
from vrpfn.methods import acs
from vrpfn.search import iterations

SMALL = open_fleet(Key(1), 14)


def last(states):
    return list(states)[-1]


def test_it_stops_after_ten_idle_generations_and_never_gets_worse():
    states = list(acs(Key(1), SMALL))
    assert [state.idle >= 10 for state in states] == [False] * (len(states) - 1) + [True]
    assert not any(before.beats(after) for before, after in pairwise(states))
    assert evaluate(SMALL, states[-1].best).objective == states[-1].objective
    assert states[-1].feasible


def test_a_budget_replaces_the_idle_rule_and_the_key_fixes_the_run():
    first, again = (last(acs(Key(2), SMALL, stop=iterations(40))) for _ in range(2))
    assert first == again
    assert first.iteration == 40


def test_a_run_does_not_retrace(caplog):
    states = acs(Key(3), SMALL, stop=iterations(20))
    list(islice(states, 2))
    with jax.log_compiles():
        assert last(states).iteration == 20
        last(acs(Key(4), open_fleet(Key(2), 11), stop=iterations(3), alpha=2, q0=0.5, ants=7))
        assert not [record for record in caplog.records if record.name.startswith("jax")]
        jax.jit(lambda x: x + 1)(1)
        assert caplog.records


def test_the_first_trail_level_comes_from_the_best_greedy_ant():
    (first,) = acs(Key(1), SMALL, stop=iterations(0))
    greedy = build_colony(Key(1).fold(0), SMALL, initial_pheromone(SMALL), q0=1)
    assert greedy.costs[0] > first.objective
    assert first.trails.level == pytest.approx(1 / (14 * first.objective))


def test_the_best_plan_has_the_strongest_trail():
    state = last(acs(Key(5), SMALL, stop=iterations(5)))
    route = max(state.best.routes, key=lambda route: len(route.customers))
    assert state.trails.arcs[route.customers[0] + 1, route.customers[1] + 1] > 1.5 * np.median(state.trails.arcs)


def test_the_generation_can_lay_the_trail_instead():
    runs = [last(acs(Key(5), SMALL, stop=iterations(15), reinforce=name, q0=0.2)) for name in ("best", "generation")]
    assert runs[0].trails != runs[1].trails


def test_it_packs_a_fleet_with_no_room_to_spare():
    points = [(0, 0), *((1 + i, i % 3) for i in range(12))]
    fleet = [VehicleType("small", count=2, capacity=21), VehicleType("large", count=2, capacity=34)]
    instance = Instance.from_arrays(points, demands=[2, 3, 4, 5, 6, 8, 9, 11, 13, 14, 17, 18], vehicle_types=fleet)
    assert last(acs(Key(6), instance)).feasible


def test_it_honours_every_rule_of_the_cost_objective_and_keeps_a_start():
    instance, plan = planted(Key(0), 14, rules=set(RULES) - {"makespan"})
    assert last(acs(Key(7), instance)).feasible
    assert last(acs(Key(7), instance, start=plan, stop=iterations(0))).objective <= evaluate(instance, plan).objective


def test_it_refuses_the_makespan_and_a_demand_that_must_be_shared():
    with pytest.raises(UnsupportedRuleError, match=r"makespan.*auto"):
        acs(Key(1), evolve(SMALL, objective="makespan"))
    vans = [VehicleType("van", capacity=1)]
    with pytest.raises(UnsupportedRuleError, match="split_service"):
        acs(Key(1), Instance.from_arrays([(0, 0), (1, 1)], demands=[2], vehicle_types=vans, split_service=True))
    with pytest.raises(InputError, match="at most 2,000 customers"):
        acs(Key(1), Instance.from_arrays([(0, 0)] * 2002))
    with pytest.raises(InputError, match="reinforce"):
        acs(Key(1), SMALL, reinforce="worst")


def test_it_comes_near_the_best_known_on_a_tight_open_taillard_instance(benchmarks):
    closed = read(benchmarks / "golden-taillard-numbered" / "c50_13hvrp.txt")
    instance = evolve(closed, vehicle_types=[evolve(kind, returns=False) for kind in closed.vehicle_types])
    assert solve(instance, method="acs", iterations=100).objective <= 1.08 * 2591.16
