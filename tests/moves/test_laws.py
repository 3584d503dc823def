"""Every built-in step obeys the laws, under any mix of rules."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from toolz import last

from vrpfn import Rule, Solution, evaluate, moves
from vrpfn.accept import anneal
from vrpfn.generate import ALL_RULES
from vrpfn.search import adapt, chain, choose, descend, iterate, iterations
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
REMOVALS += [moves.remove_worst(count=(1, 3)), moves.remove_related(count=2), moves.drop_optional()]
REMOVALS += [moves.cross_strings(mean=4, longest=2)]
INSERTIONS = [moves.reinsert(), moves.insert_cheapest(), moves.insert_regret(), moves.open_route()]
INSERTIONS += [moves.insert_regret(k=3, noise=0.1)]
POLISHES = [moves.refit(), moves.resplit(), moves.sequence_exactly(), moves.rebalance(), descend(*NEIGHBOURHOODS)]
POLISHES += [moves.optimise_routes(kicks=1)]
TRADES = [moves.cross_exchange(), moves.exchange_strings(), moves.swap_star(), moves.exchange_trips()]
ORDERS = [moves.add_optional(count=2), moves.place_reloads(), moves.remove_vehicle()]
WORKING_DAYS = {"among": ALL_RULES, "without": ["own_rules"]}


class Unfiltered:
    """A neighbourhood with the moves that break rules too."""

    def __init__(self, neighbourhood):
        self.listing, self.price, self.apply = neighbourhood.moves, neighbourhood.price, neighbourhood.apply

    def moves(self, instance, solution):
        return self.listing(instance, solution, feasible=False)


def test_every_public_step_is_covered():
    steps = NEIGHBOURHOODS + REMOVALS + INSERTIONS + POLISHES + TRADES + ORDERS
    covered = {repr(step).split("(")[0] for step in steps}
    assert set(moves.__all__) - covered == {
        *("Move", "Neighbourhood", "Step"),
        *("unserved", "with_route", "with_visit", "without"),
        *("Piece", "PlanView", "insertion_price", "neighbourhood", "neighbours", "removal", "removal_gain"),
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


@pytest.mark.parametrize(
    "step", [*ORDERS, moves.exchange_trips(), moves.drop_optional(), moves.optimise_routes()], ids=repr
)
@settings(max_examples=30)
@given(keys(), planted_instances(**WORKING_DAYS))
def test_a_step_for_a_working_day_repeats_and_breaks_no_rule(step, key, pair):
    instance, plan = pair
    after = step(key, instance, plan)
    assert after == step(key, instance, plan)
    allowed = {Rule.UNSERVED} if step == moves.remove_vehicle() else set()
    assert {violation.rule for violation in evaluate(instance, after).violations} <= allowed


@given(keys(), planted_instances(**WORKING_DAYS))
def test_ruin_and_recreate_keeps_the_rules_of_a_working_day(key, pair):
    instance, plan = pair
    search = iterate(chain(choose(*REMOVALS), choose(*INSERTIONS[:3])), accept=anneal(), stop=iterations(20))
    state = last(search.stream(key, instance, plan))
    report = evaluate(instance, state.best)
    assert report.feasible and state.objective == pytest.approx(report.objective)
    assert report.objective <= evaluate(instance, plan).objective + 1e-6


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
