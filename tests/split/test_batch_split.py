import attrs
import pytest
from hypothesis import given, settings

from vrpfn import InputError, Instance, Key, Solution, evaluate, generate
from vrpfn.construct import nearest_tour, random_tour
from vrpfn.split import _batch, batch_split, optimal_split
from vrpfn.testing import instances, keys

SCANNED = sorted(set(generate.RULES) - {"makespan", "several_windows"})


def assert_same_as_optimal_split(instance, tours):
    for tour, plan in zip(tours, batch_split(instance, tours), strict=True):
        expected = optimal_split(instance, tour)
        ours, theirs = evaluate(instance, plan), evaluate(instance, expected)
        assert plan.giant_tour == expected.giant_tour
        assert ours.objective == pytest.approx(theirs.objective, rel=1e-10)
        assert {violation.rule for violation in ours.violations} <= {"unserved", "fleet"}


@pytest.mark.parametrize("seed", range(40))
def test_it_equals_the_optimal_split_under_any_mix_of_rules(seed):
    rules = [rule for rule, draw in zip(SCANNED, Key(seed).numpy().random(len(SCANNED)), strict=True) if draw < 0.5]
    instance, plan = generate.planted(Key(seed), 12, rules=rules)
    assert_same_as_optimal_split(instance, [plan.giant_tour, *(random_tour(key, instance) for key in Key(1).split(8))])


@settings(max_examples=100)
@given(keys(), instances(without=["makespan", "several_windows"]))
def test_it_equals_the_optimal_split_on_odd_matrices_and_hopeless_instances(key, instance):
    assert_same_as_optimal_split(instance, [random_tour(own, instance) for own in key.split(3)])


def test_the_scan_itself_finds_plans_for_many_long_tours(monkeypatch):
    instance = generate.multi_depot(Key(1), 60)
    monkeypatch.delattr(_batch, "optimal_split")
    assert_same_as_optimal_split(instance, [nearest_tour(key, instance) for key in Key(1).split(20)])


@pytest.mark.parametrize("rule", ["makespan", "several_windows"])
def test_it_also_takes_the_rules_that_the_scan_does_not_know(rule):
    instance = generate.mixed(Key(1), 8, rules=[rule])
    tours = [random_tour(key, instance) for key in Key(1).split(3)]
    assert batch_split(instance)(tours) == tuple(map(optimal_split(instance), tours))


def test_tours_may_be_partial_empty_or_absent():
    instance = generate.multi_depot(Key(1), 10)
    assert_same_as_optimal_split(instance, [(4, 2), (), tuple(range(10))])
    assert batch_split(instance, []) == ()
    assert batch_split(Instance.from_arrays([(0, 0)]), [()]) == (Solution(),)


def test_a_type_with_no_vehicles_is_not_used():
    instance = generate.multi_depot(Key(1), 10)
    fleet = [attrs.evolve(instance.vehicle_types[0], id="free", count=0, fixed_cost=0), *instance.vehicle_types]
    (plan,) = batch_split(attrs.evolve(instance, vehicle_types=fleet), [range(10)])
    assert min(route.vehicle_type for route in plan.routes) > 0


def test_a_batch_of_another_size_is_not_traced_again(monkeypatch):
    instance = generate.multi_depot(Key(1), 10)
    batch_split(instance, [range(10)])
    monkeypatch.delattr(_batch, "_extended")
    assert len(batch_split(generate.multi_depot(Key(2), 13), [range(13)] * 21)) == 21


def test_one_tour_in_place_of_many_is_refused():
    with pytest.raises(InputError, match="must be a list"):
        batch_split(generate.multi_depot(Key(1), 3), (0, 1, 2))
