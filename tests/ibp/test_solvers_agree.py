"""The exact and the modular solver write the same table, byte for byte."""

import pytest

from casbridge import reduce_integrals

from kira_folders import (
    BOX,
    BUBBLE,
    FOUR_POINT,
    KITE,
    TWO_POINT,
    copy_example,
    family,
    reduce_job,
    write_folder,
)

SUNRISE = family(
    "sun", ["k1", "m2"], ["k2", "3/14*m2"], "k1+k2+p", "k1+p", "k2+p", top_level_sectors=[7]
)
MASSIVE_BOX = family("box", ["k", "1/s"], "k+p1", ["k+p1+p2", "2*t"], "k-p4")
FOUR_POINT_IN_FULL = {key: x for key, x in FOUR_POINT.items() if key != "symbol_to_replace_by_one"}


def tables(job):
    """The exported files of each solver."""
    texts = []
    for solver in ("exact", "modular"):
        (job.parent / "results/casbridge.db").unlink(missing_ok=True)
        texts.append([path.read_text() for path in reduce_integrals(job, solver=solver).files])
    assert all("*(" in text for text in texts[0])
    return texts


@pytest.mark.parametrize(
    ("families", "kinematics", "r", "keys"),
    [
        ([BUBBLE, family("two", ["k", "m2"], "k+p")], TWO_POINT, 5, {}),
        ([BUBBLE | {"cut_propagators": [1]}], TWO_POINT, 4, {"preferred_masters": "sums"}),
        ([KITE], TWO_POINT, 6, {}),
        ([SUNRISE], TWO_POINT, 4, {"integral_ordering": 2}),
        ([BOX | {"zero_sectors": [7]}], FOUR_POINT, 5, {}),
        ([MASSIVE_BOX], FOUR_POINT_IN_FULL, 4, {}),
    ],
    ids=["two families", "sums", "kite", "sunrise", "zero sector", "no mass dimension"],
)
def test_small_jobs(tmp_path, families, kinematics, r, keys):
    jobs = [reduce_job(r, 2, **keys), {"kira2math": {"target": [{"r": r, "s": 1}]}}]
    job = write_folder(
        tmp_path, families, jobs, kinematics, sums="bub[2,1]*(s/(d-3))\nbub[1,1]*(1)"
    )
    exact, modular = tables(job)
    assert exact == modular


@pytest.mark.slow
@pytest.mark.parametrize("name", ["double-box", "topo7"])
def test_the_examples(tmp_path, name):
    exact, modular = tables(copy_example(name, tmp_path) / "jobs.yaml")
    assert exact == modular
