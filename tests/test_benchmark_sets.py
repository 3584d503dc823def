import pytest

from examples.benchmarks._sets import SETS, load
from vrpfn import InputError, evaluate, read_solution


def test_every_set_has_its_published_size(benchmarks):
    sizes = [len(load(benchmarks, name)) for name in SETS[:12]]
    assert sizes == [12, 32, 14, 8, 15, 5, 1, 12, 8, 6, 1, 2]


@pytest.mark.parametrize("name", ["x-mixed-fleet", "solomon", "site-dependent"])
def test_best_known_values_are_in_the_units_of_the_instance(benchmarks, name):
    case = load(benchmarks, name)[0]
    published = read_solution(case.instance, benchmarks / name / f"{case.name}.sol")
    assert case.gap(evaluate(case.instance, published).objective) == pytest.approx(0, abs=0.01)


def test_the_multi_depot_set_has_five_unlimited_types_and_keeps_the_duration_limit(benchmarks):
    fleet = {case.name: case for case in load(benchmarks, "salhi-sari")}["p13"].instance.vehicle_types
    assert [(kind.capacity, kind.fixed_cost, kind.distance_cost) for kind in fleet[::4]] == [
        (36, 80, 0.8),
        (84, 120, 1.2),
    ]
    assert {(kind.count, kind.depot, kind.max_duration) for kind in fleet} == {(None, None, 200)}


@pytest.mark.parametrize(
    ("name", "cause"), [("golden", "the sets are golden-fixed"), ("solomon", "C101.txt was not found")]
)
def test_an_unknown_set_or_a_wrong_folder_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, name)
