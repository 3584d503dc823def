import json
import math
from pathlib import Path

import pytest

from vrpfn import Customer, Depot, InputError, Instance, Route, Solution, VehicleType, evaluate
from vrpfn.io import case, read, read_solution, write, write_solution
from vrpfn.io._plans import stated_objective

SAVED = Path(__file__).parent / "saved"
INSTANCE = (SAVED / "instance-v1.json").read_text(encoding="utf-8")
SOLUTION = (SAVED / "solution-v1.json").read_text(encoding="utf-8")
INF = math.inf


def test_an_instance_saved_as_version_1_opens_with_its_meaning():
    rules = {"service_time": 0.5, "service_type": "hunt", "region": "north", "windows": [(0, 15), (20, INF)]}
    costs = {"fixed_cost": 7, "distance_cost": 1.5, "speed": 2, "service_rates": {"hunt": 4, "sweep": INF, "tow": 0}}
    assert read(SAVED / "instance-v1.json") == Instance(
        [Depot("port", 0, 0, window=(1, INF)), Depot("a", 10, 0)],
        [Customer("a", 3, 4, demand=18, **rules), Customer("Zoë", 6, 8)],
        [
            VehicleType("D", count=2, capacity=12, depot="port", returns=False, max_duration=40, **costs),
            VehicleType("any"),
        ],
        name="every field",
        objective="makespan",
        split_service=True,
        metric="rounded",
        distances=[[0, 10, 5, INF], [10, 0, 8, 9], [5.5, 8, 0, 5], [10, 9, 5, 0]],
        durations=[[0, 20, 10, INF], [20, 0, 16, 18], [11, 16, 0, 10], [20, 18, 10, 0]],
    )


def test_a_plan_saved_as_version_1_opens_and_is_written_the_same(tmp_path):
    instance = read(SAVED / "instance-v1.json")
    plan = read_solution(instance, SAVED / "solution-v1.json")
    assert plan == Solution([Route([0, 1], amounts=[8, 0], starts=[6, 13.5]), Route([0], amounts=[10], starts=[6])])
    assert evaluate(instance, plan).objective == stated_objective(SAVED / "solution-v1.json")
    write_solution(instance, plan, tmp_path / "plan.json", lower_bound=9, optimal=False)
    assert json.loads((tmp_path / "plan.json").read_bytes()) == json.loads(SOLUTION)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"capacity"',
            '"capcity"',
            "vehicle_types row 1: the field 'capcity' is not supported; did you mean 'capacity'",
        ),
        ('"demand": 18', '"priority": 18', "customers row 1: the field 'priority' is not supported"),
        ('"metric"', '"breaks"', "the field 'breaks' is not supported"),
        ('"demand": 18', '"demand": -1', "customers row 1: customer 'a': demand must not be negative"),
        ('"demand": 18', '"demand": NaN', "customers row 1: .*demand must be a number, not NaN"),
        ('"demand": 18', '"demand": 1e999', "customers row 1: .*demand must be a finite number"),
        ('"demand": 18', '"demand": ' + "9" * 5000, "thousands of digits"),
        ('"demand": 18', '"demand": 18, "demand": 2', "'demand' is given twice in the record with id 'a'"),
        ('"capacity": 12', '"capacity": Infinity', "capacity must be a number, not Infinity .null means no limit"),
        ("[0, 15]", "[16, 15]", "customers row 1: .*windows .* is reversed"),
        ('"id": "Zoë"', '"id": "a"', "customers row 2: customer id 'a' is repeated from customers row 1"),
        ('"id": "Zoë", ', "", "customers row 2: the field 'id' is missing"),
        ("[10, 0, 8, 9]", "[10, 0, 8]", "distances has 4 rows, but row 2 has 3 entries"),
        ("[10, 0, 8, 9]", "[10, 0, -8, 9]", "distances row 2, column 3 must not be negative"),
        ('"version": 1', '"version": 3', "version 3 is not supported"),
        ("vrpfn-instance", "vrpfn-solution", "'vrpfn-instance' is needed here"),
        ('"version": 1,', '"version": 1', "line 4, column 2: not valid JSON"),
        ("{\n", "// a remark\n{\n", "line 1, column 1: not valid JSON"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_in_an_instance_names_file_row_and_field(save, old, new, message):
    with pytest.raises(InputError, match=f"bad.json: .*{message}"):
        read(save(INSTANCE.replace(old, new, 1), "bad.json"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Zoë"', '"b"', "routes row 1: visits row 2: the instance has no customer 'b'"),
        ('"D"', '"E"', "routes row 1: the instance has no vehicle type 'E'"),
        ('"vehicle_type": "D", ', "", "routes row 1: vehicle_type is missing"),
        ('"amount"', '"ammount"', "did you mean 'amount'"),
        (', "start": 6.0', "", "only some visits have a start"),
        ('"routes"', '"tours"', "'routes' is missing"),
    ],
)
def test_a_fault_in_a_plan_names_its_place(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_solution(read(SAVED / "instance-v1.json"), save(SOLUTION.replace(old, new, 1)))


def test_a_visit_with_no_amount_takes_the_whole_demand(save):
    routes = [{"vehicle_type": "D", "visits": [{"customer": "a"}, {"customer": "Zoë", "amount": 0}]}, {"visits": []}]
    plan = read_solution(read(SAVED / "instance-v1.json"), save(json.dumps({"routes": routes})))
    assert plan == Solution([Route([0, 1], amounts=[18, 0])])


def test_remarks_are_allowed_and_the_name_of_the_file_does_not_matter(save):
    text = INSTANCE.replace('"demand": 18', '"address": "1 Quay", "_crm": [1], "demand": 18')
    assert read(save(text.encode("utf-16"), "really.vrp")) == read(SAVED / "instance-v1.json")


def test_options_overrule_the_file(save, caplog):
    options = {"metric": "truncated", "objective": "cost", "split_service": False}
    instance = read(SAVED / "instance-v1.json", fleet=save("id,capacity\nvan,5"), **options)
    assert {name: getattr(instance, name) for name in options} == options
    assert instance.vehicle_types == (VehicleType("van", capacity=5),)
    assert "the metric 'truncated' does not change them" in caplog.text
    with pytest.raises(InputError, match=r"^metric must be one of"):
        read(SAVED / "instance-v1.json", metric="manhattan")


def test_an_instance_is_written_only_as_json(tmp_path):
    with pytest.raises(InputError, match="written as JSON"):
        write(case("karagul-sample-1"), tmp_path / "out.vrp")


def test_an_unknown_case_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean 'e031-split-1124'"):
        case("e031-split")
