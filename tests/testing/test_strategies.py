import csv
from collections import Counter
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vrpfn import InputError, Instance, Reload, Route, Rule, Solution, evaluate, read
from vrpfn.generate import ALL_RULES, RULES
from vrpfn.testing import enumerated_optimum, instances, planted_instances, solutions, tours

CASES = Path(__file__).parent.parent / "cases" / "rules"
OPTIMA = dict(list(csv.reader((CASES / "optima.csv").read_text().splitlines()))[1:])


def traits(instance):
    matrix, kinds = instance.distance_matrix(), instance.vehicle_types
    found = {
        "asymmetric": not np.array_equal(matrix, matrix.T),
        "shortcut": (matrix[:, None, :] > matrix[:, :, None] + matrix[None] + 2).any(),
        "durations": instance.durations is not None,
        "no coordinates": instance.coordinates is None,
        "zero demand": 0 in instance.demands,
        "speed": any(kind.speed != 1 for kind in kinds),
        "rate": any(0 < rate < np.inf for kind in kinds for rate in kind.service_rates.values()),
    }
    return instance.rules | {instance.metric} | {name for name, holds in found.items() if holds}


def test_instances_cover_every_rule_and_field():
    seen, sizes = Counter(), Counter()

    @settings(max_examples=300)
    @given(instances())
    def collect(instance):
        seen.update(traits(instance))
        sizes[len(instance.customers)] += 1

    collect()
    more = {"shortcut", "durations", "no coordinates", "zero demand", "speed", "rate"}
    assert set(seen) == {*RULES, *more, "euclidean", "rounded", "truncated", "haversine"}
    assert min(seen.values()) >= 10
    assert set(sizes) == set(range(1, 8))


def test_every_rule_is_drawn_on_request_and_plans_use_it():
    seen = Counter()

    @settings(max_examples=300)
    @given(planted_instances(among=ALL_RULES, min_customers=0))
    def collect(pair):
        instance, plan = pair
        report = evaluate(instance, plan)
        assert report.violations == ()
        seen.update(traits(instance))
        seen["a reload"] += any(route.reloads for route in plan.routes)
        seen["a prize forfeited"] += report.forfeited > 0
        seen["a shipment served"] += any(pickup in plan.giant_tour for pickup, _ in instance.pairs)

    collect()
    assert set(seen) > set(ALL_RULES)
    assert min(seen.values()) >= 10


@given(st.data(), st.sampled_from(sorted(set(ALL_RULES) - set(RULES))))
def test_a_rule_of_the_working_day_appears_when_it_is_named(data, rule):
    assert data.draw(instances(including=[rule])).rules - set(RULES) == {rule}


@given(st.data(), st.sets(st.sampled_from(ALL_RULES)))
def test_rules_left_out_never_appear(data, without):
    instance = data.draw(instances(among=ALL_RULES, without=without, min_customers=0))
    assert not traits(instance) & without


@given(instances(rules=["capacity", "several_windows", "home_depots"]))
def test_rules_asked_for_appear_with_those_that_they_imply(instance):
    assert instance.rules == {"capacity", "several_windows", "windows", "home_depots", "several_depots"}


@given(instances(without=["matrices", "metrics", "cost", "unlimited_fleet"], including=["skills"]))
def test_habits_can_be_left_out(instance):
    assert (instance.distances, instance.durations, instance.metric) == (None, None, "euclidean")
    assert {"makespan", "skills"} <= instance.rules
    assert all(kind.count is not None for kind in instance.vehicle_types)


@settings(max_examples=200)
@given(planted_instances(min_customers=0))
def test_planted_plans_are_feasible(pair):
    assert evaluate(*pair).violations == ()


@given(st.data(), instances() | instances(among=ALL_RULES), st.booleans(), st.booleans())
def test_solutions_serve_in_full_and_keep_regions_and_home_depots(data, instance, partial, shared):
    assert sorted(data.draw(tours(instance))) == list(range(len(instance.customers)))
    solution = data.draw(solutions(instance, partial=partial, shared=shared))
    broken = {violation.rule for violation in evaluate(instance, solution).violations}
    assert not broken & {Rule.REPEATED, Rule.AMOUNT, Rule.REGION, Rule.DEPOT, Rule.SHIPMENT, Rule.GROUP, Rule.TRIPS}
    assert partial or Rule.UNSERVED not in broken


def test_solutions_can_be_partial_and_shared():
    instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0)], demands=[4, 4], split_service=True)
    visits = set()

    @given(solutions(instance, partial=True, shared=True))
    def collect(solution):
        visits.add(sum(0 in route.customers for route in solution.routes))

    collect()
    assert visits == {0, 1, 2, 3}


def every_route(instance, customers):
    for k in range(len(instance.vehicle_types)):
        for depot in instance.depots_of(k):
            for between in product([None, *instance.reload_depots_of(k, depot)], repeat=len(customers) - 1):
                reloads = [Reload(position, at) for position, at in enumerate(between, 1) if at is not None]
                yield Route(customers, vehicle_type=k, depot=depot, reloads=reloads)


def every_solution(instance):
    yield Solution()
    everyone = range(len(instance.customers))
    for size in range(1, len(everyone) + 1) if instance.optional.any() else [len(everyone)]:
        for order, cuts in product(permutations(everyone, size), product([False, True], repeat=size - 1)):
            runs = np.split(order, np.flatnonzero(cuts) + 1)
            if sorted(run[0] for run in runs) == [run[0] for run in runs]:
                yield from map(Solution, product(*(every_route(instance, run) for run in runs)))


@pytest.mark.parametrize("name", OPTIMA)
def test_enumeration_reaches_the_known_optimum_of_each_case(name):
    instance = read(CASES / name)
    report = evaluate(instance, enumerated_optimum(instance))
    assert report.feasible
    assert report.objective == pytest.approx(float(OPTIMA[name]), abs=1e-6)


@settings(max_examples=120)
@given(instances(max_customers=3) | instances(max_customers=3, among=ALL_RULES, feasible=True))
def test_the_enumerated_optimum_is_the_best_of_all_solutions(instance):
    reports = [evaluate(instance, solution) for solution in every_solution(instance)]
    values = [report.objective for report in reports if report.feasible]
    best = enumerated_optimum(instance)
    assert (best is None) == (not values)
    if values:
        assert evaluate(instance, best).feasible
        assert evaluate(instance, best).objective == pytest.approx(min(values))


@settings(max_examples=30)
@given(planted_instances(min_customers=4, max_customers=5, among=ALL_RULES))
def test_the_enumerated_optimum_is_no_worse_than_a_planted_plan(pair):
    instance, plan = pair
    assert evaluate(instance, enumerated_optimum(instance)).objective <= evaluate(instance, plan).objective + 1e-9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: instances(without=["regoins"]), "did you mean 'regions'"),
        (lambda: instances(including=["several_windows"], without=["windows"]), "both asked for and ruled out"),
        (lambda: instances(min_customers=9, max_customers=3), "above max_customers"),
        (lambda: enumerated_optimum(Instance.from_arrays(np.zeros((12, 2)))), "at most 9 customers"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
