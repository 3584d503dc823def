"""Every example runs as a reader would run it: in a new process, from another folder."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
SCRIPTS = sorted(path for path in EXAMPLES.rglob("*.py") if not path.name.startswith("_"))


def python(*arguments, folder):
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path, "PYTHONUTF8": "1"}
    if data := os.environ.get("VRPFN_DATA"):
        environment["VRPFN_DATA"] = os.path.abspath(data)
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.relative_to(EXAMPLES).as_posix())
def test_a_script_runs_and_prints_its_findings(script, tmp_path):
    options = ["--quick"] if "--quick" in script.read_text(encoding="utf-8") else []
    assert python(script, *options, folder=tmp_path).strip()


def test_the_sample_experiment_runs_from_the_command_line(tmp_path):
    printed = python("-m", "vrpfn", "experiment", EXAMPLES / "experiment.toml", "--out", "study", folder=tmp_path)
    with (tmp_path / "study" / "results.csv").open() as table:
        assert [row["feasible"] for row in csv.DictReader(table)] == ["True"] * 18
    assert "2222.00" in printed
    assert "No best-known value" not in printed
