"""Programs that were written against commit a368037 keep working."""

import json
import shutil
import subprocess
import sys

import pytest
from integration.released import cases

import casbridge

from support import ROOT

RELEASED = ROOT / "tests/integration/released"
INTERFACE = json.loads((RELEASED / "stored/interface.json").read_text())


def test_a_program_prints_what_it_printed_then(tmp_path, singular):
    shutil.copytree(RELEASED / "inputs", tmp_path, dirs_exist_ok=True)
    command = [sys.executable, RELEASED / "program.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == (RELEASED / "stored/program.out").read_text().splitlines()


def test_every_public_name_is_still_public():
    assert set(INTERFACE["__all__"]) <= set(casbridge.__all__)


@pytest.mark.parametrize("command", cases.COMMANDS)
def test_every_flag_and_choice_is_still_taken(command):
    flags = cases.flags(command)
    for flag, (takes_value, choices) in INTERFACE[command].items():
        assert flags[flag][0] == takes_value, flag
        assert set(choices) <= set(flags[flag][1] or choices), flag


@pytest.mark.parametrize("key", [key for key in INTERFACE if key.startswith("casbridge.")])
def test_parameters_keep_their_names_places_and_defaults(key):
    now = cases.parameters(key.removeprefix("casbridge."))
    for position, parameter in enumerate(INTERFACE[key]):
        name, kind, default = parameter
        if kind.startswith("POSITIONAL"):
            assert now[position][:2] == [name, kind]
            assert default in (None, now[position][2])
        else:
            assert parameter in now or [name, "POSITIONAL_OR_KEYWORD", default] in now
    released = {name for name, _, _ in INTERFACE[key]}
    required = {name for name, kind, default in now if default is None and "VAR" not in kind}
    assert required <= released
