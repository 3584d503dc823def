import csv
import json
import subprocess
import sys
import threading
from functools import partial

import attrs
import pytest

from vrpfn import InputError, Key, evaluate, generate, read, read_solution, solve, write
from vrpfn.experiments import Experiment, load, run

TINY = generate.mixed(Key(1), 5, rules=[])


def table(out):
    with (out / "results.csv").open() as file:
        return list(csv.DictReader(file))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_each_run_is_what_solve_gives(spec, out, pipelines):
    results = run(spec, out)
    expected = [(name, length, seed) for name in ("n5", "n7") for length in (2, 4) for seed in (1, 2, 3)]
    assert [(entry.instance, entry.parameters["length"], entry.seed) for entry in results.runs] == expected
    for entry in results.runs:
        instance = read(spec.parent / "cases" / f"{entry.instance}.json")
        alone = solve(instance, method=pipelines.walk, iterations=5, seed=entry.seed, parameters=entry.parameters)
        assert (results.instance(entry), results.solution(entry)) == (instance, alone.solution)
        assert [point[1:] for point in entry.trace] == [point[1:] for point in alone.trace]
        assert {"vrpfn", "python", "numpy", "highspy"} <= entry.versions.keys()
    assert load(out) == results


def test_the_table_has_a_row_a_run_and_points_to_its_solution(spec, out):
    results = run(spec, out)
    for row in table(out):
        instance = read(spec.parent / "cases" / f"{row['instance']}.json")
        assert evaluate(instance, read_solution(instance, out / row["file"])).objective == float(row["objective"])
        assert (row["method"], row["feasible"], row["variant"]) == ("walk", "True", f"walk(length={row['length']})")
        assert float(row["seconds"]) > 0
    pandas = pytest.importorskip("pandas")
    frame, saved = results.to_pandas(), pandas.read_csv(out / "results.csv")
    assert list(frame) == list(saved)
    columns = ["instance", "length", "seed", "feasible"]
    assert frame[columns].equals(saved[columns])
    assert list(frame.objective) == pytest.approx(list(saved.objective))


def test_an_interrupted_experiment_resumes_and_repeats_nothing(spec, out, calls):
    def interrupt(entry, done, total):
        if (done, total) == (5, 12):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(spec, out, progress=interrupt)
    assert (len(table(out)), load(out).pending) == (5, 7)
    assert run(spec, out) == run(spec, out)
    assert len(calls()) == len(set(calls())) == len(table(out)) == 12


def test_a_run_that_ctrl_c_cut_short_is_not_saved(out, pipelines):
    def cut_short(key, instance, *, stop):
        yield next(pipelines.walk(key, instance, stop=stop))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(Experiment(instances=[TINY], methods=[cut_short], iterations=5), out)
    assert load(out).runs == ()


def test_an_experiment_can_grow_and_shrink(spec, out, calls):
    run(spec, out)
    edit(spec, "[1, 2, 3]", "[4, 1]")
    assert [entry.seed for entry in run(spec, out).runs] == [4, 1] * 4
    edit(spec, "[4, 1]", "[1, 2, 3, 4]")
    assert len(run(spec, out).runs) == len(calls()) == 16


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("spec.toml", "iterations = 5", "iterations = 6", "the budget has changed"),
        ("cases/n7.json", '"fixed_cost": 40', '"fixed_cost": 41', "the instance 'n7' has changed"),
        ("pipelines.py", "key.fold(turn)", "key.fold(turn + 1)", "the method 'walk' has changed"),
        ("pipelines.py", "HELD_SEED = 2", "HELD_SEED = 3", "the method 'walk' has changed"),
    ],
)
def test_a_change_is_noticed_and_nothing_is_overwritten(spec, out, file, old, new, message):
    run(spec, out)
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    edit(spec.parent / file, old, new)
    with pytest.raises(InputError, match=message):
        run(spec, out)
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before


