"""Tabu search, the searches for a feasible plan and for few vehicles, adaptive weights, and watching a search."""

from itertools import pairwise
from pathlib import Path

import attrs
import pytest
from toolz import last

from vrpfn import InputError, Key, Route, Solution, VehicleType, evaluate, generate, moves, read
from vrpfn.accept import anneal
from vrpfn.search import adapt, chain, descend, iterate, iterations, serve_everyone, shed_vehicles, tabu

KEY = Key(1)
INSTANCE = generate.fleet_mix(KEY, 40)
STEP = chain(moves.remove_strings(), moves.reinsert())
NEIGHBOURHOODS = moves.shift(), moves.swap(1, 1), moves.exchange_tails()


@pytest.fixture(scope="module")
def start():
    return moves.reinsert()(KEY, INSTANCE, Solution())


def test_tabu_search_gets_past_a_local_optimum():
    instance = generate.fleet_mix(Key(2), 40)
    stuck = chain(moves.reinsert(), descend(*NEIGHBOURHOODS))(KEY, instance, Solution())
    report = evaluate(instance, tabu(*NEIGHBOURHOODS, stop=iterations(300))(KEY, instance, stuck))
    assert report.feasible and report.objective < evaluate(instance, stuck).objective - 1


def test_serve_everyone_fills_a_tight_fleet_and_then_stops():
    instance, plan = generate.planted(Key(3), 60, rules=["capacity"])
    loads = [report.load for report in evaluate(instance, plan).routes]
    fleet = [VehicleType(f"v{at}", count=1, capacity=load) for at, load in enumerate(loads)]
    tight = attrs.evolve(instance, vehicle_types=fleet)
    first = moves.reinsert()(KEY, tight, Solution())
    end = last(serve_everyone(STEP, stop=iterations(50_000)).stream(KEY, tight, first))
    assert not evaluate(tight, first).feasible
    assert evaluate(tight, end.best).feasible and end.iteration < 50_000


def test_shed_vehicles_ends_with_the_fewest_that_can_carry_the_load():
    van = VehicleType("van", capacity=INSTANCE.demands.sum() / 4.9, fixed_cost=10_000)
    instance = attrs.evolve(INSTANCE, vehicle_types=[van])
    plan = shed_vehicles(STEP, stop=iterations(2000))(KEY, instance, Solution([Route([c]) for c in range(40)]))
    assert len(plan.routes) == 5 and evaluate(instance, plan).feasible


def test_a_watched_search_shows_each_iteration_and_finds_the_same(start):
    def search(**options):
        return iterate(STEP, accept=anneal(), stop=iterations(60), **options).stream(KEY, INSTANCE, start)

    states = list(search(watch=True))
    current = [evaluate(INSTANCE, state.current).objective for state in states]
    assert [state.iteration for state in states] == list(range(61))
    assert any(after > before for before, after in pairwise(current))
    assert min(current) == pytest.approx(states[-1].objective) and states[-1].best == last(search()).best


def test_weights_move_towards_the_rewards_once_a_segment(start):
    step = adapt(chain(), rate=0.5, rewards=(7, 7, 7, 7), segment=10)
    states = iterate(step, stop=iterations(25), watch=True).stream(KEY, INSTANCE, start)
    weights = [state.weights["chain()"] for state in states]
    assert [weights[at] for at in (0, 9, 11, 19, 21, 25)] == [1, 1, 4, 4, 5.5, 5.5]


def test_a_step_that_earns_nothing_is_drawn_less(start):
    step = adapt(STEP, chain(), rate=0.2, rewards=(9, 9, 0, 0), segment=20)
    end = last(iterate(step, accept=anneal(), stop=iterations(600)).stream(KEY, INSTANCE, start))
    useful, idle = (o.best + o.better + o.accepted + o.rejected for o in end.outcomes)
    assert useful > 2 * idle and end.weights[repr(STEP)] > end.weights["chain()"]


def test_a_descent_ends_on_loads_of_a_trillion():
    instance = read(Path(__file__).parent / "numbers" / "endless-descent.json")
    routes = [Route(customers, vehicle_type=1, depot=1) for customers in ([3], [0, 4], [2])]
    end = descend(moves.exchange_tails())(KEY, instance, Solution([*routes, Route([1])]))
    assert sorted(end.giant_tour) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: tabu(moves.reinsert()), "neighbourhoods"),
        (lambda: adapt(STEP, rewards=(1, 2)), "four numbers"),
        (lambda: moves.remove_worst(count=(5, 2)), "fewest, most"),
    ],
)
def test_a_slip_gets_advice(make, words):
    with pytest.raises(InputError, match=words):
        make()
