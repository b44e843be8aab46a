"""Large entries, small entries, and engines that are programs, beside the first release."""

from pathlib import Path

from benchmarks.harness import RELEASED_COMMIT, Bench, real_input
from benchmarks.throughput import against_the_release, twice_the_release
from casbridge.algebra.together import together
from casbridge.formats.parsing.parser import parse

LARGE_ENTRIES = 6


def run(bench: Bench) -> None:
    large = _large_entries(bench)
    megabytes = large.stat().st_size / LARGE_ENTRIES / 1e6
    twice_the_release(bench, f"{LARGE_ENTRIES} entries of {megabytes:.1f} MB", large, 3)
    twice_the_release(bench, "topo7massless", real_input("tables/topo7massless.m.gz"), 5)
    nonlinear = real_input("tables/VVT1DEQ.m")
    for engine in ("auto", "singular", "form"):
        label = f"VVT1DEQ, {engine}"
        ours, released = against_the_release(bench, label, nonlinear, 3, "--engine", engine)
        gain = released.seconds / ours.seconds
        bench.report(f"{label}: speed against {RELEASED_COMMIT}", f"{gain:.3g} times")


def _large_entries(bench: Bench) -> Path:
    """The largest double-pentagon coefficient, each time multiplied out with another polynomial."""
    ring, numerator, poles = together(parse(real_input("double-pentagon/entry-10.txt").read_text()))
    below = "*".join(f"({factor.text})^{power}" for factor, power in poles.items())
    c1, c3, c5, ep = map(ring.variable, ("c1", "c3", "c5", "ep"))
    tops = (numerator * (c1 + n * c3 - c5 + ep + 1) ** 2 for n in range(2, 2 + LARGE_ENTRIES))
    entries = ",\n".join(f"({ring.text(top)})/({below})" for top in tops)
    return bench.file("large.m", f"{{{entries}}}\n")
