import json
import math
import shutil
import statistics
from pathlib import Path

import attrs
import numpy as np
import pytest
from scipy import stats

from vrpfn import InputError, Key, evaluate, generate
from vrpfn.experiments import Experiment, Run, load, run, summarise
from vrpfn.experiments._fingerprints import instance_hash
from vrpfn.experiments._statistics import holm, signed_rank

VERSION_1 = Path(__file__).with_name("version-1")


@pytest.fixture(scope="module")
def results(make_spec, tmp_path_factory):
    folder = tmp_path_factory.mktemp("summary")
    return run(make_spec(folder), folder / "out")


def invented(results, **objectives):
    """Results with these objectives, by method and then by instance; `None` is a run with no plan."""
    runs = [
        Run(instance=f"i{at}", method=method, seed=1, status="no plan" if value is None else "solved", objective=value)
        for method, values in objectives.items()
        for at, value in enumerate(values)
    ]
    return attrs.evolve(results, runs=tuple(runs))


def test_rows_give_best_mean_spread_and_gaps(results):
    summary = summarise(results, best_known={"n5": 200})
    values = [entry.objective for entry in results.runs[:3]]
    best, mean = min(values), statistics.mean(values)
    assert summary.rows[0][:4] == ("n5", "walk(length=2)", 3, 3)
    assert summary.rows[0][4:10] == pytest.approx(
        (best, mean, np.std(values, ddof=1), 200, best / 2 - 100, mean / 2 - 100)
    )
    assert summary.rows[-1].reference == min(entry.objective for entry in results.runs[6:])
    assert [total.variant for total in summary.totals] == ["walk(length=4)", "walk(length=2)"]
    assert summary.totals[1].mean_gap == pytest.approx((summary.rows[0].mean_gap + summary.rows[2].mean_gap) / 2)
    assert str(summary).count("*") == 3


def test_six_wins_out_of_six_are_significant(results):
    summary = summarise(results)
    assert summary.comparisons == (("walk(length=4)", "walk(length=2)", 6, 0, 0, 2 / 64, 2 / 64),)
    assert summarise(results, pair_by="instance").comparisons[0][2:6] == (2, 0, 0, 0.5)


def test_a_run_with_no_plan_loses_and_ranks_last(results):
    summary = summarise(invented(results, flaky=[10, None, None, 10], steady=[11, 50, None, 10], zero=[None] * 4))
    assert [total.variant for total in summary.totals] == ["steady", "flaky", "zero"]
    assert ("steady", "flaky", 1, 2, 1) in [test[:5] for test in summary.comparisons]
    assert "0/4" in str(summary)


def test_many_variants_are_compared_with_a_baseline(results):
    many = invented(results, **{f"m{number}": [10 + number, 20] for number in range(9)})
    assert [test.first for test in summarise(many).comparisons] == ["m0"] * 8
    assert [test.second for test in summarise(many, baseline="m8").comparisons] == ["m8"] * 8
    with pytest.raises(InputError, match="not among the variants"):
        summarise(many, baseline="m9")


@pytest.mark.parametrize(("size", "method"), [(9, "exact"), (40, "exact"), (300, "approx")])
def test_the_signed_rank_test_agrees_with_scipy(size, method):
    differences = np.random.default_rng(size).normal(0.2, 1, size)
    assert signed_rank(differences)[0] == pytest.approx(stats.wilcoxon(differences, method=method).pvalue)


def test_tied_ranks_and_zeros_are_exact():
    differences = [1, 1, -1, 2, 2, 0, 3, math.inf]
    by_permutation = stats.wilcoxon([1, 1, -1, 2, 2, 3, 99], method=stats.PermutationMethod()).pvalue
    assert signed_rank(differences) == (pytest.approx(by_permutation), 1)
    assert signed_rank([0, 0]) == signed_rank([]) == (1, 0)


