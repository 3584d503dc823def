"""Trails are values, and their updates are the papers' equations."""

import pickle

import numpy as np
import pytest

from vrpfn import InputError, Instance, Route, Solution, VehicleType
from vrpfn.ants import (
    Deployment,
    Pheromone,
    blank_trails,
    deposit,
    evaporate,
    global_update,
    initial_pheromone,
    limit_trails,
    local_update,
)

OPEN = Instance.from_arrays([(0, 0), (3, 4), (6, 8)], vehicle_types=[VehicleType("van", count=2, returns=False)])
PLAN = Solution([Route([0, 1])])


@pytest.mark.parametrize("make", [initial_pheromone, blank_trails])
def test_trails_compare_hash_pickle_and_cannot_be_written(make):
    copy = pickle.loads(pickle.dumps(make(OPEN)))
    assert copy == make(OPEN)
    assert hash(copy) == hash(make(OPEN))
    with pytest.raises(ValueError, match="read-only"):
        copy.arcs[0, 0] = 1


def test_the_global_update_touches_only_the_plan_and_not_the_way_home_of_an_open_route():
    before = initial_pheromone(OPEN, cost=50)
    after = global_update(OPEN, PLAN, before, rho=0.2)
    raised = 0.8 * 0.01 + 0.2 / 10
    np.testing.assert_allclose(after.arcs, [[0.01, raised, 0.01], [0.01, 0.01, raised], [0.01] * 3])
    np.testing.assert_allclose(after.vehicles, [[raised, 0.01]])
    assert before == initial_pheromone(OPEN, cost=50)


def test_a_full_local_update_undoes_a_global_one():
    flat = initial_pheromone(OPEN)
    assert local_update(OPEN, PLAN, global_update(OPEN, PLAN, flat), rho=1) == flat


def test_each_of_the_three_trails_has_its_own_evaporation():
    laid = deposit(OPEN, Deployment([Route([]), Route([1, 0])], [None, None]), blank_trails(OPEN), amount=10)
    faded = evaporate(laid, nodes=0.1, edges=0.2, assignments=0.3)
    assert faded.nodes.tolist() == [[0, 0], [1, 1]]
    assert faded.arcs.tolist() == [[0, 0, 2], [0, 0, 0], [0, 2, 0]]
    assert faded.assignments.tolist() == [[[3], [3]]]


def test_under_the_subtraction_only_the_number_sent_gets_trail():
    fleet = Deployment([Route([]), Route([1, 0])], [None, None])
    assert deposit(OPEN, fleet, blank_trails(OPEN), reading="subtraction").assignments.tolist() == [[[0], [1]]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Pheromone([[-1]], [[1]], level=1), "not negative"),
        (lambda: Pheromone([1], [[1]], level=1), "2 axes"),
        (lambda: Pheromone([[1]], [[1]], level=0), "level"),
        (lambda: local_update(OPEN, PLAN, Pheromone([[1]], [[1]], level=1)), "this instance needs"),
        (lambda: global_update(OPEN, PLAN, blank_trails(OPEN)), "expected Pheromone"),
        (lambda: deposit(OPEN, Deployment([Route([0])], [None]), blank_trails(OPEN)), "a route for each vehicle"),
        (lambda: deposit(OPEN, Deployment([Route([])] * 2, ["x", "x"]), blank_trails(OPEN)), "region 'x'"),
        (lambda: deposit(OPEN, Deployment([], []), blank_trails(OPEN), reading="sum"), "product, subtraction"),
        (lambda: evaporate(blank_trails(OPEN), edges=1.5), "edges"),
        (lambda: limit_trails(blank_trails(OPEN), least=2, most=1), "above the most"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
