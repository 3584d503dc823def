"""A working day in the planner's tables and on the drivers' pages, and back from an edited table."""

import csv
import json

import attrs
import openpyxl
import pytest
from hypothesis import given, settings

from vrpfn import InputError, Reload, Route, Solution, evaluate, generate, read_solution, schedule, write_solution
from vrpfn.testing import planted_instances


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def written(day, path):
    write_solution(*day, path, clock=True)
    return path


def edited(path, sheet="Visits", **cells):
    book = openpyxl.load_workbook(path)
    for cell, value in cells.items():
        book[sheet][cell] = value
    book.save(path)
    return path


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "html", "geojson"])
@settings(max_examples=15)
@given(planted_instances(including=["reloads", "breaks"], among=generate.ALL_RULES, without=["own_rules"]))
def test_a_plan_comes_back_with_its_reloads_and_breaks(folder, suffix, pair):
    instance, plan = pair[0], schedule(*pair)
    if suffix == "geojson" and instance.coordinates is None:
        return
    write_solution(instance, plan, folder / f"day.{suffix}")
    back = read_solution(instance, folder / f"day.{suffix}")
    for old, new in zip(plan.routes, back.routes, strict=True):
        assert (new.trips, new.vehicle_type, new.depot) == (old.trips, old.vehicle_type, old.depot)
        assert (*new.starts, *(new.breaks or ())) == pytest.approx((*old.starts, *(old.breaks or ())))
        assert [(r.depot, r.start) for r in new.reloads] == [(r.depot, pytest.approx(r.start)) for r in old.reloads]
    assert evaluate(instance, back).feasible


def test_the_table_of_visits_has_reloads_breaks_loads_and_the_users_columns(day, tmp_path):
    rows = rows_of(written(day, tmp_path / "plan.csv"))
    shown = ["stop", "customer", "reload", "break", "start_clock", "delivered (kg)", "collected (pallets)"]
    assert [[row[title] for title in shown] for row in rows[:4]] == [
        ["1", "deli", "", "", "09:00", "300.0", "1.0"],
        ["1.5", "", "yard", "", "10:30", "", ""],
        ["", "", "", "1", "12:00", "", ""],
        ["2", "school", "", "", "13:30", "400.0", "0.0"],
    ]
    assert (rows[0]["Phone"], rows[0]["Remarks"]) == ("'+44 117 496 0000", "'=1+1")
    assert (rows[0]["amount"], rows[0]["note: Amount"]) == ("300.0", "12.50")
    assert (rows[-1]["customer"], rows[-1]["Address"]) == ("far", "Far End")
    assert "prize of 5" in rows[-1]["left_out"]


def test_a_driver_has_a_page_that_prints(day, tmp_path):
    book = openpyxl.load_workbook(written(day, tmp_path / "plan.xlsx"))
    assert book.sheetnames == ["Visits", "Routes", "Summary", "Left out", "Route 1", "Route 2"]
    title, totals, _, header, *rows = book["Route 1"].values
    assert (title[0], totals[0]) == ("Route 1: van", "Thursday: 2 stops, distance 6, 2 trips, 08:00 to 16:00")
    lines = [dict(zip(header, row, strict=True)) for row in rows]
    assert [(line["Stop"], line["Start"], line["Place"], line["Aboard on leaving"]) for line in lines] == [
        (None, "08:00", "Leave yard", "300 kg, 2 pallets"),
        (1, "09:00", "deli", "1 pallets"),
        (None, "10:30", "Reload at yard", "400 kg, 3 pallets"),
        (None, "12:00", "Break", None),
        (2, "13:30", "school", None),
        (None, "16:00", "Finish at yard", None),
    ]
    assert [lines[1][title] for title in ("Open", "Deliver", "Collect")] == [
        "09:00-11:00",
        "300 kg, 2 pallets",
        "1 pallets",
    ]
    assert (lines[1]["Remarks"], lines[4]["About"]) == ("=1+1", "due 13:00, late")
    assert book["Route 1"].sheet_properties.pageSetUpPr.fitToPage
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    assert "Finish at garage" in list(book["Route 2"].values)[-1]


def test_the_table_of_routes_has_wages_trips_and_the_fullest_load(day, tmp_path):
    header, *rows = openpyxl.load_workbook(written(day, tmp_path / "plan.xlsx"))["Routes"].values
    first, second = (dict(zip(header, row, strict=True)) for row in rows)
    assert [first[title] for title in ("trips", "wages", "late_cost", "peak (kg)")] == [2, 80, 1, 400]
    assert (second["end_depot"], second["peak (kg)"]) == ("garage", 50)


def test_geojson_passes_the_reloads_and_says_why_a_customer_is_left_out(day, tmp_path):
    features = json.loads(written(day, tmp_path / "plan.geojson").read_bytes())["features"]
    assert features[0]["geometry"]["coordinates"] == [[0, 0], [1, 0], [0, 0], [0, 2], [0, 0]]
    far = features[-1]["properties"]
    assert (far["served"], far["Address"], "prize" in far["reason"]) == (False, "Far End", True)


def test_notes_never_stop_a_plan_from_being_written_or_read(day, tmp_path):
    notes = {"Route": "A\x07", "Stops": "x", "start": "soon", "Customer ID": "77", " ": "\ud800", "Break": "no"}
    first, *others = day[0].customers
    instance = attrs.evolve(day[0], customers=[attrs.evolve(first, notes=notes), *others])
    for suffix in ("csv", "xlsx", "html"):
        path = written((instance, day[1]), tmp_path / f"plan.{suffix}")
        assert read_solution(instance, path) == day[1]


def test_an_edited_workbook_is_timed_anew_and_loses_the_reloads_that_end_no_trip(day, tmp_path):
    path = edited(written(day, tmp_path / "plan.xlsx"), D2=2, D5=1)
    assert not evaluate(day[0], read_solution(day[0], path)).feasible
    assert read_solution(day[0], path, retime=True).routes[0] == Route(
        [1, 0], amounts=[400, 300], reloads=[Reload(1, 0)]
    )
    assert read_solution(day[0], edited(path, D2=3, D5=2), retime=True).routes[0].trips == ((1, 0),)


def test_a_customer_that_was_left_out_is_added_by_giving_it_a_route_and_a_stop(day, tmp_path):
    path = edited(written(day, tmp_path / "plan.xlsx"), A8=2, D8=3)
    with pytest.raises(InputError, match=r"only some visits have a start.*--retime"):
        read_solution(day[0], path)
    assert read_solution(day[0], path, retime=True).routes[1].customers == (2, 3, 4)


def test_sheets_that_disagree_about_a_vehicle_are_refused(day, tmp_path):
    path = edited(written(day, tmp_path / "plan.xlsx"), "Routes", B2="bike")
    with pytest.raises(InputError, match=r"sheets disagree: route 1 has .* 'van' .* 'bike' in row 2 of sheet 'Routes'"):
        read_solution(day[0], path)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "html", "geojson", "json"])
def test_routes_keep_what_they_are_called(day, tmp_path, suffix):
    plan = Solution(attrs.evolve(route, label=label) for route, label in zip(day[1].routes, ["7", "=N/W"], strict=True))
    back = read_solution(day[0], written((day[0], plan), tmp_path / f"plan.{suffix}"))
    assert [route.label for route in back.routes] == ["7", "=N/W"]
