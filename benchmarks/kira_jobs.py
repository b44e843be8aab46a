"""What the suites on IBP reduction share."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness import CASBRIDGE, EXAMPLES, Bench, Measurement, real_input

CORES = 2


def copy_job(bench: Bench, original: Path) -> Path:
    """A copy that can be written to, without any results."""
    folder = bench.folder / original.name
    (folder / "config").mkdir(parents=True)
    for path in (*original.glob("config/*"), *original.glob("*")):
        if path.is_file():
            shutil.copyfile(path, folder / path.relative_to(original))
    return folder


def copy_real_job(bench: Bench, name: str) -> Path:
    return copy_job(bench, real_input(f"kira-jobs/{name}"))


def reduce_afresh(
    bench: Bench, command: Sequence[str], job: Path, *options: str, cap: float = 3600
) -> Measurement:
    shutil.rmtree(job.parent / "results", ignore_errors=True)
    return bench.measure([*command, "reduce", job, *options], cores=CORES, cap=cap)


def compile_kernels(bench: Bench) -> None:
    """Numba compiles once after an installation. That time is reported, and not counted again."""
    job = copy_job(bench, EXAMPLES / "double-box") / "jobs.yaml"
    first = reduce_afresh(bench, CASBRIDGE, job, "--solver", "modular", "--all-seeds")
    bench.report("a small job that compiles the kernels if they are not cached", first)
