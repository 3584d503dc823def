"""The kernels' cache, tried on a function that compiles in a moment."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SCRIPT = """
from vrpfn._kernels.runtime.jit import compiled

@compiled
def double(number):
    return 2 * number

print(double(21))
"""
COMPILED, LOADED = ("42", True), ("42", False)


@pytest.fixture
def script(tmp_path):
    (tmp_path / "tiny.py").write_text(SCRIPT)
    return tmp_path / "tiny.py"


def launch(script, cache, **more):
    environment = os.environ | {"VRPFN_CACHE": str(cache), "PYTHONPATH": str(ROOT), **more}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, script], env=environment, text=True, **pipes)


def outcome(process):
    """What the script printed, and whether it said that it compiles."""
    printed, notes = process.communicate(timeout=300)
    assert process.returncode == 0, notes
    return printed.strip(), "Compiling" in notes


def test_two_first_runs_at_once_both_work_and_fill_the_cache(script, tmp_path):
    both = [launch(script, tmp_path / "cache") for _ in range(2)]
    outcomes = [outcome(process) for process in both]
    assert COMPILED in outcomes
    assert set(outcomes) <= {COMPILED, LOADED}
    assert outcome(launch(script, tmp_path / "cache")) == LOADED


def test_a_folder_that_cannot_be_made_only_costs_a_compile(script, tmp_path):
    (tmp_path / "file").write_text("")  # permissions would not stop root
    assert outcome(launch(script, tmp_path / "file" / "cache")) == COMPILED
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "tiny.py"]


DAMAGES = {
    "cut short": lambda content: content[: len(content) // 2],
    "a zeroed block": lambda content: content[:2048] + bytes(512) + content[2560:],
    "empty": lambda content: b"",
}


@pytest.mark.parametrize("damage", DAMAGES.values(), ids=DAMAGES)
def test_a_damaged_file_is_compiled_again_and_replaced(script, tmp_path, damage):
    cache = tmp_path / "cache"
    assert outcome(launch(script, cache)) == COMPILED
    (saved,) = cache.iterdir()
    saved.write_bytes(damage(saved.read_bytes()))
    assert outcome(launch(script, cache)) == COMPILED
    assert outcome(launch(script, cache)) == LOADED


def test_an_edited_source_is_compiled_again(script, tmp_path):
    assert outcome(launch(script, tmp_path / "cache")) == COMPILED
    script.write_text(SCRIPT.replace("2 * number", "3 * number"))
    assert outcome(launch(script, tmp_path / "cache")) == ("63", True)


def test_another_processor_gets_code_of_its_own(script, tmp_path):
    assert outcome(launch(script, tmp_path / "cache")) == COMPILED
    assert outcome(launch(script, tmp_path / "cache", NUMBA_CPU_NAME="generic")) == COMPILED
    assert outcome(launch(script, tmp_path / "cache")) == LOADED


def test_only_our_own_files_are_pruned_and_only_when_long_unused(script, tmp_path):
    cache = tmp_path / "cache"
    (cache / "0123456789abcdef").mkdir(parents=True)
    for name in ("old.kernel", "0123456789abcdef/old.nbi", "notes.txt", "recent.kernel"):
        (cache / name).write_text("")
        if name != "recent.kernel":
            os.utime(cache / name, (0, 0))
    assert outcome(launch(script, cache)) == COMPILED
    assert sorted(path.name.split("-")[0] for path in cache.iterdir()) == ["double", "notes.txt", "recent.kernel"]
