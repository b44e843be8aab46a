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
_BETWEEN_RULES = "\n,\n"


def run(bench: Bench) -> None:
    whole = Path(os.environ.get("CASBRIDGE_BENCHMARK_TOPO7") or _reduced(bench))
    rules = whole.read_text().strip().strip("{}").split(_BETWEEN_RULES)
    step = 1 if os.environ.get("CASBRIDGE_BENCHMARK_LONG") else 8
    table = bench.file("table.m", "{" + _BETWEEN_RULES.join(rules[::step]) + "\n}\n")
    del rules  # A child's peak memory starts from its parent's.
    twice_the_release(bench, f"topo7, {table.stat().st_size / 1e6:.0f} MB", table, 1)


def _reduced(bench: Bench) -> Path:
    shutil.copytree(EXAMPLES / "topo7" / "config", bench.folder / "config")
    jobs = f"jobs: [reduce_sectors: {{reduce: {_SEEDS}}}, kira2math: {{target: {_SEEDS}}}]"
    bench.measure([*CASBRIDGE, "reduce", bench.file("jobs.yaml", jobs)], cores=CORES)
    (table,) = bench.folder.glob("results/topo7/*.m")
    return table
