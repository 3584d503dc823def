"""Every Python block of the manual runs and passes the type checkers, and every link in it leads somewhere."""

import doctest
import json
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from types import ModuleType

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    """The page's Python blocks, each after the number of lines above it."""
    text = page.read_text(encoding="utf-8")
    fences = (fence for fence in FENCE.finditer(text) if fence[2] in ("python", "py", "pycon"))
    return [(text.count("\n", 0, fence.start(3)), textwrap.dedent(fence[3])) for fence in fences]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_the_blocks_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.chdir(tmp_path)
    # As in a reader's own script, what a page defines lives in __main__, and so pickles.
    monkeypatch.setitem(sys.modules, "__main__", script := ModuleType("__main__"))
    for above, code in blocks(page):
        if code.startswith(">>>"):
            session = doctest.DocTestParser().get_doctest(code, {}, name_of(page), str(page), above)
            session.globs = vars(script)
            assert not doctest.DocTestRunner(verbose=False).run(session, clear_globs=False).failed
        else:
            exec(compile("\n" * above + code, page, "exec"), vars(script))


def as_script(page):
    """The page's code, each line where it is on the page."""
    lines = []
    for above, code in blocks(page):
        examples = doctest.DocTestParser().get_examples(code) if code.startswith(">>>") else []
        for start, source in [(above + each.lineno, each.source) for each in examples] or [(above, code)]:
            lines += [""] * (start - len(lines)) + source.splitlines()
    return "\n".join(lines) + "\n"


@pytest.fixture
def scripts(tmp_path):
    """A folder with a script for each page, and the checkers' usual settings."""
    for page in filter(blocks, PAGES):
        name = re.sub(r"\W", "_", name_of(page))
        (tmp_path / f"{name}.py").write_text(as_script(page), encoding="utf-8")
    # Libraries without hints are not the manual's fault, and following JAX's own would triple the time.
    mypy = f"[mypy]\nmypy_path = {ROOT}\nfollow_imports = silent\ndisable_error_code = import-untyped\n"
    (tmp_path / "mypy.ini").write_text(mypy + "[mypy-jax.*,numba.*,matplotlib.*]\nfollow_imports = skip\n")
    (tmp_path / "pyrightconfig.json").write_text(json.dumps({"extraPaths": [str(ROOT)]}))
    return tmp_path


@pytest.mark.parametrize("command", [["mypy"], ["pyright", "--pythonpath", sys.executable]], ids=["mypy", "pyright"])
def test_the_blocks_pass_a_type_checker(scripts, command):
    pytest.importorskip(command[0])
    done = subprocess.run([sys.executable, "-m", *command, "."], cwd=scripts, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_of_a_page_lead_to_files_and_headings(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    links = [link for link in re.findall(r"\]\(([^)\s]+)", prose) if ":" not in link]
    assert [link for link in links if not leads_somewhere(page, link)] == []
