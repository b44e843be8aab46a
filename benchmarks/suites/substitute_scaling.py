"""`substitute` on amplitudes with ten times the terms."""

from benchmarks.amplitudes import Problem
from benchmarks.harness import Bench


def run(bench: Bench) -> None:
    for table in "pentabox.tables.gz", "topo7massless.m.gz":
        problem, name = Problem(bench, table), table.partition(".")[0]
        short, long = (problem.ours(uses)() for uses in (1, 10))
        terms = len(problem.table.integrals)
        bench.report(f"{name}, {terms:,} terms", short)
        bench.report(f"{name}, {10 * terms:,} terms", long)
        bench.at_most(f"{name}: time for ten times the terms", long.seconds / short.seconds, 12)
        bench.at_most(f"{name}: memory", long.megabytes, 1000, "MB")
