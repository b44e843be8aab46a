"""IBP reduction on two cores, beside the released commit and Tables 1 and 2 of the Kira paper.

Kira is not run. Its times are the paper's, from a node with 16 cores (Xeon E5-2680, 2.7 GHz), of
which Table 2 used 11.
"""

import shutil
from pathlib import Path

from benchmarks.harness import CASBRIDGE, EXAMPLES, Bench
from benchmarks.kira_jobs import CORES, compile_kernels, copy_real_job, reduce_afresh

# Section 6 of the paper, at the mass ratio of eq. 28.
TOPO4_KINEMATICS = """\
kinematics:
  incoming_momenta: [p1, p2]
  outgoing_momenta: [q1, q2]
  momentum_conservation: [q1, p1+p2-q2]
  kinematic_invariants: [[s, 2], [t, 2], [m1, 1]]
  scalarproduct_rules: [[[p1, p1], 0], [[p2, p2], 0], [[q2, q2], 0], [[q1, q1], m1^2],
                        [[p1+p2, p1+p2], s], [[p2-q2, p2-q2], t]]
  symbol_to_replace_by_one: m1
"""
TOPO4_FAMILY = """\
integralfamilies:
  - name: topo4
    loop_momenta: [k1, k2]
    top_level_sectors: [127]
    propagators: [[k1, 0], [k2, 0], [p1-k1, 0], [p2-k2, 0], [p1+p2-q2-k1, m1^2], [p1-k1+k2, 0],
                  [p1-q2-k1+k2, 3/14*m1^2], [k1-q2, 0], [k2-p1-p2, 0]]
"""


def run(bench: Bench) -> None:
    compile_kernels(bench)
    shutil.copytree(EXAMPLES / "topo7" / "config", bench.folder / "topo7" / "config")
    (bench.folder / "topo4" / "config").mkdir(parents=True)
    bench.file("topo4/config/kinematics.yaml", TOPO4_KINEMATICS)
    bench.file("topo4/config/integralfamilies.yaml", TOPO4_FAMILY)
    for family, s, kira in [("topo7", 1, 142), ("topo4", 1, 90), ("topo7", 2, 664)]:
        case = f"{family}, type default, s = {s}"
        seconds = _against_the_release(bench, case, _papers_job(bench, family, s, False), 2)
        bench.at_least(f"{case}: against {kira} s of Kira 1.0 in its paper", kira / seconds, 1)
    top = reduce_afresh(bench, CASBRIDGE, _papers_job(bench, "topo7", 3, True))
    bench.report("topo7, type B, s = 3", top)
    bench.at_least("topo7, type B, s = 3: against 642 s of Kira 1.0", 642 / top.seconds, 1)
    small = reduce_afresh(bench, CASBRIDGE, copy_real_job(bench, "feynhelpers") / "job.yaml")
    bench.at_most("the job of FeynHelpers, 10,727 rules", small.seconds, 10, "s")
    _against_the_release(bench, "pentabox-s3", copy_real_job(bench, "pentabox-s3") / "jobs.yaml", 5)


def _papers_job(bench: Bench, family: str, s: int, only_top_level: bool) -> Path:
    """Type default reduces every seed, and type B the top-level integrals of rank s."""
    bench.file(f"{family}/list", "".join(f"[1,1,1,1,1,1,1,{-n},{n - s}]\n" for n in range(s + 1)))
    selection = ", select_integrals: {select_mandatory_list: [[list]]}" if only_top_level else ""
    seeds = f"{{topologies: [{family}], r: 7, s: {s}}}"
    text = f"jobs: [reduce_sectors: {{reduce: [{seeds}]{selection}}}]"
    return bench.file(f"{family}/jobs.yaml", text)


def _against_the_release(bench: Bench, case: str, job: Path, target: float) -> float:
    released, ours = (reduce_afresh(bench, one, job) for one in (bench.released(), CASBRIDGE))
    for name, own in [("released", released), ("now", ours)]:
        bench.report(f"{case}: {name}", f"{own}, {own.cpu_seconds / own.seconds:.2f} cores busy")
    masters = len(ours.output.split())
    bench.report(f"{case}: masters", masters, "as released", ours.output == released.output)
    bench.at_least(f"{case}: speed against the release", released.seconds / ours.seconds, target)
    bench.report(f"{case}: CPU time saved", f"{released.cpu_seconds / ours.cpu_seconds:.2f} times")
    # The peak is that of the largest process: the first, or one of its workers.
    bench.at_most(f"{case}: memory of all processes", (CORES + 1) * ours.megabytes, 8000, "MB")
    return ours.seconds
