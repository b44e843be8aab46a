"""`apart` with default options on real files, and on inputs at the bounds of its algebra."""

from pathlib import Path

from benchmarks.harness import CASBRIDGE, Bench, real_input

CAP = 120
# Their Gröbner bases take most of the time; see the suite `apart_budgets`.
HARD = ("PF_structures", "nbox2w.tables.gz", "planted.m.gz", "planted-short.m")


def run(bench: Bench) -> None:
    for folder in "tables", "amplitudes":
        for path in sorted(real_input(folder).iterdir()):
            if path.name not in HARD:
                finishes(bench, path)
    seconds = []
    for count in 750, 1500, 3000:
        symbols = "+".join(f"a{n}" for n in range(count))
        source = bench.file("symbols.m", f"({symbols})/(x*(x+1))")
        seconds.append(bench.measure([*CASBRIDGE, "apart", source], repeat=3).seconds)
        bench.report(f"{count:,} symbols", f"{seconds[-1]:.2f} s")
    bench.at_most("time for four times the symbols", seconds[-1] / seconds[0], 5)


def finishes(bench: Bench, path: Path) -> None:
    report = bench.folder / "report.json"
    command = [*CASBRIDGE, "apart", path, "-o", "out", "--report", report]
    ours = bench.measure(command, cap=CAP, cores=2)
    count = 0 if ours.capped else report.read_text().count('"fell_back": true')
    note = f", {count} over budget" if count else ""
    bench.report(path.name, f"{ours}{note}", "finishes", not ours.capped)
