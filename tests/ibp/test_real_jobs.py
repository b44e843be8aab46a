"""Other projects' folders, against Kira's own results."""

from fractions import Fraction

import pytest

from casbridge import reduce_integrals

from kira_folders import at, copy_real_job, read_rules


@pytest.mark.parametrize("solver", ["exact", "modular"])
def test_the_job_of_feynhelpers_gives_kiras_table(tmp_path, solver):
    original = copy_real_job("feynhelpers", tmp_path)
    (ours,) = reduce_integrals(tmp_path / "job.yaml", jobs=1, solver=solver).files
    for name in ("masters", "masters.final"):
        path = ours.with_name(name)
        assert path.read_text() == (original / path.relative_to(tmp_path)).read_text()
    rules, expected = read_rules(ours), read_rules(original / ours.relative_to(tmp_path))
    assert rules.keys() == expected.keys()
    assert len(rules) == 10_727
    point = {"d": Fraction(337, 100), "mb": Fraction(48, 11), "mg": Fraction(7, 13)}
    for integral, rule in expected.items():
        values = {master: at(text, **point) for master, text in rule.items()}
        assert {master: at(text, **point) for master, text in rules[integral].items()} == values


def test_prop2l_has_kiras_trivial_sectors_and_masters(tmp_path):
    original = copy_real_job("prop2L", tmp_path)
    assert reduce_integrals(tmp_path / "job_1_1.yaml").masters == ()
    (tmp_path / "masters.yaml").write_text(
        "jobs: [reduce_sectors: {reduce: [{r: 6, s: 2}], integral_ordering: 8, run_initiate: true,"
        " select_integrals: {select_mandatory_list: [[b1, b1.integrals], [b2, b2.integrals]]}}]"
    )
    reduce_integrals(tmp_path / "masters.yaml")
    for name in ("b1", "b2"):
        trivial = f"sectormappings/{name}/trivialsector"
        assert (tmp_path / trivial).read_text() == (original / trivial).read_text()
        expected = (original / "results_1" / name / "masters").read_text()
        assert (tmp_path / "results" / name / "masters").read_text() == expected
        assert not (tmp_path / "results" / name / "masters.final").exists()


def test_a_reduze_configuration(tmp_path):
    copy_real_job("reduze-ggh", tmp_path)
    (tmp_path / "jobs.yaml").write_text(
        "jobs: [reduce_sectors: {reduce: [{topologies: [F3], sectors: [29], r: 5, s: 1}]}]"
    )
    reduction = reduce_integrals(tmp_path / "jobs.yaml", jobs=1)
    assert reduction.masters
    assert not reduction.unreduced
    assert all(master.startswith("F4[") for master in reduction.masters)
