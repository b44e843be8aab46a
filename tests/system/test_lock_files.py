"""File systems without POSIX locks."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from casbridge.system import lock_files
from casbridge.system.lock_files import LockFile

from support import EXAMPLES, run_process

HOLD = """
import sys
from casbridge.batch.store import Store
store = Store(sys.argv[1], "checkpoint", 1, "")
print(flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="module", params=["ENOSYS", "ENOLCK"])
def no_locks(request, tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("needs LD_PRELOAD")
    library = tmp_path_factory.mktemp("preload") / "no_locks.so"
    source = Path(__file__).with_name("no_locks.c")
    command = ["cc", "-shared", "-fPIC", f"-DREFUSAL={request.param}", "-o", library, source]
    subprocess.run([*command, "-ldl"], check=True)
    return {"LD_PRELOAD": str(library)}


def test_a_live_run_keeps_others_out_and_a_killed_one_does_not(no_locks, tmp_path):
    folder = tmp_path / "50% ?#"
    folder.mkdir()
    words = ["apart", "-e", "x/(x+1)", "-o", folder / "out.m"]
    command = [sys.executable, "-c", HOLD, folder / "out.m.checkpoint"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=os.environ | no_locks, **pipes) as holder:
        holder.stdout.readline()
        assert list(folder.glob("*.lock-*"))
        assert "in use by another run" in run_process(*words, **no_locks).err
        holder.kill()
    assert run_process(*words, **no_locks).status == 0
    assert os.listdir(folder) == ["out.m"]
    assert (folder / "out.m").read_text() == "1 - 1/(x+1)\n"


@pytest.mark.slow
def test_a_reduction_runs_and_is_found_again(no_locks, tmp_path):
    job = shutil.copytree(EXAMPLES / "double-box", tmp_path / "job") / "jobs.yaml"
    shutil.rmtree(job.parent / "results", ignore_errors=True)
    first, second = (run_process("reduce", job, **no_locks) for _ in range(2))
    assert (first.status, second.status, second.out) == (0, 0, first.out)
    assert "using the finished run" in second.err


def test_the_lock_of_a_silent_run_on_another_host_is_taken_over(tmp_path, monkeypatch):
    monkeypatch.setattr(lock_files, "SECONDS_OF_SILENCE", 0.2)
    foreign = tmp_path / "store.lock-casbridge-00000000-1-0123456789ab"
    foreign.touch()
    lock = LockFile(str(tmp_path / "store"))
    assert (lock.is_held, foreign.exists()) == (True, False)
    lock.release()
    assert not os.listdir(tmp_path)
