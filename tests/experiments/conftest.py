import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from vrpfn import Key, generate, write

PIPELINES = Path(__file__).with_name("pipelines.py")
SPEC = """
instances = ["cases/*.json"]
methods = ["pipelines.py:walk"]
seeds = [1, 2, 3]
iterations = 5

[parameters.walk]
length = [2, 4]
"""


@pytest.fixture(scope="session")
def pipelines():
    return SimpleNamespace(**runpy.run_path(str(PIPELINES)))


@pytest.fixture(scope="session")
def make_spec():
    def make(folder, text=SPEC):
        (folder / "cases").mkdir(parents=True)
        for size in (5, 7):
            write(generate.mixed(Key(size), size, rules=["mixed_fleet"]), folder / "cases" / f"n{size}.json")
        shutil.copy(PIPELINES, folder)
        (folder / "spec.toml").write_text(text)
        return folder / "spec.toml"

    return make


@pytest.fixture
def spec(make_spec, tmp_path):
    """Two instances, two variants and three seeds."""
    return make_spec(tmp_path / "study")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """A function that gives the calls of `walk` so far."""
    monkeypatch.setenv("WATCHED", str(tmp_path))
    (tmp_path / "calls").touch()
    return lambda: (tmp_path / "calls").read_text().splitlines()
