"""The recipes of the manual on a real Slurm, which `make test-slurm` starts."""

import os
import re
import shlex
import subprocess
import sys

import pytest

from support import COMMAND, ROOT, run_process, wait_until

pytestmark = pytest.mark.slurm

TABLE = "{x^2/((x+y)*(x-y)), x/(x*y+x+1), 1/(x*(x^2+y)), (x+2*y)/(y*(x-y)*(x*y-1))}"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    if not os.environ.get("CASBRIDGE_TEST_SLURM"):
        pytest.skip("`make test-slurm` runs this")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    (tmp_path / "table.m").write_text(TABLE)


def shell(script):
    return subprocess.check_output(["sh", "-ec", script], text=True, timeout=240).strip()


def wait_for_all_jobs():
    wait_until(lambda: not shell("squeue --noheader"), 240)


def recipe(language, mark):
    """The block of docs/clusters.md that holds the mark."""
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/clusters.md").read_text(), re.S)
    (block,) = (block for block in blocks if mark in block)
    return block


def test_the_exported_array(cli, singular):
    assert cli("export", singular, "table.m", "--global", "-o", "jobs").status == 0
    shell(recipe("sh", "--dependency"))
    wait_for_all_jobs()
    assert cli("collect", "jobs")[:2] == (0, cli("apart", "table.m", "--global").out)


def test_more_chunks_than_an_array_has_tasks(cli, singular, tmp_path):
    entries = ", ".join(f"x/(x+{n})" for n in range(1000, 2100))
    assert (
        cli("export", singular, "-e", f"{{{entries}}}", "--chunks", 2000, "-o", "jobs").status == 0
    )
    assert len(list(tmp_path.glob("jobs/chunks/*"))) == 1100
    array = shell("cd jobs; sbatch --parsable --hold slurm.sh")
    shell(f"scontrol release {array}_100")
    wait_until(lambda: (tmp_path / "jobs/results/chunk-1100.txt").exists())
    shell(f"scancel {array}")
    wait_for_all_jobs()
    assert {path.stem for path in tmp_path.glob("jobs/results/*")} == {"chunk-100", "chunk-1100"}


def test_the_dask_jobqueue_recipe(tmp_path):
    sized = 'cores=2, processes=2, memory="2GB", interface="lo"'
    code, changes = re.subn(r'cores=.*memory="\w+"', sized, recipe("python", "SLURMCluster"))
    assert changes == 1
    subprocess.run([sys.executable, "-c", code], check=True, timeout=240)
    wait_for_all_jobs()
    assert (tmp_path / "table-apart.m").read_text() == run_process("apart", "table.m").out
    assert any("Registered to" in log.read_text() for log in tmp_path.glob("slurm-*.out"))


def test_a_cancelled_job_keeps_its_finished_entries(tmp_path):
    (tmp_path / "table.m").write_text("{1/(x*(x+1)), 1/((x+y)^360-(x*y+1)^360)}")
    words = ["apart", "table.m", "-o", "out.m"]
    # Without cgroups, Slurm takes a job for ended once its shell is, whatever that has started.
    script = shlex.join(["exec", *COMMAND, *words])
    job = shell(f"sbatch --parsable --wrap {shlex.quote(script)}")
    wait_until((tmp_path / "out.m.checkpoint").exists)
    shell(f"scancel {job}")
    # Slurm would wait 30 s before it kills what ignores SIGTERM.
    wait_until(lambda: not shell("squeue --noheader"), 20)
    (tmp_path / "table.m").write_text("{1/(x*(x+1))}")
    assert "resuming" in run_process(*words).err
