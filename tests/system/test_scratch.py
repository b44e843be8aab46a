import os
import re
import subprocess
import sys

from casbridge.formats.documents import files
from casbridge.system.scratch import scratch_folder, scratch_name

from support import run_process


def name_of_a_dead_run():
    code = "from casbridge.system.scratch import scratch_name; print(scratch_name())"
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


def test_a_run_clears_only_the_folders_of_dead_runs_on_this_host(tmp_path):
    dead = name_of_a_dead_run()
    kept = {scratch_name(), re.sub(r"-\w{8}-", "-00000000-", dead, count=1), "casbridge-mine"}
    for name in (dead, *kept):
        (tmp_path / name / "inner").mkdir(parents=True)
    assert run_process("apart", "-e", "1/x", TMPDIR=tmp_path).status == 0
    assert set(os.listdir(tmp_path)) == kept


def test_a_new_scratch_folder_clears_its_neighbours(tmp_path):
    (tmp_path / name_of_a_dead_run()).mkdir()
    with scratch_folder(str(tmp_path)) as folder:
        assert list(tmp_path.iterdir()) == [folder]
    assert not folder.exists()


def test_a_dead_runs_partial_output_goes_where_files_need_a_name(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_nameless_file", lambda _: None)
    (tmp_path / f".{name_of_a_dead_run()}.part").touch()
    with files.atomic_output(tmp_path / "out") as output:
        output.write("text")
    assert os.listdir(tmp_path) == ["out"]
