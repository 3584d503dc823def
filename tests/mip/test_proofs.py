import math

import attrs
import pytest
from hypothesis import given
from toolz import last

from vrpfn import Customer, Depot, InputError, Instance, Route, Solution, VehicleType, evaluate
from vrpfn.bounds import lower_bound
from vrpfn.mip import enumerate_routes, solve_flow, solve_partition, write_model
from vrpfn.testing import enumerated_optimum, instances, planted_instances


def optimum_of(instance):
    plan = enumerated_optimum(instance)
    return math.inf if plan is None else evaluate(instance, plan).objective


def assert_proves(stream, instance, optimum):
    reports = list(stream)
    assert all(report.lower_bound <= optimum + 1e-6 * (1 + optimum) for report in reports)
    assert reports[-1].finished
    assert reports[-1].objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)
    assert optimum == math.inf or evaluate(instance, reports[-1].solution).feasible


@given(instances(without=["split_service"], max_customers=5))
def test_the_flow_model_agrees_with_enumeration(instance):
    assert_proves(solve_flow(instance), instance, optimum_of(instance))


@given(planted_instances(without=["split_service"], max_customers=4))
def test_a_start_does_not_change_what_is_proved(pair):
    instance, plan = pair
    assert_proves(solve_flow(instance, start=plan), instance, optimum_of(instance))


@given(instances(without=["split_service"], max_customers=6))
def test_partitioning_all_routes_agrees_with_enumeration(instance):
    assert_proves(solve_partition(instance, enumerate_routes(instance)), instance, optimum_of(instance))


@given(instances(including=["makespan"], without=["split_service"], max_customers=5, feasible=True))
def test_equal_makespans_go_by_total_time(instance):
    found = last(solve_partition(instance, enumerate_routes(instance))).solution
    assert evaluate(instance, found).total_time <= evaluate(instance, enumerated_optimum(instance)).total_time + 1e-6


@given(planted_instances(including=["split_service"], max_customers=3))
def test_with_shared_service_no_bound_exceeds_a_plan(pair):
    instance, plan = pair
    known = min(evaluate(instance, plan).objective, optimum_of(instance))
    end = last(solve_flow(instance, nodes=20))
    assert max(end.lower_bound, lower_bound(instance)) <= min(known, end.objective) + 1e-6 * (1 + known)
    assert end.solution is None or evaluate(instance, end.solution).feasible


@pytest.mark.parametrize("objective", ["cost", "makespan"])
@pytest.mark.parametrize("capacity", [math.inf, 1])
def test_free_arcs_and_empty_demands_allow_no_subtour(objective, capacity):
    vans = [VehicleType("van", count=2, capacity=capacity)]
    points = [(0, 0), (1, 0), (1, 0), (50, 0), (50, 0), (50, 0)]
    instance = Instance.from_arrays(points, demands=[1, 1, 0, 0, 0], vehicle_types=vans, objective=objective)
    assert_proves(solve_flow(instance), instance, optimum_of(instance))


def test_sharing_is_proved_to_save_a_vehicle():
    vans = [VehicleType("van", capacity=3, fixed_cost=100)]
    instance = Instance.from_arrays([(0, 0)] + [(5, 0)] * 3, demands=[2] * 3, vehicle_types=vans, split_service=True)
    assert_proves(solve_flow(instance), instance, 220)


def test_those_who_share_a_customer_are_proved_to_wait_for_one_window():
    ships = [VehicleType(f"{v}", count=1, speed=v, returns=False, service_rates={"hunt": 1}) for v in (10, 1)]
    field = Customer("field", 10, 0, demand=40, service_type="hunt", windows=[(0, 2), (15, 20)])
    instance = Instance([Depot("port", 0, 0)], [field], ships, objective="makespan", split_service=True)
    assert_proves(solve_flow(instance), instance, 35)  # 28 if each could have its own window


def test_a_model_with_too_few_copies_of_a_vehicle_claims_no_proof():
    ships = [VehicleType("ship", returns=False, service_rates={"hunt": 1})]
    field = Customer("field", 1, 0, demand=1000, service_type="hunt")
    instance = Instance([Depot("port", 0, 0)], [field], ships, objective="makespan", split_service=True)
    swarm = evaluate(instance, Solution([Route([0], amounts=[1])] * 1000))
    assert swarm.feasible
    assert last(solve_flow(instance)).lower_bound <= swarm.objective


@pytest.mark.parametrize("scale", [1e-5, 1e8])
def test_the_unit_of_length_does_not_matter(scale):
    points = [(0, 0), (3, 1), (1, 4), (5, 5), (2, 2)]
    vans = [VehicleType("van", count=2, capacity=3 * scale)]
    instance = Instance.from_arrays(
        [(x * scale, y * scale) for x, y in points], demands=[scale] * 4, vehicle_types=vans
    )
    for each in (instance, attrs.evolve(instance, objective="makespan")):
        assert last(solve_flow(each)).objective == pytest.approx(optimum_of(each), rel=1e-6)


def test_too_many_routes_are_not_enumerated():
    assert enumerate_routes(Instance.from_arrays([(x, x % 3) for x in range(9)]), most=254) is None
    assert len(enumerate_routes(Instance.from_arrays([(x, x % 3) for x in range(9)]), most=255)) == 255


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_a_written_model_has_the_same_optimum(tmp_path, suffix):
    import highspy

    vans = [VehicleType("van", count=2, capacity=2)]
    windows = [[(0, 1), (8, 9)], (0, 20), (6, 30)]
    points = [(0, 0), (3, 1), (1, 4), (5, 5)]
    instance = Instance.from_arrays(points, demands=[1] * 3, vehicle_types=vans, windows=windows, objective="makespan")
    write_model(instance, tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(optimum_of(instance), rel=1e-4)
    assert [path.name for path in tmp_path.iterdir()] == [f"model{suffix}"]


@pytest.mark.parametrize(
    ("name", "size", "cause"), [("m.txt", 2, ".mps or .lp"), ("no/m.lp", 2, "cannot be written"), ("m.lp", 400, "arcs")]
)
def test_a_model_that_cannot_be_written_is_refused(tmp_path, name, size, cause):
    with pytest.raises(InputError, match=cause):
        write_model(Instance.from_arrays([(x, 0) for x in range(size)]), tmp_path / name)
