from collections import Counter

import pytest

from vrpfn import InputError, Instance, Key, Route, Solution
from vrpfn.search import Individual, chu_beasley, diverse_survivors, tournament

ROUND = Instance.from_arrays([(0, 0), (2, -1), (4, 0), (5, 2), (4, 4), (2, 5), (0, 4), (-1, 2)])


def plan(*routes):
    return Individual.of(ROUND, Solution(Route(map(int, route)) for route in routes))


BEST, NEAR_BEST, ALSO_NEAR, FAIR, POOR = map(plan, ["0123456", "1023456", "0123465", "0132546", "3051624"])


def test_feasible_plans_come_first_and_then_the_cheaper():
    partial = plan("42")
    assert sorted([partial, POOR, FAIR, BEST]) == [BEST, FAIR, POOR, partial]
    assert (partial.feasible, partial.tour) == (False, (2, 4, 0, 1, 3, 5, 6))


def test_the_same_routes_in_any_order_and_direction_have_one_tour_and_no_distance():
    one, other = plan("012", "3456"), plan("6543", "210")
    assert one.tour == other.tour
    assert one.distance(other) == 0
    assert BEST.distance(NEAR_BEST) == NEAR_BEST.distance(BEST) == 2 / 8


def test_a_tournament_favours_the_better_and_never_picks_the_worst():
    wins = Counter(tournament(2)(key, (BEST, FAIR, POOR)) for key in Key(1).split(300))
    assert wins[POOR] == 0
    assert 170 < wins[BEST] < 230
    assert tournament(5)(Key(1), (FAIR, POOR)) == FAIR


def test_chu_beasley_lets_a_better_and_different_child_replace_the_worst():
    assert chu_beasley()(Key(1), (BEST, POOR), FAIR) == (BEST, FAIR)
    assert chu_beasley()(Key(1), (BEST, FAIR), POOR) == (BEST, FAIR)


def test_chu_beasley_turns_away_a_child_that_is_too_like_a_member():
    assert chu_beasley()(Key(1), (BEST, POOR), plan("6543210")) == (BEST, POOR)
    assert chu_beasley(distance=0.2)(Key(1), (BEST, POOR), NEAR_BEST) == (BEST, NEAR_BEST)
    assert chu_beasley(distance=0.25)(Key(1), (BEST, POOR), NEAR_BEST) == (BEST, POOR)


def test_a_new_best_aspires_and_replaces_the_member_that_it_is_like():
    assert chu_beasley(distance=0.25)(Key(1), (NEAR_BEST, POOR), BEST) == (BEST, POOR)


def test_diverse_survivors_wait_for_a_brood_and_then_drop_clones_first():
    rule = diverse_survivors(2, brood=2)
    grown = rule(Key(1), (BEST, POOR), BEST)
    assert grown == (BEST, BEST, POOR)
    assert rule(Key(1), grown, BEST) == (BEST, POOR)


def test_diversity_can_outweigh_quality_but_not_among_the_elite():
    population = (BEST, NEAR_BEST, ALSO_NEAR)
    assert POOR in diverse_survivors(3, brood=1, elite=0, nearest=1)(Key(1), population, POOR)
    assert POOR not in diverse_survivors(3, brood=1, elite=3, nearest=1)(Key(1), population, POOR)


@pytest.mark.parametrize(
    ("rule", "option", "value"),
    [(tournament, "size", 0), (chu_beasley, "distance", 2), (diverse_survivors, "brood", 0)],
)
def test_a_bad_option_is_named(rule, option, value):
    with pytest.raises(InputError, match=option):
        rule(**{option: value})