def test_comments_layout_and_place_are_no_change(spec, out, calls):
    run(spec, out)
    edit(spec.parent / "pipelines.py", "    state = State()\n", "    # the start\n\n    state = State()\n")
    case = spec.parent / "cases" / "n5.json"
    case.write_text(json.dumps(json.loads(case.read_text()), indent=8, sort_keys=True))
    run(spec.parent.rename(spec.parent.with_name("moved")) / spec.name, out)
    assert len(calls()) == 12


def test_settings_inside_a_pipeline_count_as_part_of_it(out, pipelines):
    def closure(length):
        return lambda key, instance, *, stop: pipelines.walk(key, instance, stop=stop, length=length)

    for name, make in {"closure": closure, "partial": lambda length: partial(pipelines.walk, length=length)}.items():
        experiment = Experiment(instances=[TINY], methods={name: make(2)}, iterations=2)
        assert run(experiment, out) == run(attrs.evolve(experiment, methods={name: make(2)}), out)
        with pytest.raises(InputError, match="has changed"):
            run(attrs.evolve(experiment, methods={name: make(3)}), out)


def test_a_search_of_built_in_and_own_steps_is_the_same_method_in_another_process(spec, out):
    source = """
from vrpfn import Solution, accept, moves, search

def turn(key, instance, solution):
    return Solution(solution.routes[::-1])

walk = search.iterate(search.chain(moves.remove_random(count=2), moves.reinsert(), turn), accept=accept.anneal())
"""
    (spec.parent / "pipelines.py").write_text(source)
    edit(spec, "length = [2, 4]", "")
    subprocess.run([sys.executable, "-c", "import sys, vrpfn.experiments as e; e.run(*sys.argv[1:])", spec, out])
    first = load(out)
    assert [entry.feasible for entry in first.runs] == [True] * 6
    assert run(spec, out) == first
    edit(spec.parent / "pipelines.py", "count=2", "count=3")
    with pytest.raises(InputError, match="the method 'walk' has changed"):
        run(spec, out)


def test_a_method_that_counts_its_calls_stays_the_same_method(out, pipelines):
    count, seen = 0, []

    def counting(key, instance, *, stop):
        nonlocal count
        count += 1
        seen.append(key)
        return pipelines.walk(key, instance, stop=stop)

    experiment = Experiment(instances=[TINY], methods=[counting], iterations=1)
    assert run(experiment, out) == run(experiment, out)
    assert count == len(seen) == 1


def test_a_damaged_run_is_named_on_loading_and_done_again_on_resuming(spec, out, calls):
    first = run(spec, out)
    path = out / table(out)[0]["file"]
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match=r"seed-1\.json: the file is damaged"):
        load(out)
    assert run(spec, out).runs[0].objective == first.runs[0].objective
    assert len(calls()) == 13


def test_a_failed_run_is_recorded_and_stops_no_other(out, pipelines, calls):
    heavy = attrs.evolve(TINY, vehicle_types=[attrs.evolve(TINY.vehicle_types[0], capacity=0.5)], name="heavy")
    experiment = Experiment(instances=[TINY, heavy], methods=[pipelines.fragile], seeds=[1, 2, 3], iterations=2)
    results = run(experiment, out)
    assert [entry.status for entry in results.runs] == ["solved", "failed", "solved", *["no plan"] * 3]
    row = table(out)[1]
    assert (row["feasible"], row["objective"], row["error"]) == ("False", "", "ZeroDivisionError: on purpose")
    assert "in fragile" in json.loads((out / row["file"]).read_text())["run"]["traceback"]
    with pytest.raises(InputError, match="on purpose"):
        results.solution(results.runs[1])
    for retry_failed, expected in [(False, []), (True, [2])]:
        seeds = []
        run(experiment, out, retry_failed=retry_failed, progress=lambda entry, *_, s=seeds: s.append(entry.seed))
        assert seeds == expected


