"""Compiled evaluators of real tables, before and after `shrink`."""

import subprocess

import casbridge
from benchmarks.harness import EXAMPLES, Bench, real_input

_TIMER = r"""
#include "evaluator.c"
#include <stdio.h>
#include <time.h>
int main(void)
{
    number *x = malloc(casbridge_variable_count * sizeof *x);
    number *out = malloc(casbridge_result_count * sizeof *out);
    long points = 0;
    /* Else the compiler would drop the work, whose results are never read. */
    int (*volatile evaluate)(const number *, number *) = casbridge_evaluate;
    for (int i = 0; i < casbridge_variable_count; i++)
        x[i] = 0.37 + 0.618 * i * i;
    for (; clock() < CLOCKS_PER_SEC / 2; points += 20)
        for (int i = 0; i < 20; i++, x[0] += 1e-9)
            evaluate(x, out);
    printf("%g", (double) clock() / CLOCKS_PER_SEC / points);
}
"""


def run(bench: Bench) -> None:
    _compare(bench, casbridge.read(EXAMPLES / "double-box.m"), "double-box.m")
    for name in "F3_121111100.red", "pentabox.tables.gz", "tenniscourt.m":
        _compare(bench, casbridge.read(real_input(f"tables/{name}")), name)


def _compare(bench: Bench, table: casbridge.Table, name: str) -> None:
    short = table.shrink(to="mathematica", progress=False)
    (before, slow), (after, fast) = _cost(bench, table), _cost(bench, short)
    bench.report(f"{name}: operations", f"{before:,} -> {after:,}")
    bench.report(f"{name}: microseconds a point", f"{slow * 1e6:.3g} -> {fast * 1e6:.3g}")
    bench.at_least(f"{name}: speed after shrink", slow / fast, 1)


def _cost(bench: Bench, table: casbridge.Table) -> tuple[int, float]:
    """The operations and the CPU seconds for one point, in double precision."""
    evaluator = table.codegen("c", output=bench.folder / "evaluator.c")
    timer = bench.folder / "timer"
    subprocess.run(["cc", "-O1", bench.file("timer.c", _TIMER), "-o", timer], check=True)
    return evaluator.operations, float(bench.measure([timer]).output)
