"""The min-max ants and their set covering as a whole."""

from itertools import islice

import jax
import numpy as np
import pytest
from attrs import evolve

from vrpfn import InputError, Instance, Key, Solution, UnsupportedRuleError, ants, evaluate
from vrpfn.generate import RULES, planted
from vrpfn.io import case
from vrpfn.methods import minmax_ants
from vrpfn.methods._minmax_ants import _share_out
from vrpfn.moves import sequence_exactly, three_opt
from vrpfn.search import State, descend, iterations, seconds

E031 = case("e031-regions-2222")


def run(count, instance=E031, **options):
    return list(minmax_ants(Key(1), instance, stop=iterations(count), **options))


def test_the_covering_improves_on_the_ants_with_their_own_routes():
    *_, alone, covered = run(100)
    assert 31.4728 < covered.objective < alone.objective
    assert evaluate(E031, covered.best).feasible
    assert covered.iteration == alone.iteration == 100
    assert max(evaluate(E031, Solution([route])).makespan for route in covered.pool.routes) == alone.objective


def test_without_the_covering_it_is_the_same_ants():
    assert run(10, warm_up=3, covering=False) == run(10, warm_up=3)[:-1]


def test_routes_are_three_optimal():
    best = run(3, covering=False)[-1].best
    assert descend(three_opt())(Key(2), E031, best) == best


def test_exact_sequencing_leaves_no_short_route_to_reorder():
    best = run(3, covering=False, exact_up_to=8)[-1].best
    again = sequence_exactly(longest=8)(Key(2), E031, best)
    assert evaluate(E031, again).total_time == pytest.approx(evaluate(E031, best).total_time)


def test_each_plan_lays_the_best_objective_over_its_own():
    states = run(12, covering=False, node_evaporation=0)
    for state in states:
        laid = state.trails.nodes.sum(axis=0)
        assert laid == pytest.approx(np.full(30, laid[0]))
        assert (laid[0] == 1) if state.idle == 0 else (0 < laid[0] <= 1)
    assert min(state.trails.nodes.max() for state in states) < 1


def test_the_extensions_add_trail_on_the_best_plan_and_bound_it():
    state = run(12, covering=False, elite=5, least_trail=0.01, most_trail=4)[-1]
    assert (state.trails.edges.min(), state.trails.edges.max()) == (0.01, 4)
    for route in state.best.routes:
        assert state.trails.edges[route.vehicle_type, 0, route.customers[0] + 1] == 4


def test_after_the_warm_up_assignments_can_alternate(monkeypatch):
    ways = []
    for name in ("assign_at_random", "assign_by_trail"):
        assign = getattr(ants, name)
        monkeypatch.setattr(ants, name, lambda *given, f=assign, **more: ways.append(f.__name__) or f(*given, **more))
    run(8, covering=False, warm_up=2, alternate=3)
    assert [way == "assign_at_random" for way in ways] == [True, True, False, False, True, False, False, True]


def test_a_run_does_not_retrace(caplog):
    states = minmax_ants(Key(3), E031, stop=iterations(20), warm_up=5, covering=False)
    list(islice(states, 1))
    with jax.log_compiles():
        assert len(list(states)) == 19
    assert not [record for record in caplog.records if record.name.startswith("jax")]


def test_a_time_budget_keeps_a_quarter_for_the_covering():
    rule, allowed = _share_out(seconds(8), covering=True)
    assert (rule.seconds, allowed) == (6, 2)
    assert _share_out(seconds(8), covering=False)[0].seconds == 8


def test_it_honours_every_other_rule_and_keeps_a_start():
    instance, plan = planted(Key(0), 14, rules=RULES)
    assert run(10, instance, covering=False)[-1].feasible
    assert not State.of(instance, plan).beats(run(1, instance, start=plan, covering=False)[-1])


def test_a_fleet_that_cannot_cover_the_regions_gets_no_feasible_plan():
    short = evolve(E031, vehicle_types=E031.vehicle_types[3:])
    assert not run(2, short)[-1].feasible


def test_it_refuses_the_cost_objective_and_bad_parameters():
    with pytest.raises(UnsupportedRuleError, match=r"cost.*auto"):
        minmax_ants(Key(1), evolve(E031, objective="cost"))
    with pytest.raises(InputError, match="at most 1,000 customers"):
        minmax_ants(Key(1), Instance.from_arrays([(0, 0)] * 1002, objective="makespan"))
    for name, value in {"warm_up": -1, "covering": "no", "gamma": -1, "reading": "sum", "edge_evaporation": 2}.items():
        with pytest.raises(InputError, match=name.partition("_")[0]):
            run(1, **{name: value})
