"""Installed copies work outside the checkout, templates included."""

import os
import subprocess
import sys

import pytest

from support import ROOT


def run(*words, **options):
    return subprocess.run(words, check=True, capture_output=True, text=True, **options).stdout


def built_wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


@pytest.mark.slow
@pytest.mark.parametrize("source", [built_wheel, lambda _: f"git+{ROOT.as_uri()}"])
def test_an_installed_copy_runs_singular(singular, tmp_path, source):
    site = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, source(tmp_path))
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = run(sys.executable, "-c", "import casbridge; print(casbridge.__file__)", **outside)
    assert where.startswith(str(site))
    words = ["apart", "-e", "1/(x*(x*y+1))", "--engine", singular, "--no-cache"]
    assert run(site / "bin" / "casbridge", *words, **outside) == "1/x - y/(x*y+1)\n"
    assert (site / "casbridge" / "py.typed").exists()
