"""Probes, time and memory of reconstruction, beside the probes of FireFly 2.0.3.

FireFly is not run here. Its counts are for its factor scan and no candidates.
"""

import re
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import CASBRIDGE, Bench, real_input
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.ring import sorted_ring
from casbridge.formats.reading import open_document
from casbridge.reconstruction.driver import reconstruct_entries
from casbridge.reconstruction.padic.method import partial_fractions
from casbridge.reconstruction.probing.compiled import CompiledExpressions
from casbridge.reconstruction.probing.probes import Prober

SUMMARY = re.compile(r"([\d,]+) probes, checked, ([\d.]+) s outside")
DIMENSION_FACTORS = ["{}", "{}-1", "{}+1", "2*{}-1", "2*{}+1", "2*{}-3", "3*{}-1", "3*{}-2"]
DIMENSION_FACTORS += ["4*{}-1", "4*{}+1", "4*{}-3"]


def five_point_alphabet(invariants: str, regulator: str | None) -> list[str]:
    """The 25 linear letters and the Gram determinant of massless five-point kinematics, in the
    invariants s12, s23, s34, s45, s51, and the usual factors in the dimensional regulator."""
    names = invariants.split()
    cycles = [names[start:] + names[:start] for start in range(5)]
    letters, gram = [], []
    for a, b, c, d, _ in cycles:
        letters += [a, f"{c}+{d}", f"{a}-{d}", f"{a}+{b}-{d}", f"{c}+{d}-{a}-{b}"]
        gram.append(f"{a}^2*{b}^2-2*{a}*{b}^2*{c}+2*{a}*{b}*{c}*{d}")
    in_dimension = [factor.format(regulator) for factor in DIMENSION_FACTORS] if regulator else []
    return [*letters, "+".join(gram), *in_dimension]


class Case(NamedTuple):
    """`most` has the targets without candidates, with them, and for the method padic."""

    path: str
    alphabet: list[str]
    firefly: int | None
    most: tuple[int | None, int | None, int | None]


PENTAGON = five_point_alphabet("c1 c2 c3 c4 c5", "ep")
CASES = [
    Case(
        "papers/c107.m", five_point_alphabet("s12 s23 s34 s45 s15", "eps"), 6316, (6316, 3000, 1500)
    ),
    Case("double-pentagon/entry-1.txt", PENTAGON, 31313, (31313, 10000, 3900)),
    Case(
        "tables/aajamp", five_point_alphabet("1 x23 x34 x45 x51", None), 48755, (48755, None, None)
    ),
    Case("double-pentagon/entry-10.txt", PENTAGON, None, (None, None, None)),
]


def run(bench: Bench) -> None:
    for case in CASES:
        path = real_input(case.path)
        alphabet = ["--denominators", bench.file("alphabet.m", "{" + ",".join(case.alphabet) + "}")]
        routes = {
            "finite-field, no candidates": [],
            "finite-field, candidates": alphabet,
            "padic, candidates": [*alphabet, "--method", "padic"],
        }
        peer = f"{case.firefly:,} probes" if case.firefly else "not finished in 200 s"
        bench.report(f"{path.name}, FireFly 2.0.3", peer)
        for (route, options), most in zip(routes.items(), case.most, strict=True):
            _measure(bench, f"{path.name}, {route}", path, options, most)
    entry = real_input("double-pentagon/entry-1.txt")
    longer = bench.file("entry-1.txt times 4099 over 5120", f"4099/5120*({entry.read_text()})")
    for path in (entry, longer):
        _compare_prime_sizes(bench, path)


def _measure(bench: Bench, name: str, path: Path, options: list[object], most: int | None) -> None:
    measured = bench.measure([*CASBRIDGE, "reconstruct", path, "--jobs", 1, *options], cap=300)
    summary = SUMMARY.search((bench.folder / "stderr").read_text())
    if summary is None:
        bench.report(name, measured, "finishes", met=False)
        return
    bench.measure([*CASBRIDGE, "check", path, bench.file("result.m", measured.output)])
    probes = int(summary[1].replace(",", ""))
    if most:
        bench.at_most(name, probes, most, "probes")
    else:
        bench.report(name, f"{probes:,} probes")
    bench.at_most(
        f"{name}: outside the black box", 1000 * float(summary[2]) / probes, 1, "ms/probe"
    )
    bench.report(f"{name}: whole run", measured, "under 1 GB", measured.megabytes < 1024)


def _compare_prime_sizes(bench: Bench, path: Path) -> None:
    """Smaller primes make an exact probe cheaper, but the coefficients then take several."""
    expressions = [entry.parse() for entry in open_document(str(path)).entries()]
    ring = sorted_ring(unknown_names(expressions[0]))
    black_box = CompiledExpressions(expressions, ring.names)
    for bits in (24, 31, 47, 63):
        started = time.process_time()
        with Prober(black_box) as prober:
            method = partial(partial_fractions, prime_bits=bits)
            reconstruct_entries(prober, ring, [], method, exact=True, seed=0)
        figure = f"{prober.calls:,} probes, {time.process_time() - started:.2f} s"
        bench.report(f"{path.name}, padic with primes of {bits} bits", figure)
