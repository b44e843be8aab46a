"""What mypy says about programs that use the public interface."""

import doctest
import re
import subprocess
import sys

import pytest
from integration.test_docs import PAGES, blocks

import casbridge

from support import ROOT

pytestmark = pytest.mark.slow

PRECISE = """
from collections.abc import Sequence
from fractions import Fraction
from typing import assert_type

import casbridge
from casbridge import Decomposition, SingleFraction, apart

def box(point: Sequence[int], modulus: int | None) -> int:
    return 1

texts = ["1/x", "1/y"]
assert_type(apart("1/x"), Decomposition)
assert_type(apart("1/x", "x", expand=True) / 2 - "y", Decomposition)
assert_type(apart(texts, method="leinartas"), list[Decomposition])
assert_type(apart([texts, texts]), list[list[Decomposition]])
assert_type(apart("1/x").together() ** 2, SingleFraction)
assert_type(casbridge.DenominatorSet(["x"]).reduce("1/x"), Decomposition)
assert_type(casbridge.reconstruct(box, "x").evaluate(x=1), Fraction)
assert_type(casbridge.reconstruct(box, "x").numerator, str)
assert_type(casbridge.reconstruct(box, "x", method="padic").factors, tuple[str, ...])
"""
MISTAKES = [
    'casbridge.apart("1/x", method="grobner")',
    'casbridge.apart("1/x", engine="maple")',
    'casbridge.apart("1/x", keep_non_linear=True)',
    "casbridge.apart(None)",
    'casbridge.apart("1/x").term',
    'casbridge.apart(["1/x"]).terms',
    'casbridge.reconstruct(lambda point, modulus: 1, "x", method="p-adic")',
    'casbridge.aprat("1/x")',
]


def program(text):
    """The examples, without those that show an exception."""
    examples = doctest.DocTestParser().get_examples(text)
    return "".join(example.source for example in examples if not example.exc_msg)


@pytest.fixture(scope="module")
def errors(tmp_path_factory):
    """mypy's messages by file. One run serves all, because it also reads the package."""
    folder = tmp_path_factory.mktemp("typed")
    programs = {"precise": PRECISE, "mistakes": "\n".join(["import casbridge", *MISTAKES])}
    for number, page in enumerate(PAGES):
        name = f"manual_{number}_{page.stem.replace('-', '_')}"
        programs[name] = program("\n".join(blocks(page, "pycon")))
        for at, block in enumerate(blocks(page, "python")):
            programs[f"{name}_{at}"] = f"import casbridge\n{block}"
    for name in casbridge.__all__:
        examples = program(getattr(casbridge, name).__doc__)
        programs[f"manual_of_{name}"] = f"from casbridge import *\n{examples}"
    for name, text in programs.items():
        (folder / f"{name}.py").write_text(text)
    (folder / "mypy.ini").write_text(f"[mypy]\nmypy_path = {ROOT}\n")
    options = ["--ignore-missing-imports", "--follow-imports=silent", "--allow-redefinition"]
    command = [sys.executable, "-m", "mypy", *options, "."]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900)
    assert done.returncode == 1, done.stdout + done.stderr
    return re.findall(r"^(\w+)\.py:(\d+): error: (.*)", done.stdout, re.M)


def test_results_have_precise_types(errors):
    assert [error for error in errors if error[0] == "precise"] == []


def test_each_mistake_is_rejected(errors):
    rejected = {MISTAKES[int(line) - 2] for name, line, _ in errors if name == "mistakes"}
    assert rejected == set(MISTAKES)


def test_every_example_of_the_manual_is_accepted(errors):
    assert [error for error in errors if error[0].startswith("manual")] == []
