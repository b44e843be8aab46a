"""The time of commands that have next to nothing to do, beside the first release."""

from functools import partial

from benchmarks.harness import CASBRIDGE, Bench, in_turns


def run(bench: Bench) -> None:
    small = bench.file("small.m", "{f[1] -> 1/(x*(x+y))}")
    for name, words in {
        "--help": ["--help"],
        "apart": ["apart", small],
        "check": ["check", small, small],
        "codegen": ["codegen", small, "--language", "c"],
    }.items():
        commands = [*CASBRIDGE, *words], [*bench.released(), *words]
        ours, released = in_turns([partial(bench.measure, each) for each in commands], 15)
        bench.report(name, f"{ours.cpu_seconds:.3f} s of CPU; a368037 {released.cpu_seconds:.3f} s")
        bench.at_most(f"{name}, against a368037", ours.cpu_seconds / released.cpu_seconds, 1)