def test_holm_steps_down():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("instance,best known\nn5,300\n", 300),
        ("file;value\nother/n5.json;100\ncases/n5.json;300\n", 300),
        ("file,metric,value\nset/n5.vrp,rounded,100\nset/n5.vrp,euclidean,300\n", 300),
        ("name,value,scale\nn5,3,100\n", 300),
        ("name,value\nn5,3\n", None),
        ("name,value\nn5,100\nn5,300\n", None),
        ("file,metric,value\nn5,rounded,300\n", None),
    ],
)
def test_best_known_values_are_matched_with_care(results, tmp_path, text, reference):
    (tmp_path / "best.csv").write_text(text)
    found = summarise(results, best_known=tmp_path / "best.csv").rows[0].reference
    assert found == (reference or summarise(results).rows[0].reference)


@pytest.mark.parametrize(("text", "message"), [("a,b\n1,2", "needs a column"), ("name,value\nn5,x", "row 2: value")])
def test_a_bad_table_of_best_known_values_is_named(results, tmp_path, text, message):
    (tmp_path / "best.csv").write_text(text)
    with pytest.raises(InputError, match=rf"best\.csv: .*{message}"):
        summarise(results, best_known=tmp_path / "best.csv")


def test_the_benchmarks_own_table_works_as_it_is(benchmarks, out, pipelines):
    files = ["cvrplib/A-n32-k5.vrp", "cordeau/p03"]
    experiment = Experiment(
        instances=files, methods=[pipelines.walk], iterations=1, best_known="best-known.csv", base=benchmarks
    )
    run(experiment, out)
    assert [row.reference for row in summarise(out).rows] == [784, 641.19]


def test_names_are_escaped_in_markdown_and_latex(results):
    summary = summarise(invented(results, **{"a|b_c": [1.0], "50% & {x}": [2.0]}), best_known={"i0": 2})
    assert r"| a\|b\_c " in summary.markdown()
    assert r"50\% \& \{x\}" in summary.latex()
    assert "$-$50.00" in summary.latex()
    assert {line.count(" & ") for line in summary.latex().splitlines() if line.endswith(r"\\")} == {9, 4, 6}


def test_the_curves_end_at_the_figures_of_the_table(results, tmp_path):
    summary = summarise(results)
    ends = [line.get_ydata()[-1] for line in summary.plot_convergence().lines]
    assert ends == pytest.approx([total.mean_gap for total in summary.totals])
    assert [tuple(line.get_ydata()[[0, -1]]) for line in summary.plot_profile().lines] == [(1, 1), (0, 1)]
    assert summary.plot_convergence(by="seconds").get_xlabel() == "seconds"
    summary.save(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"summary.md", "summary.tex", "convergence.png", "profile.png"}


def test_an_experiment_with_nothing_to_show_still_has_a_summary(out, pipelines):
    empty = generate.mixed(Key(1), 0)
    results = run(Experiment(instances=[empty], methods=[pipelines.walk], iterations=1), out)
    for shown in (results, invented(results, lost=[None]), attrs.evolve(results, runs=(), pending=1)):
        summary = summarise(shown)
        assert summary.plot_convergence().get_ylabel() != summary.plot_profile().get_ylabel()
    assert "1 of 1 runs are still to do" in str(summary)


def test_a_folder_of_version_1_opens():
    results = load(VERSION_1)
    assert [(entry.variant, entry.seed, entry.status) for entry in results.runs] == [
        ("fragile(fault=raise)", 1, "solved"),
        ("fragile(fault=raise)", 2, "failed"),
        ("walk", 1, "solved"),
    ]
    assert results.pending == 1
    first = results.runs[0]
    assert instance_hash(results.instance(first)) == first.instance_hash
    assert evaluate(results.instance(first), results.solution(first)).objective == pytest.approx(first.objective)
    assert summarise(VERSION_1).rows[0].reference == 300
    assert "fragile failed on n5 with seed 2: ZeroDivisionError" in str(summarise(VERSION_1))


def test_a_folder_of_a_later_version_is_refused(out):
    manifest = shutil.copytree(VERSION_1, out) / "experiment.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 2}))
    with pytest.raises(InputError, match="has version 2"):
        load(out)
