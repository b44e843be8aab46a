"""Installed copies work outside the checkout, templates included."""

import os
import shutil
import subprocess
import sys

import pytest

from support import EXAMPLES, ROOT

SMOKE_TEST = """
import pickle, casbridge
for name in casbridge.__all__:
    getattr(casbridge, name)
table = casbridge.read("double-box.m")
short = pickle.loads(pickle.dumps(table.shrink(effort=1)))
assert short == table and short.size < table.size
for kind in "double", "quad", "ball":
    assert abs(float(short.codegen(type=kind)(d=7, s=2, t=-1)[2]) + 0.75) < 1e-12
assert "casbridge_evaluate" in str(short.codegen("c"))
assert str(casbridge.apart("1/(x*(1-x))").series("x", 0)) == "1 + 1/x"
print(casbridge.__file__)
"""


def run(*words, **options):
    done = subprocess.run(words, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def built_wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def repository(_):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("source", [built_wheel, repository])
def test_an_installed_copy_passes_a_smoke_test(singular, tmp_path, source):
    site = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, source(tmp_path))
    shutil.copy(EXAMPLES / "double-box.m", tmp_path)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", SMOKE_TEST, **outside).startswith(str(site))
    command = site / "bin" / "casbridge"
    words = ["apart", "-e", "1/(x*(x*y+1))", "--engine", singular, "--no-cache"]
    assert run(command, *words, **outside) == "1/x - y/(x*y+1)\n"
    assert "complete" in run(command, "completion", "bash", **outside)
    assert (site / "casbridge" / "py.typed").exists()
