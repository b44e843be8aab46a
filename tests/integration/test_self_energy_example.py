"""The example that goes from a two-loop integrand to numbers."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from support import EXAMPLES


def test_the_numbers_agree_with_the_closed_form(tmp_path):
    folder = shutil.copytree(EXAMPLES / "self-energy", tmp_path / "example")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    run = subprocess.run(
        ["sh", folder / "run.sh"],
        capture_output=True,
        text=True,
        timeout=300,
        env=os.environ | {"PATH": path},
    )
    assert run.returncode == 0, run.stderr
    pairs = re.findall(r": (\S+), closed form (\S+)", run.stdout)
    assert len(pairs) == 4
    assert all(ours == known for ours, known in pairs)
    assert "EulerGamma" not in (folder / "expanded.m").read_text().partition("sigma")[2]
