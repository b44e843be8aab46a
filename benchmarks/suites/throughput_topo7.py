"""`apart` on the IBP table of topo7 at r = 7 and s = 2, beside the first release.

The table has 151 MB. Every eighth rule is taken, or all with CASBRIDGE_BENCHMARK_LONG.
CASBRIDGE_BENCHMARK_TOPO7 may name the table of an earlier reduction.
"""

import os
import shutil
from pathlib import Path

from benchmarks.harness import CASBRIDGE, EXAMPLES, Bench
from benchmarks.throughput import CORES, twice_the_release

_SEEDS = "[{topologies: [topo7], r: 7, s: 2}]"


def run(bench: Bench) -> None:
    table = every_nth_rule(bench, 1 if os.environ.get("CASBRIDGE_BENCHMARK_LONG") else 8)
    twice_the_release(bench, f"topo7, {table.stat().st_size / 1e6:.0f} MB", table, 1)


def every_nth_rule(bench: Bench, step: int) -> Path:
    """Line by line, because a child's peak memory starts from its parent's."""
    whole = Path(os.environ.get("CASBRIDGE_BENCHMARK_TOPO7") or _reduced(bench))
    part, number = bench.folder / f"table-{step}.m", 0
    with whole.open() as lines, part.open("w") as output:
        for line in lines:
            number += line == ",\n"
            if number % step == 0 or line == "}\n":
                output.write(line)
    return part


def _reduced(bench: Bench) -> Path:
    if done := list(bench.folder.glob("results/topo7/*.m")):
        return done[0]
    shutil.copytree(EXAMPLES / "topo7" / "config", bench.folder / "config")
    jobs = f"jobs: [reduce_sectors: {{reduce: {_SEEDS}}}, kira2math: {{target: {_SEEDS}}}]"
    bench.measure([*CASBRIDGE, "reduce", bench.file("jobs.yaml", jobs)], cores=CORES)
    (table,) = bench.folder.glob("results/topo7/*.m")
    return table
