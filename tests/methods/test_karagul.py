from statistics import mean

import attrs
import pytest

from examples.benchmarks._sets import load
from vrpfn import InputError, Instance, Key, UnsupportedRuleError, VehicleType, evaluate, generate, solve
from vrpfn.construct import random_tour
from vrpfn.io import case
from vrpfn.methods import _karagul, karagul, ochi
from vrpfn.search import iterations
from vrpfn.split import karagul_split, optimal_split
from vrpfn.split._residual import CUT_GREEDILY

INSTANCE = generate.fleet_mix(Key(1), 14)


@pytest.mark.parametrize(("method", "paper"), [(karagul, 10.65), (ochi, 12.52)])
def test_it_is_within_three_points_of_the_paper_on_goldens_instances(benchmarks, method, paper):
    cases = load(benchmarks, "golden-fixed")
    states = [next(method(Key(0), each.instance)) for each in cases]
    assert all(state.feasible for state in states)
    assert mean(each.gap(state.objective) for each, state in zip(cases, states, strict=True)) < paper + 3


def test_it_prices_two_tours_for_each_capacity_that_holds_every_demand(monkeypatch):
    batches, price = [], _karagul.price_solutions
    monkeypatch.setattr(_karagul, "price_solutions", lambda *given: batches.append(given[1]) or price(*given))
    sample = case("karagul-sample-1")
    instance = attrs.evolve(sample, vehicle_types=[VehicleType("cart", capacity=59), *sample.vehicle_types])
    (state,) = karagul(Key(1), instance)
    assert [len(batch) for batch in batches] == [4]
    assert state.objective == min(evaluate(instance, plan).objective for plan in batches[0])


@pytest.mark.parametrize("method", [karagul, ochi])
def test_further_rounds_repeat_under_a_key_and_stop_at_a_budget(method):
    states = list(method(Key(1), INSTANCE, rounds=8))
    assert [state.iteration for state in states] == list(range(1, 9))
    assert list(method(Key(1), INSTANCE, rounds=8, stop=iterations(3))) == states[:3]
    assert list(method(Key(1), INSTANCE, stop=iterations(3))) == states[:1]


def test_a_large_instance_gives_a_state_for_each_tour_and_the_same_plan(monkeypatch):
    (batched,) = karagul(Key(1), INSTANCE)
    monkeypatch.setattr(_karagul, "_LARGEST_BATCHED", 5)
    *earlier, last = karagul(Key(1), INSTANCE)
    assert {state.iteration for state in earlier} == {0}
    assert (last.iteration, last.objective) == (1, pytest.approx(batched.objective))


def test_a_better_start_is_kept():
    instance = case("karagul-sample-1")
    start = optimal_split(instance, (0, 1, 2, 3, 4, 5))
    assert evaluate(instance, start).objective < next(ochi(Key(1), instance)).objective
    assert next(ochi(Key(1), instance, start=start)).best == start


def test_it_honours_the_rules_that_it_does_not_refuse():
    rules = CUT_GREEDILY - {"makespan", "limited_fleet", "split_service", "missing_arcs"}
    assert next(karagul(Key(1), generate.mixed(Key(1), 14, rules=rules))).feasible


@pytest.mark.parametrize(("rule", "words"), [("makespan", "makespan"), ("limited_fleet", "limited fleet")])
def test_it_refuses_at_the_call(rule, words):
    with pytest.raises(UnsupportedRuleError, match=f"'ochi' cannot honour .*{words}.*auto"):
        ochi(Key(1), generate.mixed(Key(1), 14, rules=[rule]))


def test_shared_service_is_refused_only_where_it_is_needed():
    def shared(demand):
        fleet = [VehicleType("van", capacity=5)]
        return Instance.from_arrays([(0, 0), (1, 1)], demands=[demand], vehicle_types=fleet, split_service=True)

    assert next(karagul(Key(1), shared(5))).feasible
    with pytest.raises(UnsupportedRuleError, match="shared service"):
        karagul(Key(1), shared(6))


@pytest.mark.parametrize(
    ("method", "sample", "order", "cost"), [(ochi, 1, "732465", 2632), (karagul, 2, "742365", 4187)]
)
def test_the_papers_own_tours_give_its_worked_examples(method, sample, order, cost):
    instance = case(f"karagul-sample-{sample}")
    positions = [int(label) - 2 for label in order]
    for tour in (list(order), positions, lambda key, instance: positions):
        assert solve(instance, method=method, parameters={"tours": [tour]}).objective == cost


def test_the_cheapest_of_several_given_tours_is_kept():
    tours = [random_tour(key, INSTANCE) for key in Key(1).split(5)]
    (state,) = karagul(Key(1), INSTANCE, tours=iter(tours))
    assert state.objective == min(evaluate(INSTANCE, karagul_split(INSTANCE, tour)).objective for tour in tours)


@pytest.mark.parametrize(
    ("tours", "message"),
    [
        ([], "at least one"),
        ([0, 1, 2], "number 1: a tour must be a list"),
        ([range(14), range(13)], "number 2: it lacks customer '14'"),
        ([["1", "x"]], "no customer 'x'"),
        ([[0, 0]], "twice"),
    ],
)
def test_a_faulty_tour_is_named_at_the_call(tours, message):
    with pytest.raises(InputError, match=message):
        karagul(Key(1), INSTANCE, tours=tours)


@pytest.mark.parametrize(("size", "windows"), [(10_000, None), (2000, (0, 9))])
def test_a_larger_instance_than_it_states_is_refused_at_the_call(size, windows):
    instance = Instance.from_arrays([(0, 0)] * (size + 2), windows=[windows] * (size + 1))
    with pytest.raises(InputError, match=f"'karagul' takes at most {size:,} customers"):
        karagul(Key(1), instance)


def test_there_must_be_a_round():
    with pytest.raises(InputError, match="rounds"):
        karagul(Key(1), INSTANCE, rounds=0)
