"""Runs the snippets of the manual: `console` blocks in a shell, `pycon` blocks as doctests."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", EXAMPLES / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pages_with("console")
def test_commands_print_what_the_page_shows(page):
    """`...` stands for any text, and a command that shows no output need only succeed."""
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, shown = re.split(r"(?<!\\)\n", step, maxsplit=1)
        run = subprocess.run(["bash", "-c", command], capture_output=True, text=True, timeout=300)
        assert run.returncode == 0, run.stderr
        if shown.strip():
            matches = doctest.OutputChecker().check_output(shown, run.stdout, doctest.ELLIPSIS)
            assert matches, f"{command}\n{run.stdout}"


@pages_with("pycon")
def test_python_prints_what_the_page_shows(page):
    text = "\n".join(blocks(page, "pycon"))
    snippets = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(snippets)
    assert outcome.attempted
    assert not outcome.failed
