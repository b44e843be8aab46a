import os

import pytest

from casbridge.system import cores


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sets up 64 cores with the given cgroup files, and returns the number of workers."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(cores, "_OWN_CGROUPS", str(tmp_path / "own"))
    monkeypatch.setattr(cores, "_CGROUP_ROOT", str(tmp_path))
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)

    def count(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        return cores.available_cores()

    return count


@pytest.mark.parametrize(("setting", "count"), [("4", 4), ("500", 64), ("0", 64), ("4(x2)", 64)])
def test_slurms_allocation(machine, monkeypatch, setting, count):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", setting)
    assert machine({}) == count


def test_the_tightest_quota_above_this_cgroup_counts(machine):
    files = {"own": "0::/job/step", "job/step/cpu.max": "max 100000", "cpu.max": "800000 100000"}
    assert machine(files) == 8
    assert machine({"job/cpu.max": "250000 100000"}) == 3


def test_cgroups_of_version_1_in_a_container(machine):
    files = {"own": "4:memory:/a\n3:cpu,cpuacct:/docker/hidden", "cpu/cpu.cfs_period_us": 100000}
    assert machine(files | {"cpu/cpu.cfs_quota_us": -1}) == 64
    assert machine({"cpu/cpu.cfs_quota_us": 50000}) == 1
