"""The selection of equations and one probe on pentabox-s5, beside the released commit."""

import sys

from benchmarks.harness import Bench
from benchmarks.kira_jobs import compile_kernels, copy_real_job

# Each prints the seconds up to the masters, those of a probe of all coefficients, and its values.
SELECTION = """\
import sys, time
started = time.perf_counter()
import casbridge
reduction = casbridge.reduce_integrals(sys.argv[1], masters_only=True)
print(time.perf_counter() - started)
prime, size = 2**63 - 25, len(reduction.variables)
points = [[pow(7, 100 + size * n + k, prime) for k in range(size)] for n in range(256)]
"""
RELEASED_PROBE = """\
box = reduction.black_box(reduction.targets[0])
started = time.perf_counter()
values = [box(point, prime) for point in points[:2]][0]
print((time.perf_counter() - started) / 2, *sorted(filter(None, values)))
"""
RECORDED_PROBE = """\
import numpy
from casbridge.ibp.solvers.recorded import record
tape = record(reduction._reducers[0].plan).tape
results, points = numpy.arange(len(tape)), numpy.array(points)
tape.replay(points[:1], results, prime)
started = time.perf_counter()
values = tape.replay(points, results, prime)[:, 0].tolist()
print((time.perf_counter() - started) / len(points), *sorted(filter(None, values)))
"""


def run(bench: Bench) -> None:
    compile_kernels(bench)
    job = copy_real_job(bench, "pentabox-s5") / "jobs.yaml"
    sides = [(bench.released_python(), RELEASED_PROBE), ([sys.executable], RECORDED_PROBE)]
    old, new = (
        bench.measure([*python, "-c", SELECTION + probe, job]).output.split()
        for python, probe in sides
    )
    for place, (step, target) in enumerate([("selection", 10), ("a probe", 200)]):
        before, now = float(old[place]), float(new[place])
        bench.report(f"pentabox-s5, {step}: released, and now", f"{before:.3g} s, {now:.3g} s")
        bench.at_least(f"pentabox-s5, {step}: speed against the release", before / now, target)
    bench.report("pentabox-s5: values of a probe", len(new) - 2, "as released", old[2:] == new[2:])
