"""Three reductions that the released commit does not finish, on two cores.

This takes up to two hours. CASBRIDGE_BENCHMARK_JOBS may name some of the jobs, with commas between.
"""

import os
import re

from benchmarks.harness import CASBRIDGE, EXAMPLES, Bench
from benchmarks.kira_jobs import CORES, compile_kernels, copy_job, copy_real_job, reduce_afresh

# The minutes that each job may take, and its options.
JOBS = {
    "two-mass-double-box": (5, []),
    "nonplanar-box": (25, []),
    "pentabox-s5": (30, ["--apart"]),
}


def run(bench: Bench) -> None:
    compile_kernels(bench)
    for name in os.environ.get("CASBRIDGE_BENCHMARK_JOBS", ",".join(JOBS)).split(","):
        minutes, options = JOBS[name]
        is_example = (EXAMPLES / name).exists()
        folder = copy_job(bench, EXAMPLES / name) if is_example else copy_real_job(bench, name)
        ours = reduce_afresh(bench, CASBRIDGE, folder / "jobs.yaml", *options, cap=120 * minutes)
        probes = re.search(r"made ([0-9,]+) probes", (bench.folder / "stderr").read_text())
        size = sum(path.stat().st_size for path in folder.glob("results/*/kira_*.m"))
        bench.report(f"{name}: {len(ours.output.split())} masters, {size:,} bytes", ours)
        bench.report(f"{name}: probes", probes[1] if probes else "none reported")
        bench.at_most(f"{name}: time", ours.seconds / 60, minutes, "min")
        bench.at_most(f"{name}: memory of all processes", (CORES + 1) * ours.megabytes, 8000, "MB")
