"""Parsing alone, against the first release, and the bounds on absurd inputs."""

import gzip
import sys
from functools import partial

from benchmarks.harness import CASBRIDGE, Bench, Measurement, in_turns, real_input
from benchmarks.pfd import double_pentagon

# Prints the processor seconds for parsing the distinct entries of a file.
_PARSE = """
import sys, time
from casbridge.formats.reading import open_document
entries = {entry.text: entry for entry in open_document(sys.argv[1]).entries()}
start = time.process_time()
for entry in entries.values():
    entry.parse()
print(time.process_time() - start)
"""


def run(bench: Bench) -> None:
    def parsing(python: list[str], path: object) -> Measurement:
        whole = bench.measure([*python, "-c", _PARSE, path])
        return whole._replace(seconds=float(whole.output))

    def ratio(*cases: tuple[list[str], object]) -> float:
        first, second = in_turns([partial(parsing, *case) for case in cases], 9)
        return first.seconds / second.seconds

    inputs = {
        "expanded polynomials": double_pentagon(bench),
        "small entries": real_input("tables/topo7massless.m.gz"),
        "nested and factored entries": real_input("tables/STT1DEQ.m"),
    }
    for label, path in inputs.items():
        speed = ratio((bench.released_python(), path), ([sys.executable], path))
        bench.at_least(f"parsing {label}, against the first release", speed, 2)

    few, many = (
        ([sys.executable], bench.file(f"{n}.m", "+".join(f"a{i}" for i in range(n))))
        for n in (1500, 15_000)
    )
    bench.at_most("parsing 15,000 symbols, against 1,500", ratio(many, few), 15)

    spaces = bench.file("spaces.gz", "")
    spaces.write_bytes(gzip.compress(b" " * 2**26) * 64)
    nested = bench.file("nested.m", "f[" * 100_000 + "x" + "]" * 100_000)
    for label, path in [("4 GB of spaces", spaces), ("100,000 nested calls", nested)]:
        command = [*CASBRIDGE, "apart", path, "--to", "latex"]
        refusal = bench.measure(["sh", "-c", '"$@"; test $? = 2', "sh", *command])
        bench.at_most(f"refusing {label}", refusal.seconds, 5, "s")
