import json
import sys
from pathlib import Path

import attrs
import pytest

import vrpfn
from vrpfn import Instance, Route, Solution, VehicleType
from vrpfn.cli._show import lay_out


def test_the_plan_goes_to_standard_output_and_notes_to_standard_error(command, stand_in):
    stand_in()
    status, out, err = command("solve square.json --out plan.json --plot plan.svg")
    assert status == 0
    assert out.splitlines()[:4] == [
        "Route  Vehicle  Load  Length  Cost  Customers",
        "    1  van      6/10      14    14  [red]a, [/b], é",
        "",
        "square: cost 14, 1 route",
    ]
    assert err.splitlines() == ["note: compiling", "wrote plan.json", "wrote plan.svg"]
    saved = json.loads(Path("plan.json").read_text(encoding="utf-8"))
    assert (saved["objective"], saved["lower_bound"], saved["optimal"]) == (14, 12, False)
    assert Path("plan.svg").read_bytes().startswith(b"<?xml")


def test_quiet_leaves_one_line(command, stand_in):
    stand_in()
    assert command("solve square.json --quiet --out plan.json") == (0, "cost 14, 1 route\n", "")


def test_options_reach_the_method(command, stand_in):
    calls = stand_in()
    command("solve square.json --seed 4 --iterations 9 --set width=.5 --set greedy=True --set style=None-such")
    assert calls == [{"seed": 4, "stop": "iterations(9)", "width": 0.5, "greedy": True, "style": "None-such"}]


def test_a_start_is_never_made_worse(command, stand_in):
    vrpfn.write_solution(vrpfn.read("square.json"), Solution([Route([0, 1, 2])]), "good.json")
    stand_in(order=[0, 2, 1])
    assert "cost 16" in command("solve square.json").out
    assert "cost 14" in command("solve square.json --start good.json").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--out nowhere/plan.json", "no folder"),
        ("--plot nowhere/plan.png", "no folder"),
        ("--out .", "it is a folder"),
        ("--out ./square.json", "replace the input"),
        ("--start old.json --out old.json", "replace the input"),
        ("--out plan.docx", "plan.docx"),
        ("--plot plan.jpg", "must end in .png"),
        ("--start missing.json", "missing.json"),
        ("--method exakt", "did you mean 'exact'"),
        ("--set widht=2", "did you mean 'width'"),
        ("--set width", "NAME=VALUE"),
        ("--seconds nan", "seconds must be"),
        ("--seconds soon", "--seconds"),
        ("--jobs 0", "at least 1"),
        ("--metric taxi", "metric must be one of"),
        ("--frobnicate", "--frobnicate"),
    ],
)
def test_bad_usage_is_found_before_the_search(command, stand_in, options, message):
    calls = stand_in()
    Path("old.json").write_text("{}")
    status, out, err = command(f"solve square.json {options}")
    assert (status, out, calls) == (2, "", [])
    assert message in err


def test_a_rule_that_a_method_cannot_honour_is_bad_input(command):
    status, _, err = command("solve square.json --method karagul --objective makespan")
    assert status == 2
    assert "makespan" in err
    assert "auto" in err


def test_an_impossible_instance_is_explained(command):
    vrpfn.write(attrs.evolve(vrpfn.read("square.json"), vehicle_types=[VehicleType("bike", capacity=2)]), "heavy.json")
    status, out, err = command("solve heavy.json --out plan.json")
    assert (status, out, Path("plan.json").exists()) == (1, "", False)
    assert "customer 'é' has a demand of 3" in err


def test_a_partial_plan_is_marked_and_kept_apart(command, stand_in):
    stand_in(order=[0, 1])
    Path("plan.json").write_text("yesterday's")
    status, out, err = command("solve square.json --out plan.json")
    assert (status, Path("plan.json").read_text()) == (1, "yesterday's")
    assert out.startswith("PARTIAL PLAN, not a solution: it serves 2 of 3 customers")
    assert "customer 'é' could not be served" in err
    assert vrpfn.read_solution(vrpfn.read("square.json"), "plan.partial.json").giant_tour == (0, 1)


def test_a_partial_plan_never_replaces_an_input(command, stand_in):
    stand_in(order=[0, 1])
    before = Path("square.json").rename("plan.partial.json").read_bytes()
    status, _, err = command("solve plan.partial.json --out plan.json")
    assert (status, Path("plan.partial.json").read_bytes()) == (1, before)
    assert "was not saved" in err


def test_a_plan_that_can_no_longer_be_written_is_still_shown(command, stand_in):
    Path("going").mkdir()
    stand_in(then=Path("going").rmdir)
    status, out, err = command("solve square.json --out going/plan.json")
    assert (status, "cost 14" in out, "cannot write" in err) == (2, True, True)


def test_a_fault_of_our_own_gives_no_traceback(command, stand_in):
    stand_in(then=lambda: 1 / 0)
    status, _, err = command("solve square.json")
    assert (status, "ZeroDivisionError" in err, "Traceback" in err) == (70, True, False)


def test_clock_times_are_shown_where_the_file_had_them(command, stand_in):
    stand_in(order=[0])
    Path("places.csv").write_text("id,kind,x,y,windows\nd,depot,0,0,\na,,30,0,09:00-10:00\n")
    Path("fleet.csv").write_text("id,speed\nvan,60\n")
    assert "08:30  09:30" in command("solve places.csv --fleet fleet.csv").out


def test_a_terminal_gets_a_long_route_cut_short_and_a_pipe_gets_it_all(command, stand_in, monkeypatch):
    stand_in(order=range(200))
    vrpfn.write(Instance.from_arrays([(x, 0) for x in range(201)]), "line.json")
    assert ", ".join(map(str, range(1, 201))) in command("solve line.json").out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "70")
    out = command("solve line.json").out
    assert "... 165 more ..." in out
    assert max(map(len, out.splitlines())) <= 70


def test_a_narrow_table_puts_customers_under_their_row_and_shows_control_characters():
    lines = lay_out(["Route", "Vehicle", "Customers"], [["1", "貨車", "alpha, be\x1b[2Jta, gamma"]], 26)
    assert lines == ["Route  Vehicle", "    1  貨車", r"       alpha, be\x1b[2Jta,", "       gamma"]


def test_the_demo_needs_no_files(command):
    status, out, _ = command("demo --iterations 2000 --out plan.json")
    instance = vrpfn.io.case("e031-windows-1124")
    assert (status, "makespan" in out) == (0, True)
    assert vrpfn.evaluate(instance, vrpfn.read_solution(instance, "plan.json")).feasible
