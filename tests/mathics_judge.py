"""Mathics3 as an independent reader of Mathematica's language. `make mathics` installs it."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

_PYTHON = Path(sys.prefix) / "mathics" / "bin" / "python"
_EVALUATE = """
import json, sys
from mathics.core.load_builtin import import_and_load_builtins
from mathics.session import MathicsSession

import_and_load_builtins()
session = MathicsSession(character_encoding="ASCII")

def answer(command):
    try:
        session.evaluate('Clear["Global`*"]')
        return session.evaluate(f"ToString[InputForm[({command})]]").value
    except Exception as error:
        return f"$Failed: {error!r}"

print("\\0" + json.dumps([answer(command) for command in json.load(sys.stdin)]))
"""
_PARSE = """
import json, sys
from mathics.core.parser import ast
from mathics.core.parser.parser import Parser
from mathics_scanner.feed import MultiLineFeeder
from mathics_scanner.location import ContainerKind

def tree(node):
    if isinstance(node, ast.Number):
        return {"digits": node.value, "base": node.base, "sign": node.sign, "scale": node.exp}
    if isinstance(node, ast.Atom):
        return json.dumps(node.value) if isinstance(node, ast.String) else node.value
    return [tree(node.head), *map(tree, node.children)]

def statements(text):
    feeder = MultiLineFeeder(text.splitlines(True), "", ContainerKind.STRING)
    try:
        while not feeder.empty():
            if (node := Parser().parse(feeder)) is not None:
                yield tree(node)
    except Exception as error:
        yield ["$Failed", json.dumps(repr(error))]

print("\\0" + json.dumps([list(statements(text)) for text in json.load(sys.stdin)]))
"""


def evaluate_in_mathics(*commands, folder=None, timeout=900):
    """The InputForm of each command's value. Global symbols are cleared between commands.

    Starting takes seconds, so a test should give all its commands at once.
    """
    return _run(_EVALUATE, commands, folder, timeout)


def parse_in_mathics(*texts):
    """The statements of each text in FullForm: `[head, *arguments]`, names, numbers as dicts."""
    return _run(_PARSE, texts, None, 900)


def _run(program, texts, folder, timeout):
    python = os.environ.get("CASBRIDGE_MATHICS", str(_PYTHON))
    if python == "none":
        pytest.skip("Mathics3 is turned off")
    if not os.path.exists(python):
        pytest.fail("Mathics3 is not installed; `make mathics` installs it")
    done = subprocess.run(
        [python, "-I", "-c", program],
        input=json.dumps(texts),
        capture_output=True,
        text=True,
        cwd=folder,
        timeout=timeout,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.rpartition("\0")[2])
