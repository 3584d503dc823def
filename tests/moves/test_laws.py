"""Every built-in step obeys the laws, under any mix of rules."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrpfn import Rule, Solution, evaluate, moves
from vrpfn.search import adapt, chain, choose, descend
from vrpfn.testing import check_neighbourhood, check_step, instances, keys, planted_instances, solutions

NEIGHBOURHOODS = [
    *(moves.shift(size) for size in (1, 2, 3)),
    *(moves.swap(*sizes) for sizes in ((1, 1), (2, 1), (2, 2))),
    moves.two_opt(),
    moves.three_opt(),
    moves.exchange_tails(),
    moves.rotate(),
    moves.change_type(),
    moves.exchange_types(),
    moves.divide(),
    moves.merge(),
]
REMOVALS = [moves.remove_random(count=2), moves.remove_nearby(count=2), moves.remove_strings(), moves.remove_route()]
INSERTIONS = [moves.reinsert(), moves.insert_cheapest(), moves.insert_regret(), moves.open_route()]
POLISHES = [moves.refit(), moves.resplit(), moves.sequence_exactly(), moves.rebalance(), descend(*NEIGHBOURHOODS)]
TRADES = [moves.cross_exchange(), moves.swap_star()]


class Unfiltered:
    """A neighbourhood with the moves that break rules too."""

    def __init__(self, neighbourhood):
        self.listing, self.price, self.apply = neighbourhood.moves, neighbourhood.price, neighbourhood.apply

    def moves(self, instance, solution):
        return self.listing(instance, solution, feasible=False)


def test_every_public_step_is_covered():
    covered = {repr(step).split("(")[0] for step in NEIGHBOURHOODS + REMOVALS + INSERTIONS + POLISHES + TRADES}
    assert set(moves.__all__) - covered == {
        *("Move", "Neighbourhood", "Step"),
        *("unserved", "with_route", "with_visit", "without"),
    }


@pytest.mark.parametrize("neighbourhood", NEIGHBOURHOODS, ids=repr)
def test_a_move_keeps_customers_and_predicts_its_change(neighbourhood):
    check_step(neighbourhood, keeps_feasible=True, shared=True, examples=40)
    check_neighbourhood(Unfiltered(neighbourhood), shared=True, partial=True, examples=40)


@pytest.mark.parametrize("step", TRADES, ids=repr)
def test_a_trade_keeps_customers_and_feasibility(step):
    check_step(step, keeps_feasible=True, shared=True, examples=200)
    check_step(step, shared=True, partial=True, examples=100)


@pytest.mark.parametrize("step", REMOVALS, ids=repr)
def test_a_removal_leaves_the_others_served_in_full(step):
    check_step(step, removes=True, shared=True, partial=True, examples=60)


@pytest.mark.parametrize("step", INSERTIONS, ids=repr)
def test_an_insertion_keeps_those_who_are_served(step):
    check_step(step, inserts=True, shared=True, keeps_feasible=True, examples=60)


@pytest.mark.parametrize("step", [*POLISHES, chain(*POLISHES), choose(*POLISHES), adapt(*POLISHES)], ids=repr)
def test_a_polish_keeps_a_plan_feasible(step):
    check_step(step, keeps_feasible=True, shared=True, examples=60)


@pytest.mark.parametrize("step", INSERTIONS, ids=repr)
@given(keys(), instances())
def test_an_insertion_breaks_no_rule(step, key, instance):
    report = evaluate(instance, step(key, instance, Solution()))
    assert {violation.rule for violation in report.violations} <= {Rule.UNSERVED}


@given(planted_instances(), st.sampled_from(NEIGHBOURHOODS))
def test_the_listed_moves_are_just_those_that_keep_a_plan_feasible(pair, neighbourhood):
    instance, plan = pair
    listed = set(neighbourhood.moves(instance, plan))
    for move in neighbourhood.moves(instance, plan, feasible=False)[:60]:
        feasible = evaluate(instance, neighbourhood.apply(instance, plan, move)).feasible
        # A shared customer keeps its common window in the list, though a later one may do.
        assert feasible == (move in listed) or (feasible and {"split_service", "several_windows"} <= instance.rules)


@given(keys(), planted_instances())
def test_descent_ends_at_a_local_optimum_that_is_no_worse(key, pair):
    instance, plan = pair
    end = descend(*NEIGHBOURHOODS)(key, instance, plan)
    report = evaluate(instance, end)
    assert report.feasible and report.objective <= evaluate(instance, plan).objective + 1e-9
    if not {"split_service", "several_windows"} <= instance.rules:
        prices = [each.price(instance, end, move) for each in NEIGHBOURHOODS for move in each.moves(instance, end)[:40]]
        assert min(prices, default=0) > -1e-6


@given(keys(), instances(), st.data())
def test_descent_ends_from_a_plan_that_breaks_rules(key, instance, data):
    start = data.draw(solutions(instance, shared=True))
    assert sorted(descend(*NEIGHBOURHOODS)(key, instance, start).giant_tour) == sorted(start.giant_tour)
