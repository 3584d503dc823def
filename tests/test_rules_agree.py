"""Over random mixes of every rule, the kernels agree with the reference evaluator and with enumeration."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vrpfn import NoPlanError, Rule, Solution, evaluate, methods, moves, search, solve, split
from vrpfn._kernels.bridge.prices import route_prices
from vrpfn.evaluation._reference import evaluate_route
from vrpfn.generate import ALL_RULES
from vrpfn.testing import check_step, enumerated_optimum, instances, keys, planted_instances, solutions

ANY = instances(among=ALL_RULES)
PLANTED = planted_instances(among=ALL_RULES)
SMALL = planted_instances(among=ALL_RULES, without=["split_service"], max_customers=5)
NEIGHBOURHOODS = [moves.shift(1), moves.shift(2), moves.swap(), moves.swap(2, 1), moves.two_opt(), moves.three_opt()]
NEIGHBOURHOODS += [moves.exchange_tails(), moves.rotate(), moves.change_type(), moves.exchange_types()]
POLISHES = [moves.refit(), moves.resplit(), moves.sequence_exactly(), moves.cross_exchange(), moves.swap_star()]
POLISHES += [moves.optimise_routes(), moves.place_reloads(), moves.rebalance(), search.descend(*NEIGHBOURHOODS)]
POLISHES += [moves.exchange_trips(), moves.exchange_strings()]
REMOVALS = [moves.remove_random(count=2), moves.remove_nearby(count=2), moves.remove_strings(), moves.remove_route()]
REMOVALS += [moves.remove_worst(count=2), moves.remove_related(count=2), moves.remove_vehicle(), moves.drop_optional()]
REMOVALS += [moves.cross_strings(mean=3, longest=2)]
INSERTIONS = [
    moves.reinsert(),
    moves.insert_cheapest(),
    moves.insert_regret(),
    moves.open_route(),
    moves.add_optional(),
]


def faults(instance, plan):
    return [str(fault) for fault in evaluate(instance, plan).violations if fault.rule != Rule.UNSERVED]


def assert_optimal(instance, plan, best):
    """A makespan plus the user's own costs is neither a sum nor a maximum, and there the kit promises only a plan."""
    report, optimum = evaluate(instance, plan), evaluate(instance, best).objective
    assert report.feasible and report.objective >= optimum - 1e-6
    if not {"makespan", "own_rules"} <= instance.rules:
        assert report.objective == pytest.approx(optimum)


@settings(max_examples=150)
@given(PLANTED, st.data())
def test_the_kernels_price_and_judge_a_route_as_the_evaluator_does(pair, data):
    instance, plan = pair
    routes = plan.routes + data.draw(solutions(instance)).routes
    for route, price in zip(routes, route_prices(instance, routes) if routes else (), strict=True):
        report, broken = evaluate_route(instance, route)
        value = report.cost if instance.objective == "cost" else report.finish + report.own_cost
        assert price == pytest.approx(math.inf if broken else value), route


@pytest.mark.parametrize("step", NEIGHBOURHOODS + POLISHES, ids=lambda step: repr(step)[:20])
def test_a_step_keeps_a_plan_feasible_and_prices_its_moves_rightly(step):
    check_step(step, keeps_feasible=True, instances=PLANTED, examples=25)


@given(keys(), PLANTED, st.sampled_from(REMOVALS), st.sampled_from(INSERTIONS))
def test_an_insertion_breaks_no_rule_from_nothing_or_after_a_removal(key, pair, remove, insert):
    instance, plan = pair
    assert faults(instance, insert(key, instance, Solution())) == []
    ruined = remove(key, instance, plan)
    assert not {fault.rule for fault in evaluate(instance, ruined).violations} & {Rule.SHIPMENT, Rule.TRIPS}
    assert faults(instance, ruined) or faults(instance, insert(key, instance, ruined)) == []


@given(planted_instances(among=ALL_RULES, without=["split_service", "reloads", "prizes", "groups"], max_customers=5))
def test_a_split_of_the_best_tour_is_the_optimum(pair):
    instance, best = pair[0], enumerated_optimum(pair[0])
    cut = split.limited_split(instance, best.giant_tour)
    assert_optimal(instance, cut, best)


@given(keys(), SMALL)
def test_auto_reaches_the_enumerated_optimum(key, pair):
    instance = pair[0]
    *_, state = methods.auto(key, instance, stop=search.iterations(2000))
    report = evaluate(instance, state.best)
    assert state.feasible
    assert state.objective == pytest.approx(report.objective)
    assert_optimal(instance, state.best, enumerated_optimum(instance))


@settings(max_examples=30)
@given(ANY)
def test_solve_returns_a_feasible_plan_or_says_why_not(instance):
    try:
        assert solve(instance, iterations=200).evaluation.feasible
    except NoPlanError as error:
        assert error.reasons
        assert faults(instance, error.partial or Solution()) == []
