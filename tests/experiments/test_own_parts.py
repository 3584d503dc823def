"""What a user brings to an experiment: penalties, rules, factories, sibling modules and odd names."""

import csv
import json
import sys
from pathlib import Path

import attrs
import numpy as np
import pytest

from vrpfn import InputError, Key, evaluate, generate, read, solve
from vrpfn.experiments import Experiment, load, run, summarise
from vrpfn.experiments._scripts import Scripts
from vrpfn.experiments._toml import read_experiment
from vrpfn.moves import reinsert, remove_random
from vrpfn.rules import route_rule
from vrpfn.search import chain, iterate

TINY = generate.mixed(Key(1), 5, rules=[])
STEP = chain(remove_random(count=2), reinsert())


def tolled(tolls, rates):
    rule = route_rule(
        name="toll",
        visit=lambda vehicle, stop: tolls[stop.index],
        join=lambda first, leg, second: first + second,
        cost=lambda vehicle, route: rates[0] * route,
    )
    return attrs.evolve(TINY, own_rules=[rule])


def test_a_penalty_counts_in_the_score_but_not_in_the_saved_plan(out):
    methods = {"dear": iterate(STEP, penalty=lambda i, s: 500.0), "idle": iterate(chain())}
    results = run(Experiment(instances=[TINY], methods=methods, iterations=30), out)
    dear, _ = results.runs
    plain = evaluate(TINY, results.solution(dear)).objective
    assert (dear.objective, dear.trace[-1][2], dear.penalty, dear.lower_bound) == (plain + 500, plain + 500, 500, None)
    assert json.loads(results.path(dear).read_text())["objective"] == plain
    assert [total.variant for total in summarise(out).totals] == ["idle", "dear"]


def test_own_rules_reach_the_workers_and_the_folder(out, pipelines):
    instance = tolled(np.arange(6.0), [2.0])
    results = run(Experiment(instances=[instance], methods=[pipelines.walk], seeds=[1, 2], iterations=2), out, jobs=2)
    entry, loaded = results.runs[0], load(out)
    plan = loaded.solution(entry)
    assert entry.objective == pytest.approx(evaluate(TINY, plan).objective + 30)
    assert results.instance(entry) == instance
    assert evaluate(loaded.instance(entry, trust=True), plan).objective == entry.objective
    with pytest.raises(InputError, match="runs their code"):
        loaded.instance(entry)


def test_a_change_to_a_rules_data_is_noticed(out, pipelines):
    def study(instance):
        return run(Experiment(instances=[instance], methods=[pipelines.walk], iterations=1), out)

    assert study(tolled(np.arange(6.0), [2.0])) == study(tolled(np.arange(6.0), [2.0]))
    for changed in (tolled(np.ones(6), [2.0]), tolled(np.arange(6.0), [3.0]), TINY):
        with pytest.raises(InputError, match=r"the instance .* has changed"):
            study(changed)


SPEC = """
instances = [{path = "cases/n5.json", own_rules = ["own.py:flat"]}]
methods = ["own.py:method"]
iterations = 2
"""
OWN = """
import sizes
from pipelines import walk
from vrpfn.rules import route_rule

flat = route_rule(visit=lambda v, s: 0.0, join=lambda a, leg, b: 0.0, cost=lambda v, route: sizes.FEE)

def method(key, instance, *, stop):
    return walk(key, instance, stop=stop, length=sizes.LENGTH)
"""


def test_a_specs_file_imports_its_siblings(make_spec, tmp_path, out):
    spec = make_spec(tmp_path / "study", SPEC)
    spec.with_name("own.py").write_text(OWN)
    spec.with_name("sizes.py").write_text("LENGTH, FEE = 5, 1000.0")
    path = list(sys.path)
    results = run(spec, out, jobs=2)
    plan, plain = results.solution(results.runs[0]), read(spec.parent / "cases" / "n5.json")
    assert len(plan.routes) == 1 and results.runs[0].objective == evaluate(plain, plan).objective + 1000
    assert sys.path == path and not {"sizes", "pipelines"} & sys.modules.keys()
    assert evaluate(load(out).instance(results.runs[0], trust=True), plan).objective == results.runs[0].objective
    assert run(spec, out) == results
    walk = spec.with_name("pipelines.py")
    walk.write_text(walk.read_text().replace("key.fold(turn)", "key.fold(turn + 1)"))
    with pytest.raises(InputError, match="the method 'method' has changed"):
        run(spec, out)


