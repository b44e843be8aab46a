"""`shrink` on a large IBP table: how its time grows, and `--effort 1` beside `apart`."""

from benchmarks.harness import CASBRIDGE, Bench
from benchmarks.suites.shrink import size_of
from benchmarks.suites.throughput_topo7 import every_nth_rule

_CORES = 2


def run(bench: Bench) -> None:
    large, small = (every_nth_rule(bench, step) for step in (8, 80))
    output, megabytes = bench.folder / "out.m", large.stat().st_size / 1e6
    decomposed = bench.measure([*CASBRIDGE, "apart", large, "-o", output], cores=_CORES)
    bench.report(f"apart on {megabytes:.0f} MB", f"{decomposed}, {size_of(output):,} characters")
    for effort in 1, 2:
        runs = []
        for table in small, large:
            words = [*CASBRIDGE, "shrink", table, "--effort", effort, "-o", output]
            runs.append(bench.measure(words, cores=_CORES))
        bench.report(f"--effort {effort}", f"{runs[1]}, {size_of(output):,} characters")
        growth = (
            runs[1].cpu_seconds / runs[0].cpu_seconds * 10 * small.stat().st_size / 1e6 / megabytes
        )
        bench.at_most(f"--effort {effort}: CPU time for ten times the input", growth, 12)
        if effort == 1:
            bench.at_least(
                "--effort 1: speed beside apart", decomposed.seconds / runs[1].seconds, 0.5
            )
            _whole_table(bench, runs[1].cpu_seconds / megabytes)


def _whole_table(bench: Bench, seconds_for_a_megabyte: float) -> None:
    """Only here are there enough windows and definitions to show what grows with their number."""
    table, output = every_nth_rule(bench, 1), bench.folder / "out.m"
    megabytes = table.stat().st_size / 1e6
    run = bench.measure([*CASBRIDGE, "shrink", table, "--effort", 1, "-o", output], cores=_CORES)
    bench.report(f"--effort 1 on {megabytes:.0f} MB", f"{run}, {size_of(output):,} characters")
    growth = run.cpu_seconds / megabytes / seconds_for_a_megabyte
    bench.at_most("... CPU time for a megabyte, against an eighth of the table", growth, 1.2)
    bench.at_most("... memory", run.megabytes, 2000, "MB")
