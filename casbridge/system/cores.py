"""How many cores this process may keep busy."""

import os
from collections.abc import Iterator
from contextlib import suppress
from math import ceil

_OWN_CGROUPS = "/proc/self/cgroup"
_CGROUP_ROOT = "/sys/fs/cgroup"


def available_cores() -> int:
    """The least of the CPU affinity, Slurm's allocation and the cgroups' quotas."""
    has_affinity = hasattr(os, "sched_getaffinity")
    limits = [len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1]
    allocated = os.environ.get("SLURM_CPUS_PER_TASK", "")
    if allocated.isdecimal():
        limits.append(int(allocated))
    limits += _cgroup_quotas()
    return min(limit for limit in limits if limit > 0)


def _cgroup_quotas() -> Iterator[int]:
    """Those of this process's cgroup and of all above it, in cgroups version 1 or 2."""
    with suppress(OSError, ValueError):
        for line in _read(_OWN_CGROUPS).splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers:
                root, files = _CGROUP_ROOT, ["cpu.max"]
            elif "cpu" in controllers.split(","):
                root, files = f"{_CGROUP_ROOT}/cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
            else:
                continue
            steps = group.rstrip("/").split("/")
            for depth in range(1, len(steps) + 1):
                folder = root + "/".join(steps[:depth])
                # No quota is `max` or -1. A container does not see the folders above its own.
                with suppress(OSError, ValueError, ZeroDivisionError):
                    quota, period = " ".join(_read(f"{folder}/{name}") for name in files).split()
                    yield ceil(int(quota) / int(period))


def _read(path: str) -> str:
    with open(path) as file:
        return file.read()