def test_a_crashed_worker_fails_one_run_and_stops_no_other(out, pipelines):
    grid = {"fragile": {"fault": ["crash", "raise"]}}
    experiment = Experiment(
        instances=[TINY], methods=[pipelines.fragile], parameters=grid, seeds=[1, 2, 3], iterations=2
    )
    results = run(experiment, out, jobs=2)
    assert [entry.status for entry in results.runs] == ["solved", "failed", "solved"] * 2
    assert "worker process died" in results.runs[1].error


def test_a_method_that_cannot_travel_is_named(out):
    def locked(key, instance, *, stop, lock=threading.Lock()):  # noqa: B008
        return ()

    with pytest.raises(InputError, match="'locked' cannot be sent to a worker"):
        run(Experiment(instances=[TINY], methods=[locked]), out, jobs=2)


def test_any_name_stays_inside_the_folder_and_apart_from_the_others(tmp_path, out, pipelines):
    names = ["../up", "a/b", "a_b", "a b", "..", "é" * 300]
    run(Experiment(instances=dict.fromkeys(names, TINY), methods={"/": pipelines.walk}, iterations=1), out)
    assert [entry.instance for entry in load(out).runs] == names
    assert list(tmp_path.iterdir()) == [out]


def test_instances_take_reading_options_and_names(spec, out):
    (spec.parent / "more").mkdir()
    write(TINY, spec.parent / "more" / "n5.json")
    edit(spec, '["cases/*.json"]', '["*/n5.json", {path = "cases/n7.json", objective = "makespan"}]')
    results = run(spec, out)
    assert list(dict.fromkeys(entry.instance for entry in results.runs)) == ["cases/n5.json", "more/n5.json", "n7"]
    assert results.instance(results.runs[-1]).objective == "makespan"


def test_a_wide_pattern_skips_the_experiments_own_files(spec):
    edit(spec, "cases/*.json", "**/*.json")
    assert run(spec, spec.parent / "out") == run(spec, spec.parent / "out")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds", "seds", "did you mean 'seeds'"),
        ("seeds = [1, 2, 3]", "seeds = [1, 2", "not valid TOML.*line"),
        ("[1, 2, 3]", "[1, 1]", "the seed '1' is used 2 times"),
        ("[1, 2, 3]", "[1.5]", "whole number"),
        ("[1, 2, 3]", "3", "seeds must be a list"),
        ("iterations = 5", "iterations = -5", "iterations must not be negative"),
        ('instances = ["cases/*.json"]', "", "'instances' is missing"),
        ("cases/*.json", "cases/*.vrp", "no file matches"),
        ('"cases/*.json"', '{path = "cases/n5.json", metrik = "rounded"}', "did you mean 'metric'"),
        ('"cases/*.json"', '"cases/*.json", "cases/n5.json"', "is used 2 times"),
        ('["pipelines.py:walk"]', '{walk = "bolanso"}', "did you mean 'bolanos'"),
        ("pipelines.py:walk", "lost.py:walk", "cannot load lost.py"),
        ("pipelines.py:walk", "pipelines.py:wander", "does not define 'wander'"),
        ("parameters.walk", "parameters.acs", "'acs' is not among the methods"),
        ("length = [2, 4]", "lenght = [2, 4]", "did you mean 'length'"),
        ("length = [2, 4]", "length = []", "length must not be empty"),
        ("length = [2, 4]", "length = [2, 2]", "is used 2 times"),
    ],
)
def test_a_mistake_in_the_spec_is_named_before_anything_is_written(spec, out, old, new, message):
    edit(spec, old, new)
    with pytest.raises(InputError, match=rf"spec\.toml: .*{message}"):
        run(spec, out)
    assert not out.exists()


def test_an_unfit_folder_is_refused(spec, out, calls):
    out.mkdir()
    (out / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="not an experiment's"):
        run(spec, out)
    with pytest.raises(InputError, match="cannot make the folder"):
        run(spec, out / "results.csv" / "below")
    with pytest.raises(InputError, match="not the folder of an experiment"):
        load(out)
    assert ((out / "results.csv").read_text(), calls()) == ("mine", [])
