from collections import Counter

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vrpfn import Customer, Depot, InputError, Instance, Route, Solution, VehicleType, evaluate
from vrpfn.io import read, read_solution, write, write_solution
from vrpfn.testing import instances, planted_instances, solutions

SUFFIXES = ["json", "csv", "xlsx", "geojson", "sol"]
PLANS = instances().flatmap(lambda i: st.tuples(st.just(i), solutions(i, partial=True, shared=i.split_service)))
IDS = st.text("=+-@'\",;\t\n #01.e aü\u0308\u00a0😀", min_size=1, max_size=4).filter(str.strip)


def outline(solution):
    return Counter(attrs.evolve(route, amounts=None, starts=None) for route in solution.routes)


@given(instances(min_customers=0))
def test_an_instance_comes_back_equal(folder, instance):
    write(instance, folder / "instance.json")
    assert read(folder / "instance.json") == instance


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=40)
@given(planted_instances() | PLANS)
def test_a_plan_comes_back_with_its_routes_price_and_verdict(folder, suffix, pair):
    (instance, plan), path = pair, folder / f"plan.{suffix}"
    before = evaluate(instance, plan)
    try:
        write_solution(instance, plan, path)
    except InputError:
        shared = len(plan.giant_tour) < sum(len(route.customers) for route in plan.routes)
        excuses = {"geojson": instance.coordinates is None, "sol": shared or not before.feasible}
        assert excuses.get(suffix)
        return
    back = read_solution(instance, path)
    after = evaluate(instance, back)
    assert outline(back) == outline(plan)
    assert (after.feasible, after.cost) == (before.feasible, pytest.approx(before.cost))
    if suffix != "sol":
        assert after.objective == pytest.approx(before.objective)
        assert [route.amounts for route in after.routes] == [pytest.approx(route.amounts) for route in before.routes]


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=40)
@given(st.lists(IDS, min_size=2, max_size=6, unique=True))
def test_any_id_comes_back(folder, suffix, ids):
    parts = [Depot(i, 0, 0) for i in ids], [Customer(i, 1, 1) for i in ids], [VehicleType(i) for i in ids]
    instance = Instance(*parts, name=ids[0], metric="haversine")
    plan = Solution([Route([at], vehicle_type=at, depot=len(ids) - 1 - at) for at in range(len(ids))])
    write(instance, folder / "instance.json")
    write_solution(instance, plan, folder / f"plan.{suffix}")
    assert read(folder / "instance.json") == instance
    assert outline(read_solution(instance, folder / f"plan.{suffix}")) == outline(plan)
