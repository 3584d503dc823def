"""The ranked removals and the steps for long routes and working days each do what they are for."""

import math

import numpy as np
import pytest

from vrpfn import Instance, Key, Route, Solution, evaluate, generate, moves
from vrpfn.moves import unserved

KEY = Key(1)
KEYS = KEY.split(30)
INSTANCE = generate.fleet_mix(KEY, 40)


@pytest.fixture(scope="module")
def plan():
    return moves.reinsert()(KEY, INSTANCE, Solution())


@pytest.mark.parametrize("make", [moves.remove_random, moves.remove_nearby, moves.remove_worst, moves.remove_related])
def test_a_count_is_drawn_from_its_range(make, plan):
    assert {len(unserved(INSTANCE, make(count=(2, 4))(key, INSTANCE, plan))) for key in KEYS} == {2, 3, 4}


def test_a_greedy_worst_removal_takes_the_largest_gain(plan):
    dearest = max(range(40), key=lambda customer: moves.removal_gain(INSTANCE, plan, customer))
    assert unserved(INSTANCE, moves.remove_worst(count=1, greed=1e6)(KEY, INSTANCE, plan)) == (dearest,)


def test_a_related_removal_goes_by_its_weights(plan):
    def spread(**weights):
        step = moves.remove_related(count=4, greed=100, **weights)
        return np.mean([np.ptp(INSTANCE.demands[list(unserved(INSTANCE, step(key, INSTANCE, plan)))]) for key in KEYS])

    assert 2 * spread(distance=0, demand=1) < spread(distance=1, demand=0)


def test_noise_varies_an_insertion():
    def costs(noise):
        plans = (moves.insert_cheapest(noise=noise)(key, INSTANCE, Solution()) for key in KEYS[:5])
        return {round(evaluate(INSTANCE, plan).objective, 6) for plan in plans}

    assert len(costs(0)) < len(costs(0.1)) == 5


def test_optimise_routes_untangles_a_circle():
    angles = np.linspace(0, 2 * math.pi, 120, endpoint=False)
    circle = Instance.from_arrays(np.column_stack([np.cos(angles), np.sin(angles)]))
    tangle = Solution([Route(KEY.numpy().permutation(119))])
    length = evaluate(circle, moves.optimise_routes(kicks=1)(KEY, circle, tangle)).objective
    assert length == pytest.approx(240 * math.sin(math.pi / 120))
