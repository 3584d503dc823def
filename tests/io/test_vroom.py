import json
import math

import pytest

from vrpfn import InputError, Route, Solution, evaluate
from vrpfn.io import read, read_solution, write
from vrpfn.model import Break, Shipment

SECONDS = [[0, 100, 200, 300], [110, 0, 400, 500], [210, 410, 0, 600], [310, 510, 610, 0]]
METRES = [[0, 1000, 3000, 5000], [1000, 0, 7000, 9000], [3000, 7000, 0, 2000], [5000, 9000, 2000, 0]]
BOTH = Solution([Route([0, 1])])


@pytest.fixture
def vroom(save):
    """Reads two jobs at rows 1 and 2 and a vehicle at row 0, with changes to the vehicle, the first job and the top."""

    def opened(vehicle=None, job=None, **top):
        document = {
            "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, **(vehicle or {})}],
            "jobs": [{"id": 1, "location_index": 1, **(job or {})}, {"id": 2, "location_index": 2}],
            "matrices": {"car": {"durations": SECONDS, "distances": METRES}},
        }
        return read(save(json.dumps(document | top), "input.json"))

    return opened


@pytest.mark.parametrize(
    ("vehicle", "cost"),
    [
        ({}, 710),
        ({"end_index": 3}, 1100),
        ({"end_index": None}, 500),
        ({"start_index": None}, 610),
        ({"speed_factor": 2}, 355),
        ({"costs": {"fixed": 5, "per_hour": 7200}}, 1425),
        ({"costs": {"per_hour": 0, "per_km": 3}}, 33),
        ({"costs": {"per_km": 3}, "speed_factor": 2}, 355 + 33),
    ],
    ids=str,
)
def test_a_route_costs_its_driving_and_never_its_waits(vroom, vehicle, cost):
    instance = vroom(vehicle, {"service": 60, "time_windows": [[0, 10], [5000, 6000]]})
    kind = instance.vehicle_types[0]
    home = [depot.id for depot in instance.depots].index(kind.depot)
    report = evaluate(instance, Solution([Route([0, 1], depot=home)]))
    assert (report.feasible, report.objective) == (True, pytest.approx(cost))
    assert report.routes[0].starts[1] - report.routes[0].starts[0] == 60 + 400 / kind.speed


def test_each_vehicle_has_its_own_profile_and_a_matrix_of_costs_replaces_time(vroom, tmp_path):
    slow = [[2 * entry for entry in row] for row in SECONDS]
    vehicles = [{"id": 1, "start_index": 0}, {"id": 2, "start_index": 0, "profile": "bike", "speed_factor": 2}]
    matrices = {"car": {"durations": SECONDS}, "bike": {"durations": slow, "costs": METRES}}
    instance = vroom(vehicles=vehicles, matrices=matrices)
    reports = [evaluate(instance, Solution([Route([0, 1], vehicle_type=kind)])) for kind in (0, 1)]
    assert [(report.objective, report.routes[0].finish) for report in reports] == [(500, 500), (8000, 500)]
    write(instance, tmp_path / "copy.json")
    assert read(tmp_path / "copy.json") == instance


@pytest.mark.parametrize(
    ("name", "enough", "others"),
    [
        ("max_travel_time", 355, {"speed_factor": 2}),
        ("max_distance", 11_000, {"costs": {"per_hour": 0, "per_km": 1}}),
        ("max_tasks", 2, {}),
    ],
)
def test_a_limit_holds_to_the_unit(vroom, name, enough, others):
    reports = [evaluate(vroom({name: limit, **others}, {"service": 999}), BOTH) for limit in (enough, enough - 1)]
    assert [report.feasible for report in reports] == [True, False]


def test_loads_skills_setups_breaks_and_descriptions(vroom):
    lunch = {"id": 1, "service": 30, "time_windows": [[0, 5], [500, 2000]]}
    vehicle = {"capacity": [4, 9], "skills": [1, 14], "time_window": [10, 1000], "breaks": [lunch]}
    job = {"delivery": [1, 2], "pickup": [3, 4], "skills": [14], "setup": 5, "service": 20, "description": "Ring"}
    instance = vroom(vehicle, job)
    kind, customer = instance.vehicle_types[0], instance.customers[0]
    assert [loads[0].tolist() for loads in (instance.capacities, instance.deliveries, instance.pickups)] == [
        [4, 9],
        [1, 2],
        [3, 4],
    ]
    assert (kind.skills, kind.shift, kind.breaks) == (("1", "14"), (10, 1000), (Break((500, 970), 30),))
    assert (customer.skills, customer.service_time, customer.notes) == (("14",), 25, {"description": "Ring"})


def test_whole_numbers_may_have_a_decimal_point(vroom):
    assert vroom({"id": 7.0, "skills": [3.0]}, {"id": 1.0, "skills": [3.0]}) == vroom({"skills": [3]}, {"skills": [3]})


