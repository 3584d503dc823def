from collections import Counter

import pytest

from examples.benchmarks._sets import load
from vrpfn import (
    InputError,
    Instance,
    Key,
    Route,
    Solution,
    UnsupportedRuleError,
    VehicleType,
    evaluate,
    generate,
    solve,
)
from vrpfn.io import case
from vrpfn.methods import _bolanos, bolanos
from vrpfn.search import iterations
from vrpfn.testing import enumerated_optimum

INSTANCE = generate.multi_depot(Key(1), 14)


def last_state(instance, count, *, seed=1, **options):
    *_, state = bolanos(Key(seed), instance, stop=iterations(count), **options)
    return state


@pytest.mark.parametrize(("name", "optimum"), [("karagul-sample-1", 2222), ("karagul-sample-2", 3572)])
def test_it_reaches_the_optimum_of_the_sample_problems(name, optimum):
    assert last_state(case(name), 20).objective == optimum


@pytest.mark.parametrize("seed", range(3))
def test_it_reaches_the_enumerated_optimum_with_several_depots(seed):
    instance = generate.multi_depot(Key(seed), 6)
    optimum = evaluate(instance, enumerated_optimum(instance)).objective
    assert last_state(instance, 40).objective == pytest.approx(optimum)


def test_it_beats_the_papers_gap_on_its_first_instance(benchmarks):
    first = load(benchmarks, "salhi-sari")[0]
    assert first.gap(last_state(first.instance, 300).objective) < 2.39


def test_founders_come_from_three_constructions_and_the_crossovers_share_the_children(monkeypatch):
    names = "nearest_tour", "random_tour", "lin_kernighan", "partially_mapped_crossover", "order_based_crossover"
    calls = Counter()

    def counted(name, function):
        return lambda *arguments: calls.update([name]) or function(*arguments)

    for name in (*names, "batch_split"):
        monkeypatch.setattr(_bolanos, name, counted(name, getattr(_bolanos, name)))
    last_state(INSTANCE, 7, population=6)
    assert [calls[name] for name in (*names, "batch_split")] == [2, 2, 2, 4, 3, 1]


def test_a_key_repeats_and_a_start_is_never_returned_worse():
    state = last_state(INSTANCE, 30)
    assert last_state(INSTANCE, 30) == state
    assert last_state(INSTANCE, 1, seed=2, population=1, start=state.best).objective <= state.objective


@pytest.mark.parametrize("options", [{}, {"wide_shifts": True}])
def test_shifts_reverse_strings_and_open_routes_only_on_request(monkeypatch, options):
    made, shift = [], _bolanos.shift
    monkeypatch.setattr(_bolanos, "shift", lambda *given, **named: made.append(shift(*given, **named)) or made[-1])
    bolanos(Key(1), INSTANCE, **options)
    plan = Solution([Route([0, 1, 2]), Route([3])])
    results = [made[1].apply(INSTANCE, plan, move) for move in made[1].moves(INSTANCE, plan, feasible=False)]
    assert any(len(result.routes) == 3 for result in results) == bool(options)
    assert any(route.customers == (3, 1, 0) for result in results for route in result.routes) == bool(options)


def test_it_ends_by_itself():
    assert solve(case("karagul-sample-1"), method="bolanos").iterations == 1000


@pytest.mark.parametrize("seed", range(3))
def test_it_honours_every_rule_but_makespan_at_once(seed):
    instance = generate.mixed(Key(seed), 14, rules=set(generate.RULES) - {"makespan"})
    assert evaluate(instance, last_state(instance, 40).best).feasible


def test_a_demand_too_large_for_one_vehicle_is_shared():
    fleet = [VehicleType("van", capacity=5)]
    instance = Instance.from_arrays([(0, 0), (3, 4), (3, 5)], demands=[12, 1], vehicle_types=fleet, split_service=True)
    assert last_state(instance, 3).feasible


def test_makespan_is_refused_at_the_call():
    with pytest.raises(UnsupportedRuleError, match=r"makespan.*auto"):
        bolanos(Key(1), case("e031-regions-2222"))


@pytest.mark.parametrize("name", ["population", "contestants", "distance", "neighbours"])
def test_a_bad_parameter_is_named_at_the_call(name):
    with pytest.raises(InputError, match=name):
        bolanos(Key(1), INSTANCE, **{name: -1})
