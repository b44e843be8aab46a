"""Mathics3 as an independent reader of Mathematica's language. `make mathics` installs it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

_PYTHON = Path(sys.prefix) / "mathics" / "bin" / "python"
# Starting takes seconds, so one process evaluates all the commands of a test.
_PROGRAM = """
import sys
from mathics.core.load_builtin import import_and_load_builtins
from mathics.session import MathicsSession

import_and_load_builtins()
session = MathicsSession(character_encoding="ASCII")
for command in sys.stdin.read().split("\\0"):
    try:
        session.evaluate('Clear["Global`*"]')
        result = session.evaluate(f"ToString[InputForm[({command})]]").value
    except Exception as error:
        result = f"$Failed: {error!r}"
    print("\\0" + result, end="\\0")
"""


def evaluate_in_mathics(*commands, folder=None, timeout=900):
    """The InputForm of each command's value. Global symbols are cleared between commands."""
    python = os.environ.get("CASBRIDGE_MATHICS", str(_PYTHON))
    if python == "none":
        pytest.skip("Mathics3 is turned off")
    if not os.path.exists(python):
        pytest.fail("Mathics3 is not installed; `make mathics` installs it")
    done = subprocess.run(
        [python, "-I", "-c", _PROGRAM],
        input="\0".join(commands),
        capture_output=True,
        text=True,
        cwd=folder,
        timeout=timeout,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split("\0")[1::2]
