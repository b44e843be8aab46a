"""Where compiled code is kept. A file in place of a folder stands for one that is read-only."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

PROGRAM = """
from casbridge.modular.kernels.compiling import kernel

@kernel
def twice(x):
    return 2 * x

print(twice(21), sum(twice.stats.cache_hits.values()))
"""


def run(folder, cache):
    environment = {**os.environ, "XDG_CACHE_HOME": str(cache), "HOME": str(cache)}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, folder / "program.py"]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


@pytest.fixture
def installed(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "__pycache__").touch()
    return tmp_path


def test_a_read_only_installation_uses_the_users_cache(installed):
    assert [run(installed, installed / "cache").stdout for _ in range(2)] == ["42 0\n", "42 1\n"]
    for path in (installed / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    outputs = [run(installed, installed / "cache").stdout for _ in range(3)]
    assert (outputs[0], outputs[-1]) == ("42 0\n", "42 1\n")


def test_with_no_cache_it_still_runs(installed):
    done = run(installed, installed / "__pycache__")
    assert done.stdout == "42 0\n"
    assert "NUMBA_CACHE_DIR" in done.stderr
