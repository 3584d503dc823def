"""Every Python block of the manual runs, and every link in it leads somewhere."""

import doctest
import re
import shutil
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


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_of_a_page_lead_to_files(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    targets = [target for target in re.findall(r"\]\(([^)#\s]+)", prose) if ":" not in target]
    assert [target for target in targets if not (page.parent / target).exists()] == []
