"""The modular solver against the exact one, and the compiled selection against that in Python."""

import logging
import subprocess
import sys

import pytest

from casbridge import reduce_integrals
from casbridge.errors import VerificationError
from casbridge.ibp import reduction
from casbridge.ibp.solvers import choice, selection, variables

from kira_folders import (
    BOX,
    FOUR_POINT,
    KITE,
    TWO_POINT,
    copy_example,
    copy_real_job,
    family,
    reduce_job,
    rules_of,
    write_folder,
)

MASSES = TWO_POINT | {"kinematic_invariants": [["s", 2], ["a", 1], ["b", 1], ["unused", 2]]}
SUNRISE = family(
    "sun", ["k1", "a^2"], ["k2", "b^2"], "k1+k2+p", "k1+p", "k2+p", top_level_sectors=[7]
)
JOBS = {
    "no scale": ([KITE], [reduce_job(6, 1)], TWO_POINT),
    "a unit": ([BOX], [reduce_job(6, 2)], FOUR_POINT),
    "squared masses": ([SUNRISE], [reduce_job(4, 2)], MASSES),
    "plain masses": ([family("bub", ["k", "a*b"], ["k+p", "(a+b)^2"])], None, MASSES),
    "not homogeneous": ([family("bub", ["k", "a+1"], ["k+p", "3/14*b^2"])], None, MASSES),
    "a mass with a denominator": ([family("bub", ["k", "a^4/(s-b^2)"], "k+p")], None, MASSES),
}


@pytest.mark.parametrize("name", JOBS)
def test_both_solvers_give_the_same_text(tmp_path, name):
    exact, modular = (
        rules_of(reduce_integrals(write_folder(tmp_path / one, *JOBS[name]), solver=one, jobs=1))
        for one in ("exact", "modular")
    )
    assert exact == modular and any(len(rule) > 1 for rule in exact.values())
    assert not list(tmp_path.rglob("*.probes"))


@pytest.mark.slow
def test_both_solvers_agree_on_a_real_job(tmp_path):
    tables = []
    for solver in ("exact", "modular"):
        (tmp_path / solver).mkdir()
        copy_real_job("feynhelpers", tmp_path / solver)
        (path,) = reduce_integrals(tmp_path / solver / "job.yaml", solver=solver).files
        tables.append(path.read_text())
    assert tables[0] == tables[1]


def selected(job, monkeypatch, threshold, **options):
    plans = []
    monkeypatch.setattr(selection, "_EQUATIONS_WORTH_LOADING", threshold)
    monkeypatch.setattr(selection, "_EQUATIONS_WORTH_KERNELS", threshold)
    monkeypatch.setattr(
        reduction, "make_plan", lambda *given: plans.append(selection.make_plan(*given)) or plans[0]
    )
    unreduced = reduce_integrals(job, masters_only=True, **options).unreduced
    equations = {
        pivot: (str(seed), getattr(rule, "lines", rule if isinstance(rule, int) else "given"))
        for pivot, (seed, rule) in plans[0].equations.items()
    }
    return equations, plans[0].steps, plans[0].masters, unreduced


@pytest.mark.parametrize("ordering", range(1, 9))
def test_the_compiled_selection_is_the_same(tmp_path, monkeypatch, ordering):
    twin = family(
        "twin", ["k2", "b^2"], ["k1", "a^2"], "k1+k2-p", "k1-p", "k2-p", top_level_sectors=[7]
    )
    job = write_folder(
        tmp_path,
        [SUNRISE, twin, family("bub", ["k", "a^2"], ["k+p", "a^2"])],
        [reduce_job(4, 1 + ordering % 2, preferred_masters="preferred")],
        MASSES,
        preferred="sun[2,1,1,0,0]\n\nbub[2,1]*(s)\nbub[1,0]*(1/s)\n",
    )
    first, second = (selected(job, monkeypatch, n, integral_ordering=ordering) for n in (0, 10**9))
    assert first == second and len(first[0]) > 100


@pytest.mark.parametrize("series", [None, "eps:1"])
@pytest.mark.parametrize(
    "spoil", [lambda text: f"1+{text}", lambda text: f"{text};s:1", lambda _: ""]
)
def test_a_wrong_coefficient_fails_the_check(tmp_path, monkeypatch, series, spoil):
    right = variables.Restorer.__call__

    def wrong(self, function, found):
        return (spoil if function == 1 else str)(right(self, function, found))

    monkeypatch.setattr(variables.Restorer, "__call__", wrong)
    with pytest.raises(VerificationError):
        reduce_integrals(write_folder(tmp_path), solver="modular", series=series, jobs=1)


def test_an_interrupted_run_resumes_from_its_probes(tmp_path, monkeypatch, caplog):
    job = write_folder(tmp_path, *JOBS["squared masses"])
    right, calls = variables.Restorer.__call__, iter(range(60, -1, -1))

    def interrupted(*arguments):
        if not next(calls):
            raise KeyboardInterrupt
        return right(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(variables.Restorer, "__call__", interrupted)
        reduce_integrals(job, solver="modular", jobs=1)
    assert (tmp_path / "results/casbridge.probes").exists()
    with caplog.at_level(logging.INFO, "casbridge"):
        resumed = rules_of(reduce_integrals(job, solver="modular", jobs=1))
    assert "made 0 probes, and reused" in caplog.text
    fresh = write_folder(tmp_path / "fresh", *JOBS["squared masses"])
    assert resumed == rules_of(reduce_integrals(fresh, solver="exact"))


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({}, "exact solver: there are only"),
        ({"_FEWEST_EQUATIONS": 0}, "exact solver: 1"),
        ({"_FEWEST_EQUATIONS": 0, "_MOST_EXACT_TERMS": 10}, "modular solver: numerators reach"),
        ({"_FEWEST_EQUATIONS": 0, "_MOST_DENSE_TERMS": 10}, "too many terms"),
        ({"_FEWEST_EQUATIONS": 0, "_MOST_COMPUTED_FOR_EACH_WANTED": 0.5}, "modular solver: 1"),
    ],
)
def test_auto_says_what_it_chose(tmp_path, monkeypatch, caplog, limits, message):
    for name, value in limits.items():
        monkeypatch.setattr(choice, name, value)
    with caplog.at_level(logging.INFO, "casbridge"):
        reduce_integrals(write_folder(tmp_path, *JOBS["squared masses"]), jobs=1)
    assert message in caplog.text
    assert ("probes" in caplog.text) == ("modular" in message)


def test_a_small_job_loads_no_compiled_code(tmp_path):
    program = "import casbridge, sys; casbridge.reduce_integrals(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", program, write_folder(tmp_path)]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "casbridge.modular.primes" in modules and not {"numba", "numpy"} & set(modules)


@pytest.mark.slow
def test_probes_run_on_dask(tmp_path, monkeypatch):
    import distributed

    monkeypatch.setattr(variables.ReducedBox, "__call__", None)  # Only the workers can probe.
    jobs = [copy_example("double-box", tmp_path / name) / "jobs.yaml" for name in "ab"]
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        found = rules_of(reduce_integrals(jobs[0], solver="modular", scheduler=client))
    assert found == rules_of(reduce_integrals(jobs[1], solver="exact"))
