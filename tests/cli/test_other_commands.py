import csv
import json
from pathlib import Path

import attrs
import pytest

import vrpfn
from vrpfn import Route, Solution


def save(order, name="plan.json"):
    vrpfn.write_solution(vrpfn.read("square.json"), Solution([Route(order)]), name)


@pytest.mark.parametrize("name", ["plan.json", "plan.sol"])
def test_check_prices_a_feasible_plan(command, name):
    save([0, 2, 1], name)
    assert command(f"check square.json {name} --quiet")[:2] == (0, "feasible: cost 16, 1 route\n")


def test_check_lists_violations(command):
    save([0, 1])
    status, out, _ = command("check square.json plan.json")
    assert status == 1
    assert out.endswith("unserved: customer 'é' is not served\nNOT FEASIBLE, 1 violation: cost 12, 1 route\n")


def test_check_notices_a_false_objective(command):
    save([0, 1, 2])
    Path("plan.json").write_text(json.dumps(json.loads(Path("plan.json").read_bytes()) | {"objective": 13}))
    status, _, err = command("check square.json plan.json")
    assert (status, err) == (1, "error: plan.json states 13, but the routes give cost 14\n")
    assert command("check square.json plan.json --objective makespan").status == 0


@pytest.mark.parametrize("line", ["check square.json square.json", "check none.json square.json", "solve .", "fly"])
def test_bad_input_has_status_2(command, line):
    status, out, err = command(line)
    assert (status, out, "error:" in err.lower()) == (2, "", True)


def test_convert_applies_the_reading_options(command):
    assert command("convert square.json shared.json --objective makespan --split-service").status == 0
    assert command("convert shared.json again.json").status == 0
    assert vrpfn.read("again.json") == attrs.evolve(vrpfn.read("square.json"), objective="makespan", split_service=True)


def test_convert_takes_road_distances(command):
    ids = ["d", "[red]a", "[/b]", "é"]
    rows = [["", *ids], *([a, *(7 * (a != b) for b in ids)] for a in ids)]
    with open("roads.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    assert command("convert square.json roads.json --distances roads.csv --durations roads.csv").status == 0
    assert vrpfn.read("roads.json").distance(0, 1) == vrpfn.read("roads.json").durations[0, 1] == 7


def test_convert_never_replaces_its_input(command):
    assert command("convert square.json square.json").status == 2


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_convert_writes_a_model_with_the_right_optimum(command, name):
    import highspy

    assert command(f"convert square.json {name}").status == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(name)
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(14)


def test_an_experiment_is_run_and_summarised(command):
    Path("spec.toml").write_text('instances = ["square.json"]\nmethods = ["auto"]\nseeds = [1, 2]\niterations = 50\n')
    Path("best.csv").write_text("file,value\nsquare.json,10\n")
    status, out, _ = command("experiment spec.toml --out runs --best-known best.csv")
    assert (status, "auto" in out, "40.0" in out) == (0, True, True)
    with open("runs/results.csv", newline="", encoding="utf-8") as file:
        assert [float(row["objective"]) for row in csv.DictReader(file)] == [14, 14]


def test_failures_give_times_by_the_clock_if_the_files_did(command, tmp_path):
    (tmp_path / "fleet.csv").write_text("id,speed\nvan,10")
    for name, window in (("easy", "08:00-12:00"), ("hard", "08:00-08:15")):
        (tmp_path / f"{name}.csv").write_text(f"id,x,y,windows\ndepot,0,0,08:00-\na,3,4,{window}")
    assert "closes at 08:15 (8.25)" in command("solve hard.csv --fleet fleet.csv").err
    assert command("solve easy.csv --fleet fleet.csv --iterations 10 --out plan.csv").status == 0
    outcome = command("check hard.csv plan.csv --fleet fleet.csv")
    assert "at 08:30 (8.5), outside its windows" in outcome.out and "start_clock" not in outcome.err
    (tmp_path / "plan.csv").write_text((tmp_path / "plan.csv").read_text().replace("08:30", "23:00"))
    assert (
        "row 2: start_clock 23:00 differs from start, 08:30" in command("check easy.csv plan.csv --fleet fleet.csv").err
    )
