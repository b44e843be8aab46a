"""Singular's own pfd.lib as the peer, on the double pentagon's IBP coefficients."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Bench, Measurement, real_input
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.together import together
from casbridge.formats.dialects.lists import read_lists
from casbridge.runners.programs import find_program


def double_pentagon(bench: Bench) -> Path:
    """The five entries as one list."""
    texts = [real_input(f"double-pentagon/entry-{n}.txt").read_text() for n in (1, 2, 5, 7, 10)]
    return bench.file("double-pentagon.m", "{" + ",\n".join(texts) + "}\n")


@cache
def pfd_on_double_pentagon() -> Measurement:
    with TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        return measure_pfd(bench, double_pentagon(bench))


def measure_pfd(bench: Bench, table: Path, cap: float = 3600) -> Measurement:
    """pfd.lib gets each entry cancelled, with its denominator factored, and checks nothing.

    Its output is the abbreviated text of each entry, without the definitions.
    """
    fractions = [together(entry.parse()) for entry in read_lists(table.read_text()).entries()]
    script = bench.file("pfd.sing", _script([f for f in fractions if f.denominator]))
    run = bench.measure([find_program("Singular"), "-q", "--no-rc", "--no-warn", script], cap=cap)
    if re.search(r"^\s*\?", run.output, re.M):
        raise RuntimeError(f"pfd.lib failed:\n{run.output[-2000:]}")
    return run


def _script(fractions: Sequence[RationalFunction]) -> str:
    names = sorted({name for fraction in fractions for name in fraction.ring.names})
    lines = ['LIB "pfd.lib";', f"ring r = 0, ({', '.join(names)}), dp;", "short = 0; poly f;"]
    for fraction in fractions:
        # In pieces, so that reading one long sum is not held against the peer.
        text = fraction.ring.text(fraction.numerator)
        pieces = re.findall(r"[-+]?[^-+]+(?:[-+][^-+]+){0,99}", text)
        lines += ["f = 0;", *(f"f = f + ({piece.removeprefix('+')});" for piece in pieces)]
        factors = ", ".join(factor.text for factor in fraction.denominator)
        powers = ", ".join(map(str, fraction.denominator.values()))
        lines.append(f"getStringpfd_indexed(pfd(f, list(ideal({factors}), intvec({powers}))));")
    return "\n".join([*lines, "quit;\n"])
