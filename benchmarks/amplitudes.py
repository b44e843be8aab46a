"""Amplitudes that use every rule of a table, and a FORM program that inserts and expands them."""

import random
import subprocess
from collections.abc import Callable
from math import prod
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import CASBRIDGE, Bench, Measurement, real_input
from casbridge.algebra.together import together
from casbridge.formats.documents.values import values
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.program_spellings import FormSpelling
from casbridge.formats.reading import open_document
from casbridge.runners.programs import find_program

# The usual way in FORM: a sparse table, and PolyRatFun for the sum. FORM cannot expand a rational
# function of several variables, so the program does. The denominator is a polynomial in ep times
# one in the kinematics. Putting in numbers separates the two much faster than FactArg would.
FORM_PROGRAM = """\
#: MaxTermSize {term_size}
#: WorkSpace 1G
#: LargePatches 16
#: FilePatches 16
#: SubLargePatches 8
#: SubFilePatches 8
#: SubSmallSize 100M
#: SubTermsInSmall 2M
#-
Off statistics;
Symbols d, ep, {variables}, a, b, n, inverse;
CFunctions rat, num, den, denep, split, {head};
Table, sparse, reduction({indices});
#include table.h
PolyRatFun rat;
Local F =
#include {amplitude}
;
id {head}(?n) = reduction(?n);
id reduction(?n) = {head}(?n);
.sort
PolyRatFun;
id rat(a?, b?) = num(a) * den(b) * denep(b) * split(b);
Multiply replace_(d, 4-2*ep);
Argument den, split;
  id ep = 7;
EndArgument;
Argument denep, split;
  Multiply replace_({numbers});
EndArgument;
id split(a?) = a;
FactArg denep;
ChainOut denep;
id denep(a?number_) = 1/a;
id denep(ep) = 1/ep;
SplitArg (ep) denep;
.sort
id num(a?) = a;
if (count(ep,1) > 0) discard;
.sort
repeat;
  id once denep(a?, b?) = (1 - b*denep(a, b))/a;
  if (count(ep,1) > 0) discard;
endrepeat;
Bracket {head}, ep, den;
.sort
Collect num;
.sort
PolyRatFun rat;
id num(a?) * den(b?) = rat(a, b);
id num(a?) = rat(a, 1);
.sort
Format nospaces;
#write <form-result.txt> "Local F = %e", F
.end
"""


class Table(NamedTuple):
    """`integrals` are the left sides, and `fills` is the table for FORM's PolyRatFun."""

    integrals: list[str]
    variables: list[str]
    denominators: list[str]
    fills: str


def read_table(path: Path) -> Table:
    spelled = FormSpelling(Syntax.MATHEMATICA).text
    integrals, fills, factors, rats = [], [], set(), {}
    for value in values(open_document(str(path))):
        integrals.append(left := str(value.path[-1]))
        terms = []
        for entry in value.terms:
            if entry.text not in rats:
                ring, numerator, poles = together(entry.parse())
                denominator = prod((f.in_ring(ring) ** n for f, n in poles.items()), start=1)
                rats[entry.text] = f"rat({numerator},{denominator})".replace(" ", "")
                factors.update(poles)
            if entry.master:
                terms.append(f"\n +{spelled(entry.master)}*{rats[entry.text]}")
        if [entry.master for entry in value.terms] != [left]:
            fills.append(
                f"Fill reduction({spelled(left).partition('(')[2]} ={''.join(terms) or 0};"
            )
    variables = sorted({name for factor in factors for name in factor.variables})
    return Table(integrals, variables, [f.text for f in sorted(factors)], "\n".join(fills) + "\n")


def amplitude(table: Table, uses: int) -> tuple[str, str]:
    """For Mathematica and for FORM. Each integral stands `uses` times, each time with a prefactor
    of its own: three random terms over two of the table's denominators."""
    rng = random.Random(uses)
    spelled = FormSpelling(Syntax.MATHEMATICA).text
    ours, theirs = [], []
    for integral in table.integrals * uses:
        monomials = (rng.choices(table.variables, k=degree) for degree in range(3))
        above = "+".join("*".join([str(rng.randint(1, 99)), *names]) for names in monomials)
        below = "*".join(f"({factor})" for factor in rng.sample(table.denominators, 2))
        ours.append(f"({above})/({below})*{integral}")
        theirs.append(f"rat({above},{below})*{spelled(integral)}")
    return "F = " + " +\n ".join(ours) + ";\n", " " + "\n +".join(theirs) + "\n"


def form_program(table: Table, amplitude_file: str) -> str:
    head, _, indices = FormSpelling(Syntax.MATHEMATICA).text(table.integrals[0]).partition("(")
    kinematics = [name for name in table.variables if name != "d"]
    return FORM_PROGRAM.format(
        term_size="2M" if len(kinematics) > 1 else "40K",
        variables=", ".join(kinematics),
        head=head,
        indices=indices.count(",") + 1,
        amplitude=amplitude_file,
        numbers=", ".join(f"{name}, {10**power + 3}" for power, name in enumerate(kinematics, 1)),
    )


class Problem:
    """One table, with its files in the bench's folder. The expansion goes through order 0."""

    def __init__(self, bench: Bench, table: str) -> None:
        self._bench = bench
        self._path = real_input(f"tables/{table}")
        self.table = read_table(self._path)

    def ours(self, uses: int) -> Callable[[], Measurement]:
        source = self._bench.file(f"amplitude-{uses}.m", amplitude(self.table, uses)[0])
        options = "--rules", self._path, "--set", "d=4-2*ep", "--series", "ep:0", "-o", "result.m"
        return lambda: self._bench.measure([*CASBRIDGE, "substitute", source, *options])

    def in_form(self) -> Callable[[], Measurement]:
        self._bench.file("table.h", self.table.fills)
        self._bench.file("amplitude.h", amplitude(self.table, 1)[1])
        program = self._bench.file("peer.frm", form_program(self.table, "amplitude.h"))
        return lambda: self._bench.measure([find_program("form"), "-q", program])

    def agree(self) -> bool:
        command = [*CASBRIDGE, "check", "result.m", "form-result.txt"]
        return not subprocess.run(command, cwd=self._bench.folder, capture_output=True).returncode

    def lengths(self) -> list[int]:
        """Of our result and of FORM's, without white space."""
        texts = ((self._bench.folder / x).read_text() for x in ("result.m", "form-result.txt"))
        return [len("".join(text.split())) for text in texts]
