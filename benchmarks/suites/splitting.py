"""The time to cut a table of many small entries into entries, beside the first release."""

import sys
from functools import partial

from benchmarks.harness import Bench, in_turns

_RULES = 30_000
_PROGRAM = """
import sys
from casbridge.formats.reading import open_document
print(sum(1 for _ in open_document(sys.argv[1]).entries()))
"""


def run(bench: Bench) -> None:
    def right_side(number: int, brackets: str) -> str:
        master = f" + f{brackets[0]}1,0,{{}}{brackets[1]}*((d-{number})/(s*(d-4)))\n"
        return "".join(map(master.format, range(number % 3))) or " + 0\n"

    rules = (f"f[{n},1,1] -> \n{right_side(n, '[]')}" for n in range(_RULES))
    statements = (f"id f({n},1,1) = \n{right_side(n, '()')};\n\n" for n in range(_RULES))
    tables = {
        "kira2math.m": "{\n" + ",\n".join(rules) + "}\n",
        "kira2form.inc": "".join(statements),
    }
    for name, text in tables.items():
        words = ["-c", _PROGRAM, bench.file(name, text)]
        commands = [sys.executable, *words], [*bench.released_python(), *words]
        ours, released = in_turns([partial(bench.measure, each) for each in commands], 3)
        bench.report(name, f"{ours.cpu_seconds:.2f} s of CPU; a368037 {released.cpu_seconds:.2f} s")
        bench.at_most(f"{name}, against a368037", ours.cpu_seconds / released.cpu_seconds, 1)
