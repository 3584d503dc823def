import math
from itertools import combinations, pairwise, product

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrpfn import Instance, Key, Route, Rule, Solution, VehicleType, evaluate, generate
from vrpfn.split import limited_split, makespan_split, optimal_split
from vrpfn.testing import check_split, instances, tours


def brute_force(instance, tour):
    """The least (objective, total time) over all cuts, vehicle types and depots."""
    berths = [(kind, depot) for kind in range(len(instance.vehicle_types)) for depot in instance.depots_of(kind)]

    def options(stops):
        routes = (Route(stops, vehicle_type=kind, depot=depot) for kind, depot in berths)
        reports = [(route, evaluate(instance, Solution([route]))) for route in routes]
        return [(r.vehicle_type, e.routes[0]) for r, e in reports if all(v.rule is Rule.UNSERVED for v in e.violations)]

    table = {(i, j): options(tour[i:j]) for i, j in combinations(range(len(tour) + 1), 2)}
    best = math.inf, math.inf
    for size in range(len(tour)):
        for cuts in combinations(range(1, len(tour)), size):
            for plan in product(*(table[ends] for ends in pairwise((0, *cuts, len(tour))))):
                kinds, reports = zip(*plan, strict=True)
                if all(t.count is None or kinds.count(k) <= t.count for k, t in enumerate(instance.vehicle_types)):
                    finishes = [report.finish for report in reports]
                    by_time = round(max(finishes), 9), sum(finishes)
                    best = min(best, by_time if instance.objective == "makespan" else (sum(r.cost for r in reports), 0))
    return best


@pytest.mark.parametrize(
    "split, rules",
    [
        (optimal_split, {"without": ["makespan", "limited_fleet"]}),
        (limited_split, {"including": ["limited_fleet"], "without": ["makespan"]}),
        (makespan_split, {"including": ["makespan"]}),
    ],
)
@given(data=st.data())
def test_a_split_equals_brute_force(split, rules, data):
    instance = data.draw(instances(max_customers=5, **rules))
    tour = data.draw(tours(instance))
    report, (objective, total) = evaluate(instance, split(instance, tour)), brute_force(instance, tour)
    assert report.feasible == (objective < math.inf)
    assert {violation.rule for violation in report.violations} <= {Rule.UNSERVED}
    if report.feasible:
        assert report.objective == pytest.approx(objective)
        assert instance.objective == "cost" or report.total_time == pytest.approx(total)


@pytest.mark.parametrize("split", [optimal_split, limited_split, makespan_split])
def test_a_split_obeys_the_laws(split):
    easy = instances(rules=["mixed_fleet", "several_depots", "open_routes", "asymmetric"])
    check_split(split, instances=easy, examples=40)


def test_a_narrow_beam_still_fits_a_tight_fleet():
    instance, plan = generate.planted(Key(2), 60, rules=["capacity", "mixed_fleet", "limited_fleet"])
    assert evaluate(instance, limited_split(instance, plan.giant_tour, labels=50)).feasible


def test_a_tour_may_be_empty_or_partial():
    instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0)], vehicle_types=[VehicleType("van")])
    for split in (optimal_split, limited_split, makespan_split):
        assert split(instance, ()) == Solution()
        assert split(attrs.evolve(instance, name="curried"))([1]) == Solution([Route([1])])
