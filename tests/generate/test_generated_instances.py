import hashlib
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrpfn import InputError, Key, evaluate, generate, solve
from vrpfn.generate import ALL_RULES, RULES, mixed, planted
from vrpfn.generate._papers import _even_plan
from vrpfn.generate._rules import with_needs
from vrpfn.rules import CLASSIC, REGISTRY
from vrpfn.testing import enumerated_optimum, keys

KINDS = {
    generate.fleet_mix: {"capacity", "mixed_fleet"},
    generate.multi_depot: {"capacity", "mixed_fleet", "several_depots", "max_duration"},
    generate.open_fleet: {"capacity", "mixed_fleet", "limited_fleet", "open_routes"},
    generate.minmax_regions: {"makespan", "mixed_fleet", "limited_fleet", "open_routes", "skills", "regions"},
    generate.minmax_windows: {"makespan", "mixed_fleet", "limited_fleet", "open_routes", "skills", "split_service"}
    | {"windows", "several_windows"},
}


@st.composite
def mixes(draw):
    names = draw(st.sampled_from([RULES, ALL_RULES, ALL_RULES]))
    rules = {rule for rule in names if draw(st.booleans())}
    return rules - {"prizes"} if "makespan" in rules else rules


def test_every_rule_of_the_model_can_be_asked_for():
    assert set(ALL_RULES) == {*REGISTRY, "asymmetric"}
    assert set(RULES) == {*CLASSIC, "asymmetric"}


def test_a_key_gives_the_instances_of_the_first_release():
    def digest(instance):
        parts = instance.depots, instance.customers, instance.vehicle_types
        text = repr((*parts, instance.distances is None or instance.distances.tolist()))
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    made = [mixed(Key(1), 30), mixed(Key(1), 30, rules=RULES)]
    made += [generate.multi_depot(Key(1), 30), generate.minmax_windows(Key(1), 30)]
    assert list(map(digest, made)) == ["292b2542d079", "b01d72c2180f", "eff030ccf378", "cbc487f082df"]


@pytest.mark.parametrize("stops", [0, 1, 5])
def test_a_tiny_working_day_has_a_plan(stops):
    assert enumerated_optimum(generate.working_day(Key(stops), stops)) is not None


@pytest.mark.parametrize("stops", [45, 90, 400])
def test_the_fleet_of_a_working_day_can_serve_it(stops):
    assert solve(generate.working_day(Key(stops), stops), iterations=100).evaluation.feasible


def test_a_working_day_grows_denser_with_a_larger_fleet():
    small, large = generate.working_day(Key(1), 400), generate.working_day(Key(1), 4000, breaks=False)
    assert small.rules - large.rules == {"breaks"}
    assert {"dimensions", "pickups", "shipments", "reloads", "prizes", "paid_time", "skill_sets"} <= large.rules
    assert [(len(day.shipments), day.vehicle_types[0].count) for day in (small, large)] == [(20, 9), (200, 89)]
    assert np.ptp(large.coordinates) < 1.2 * np.ptp(small.coordinates)


@given(keys(), st.integers(0, 40), mixes())
def test_the_planted_plan_is_feasible(key, size, rules):
    instance, plan = planted(key, size, rules=rules)
    assert len(instance.customers) == size
    assert evaluate(instance, plan).violations == ()


@given(keys(), st.integers(20, 40), mixes())
def test_an_instance_uses_the_rules_asked_for_and_no_others(key, size, rules):
    instance = mixed(key, size, rules=rules)
    assert instance.rules == with_needs(frozenset(rules)) - {"asymmetric"}
    matrix = instance.distance_matrix()
    assert np.array_equal(matrix, matrix.T) == ("asymmetric" not in rules)


@pytest.mark.parametrize("make", [*KINDS, mixed, generate.working_day])
def test_the_key_alone_decides_the_instance(make):
    assert make(Key(1), 20) == make(Key(1), 20) != make(Key(2), 20)


@pytest.mark.parametrize("make", KINDS)
def test_each_paper_gets_its_rules(make):
    assert make(Key(1), 30).rules == KINDS[make]


@pytest.mark.parametrize("make", KINDS)
@pytest.mark.parametrize("size", [0, 1, 2, 5])
def test_tiny_instances_of_each_paper_have_a_plan(make, size):
    assert enumerated_optimum(make(Key(size), size)) is not None


@given(keys(), st.integers(0, 120), st.sampled_from([None, (0, 0, 0, 2), (1, 0, 0, 1), (0, 1, 1, 0), (2, 2, 2, 2)]))
def test_two_windows_leave_room_for_a_plan(key, size, fleet):
    instance = generate.minmax_windows(key, size, fleet=fleet)
    assert evaluate(instance, _even_plan(instance)).violations == ()
    assert all(
        first[1] - first[0] == 15 == last[1] - last[0] for first, last in (c.windows for c in instance.customers)
    )


def test_memory_grows_with_the_customers_and_not_with_their_square():
    tracemalloc.start()
    try:
        instance = mixed(Key(1), 1500, rules=set(RULES) - {"asymmetric", "missing_arcs"})
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert instance.distances is None
    assert peak < 8 * 1500**2 / 3  # a third of one matrix


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mixed(1, 5), "must be a Key"),
        (lambda: mixed(Key(1), -5), "customers must not be negative"),
        (lambda: mixed(Key(1), 5, rules=["window"]), "did you mean 'windows'"),
        (lambda: mixed(Key(1), 5, rules="windows"), "rules must be a list"),
        (lambda: mixed(Key(1), 5, rules=["home_depots"], depots=1), "at least 2"),
        (lambda: mixed(Key(1), 20_000, rules=["asymmetric"]), "need a matrix"),
        (lambda: mixed(Key(1), 5, rules=ALL_RULES), "'prizes' and 'makespan' exclude each other"),
        (lambda: generate.minmax_regions(Key(1), 9, regions=3, fleet=(1, 1, 1, 1)), "in 3 regions"),
        (lambda: generate.minmax_windows(Key(1), 9, fleet=(1, 1)), "has 2"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
