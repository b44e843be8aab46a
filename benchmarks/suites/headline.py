"""The double pentagon beside pfd.lib, and the start-up time.

With CASBRIDGE_BENCHMARK_PLOT=1 it also draws docs/headline.svg.
"""

import os
import sys
from functools import partial

from benchmarks.harness import CASBRIDGE, ROOT, Bench, in_turns
from benchmarks.pfd import double_pentagon, measure_pfd


def run(bench: Bench) -> None:
    commands = [[sys.executable, "-c", "import flint"], [*CASBRIDGE, "apart", "-e", "1/(x*(x+y))"]]
    bare, small = in_turns([partial(bench.measure, command) for command in commands], 15)
    bench.report("`python -c 'import flint'`", bare)
    bench.report("`casbridge apart -e '1/(x*(x+y))'`", small)
    bench.at_most("start-up, against the import", small.seconds / bare.seconds, 5)

    table = double_pentagon(bench)
    command = [*CASBRIDGE, "apart", table, "--abbreviate"]
    runs = [
        partial(measure_pfd, bench, table),
        partial(bench.measure, command, repeat=9),
        partial(bench.measure, command, repeat=9, environment={"CASBRIDGE_SINGULAR": "none"}),
        partial(bench.measure, [*command, "--engine", "form"]),
        partial(bench.measure, [*command, "--engine", "singular"]),
    ]
    peer, ours, alone, form, singular = in_turns(runs, 3)
    bench.report("double pentagon: pfd.lib", peer)
    for label, each in [("with", ours), ("without", alone)]:
        bench.report(f"double pentagon: casbridge, {label} Singular", each)
        bench.at_least(f"speed against pfd.lib, {label} Singular", peer.seconds / each.seconds, 100)
    bench.at_most("memory", ours.megabytes, 300, "MB")
    bench.at_most("abbreviated output, against pfd.lib's", len(ours.output), len(peer.output), "B")
    if os.environ.get("CASBRIDGE_BENCHMARK_PLOT"):
        labels = ["pfd.lib", "casbridge --engine form", "casbridge --engine singular", "casbridge"]
        _plot(dict(zip(labels, [x.seconds for x in (peer, form, singular, ours)], strict=True)))


def _plot(seconds: dict[str, float]) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 2.2), layout="constrained")
    panel = figure.subplots()
    bars = panel.barh(list(seconds), list(seconds.values()), color=["gray", "C0", "C0", "C0"])
    panel.bar_label(bars, fmt="%.2g s", padding=3)
    panel.invert_yaxis()
    panel.margins(x=0.1)
    panel.set_xlabel("seconds for five double-pentagon IBP coefficients, on one core")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "casbridge"}):
        figure.savefig(ROOT / "docs" / "headline.svg", metadata={"Date": None})