def test_a_grid_takes_a_factory_and_each_timed_run_can_be_replayed(out):
    def make(count):
        return iterate(chain(remove_random(count=count), reinsert()))

    instance, grid = generate.fleet_mix(Key(1), 60), {"make": {"count": [1, 9]}}
    results = run(Experiment(instances=[instance], methods=[make], parameters=grid, seconds=0.05), out)
    assert [entry.variant for entry in results.runs] == ["make(count=1)", "make(count=9)"]
    for entry in results.runs:
        again = solve(results.instance(entry), method=make, replay=results.path(entry))
        assert (again.solution, again.iterations) == (results.solution(entry), entry.iterations)


def test_the_table_holds_no_formula(out):
    def failing(key, instance, *, style):
        raise InputError("@SUM(1)\0")

    grid = {"+m": {"style": ["a;=1+1", -1, [1, 2]]}}
    run(Experiment(instances={"=cmd()": TINY}, methods={"+m": failing}, parameters=grid), out)
    text = (out / "results.csv").read_text()
    rows = list(csv.DictReader(text.splitlines()))
    assert [row["style"] for row in rows] == ["a;=1+1", "-1", "[1, 2]"] and '"a;=1+1"' in text
    assert [rows[0][name] for name in ("instance", "method", "error")] == ["'=cmd()", "'+m", "'@SUM(1)\\0"]


def test_a_spec_corrects_what_is_read_of_a_table(make_spec, tmp_path, out):
    reading = 'fleet = "vans.csv", depots = "yards.csv", columns = {demand = "Crates"}, ignore = ["Weight"]'
    text = f'instances = [{{path = "shops.csv", {reading}}}]\nmethods = ["pipelines.py:walk"]\niterations = 1'
    spec = make_spec(tmp_path / "study", text)
    spec.with_name("shops.csv").write_text("id,x,y,Crates,Weight\na,0,3,2,900\nb,4,3,1,800\n")
    spec.with_name("yards.csv").write_text("id,x,y\nyard,0,0\n")
    spec.with_name("vans.csv").write_text("id,count,capacity\nvan,1,3\n")
    results = run(spec, out)
    instance = results.instance(results.runs[0])
    assert (instance.demands.tolist(), instance.depots[0].id, results.runs[0].objective) == ([2, 1], "yard", 12)


@pytest.mark.parametrize(
    "fields", [{"seeds": range(10**20)}, {"parameters": {"acs": dict.fromkeys(["ants", "beta", "rho"], range(999))}}]
)
def test_an_absurd_number_of_runs_is_refused(fields, out):
    with pytest.raises(InputError, match="at most 1,000,000 runs"):
        run(Experiment(instances=[TINY], methods=["acs"], **fields), out)


def test_a_search_that_the_first_release_hashed_is_resumed(out):
    experiment = Experiment(instances=[TINY], methods={"mine": iterate(STEP)}, iterations=1)
    results = run(experiment, out)
    path = results.path(results.runs[0])
    path.write_text(path.read_text().replace('"method_hash": "', '"method_hash": "0'))
    with pytest.raises(InputError, match="has changed"):
        run(experiment, out)
    path.write_text(path.read_text().replace(', "hashing": 2', ""))
    assert run(experiment, out) == results


def test_an_ablation_of_auto_needs_no_python(out):
    with Scripts() as scripts:
        spec = read_experiment(Path(__file__).parents[2] / "examples" / "ablation.toml", scripts)
    instance = generate.fleet_mix(Key(1), 60)
    results = run(attrs.evolve(spec, instances=[instance], seeds=[1], iterations=300, best_known=None), out)
    assert len(results.runs) == 4 and results.solution(results.runs[1]) != results.solution(results.runs[3])
    alone, entry = solve(instance, parameters={"swap_star": 0, "refit": 0.19}, seed=1, iterations=300), results.runs[1]
    assert (entry.variant, results.solution(entry)) == ("auto(refit=0.19, swap_star=0)", alone.solution)


def test_auto_honours_own_rules_in_an_experiment(out):
    (entry,) = run(Experiment(instances=[tolled(np.arange(6.0), np.array([2.0]))], iterations=200), out).runs
    assert entry.objective == pytest.approx(solve(TINY, iterations=200).objective + 30)
    assert (entry.lower_bound, entry.optimal) == (None, False)
