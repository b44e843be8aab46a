"""The choice of masters: sums as masters, and several choices in one folder."""

from fractions import Fraction

import pytest

from casbridge import InputError, reduce_integrals

from kira_folders import BUBBLE, TWO_POINT, at, family, read_rules, reduce_job, write_folder
from support import same_value

POINT = {"s": Fraction(7, 3), "m2": Fraction(5, 11), "d": Fraction(337, 100)}
PLAIN = {"bub[1,0]": 101, "bub[1,1]": 103}
SUMS = "# first\nbub[2,1]*(s)\r\nbub[1,2] (s-4*m2)  # no star\nbub[0,0]*(1)\n# next\nbub[0,2]*m2\n"
OTHER = family("other", ["k", "m2"], "k+p")


def value(rule, masters):
    return sum(at(text, **POINT) * masters[master] for master, text in rule.items())


def seeds(name, **keys):
    return {"reduce_sectors": {"reduce": [{"topologies": [name], "r": 4, "s": 1}], **keys}}


def export(*target, **keys):
    return {"kira2math": {"target": [*target], **keys}}


def masters_in(path):
    return {master for rule in read_rules(path).values() for master in rule}


def test_sums_as_masters_give_the_same_values(tmp_path):
    plain = reduce_integrals(write_folder(tmp_path / "plain"))
    jobs = [reduce_job(preferred_masters="basis", check_masters=True)]
    reduction = reduce_integrals(write_folder(tmp_path, jobs=jobs, basis=SUMS))
    assert reduction.masters == ("BASISLC[1]", "BASISLC[2]")
    s, m2 = POINT["s"], POINT["m2"]
    sums = {
        "BASISLC[1]": (2 * s - 4 * m2) * value(plain.rule("bub[2,1]"), PLAIN),
        "BASISLC[2]": m2 * value(plain.rule("bub[2,0]"), PLAIN),
    }
    for target in plain.targets:
        assert value(reduction.rule(target), sums) == value(plain.rule(target), PLAIN)
    point = [POINT[name] for name in reduction.variables]
    expected = at(reduction.rule("bub[3,1]")["BASISLC[2]"], **POINT)
    assert reduction.black_box("bub[3,1]", "BASISLC[2]")(point, None) == expected


def test_integrals_beside_sums_and_a_sum_too_many(tmp_path):
    basis = "bub[2,1]*(s)\n\nbub[1,2]*(m2)\n\n{bub[0,2]}"
    job = write_folder(tmp_path, jobs=[reduce_job(preferred_masters="basis")], basis=basis)
    reduction = reduce_integrals(job, apart=True, jobs=1)
    assert reduction.masters == ("bub[0,2]", "BASISLC[1]")
    assert read_rules(reduction.files[0])["bub[1,2]"] == {"BASISLC[1]": "1/s"}


def test_reconstruct_mass_knows_the_dimension_of_a_sum(tmp_path):
    def table(folder, kinematics, basis):
        first = [reduce_job(preferred_masters="basis")]
        reduce_integrals(write_folder(folder, [BUBBLE], first, kinematics, basis=basis))
        later = [export({"r": 4, "s": 2}, reconstruct_mass=True)]
        (path,) = reduce_integrals(write_folder(folder, [BUBBLE], later, kinematics)).files
        return read_rules(path)

    basis, unit = "bub[2,1]*(s*m2)\nbub[1,1]*(m2)", TWO_POINT | {"symbol_to_replace_by_one": "m2"}
    full, restored = table(tmp_path / "a", TWO_POINT, basis), table(tmp_path / "b", unit, basis)
    assert "BASISLC[1]" in full["bub[3,1]"]
    assert all(same_value(x, restored[name][m]) for name in full for m, x in full[name].items())
    with pytest.raises(InputError, match=r"terms of BASISLC\[1\] differ"):
        table(tmp_path / "b", unit, "bub[2,1]*(s*m2)\nbub[1,1]*(1)")


def test_a_comment_line_ends_a_relation(tmp_path):
    extra = "bub[1,1]*(1)\n# and\nbub[1,0]*(1)"
    job = write_folder(tmp_path, jobs=[reduce_job(extra_relations="extra")], extra=extra)
    assert reduce_integrals(job).masters == ()


def test_each_family_keeps_its_own_masters(tmp_path):
    families = [BUBBLE, OTHER]
    jobs = [seeds("bub", preferred_masters="a"), seeds("other", preferred_masters="b")]
    reduce_integrals(write_folder(tmp_path, families, jobs, a="bub[2,1]", b="other[2,1]"))
    later = reduce_integrals(write_folder(tmp_path, families, [export({"r": 4, "s": 1})]))
    assert not later.unreduced
    assert [masters_in(path) for path in later.files] == [
        {"bub[2,1]", "bub[1,0]"},
        {"other[2,1]", "bub[1,0]"},
    ]


def test_an_export_has_the_masters_of_the_job_before_it(tmp_path):
    jobs = [seeds("bub"), export(["a"]), seeds("bub", preferred_masters="c"), export(["b"])]
    job = write_folder(tmp_path, jobs=jobs, a="bub[3,0]", b="bub[3,0]", c="bub[2,0]")
    assert [*map(masters_in, reduce_integrals(job).files)] == [{"bub[1,0]"}, {"bub[2,0]"}]


def test_only_a_job_without_run_initiate_keeps_the_extra_relations(tmp_path):
    def masters(**keys):
        job = write_folder(tmp_path, jobs=[reduce_job(**keys)], extra="bub[1,1]*(1)")
        return reduce_integrals(job).masters

    assert masters(extra_relations="extra", run_initiate=True) == ("bub[1,0]",)
    assert masters(run_triangular=True, run_back_substitution=True) == ("bub[1,0]",)
    assert masters(run_initiate=True, run_back_substitution=True) == (*PLAIN,)


def test_a_master_that_was_no_target_is_not_missing(tmp_path):
    jobs = [reduce_job(select_integrals={"select_mandatory_list": [["a"]]})]
    reduce_integrals(write_folder(tmp_path, jobs=jobs, a="bub[2,1]"))
    later = reduce_integrals(write_folder(tmp_path, jobs=[export(["b"])], b="bub[2,1] bub[1,1]"))
    assert not later.unreduced
    assert later.rule("bub[1,1]") == {"bub[1,1]": "1"}
