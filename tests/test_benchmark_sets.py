import math
import os

import pytest

from examples.benchmarks._data import Data
from examples.benchmarks._sets import SETS, load
from vrpfn import InputError, evaluate, read_solution

SIZES = {
    "golden-fixed": 12,
    "golden-other": 32,
    "salhi-sari": 14,
    "open-taillard": 8,
    "x-mixed-fleet": 15,
    "x-cvrp": 5,
    "antwerp": 1,
    "minmax-mtsp": 12,
    "split-delivery": 8,
    "solomon": 6,
    "multi-depot-windows": 1,
    "cvrplib": 11,
    "site-dependent": 2,
    "real-roads": 10,
    "large-tsp": 2,
    "large-minmax": 3,
    "large-cvrp": 2,
    "large-windows": 6,
    "large-multi-depot": 3,
    "large-site-dependent": 3,
    "prizes": 4,
    "multi-trip": 4,
    "groups": 3,
    "backhauls": 3,
    "pickups": 5,
    "li-lim": 8,
    "sartori-buriol": 3,
    "cumulative": 4,
    "working-days": 4,
}


@pytest.mark.parametrize("name", SETS)
def test_every_set_loads_whole(benchmarks, name):
    cases = load(benchmarks, name)
    assert len(cases) == SIZES[name]
    assert {math.isnan(case.best_known) for case in cases} == {name == "working-days"}
    if name in ("x-mixed-fleet", "solomon", "site-dependent", "prizes", "multi-trip", "groups", "backhauls"):
        published = read_solution(cases[0].instance, benchmarks / f"{name}/{cases[0].name}.sol")
        assert cases[0].gap(evaluate(cases[0].instance, published).objective) == pytest.approx(0, abs=0.01)


def test_where_vehicles_count_first_they_cost_the_same_in_the_instance_and_in_its_value(benchmarks):
    case = {case.name: case for case in load(benchmarks, "sartori-buriol")}["bar-n100-1"]
    assert (case.instance.vehicle_types[0].fixed_cost, case.best_known) == (10_000, 60_732)


def test_files_are_found_in_the_first_folder_that_has_them(tmp_path):
    for name in ("a/one", "b/one", "b/two"):
        (tmp_path / name).mkdir(parents=True)
    data = Data(os.pathsep.join([str(tmp_path / "a"), "", str(tmp_path / "b")]))
    assert (data / "one", data / "two") == (tmp_path / "a/one", tmp_path / "b/two")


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
