"""`python -m benchmarks [SUITE ...]` prints each suite's figures as a Markdown table."""

import argparse
import compileall
import pkgutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import casbridge
from benchmarks import suites
from benchmarks.harness import Bench, MissingInputError


def main() -> int:
    known = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of: {', '.join(known)}")
    chosen = parser.parse_args().suites or known
    if unknown := set(chosen) - set(known):
        parser.error(f"no such suite: {', '.join(sorted(unknown))}")
    if len(chosen) == 1:
        return _run_suite(chosen[0])
    # A child's peak memory starts from its parent's, so no suite may follow another in a process.
    statuses = [subprocess.call([sys.executable, "-m", "benchmarks", name]) for name in chosen]
    return 1 if any(statuses) else 0


def _run_suite(name: str) -> int:
    # As pip does on installing; compiling at each start is not what users see.
    compileall.compile_dir(Path(casbridge.__file__).parent, quiet=1)
    print(f"\n## {name}\n\n| what | figure | target |\n|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory(prefix="casbridge-benchmark-") as folder:
        bench = Bench(Path(folder))
        try:
            import_module(f"benchmarks.suites.{name}").run(bench)
        except MissingInputError as error:
            bench.report("the rest is skipped", str(error))
    return 1 if bench.missed else 0


if __name__ == "__main__":
    sys.exit(main())
