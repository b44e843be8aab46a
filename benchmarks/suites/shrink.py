"""`shrink` on real files, beside `apart`, `xz` and FORM's optimiser. It draws docs/sizes.svg.

Sizes are characters without white space. The figure to beat is that of an earlier, simpler search.
"""

import gzip
import lzma
import re
import shutil
from pathlib import Path
from typing import NamedTuple

from benchmarks.harness import CASBRIDGE, ROOT, Bench, Measurement, real_input
from casbridge.algebra.expression_text import expression_text, unknown_names
from casbridge.codegen.program import count_operations
from casbridge.formats.reading import open_document

TO_BEAT = {
    "tables/nbox2w.tables.gz": 20_000,
    "tables/pentabox.tables.gz": 33_000,
    "tables/F3_121111100.red": 49_000,
    "tables/Reduction-GlGl2H.m": 169_000,
    "tables/STT1DEQ.m": 342_000,
    "tables/VVT1DEQ.m": 54_000,
    "tables/tenniscourt.m": 55_000,
    "double-pentagon/entry-10.txt": 6_200,
    "amplitudes/top-mass-2loop.m": 16_000,
    "amplitudes/masters-with-momenta.mpl": 31_000,
    "amplitudes/uncollected-logs.m": 63_000,
}
PLANTED = "amplitudes/planted.m.gz"
_FORM_SECONDS = 30


class Row(NamedTuple):
    name: str
    size: int
    short: int
    run: Measurement


def run(bench: Bench) -> None:
    rows = []
    for name, target in TO_BEAT.items():
        rows.append(row := shrunk(bench, real_input(name)))
        bench.at_most(f"{row.name}: shrink, from {row.size:,}", row.short, target, "characters")
        speed = len(text_of(real_input(name))) / 1000 / row.run.cpu_seconds
        bench.at_least(f"{row.name}: {row.run}", speed, 50, "kB a CPU second")
        _peers(bench, real_input(name))
    kilobytes = sum(len(text_of(real_input(name))) for name in TO_BEAT) / 1000
    speed = kilobytes / sum(row.run.cpu_seconds for row in rows)
    bench.at_least("these files together", speed, 50, "kB a CPU second")
    bench.at_most("peak memory", max(row.run.megabytes for row in rows), 2000, "MB")
    rows.append(row := shrunk(bench, real_input(PLANTED)))
    bench.at_most(f"{row.name}, from {row.size:,}: {row.run}", row.short, 21_000, "characters")
    others = sorted([*real_input("tables").iterdir(), *real_input("amplitudes").iterdir()])
    for path in others:
        if all(path.name != row.name for row in rows) and "short" not in path.name:
            rows.append(row := shrunk(bench, path))
            bench.at_most(f"{row.name}: {row.run}", row.short, row.size, "characters")
    _plot(rows)


def text_of(path: Path) -> str:
    return gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()


def size_of(path: Path) -> int:
    return len("".join(text_of(path).split()))


def _options(path: Path) -> list[str]:
    """The formats of FIRE and Reduze cannot hold definitions."""
    return ["--to", "mathematica"] if {".tables", ".red"} & set(path.suffixes) else []


def _output(bench: Bench, path: Path, command: str) -> Path:
    return (
        bench.folder / f"{command}{'.m' if _options(path) else '-' + path.name.removesuffix('.gz')}"
    )


def shrunk(bench: Bench, path: Path) -> Row:
    output = _output(bench, path, "shrink")
    measured = bench.measure([*CASBRIDGE, "shrink", path, *_options(path), "-o", output])
    return Row(path.name, size_of(path), size_of(output), measured)


def _peers(bench: Bench, path: Path) -> None:
    short, decomposed = _output(bench, path, "shrink"), _output(bench, path, "apart")
    words = [*CASBRIDGE, "apart", path, *_options(path), "--abbreviate", "-o", decomposed]
    measured = bench.measure(words, cap=60)
    figure = measured if measured.capped else f"{size_of(decomposed):,} characters, {measured}"
    bench.report("... apart --abbreviate", figure)
    packed = [len(lzma.compress(text_of(own).encode(), preset=9)) for own in (path, short)]
    bench.report(
        "... xz -9 of the input, and of the shrunk file", "{:,}, {:,} bytes".format(*packed)
    )
    before, after = (count_operations(open_document(str(own))).total for own in (path, short))
    bench.report(
        "... operations: input, shrunk, FORM's optimiser",
        f"{before:,}, {after:,}, {_optimised(bench, path)}",
    )


def _optimised(bench: Bench, path: Path) -> str:
    """FORM optimises polynomials, so each inverse denominator is a symbol, whose own cost and
    that of the functions is left out. One bracket holds each entry."""
    if not shutil.which("form"):
        return "FORM is not installed"
    from casbridge.algebra.expression import Symbol, fold

    symbols: dict[str, str] = {}

    def symbol(text: str) -> str:
        return symbols.setdefault(text, f"v{len(symbols)}")

    def leaf(node: object) -> str:
        if isinstance(node, Symbol) or not hasattr(node, "value"):
            return symbol(expression_text(node))
        names = unknown_names(node)
        text = expression_text(node)
        return (
            f"({re.sub(r'[A-Za-z][A-Za-z0-9]*', lambda x: symbol(x[0]), text) if names else text})"
        )

    def power(base: str, exponent: int) -> str:
        if exponent < 0 and re.search("v", base):
            return f"{symbol(f'1/{base}')}^{-exponent}"
        return f"({base})^({exponent})"

    texts = [
        fold(entry.parse(), leaf, lambda x: f"({'+'.join(x)})", "*".join, power)
        for entry in open_document(str(path)).entries()
    ]
    terms = "\n".join(
        f"+h^{index}*({text})" for index, text in enumerate(texts, 1) if text != "(0)"
    )
    program = (
        f"#-\nOff statistics;\nSymbols h,{','.join(symbols.values())};\nLocal F =\n{terms};\n"
        "Bracket h;\n.sort\nFormat O1,stats=on;\n#optimize F\n.end\n"
    )
    measured = bench.measure(["form", bench.file("optimise.frm", program)], cap=_FORM_SECONDS)
    counts = re.findall(r"optimized .*?: (\d+)\s*$", measured.output, re.M)
    return f"{int(counts[-1]):,}" if counts else str(measured)


def _plot(rows: list[Row]) -> None:
    import matplotlib

    matplotlib.use("svg")
    from matplotlib import pyplot

    rows = sorted(rows, key=lambda row: row.size / row.short)
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "sizes", "font.size": 9})
    figure, axes = pyplot.subplots(figsize=(7.5, 0.27 * len(rows) + 1), layout="constrained")
    places = range(len(rows))
    axes.hlines(places, [x.short for x in rows], [x.size for x in rows], color="0.75", zorder=1)
    axes.scatter([row.size for row in rows], places, color="0.45", label="input")
    axes.scatter([row.short for row in rows], places, color="tab:blue", label="after shrink")
    for place, row in enumerate(rows):
        ratio = row.size / row.short
        label = (
            f"  {ratio:.0f}\N{MULTIPLICATION SIGN}"
            if ratio >= 10
            else f"  {ratio:.2g}\N{MULTIPLICATION SIGN}"
        )
        axes.annotate(label, (row.size * 1.1, place), va="center")
    axes.set_yticks(places, [row.name.removesuffix(".gz") for row in rows])
    axes.set(xscale="log", xlabel="characters without white space", xlim=(1e3, 2e7))
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(ROOT / "docs" / "sizes.svg", metadata={"Date": None})
