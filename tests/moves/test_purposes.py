"""The ranked removals and the steps for long routes and working days each do what they are for."""

import math

import attrs
import numpy as np
import pytest

from vrpfn import Instance, Key, Route, Solution, VehicleType, evaluate, generate, moves
from vrpfn.moves import unserved
from vrpfn.split import even_split, makespan_split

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


@pytest.mark.parametrize("returns", [True, False])
@pytest.mark.parametrize("vehicles", [1, 3, 50])
def test_an_even_split_ends_when_the_optimal_one_does(vehicles, returns):
    fleet = [VehicleType("van", count=vehicles, speed=2, returns=returns)]
    instance = Instance.from_arrays(KEY.numpy().uniform(0, 9, (25, 2)), vehicle_types=fleet, objective="makespan")
    instance = attrs.evolve(instance, customers=[attrs.evolve(c, service_time=0.5) for c in instance.customers])
    even, best = (evaluate(instance, split(instance, range(24))) for split in (even_split, makespan_split))
    assert even.feasible and even.objective == pytest.approx(best.objective)
