"""`substitute` beside a hand-written FORM program with PolyRatFun."""

from benchmarks.amplitudes import Problem
from benchmarks.harness import Bench, in_turns


def run(bench: Bench) -> None:
    _compare(bench, "pentabox.tables.gz", speed=10, rounds=1)
    _compare(bench, "topo7massless.m.gz", speed=1, rounds=3)


def _compare(bench: Bench, table: str, speed: int, rounds: int) -> None:
    problem = Problem(bench, table)
    ours, peer = in_turns([problem.ours(1), problem.in_form()], rounds)
    name = f"{table.partition('.')[0]}, {len(problem.table.integrals):,} terms"
    bench.report(f"{name}: FORM with PolyRatFun", peer)
    bench.report(f"{name}: `substitute`", ours, "the value of FORM's result", problem.agree())
    bench.at_least(f"{name}: speed against FORM", peer.seconds / ours.seconds, speed)
    own, theirs = problem.lengths()
    bench.report(f"{name}: characters", f"{own:,}", f"at most FORM's {theirs:,}", own <= theirs)
    bench.at_most(f"{name}: memory", ours.megabytes, 1000, "MB")
