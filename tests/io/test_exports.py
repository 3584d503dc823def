import csv
import json
import re

import attrs
import openpyxl
import pytest

from vrpfn import Customer, Depot, InputError, Instance, Route, Solution, VehicleType
from vrpfn.io import read_solution, write_solution
from vrpfn.io._plans import check_holds

IDS = ["=1+1", "+44", "-5", "@home", "007", "#N/A"]
INSTANCE = Instance(
    [Depot("d", 8, 50, window=(8.5, 18))],
    [Customer(name, 8 + at / 100, 50, demand=1) for at, name in enumerate(IDS)],
    [VehicleType("=van", speed=40), VehicleType("open", speed=40, returns=False)],
    name="=name",
    metric="haversine",
)
PLAN = Solution([Route([0, 1, 2]), Route([3, 4, 5], vehicle_type=1)])
PARTIAL = Solution(PLAN.routes[:1])


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_has_a_row_a_visit_and_no_formula(tmp_path):
    write_solution(INSTANCE, PLAN, tmp_path / "plan.csv", clock=True)
    rows = rows_of(tmp_path / "plan.csv")
    assert [row["customer"] for row in rows] == ["'=1+1", "'+44", "'-5", "'@home", "007", "#N/A"]
    assert [rows[0][name] for name in ("vehicle_type", "start", "start_clock", "lat")] == [
        "'=van",
        "8.5",
        "08:30",
        "50.0",
    ]


def test_in_a_workbook_text_stays_text_and_numbers_stay_numbers(tmp_path):
    write_solution(INSTANCE, PLAN, tmp_path / "plan.xlsx", lower_bound=1.5)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Visits", "Routes", "Summary", "Route 1", "Route 2"]
    assert [row[4:6] for row in book["Visits"].values][1:] == [(name, 1) for name in IDS]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    assert dict(book["Summary"].values)["lower_bound"] == 1.5


def test_geojson_has_longitude_first_and_leaves_an_open_route_open(tmp_path):
    write_solution(INSTANCE, PLAN, tmp_path / "plan.geojson")
    closed, one_way, *points = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert closed["geometry"]["coordinates"] == [[8, 50], [8, 50], [8.01, 50], [8.02, 50], [8, 50]]
    assert one_way["geometry"]["coordinates"][-1] == [8.05, 50]
    assert [point["properties"]["id"] for point in points] == ["d", *IDS]


@pytest.mark.parametrize(
    ("suffix", "mark"),
    [
        ("json", '"feasible": false,\n "unserved": [\n  "@home"'),
        ("geojson", '"served": false'),
        ("sol", "Feasible: no\nUnserved: 4 5 6"),
        ("csv", "NOT FEASIBLE: customer '007' is not served"),
    ],
)
def test_a_partial_plan_is_marked(tmp_path, suffix, mark):
    write_solution(INSTANCE, PARTIAL, tmp_path / f"plan.{suffix}")
    assert mark in (tmp_path / f"plan.{suffix}").read_text(encoding="utf-8")


def test_a_plan_typed_by_hand_is_ordered_by_its_stops(save):
    text = "Route;Vehicle type;Stop;Customer\nA;open;2;007\nB;=van;1;-5\nA;;1;@home"
    assert read_solution(INSTANCE, save(text)) == Solution([Route([3, 4], vehicle_type=1), Route([2])])
    with pytest.raises(InputError, match="row 4: route A has stop 2 twice"):
        read_solution(INSTANCE, save(text.replace(";;1", ";;2")))
    with pytest.raises(InputError, match="row 4: route A has another vehicle_type or depot than in row 2"):
        read_solution(INSTANCE, save(text.replace(";;1", ";=van;1")))


@pytest.mark.parametrize(
    ("instance", "name", "message"),
    [
        (INSTANCE, "plan.xls", "did you mean '.xlsx'"),
        (attrs.evolve(INSTANCE, split_service=True), "plan.sol", "cannot hold shared service"),
        (Instance.from_arrays(distances=[[0]]), "plan.geojson", "needs coordinates"),
        (attrs.evolve(INSTANCE, customers=[Customer("a\x07", 0, 0)]), "plan.xlsx", "cannot hold the text"),
    ],
)
def test_a_file_that_might_not_hold_the_result_is_refused_beforehand(instance, name, message):
    with pytest.raises(InputError, match=f"cannot write {name}: .*{re.escape(message)}"):
        check_holds(instance, name)