def test_like_vehicles_merge_ids_of_tasks_may_clash_and_the_output_reads_as_a_plan(vroom, save):
    vehicles = [{"id": name, "start_index": 0} for name in (3, 1, 2)] + [{"id": 9, "start_index": 3}]
    shipment = {"pickup": {"id": 1, "location_index": 3}, "delivery": {"id": 5, "location_index": 1}, "amount": [2]}
    instance = vroom(vehicles=vehicles, shipments=[shipment])
    assert [(kind.id, kind.count) for kind in instance.vehicle_types] == [("v1-3", 3), ("9", 1)]
    assert instance.shipments == (Shipment("pickup 1", "5", amount=2),)
    steps = [("start", None), ("pickup", 1), ("break", 1), ("job", 1), ("delivery", 5)]
    routes = [
        {"vehicle": 2, "steps": [{"type": kind, "id": name} for kind, name in steps]},
        {"vehicle": 9, "steps": [{"type": "job", "job": 2}]},
    ]
    plan = read_solution(instance, save(json.dumps({"code": 0, "routes": routes})))
    assert plan == Solution([Route([2, 0, 3]), Route([1], vehicle_type=1, depot=1)])
    assert evaluate(instance, plan).objective == 300 + 510 + 0 + 610
    with pytest.raises(InputError, match="VROOM gave no plan, but the error 'Invalid'"):
        read_solution(instance, save('{"code": 2, "error": "Invalid"}'))


def test_priorities_rank_before_the_number_of_tasks_and_that_before_cost(vroom):
    jobs = [{"id": at, "location_index": at, "priority": 10 * (at == 3)} for at in (1, 2, 3)]
    instance = vroom(jobs=jobs)
    costs = [
        evaluate(instance, Solution([Route(served)])).objective for served in ([0, 1, 2], [0, 2], [2], [0, 1], [0])
    ]
    assert costs == sorted(set(costs))
    assert costs[0] == 100 + 400 + 600 + 310
    assert not vroom().optional.any()


def test_without_matrices_vehicles_go_straight_and_the_user_is_warned(vroom, caplog):
    places = {"vehicles": [{"id": 1, "start": [0, 0]}], "jobs": [{"id": 1, "location": [0, 1]}]}
    instance = vroom(**places, matrices=None)
    assert instance.duration(0, 1) == round(6371.0088 * math.pi / 180 / 50 * 3600)
    assert "straight lines at 50 km/h" in caplog.text


def test_a_matrix_from_another_file_is_refused(vroom, save, tmp_path):
    vroom()
    with pytest.raises(InputError, match="takes its durations from its own field 'matrices'"):
        read(tmp_path / "input.json", durations=save("0,1,1\n1,0,1\n1,1,0", "hours.csv"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vehicle": {"steps": [{"type": "job", "id": 1}]}}, "vehicles row 1: the field 'steps' is not supported"),
        ({"vehicle": {"costs": {"per_task_hour": 1}}}, "costs: the field 'per_task_hour' is not supported"),
        ({"vehicle": {"max_distance": 9}}, "the field 'max_distance' is not supported: .*per_km"),
        ({"vehicle": {"max_travel_time": 9, "costs": {"per_km": 1}}}, "the field 'max_travel_time' is not supported"),
        ({"vehicle": {"breaks": [{"id": 1, "max_load": [0]}]}}, "breaks row 1: the field 'max_load' is not supported"),
        ({"vehicle": {"breaks": [{"time_windows": [[0, 1], [5, 6]]}]}}, "the field 'time_windows' is not supported"),
        ({"vehicle": {"profile": "bike"}}, "no durations for the profile 'bike'"),
        ({"vehicle": {"start_index": None, "end_index": None}}, "needs a start or an end"),
        ({"vehicle": {"capacity": [1, 2]}, "job": {"delivery": [1]}}, "jobs row 1: delivery has 1 quantities, but"),
        ({"job": {"service_per_type": {"van": 3}}}, "jobs row 1: the field 'service_per_type' is not supported"),
        ({"job": {"setup": 5, "location_index": 2}}, "jobs row 1: the field 'setup' is not supported"),
        ({"job": {"time_window": [0, 9]}}, "did you mean 'time_windows'"),
        ({"job": {"location_index": 4}}, "jobs row 1: location_index must be from 0 to 3"),
        ({"job": {"id": 2}}, "jobs row 2: job id '2' is repeated from jobs row 1"),
        (
            {"shipments": [{"pickup": {"id": 1, "location_index": 1}}]},
            "shipments row 1: the field 'delivery' is missing",
        ),
        ({"options": {"c": True}}, "options: the field 'c' is not supported"),
    ],
    ids=range(16),
)
def test_what_cannot_be_honoured_is_refused_by_name(vroom, changes, message):
    with pytest.raises(InputError, match=f"input.json: .*{message}"):
        vroom(**changes)
