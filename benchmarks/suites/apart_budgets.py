"""`apart` with default options on the inputs with the hardest Gröbner bases."""

from benchmarks.harness import Bench, real_input
from benchmarks.suites.apart_finishes import HARD, finishes


def run(bench: Bench) -> None:
    for name in HARD:
        finishes(bench, real_input(f"{'amplitudes' if 'planted' in name else 'tables'}/{name}"))
    for name in "slow-basis.m", "slow-reduction.m":
        finishes(bench, real_input(f"hard-inputs/{name}"))
