"""`apart` on two cores beside the first release, on the same file."""

from functools import partial
from pathlib import Path

from benchmarks.harness import CASBRIDGE, RELEASED_COMMIT, Bench, Measurement, in_turns

CORES = 2


def against_the_release(
    bench: Bench, label: str, table: Path, rounds: int, *options: str
) -> tuple[Measurement, Measurement]:
    """Report both runs and whether their texts are equal. Returns ours, then the release's."""
    outputs = bench.folder / "ours.m", bench.folder / "released.m"
    runs = [
        partial(bench.measure, [*command, "apart", table, *options, "-o", output], cores=CORES)
        for command, output in zip((CASBRIDGE, bench.released()), outputs, strict=True)
    ]
    ours, released = in_turns(runs, rounds)
    for name, run in ("casbridge", ours), (RELEASED_COMMIT, released):
        bench.report(f"{label}: {name}", f"{run}, {run.cpu_seconds:.3g} s of CPU")
    is_same = outputs[0].read_bytes() == outputs[1].read_bytes()
    bench.report(f"{label}: the two outputs", "equal" if is_same else "different", "equal", is_same)
    return ours, released


def twice_the_release(bench: Bench, label: str, table: Path, rounds: int) -> None:
    ours, released = against_the_release(bench, label, table, rounds)
    bench.at_least(f"{label}: speed against {RELEASED_COMMIT}", released.seconds / ours.seconds, 2)
    bench.at_least(f"{label}: busy", ours.cpu_seconds / ours.seconds, 1.6, "cores")
