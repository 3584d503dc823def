"""`check` on plans that come from a spreadsheet, and the table of routes that it prints."""

import shutil
from pathlib import Path

import openpyxl
import pytest

import vrpfn


@pytest.fixture
def check(command, tmp_path):
    shutil.copytree(Path(__file__).parent / "plans", tmp_path, dirs_exist_ok=True)
    return lambda line: command(f"check {line}")


def test_routes_are_called_by_the_files_numbers_in_the_table_the_violations_and_the_outputs(check):
    status, out, _ = check("three.csv route-7.csv --fleet vans.csv --retime --out new.xlsx --out new.html")
    assert (status, [line.split()[0] for line in out.splitlines()[1:3]]) == (1, ["7", "3"])
    assert "route 7 (van) carries 2" in out
    assert openpyxl.load_workbook("new.xlsx").sheetnames[-2:] == ["Route 7", "Route 3"]
    assert check("three.csv new.html --fleet vans.csv").out == out


def test_a_vehicle_changed_on_one_sheet_is_refused(check):
    status, _, err = check("two.csv changed-vehicle.xlsx --fleet van-and-lorry.csv")
    assert (status, "the sheets disagree" in err) == (2, True)


def test_swapped_stops_need_new_times(check):
    status, _, err = check("two.csv swapped-stops.xlsx --fleet van-and-lorry.csv")
    assert (status, "--retime" in err) == (1, True)
    assert check("two.csv swapped-stops.xlsx --fleet van-and-lorry.csv --retime --out new.xlsx").status == 0
    status, out, err = check("two.csv new.xlsx --fleet van-and-lorry.csv")
    assert (status, "A, B" in out, "--retime" in err) == (0, True, False)


def test_the_table_shows_each_load_the_wages_reloads_breaks_and_what_is_left_out(command, day):
    vrpfn.write(day[0], "day.json")
    vrpfn.write_solution(*day, "plan.json")
    header, van, bike, _, left_out, reason, *_ = command("check day.json plan.json").out.splitlines()
    assert "Load (kg)  Load (pallets)" in header and "Wages" in header
    assert van.split()[3:8] == ["400/500", "3/4", "6", "87", "80"]
    assert van.endswith("deli, [reload at yard], [break], school")
    assert "yard to garage" in bike
    assert (left_out, reason.startswith("  far: ")) == ("Left out: 1 customer, at a cost of 5", True)
