"""Imports point down the layers, and the heavy libraries load only when they are used."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import vrpfn

ROOT = Path(__file__).parent.parent
SOURCE = ROOT / "vrpfn"
LAYERS = [
    "_lazy",
    "model",
    "jax",
    "evaluation",
    "_kernels rules",
    "moves split accept ants bounds generate",
    "construct mip",
    "search columns",
    "methods",
    "solver",
    "io replanning",
    "plot testing",
    "experiments",
    "cli",
    "__main__",
]
HEIGHT = {package: height for height, layer in enumerate(LAYERS) for package in layer.split()}
OFFERED_FROM_ABOVE = {
    "bounds": {("__init__.py", "methods")}
}  # `certified_bound` may run `auto`, and loads on first use


def files_of(package):
    return sorted((SOURCE / package).rglob("*.py")) or [SOURCE / f"{package}.py"]


def imports_of(path):
    """The dotted names that a file imports, at its top or in a function."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def packages_used_by(path):
    for top, *rest in (name.split(".") for name in imports_of(path)):
        if top == "vrpfn" and rest and rest[0] != "__version__":
            yield rest[0] if rest[0] in HEIGHT else getattr(vrpfn, rest[0]).__module__.split(".")[1]


def test_every_package_has_a_layer():
    found = {path.relative_to(SOURCE).parts[0].removesuffix(".py") for path in SOURCE.rglob("*.py")}
    assert found - {"__init__", "conftest"} == set(HEIGHT)


def test_the_manual_shows_these_layers():
    section = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").split("\n## ")[1]
    rows = [" ".join(re.findall(r"\w+", cell)) for cell in re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)]
    assert rows[::-1] == LAYERS[1:-1]


@pytest.mark.parametrize("package", HEIGHT)
def test_a_package_imports_only_from_below(package):
    upward = {
        (path.name, used)
        for path in files_of(package)
        for used in packages_used_by(path)
        if used != package and HEIGHT[used] >= HEIGHT[package]
    }
    assert upward == OFFERED_FROM_ABOVE.get(package, set())


@pytest.mark.parametrize(("library", "home"), [("numba", "_kernels"), ("highspy", "mip"), ("hypothesis", "testing")])
def test_a_library_is_used_by_one_package(library, home):
    imported = {(package, name) for package in HEIGHT for path in files_of(package) for name in imports_of(path)}
    assert {package for package, name in imported if name.split(".")[0] == library} == {home}


@pytest.mark.parametrize(
    "code",
    [
        "from vrpfn import *",
        "import vrpfn.io",
        "import vrpfn.search",
        "import vrpfn; vrpfn.io.case('karagul-sample-1'); vrpfn.search.chain(vrpfn.moves.reinsert())",
        "from vrpfn.cli import main\ntry: main(['--help'])\nexcept SystemExit as end: assert not end.code",
    ],
    ids=["vrpfn", "io", "search", "packages as attributes", "help"],
)
def test_no_heavy_library_loads_before_it_is_needed(code):
    report = "import sys; print(sorted({'jax', 'numba', 'highspy', 'matplotlib'} & set(sys.modules)))"
    done = subprocess.run([sys.executable, "-c", f"{code}\n{report}"], cwd=ROOT, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1] == b"[]"
