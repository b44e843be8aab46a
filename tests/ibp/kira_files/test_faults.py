"""Job files that are faulty or hostile, and where results may be written."""

import runpy
from random import Random

import pytest

from casbridge import InputError, reduce_integrals

from kira_folders import (
    BOX,
    BUBBLE,
    FOUR_POINT,
    KITE,
    family,
    reduce_job,
    write_folder,
)
from support import ROOT

EXPORT = {"kira2math": {"target": [["bub", "list"]]}}
PREFERRING = reduce_job(preferred_masters="list")


def kinematics_with(**keys):
    return {"kinematics": FOUR_POINT | keys, "families": [BOX]}


RULES = FOUR_POINT["scalarproduct_rules"]
FAULTS = [
    (
        {"families": [family("f", "k")]},
        "integralfamilies.yaml:5: propagators: f is incomplete.*k\\*p",
    ),
    ({"families": [family("f", "k", ["-k", "m2"])]}, "propagators: .*dependent \\(numbers 1, 2\\)"),
    ({"families": [family("f", "k", "k+q")]}, "propagators: q is neither"),
    ({"families": [family("f", "k", "k+s")]}, "adds a momentum to a scalar"),
    ({"families": [family("f", "k", "1/(k+p)^2")]}, "divides by a momentum"),
    ({"families": [family("f", "k", "k+(p")]}, "propagators: in 'k\\+\\(p'.*never closed"),
    ({"families": [family("f", "k", "(k+p+s)^99999")]}, "CASBRIDGE_MAX_KINEMATIC_DEGREE"),
    ({"families": [BUBBLE, BUBBLE]}, "two families"),
    ({"families": [BUBBLE | {"name": "../up"}]}, "name: '../up' is not a name"),
    ({"families": [BUBBLE | {"top_level_sector": [3]}]}, "did you mean 'top_level_sectors'"),
    ({"families": [BUBBLE | {"top_level_sectors": [4]}]}, "top_level_sectors: .*from 0 to 3"),
    ({"families": [BUBBLE | {"cut_propagators": [0]}]}, "cut_propagators: .*from 1 to 2"),
    ({"families": [BUBBLE | {"symbolic_ibp": [1]}]}, "symbolic_ibp: .*does not support"),
    (
        kinematics_with(scalarproduct_rules=RULES[1:]),
        "kinematics.yaml:.*scalarproduct_rules: .*do not determine",
    ),
    (kinematics_with(scalarproduct_rules=[*RULES, [["p4", "p4"], "s"]]), "contradict"),
    (kinematics_with(kinematic_invariants=[["s", 2], ["d", 2]]), "d is reserved"),
    (kinematics_with(symbol_to_replace_by_one="p1"), "p1 cannot be both"),
    (
        {"jobs": [reduce_job(prefered_masters="x")]},
        "jobs.yaml:6: prefered_masters: unknown key; did",
    ),
    ({"jobs": [reduce_job(select_masters_reduction=["x"])]}, "reduction: there is no file"),
    ({"jobs": [reduce_job(numerical_points="x")]}, "numerical_points: .*not support"),
    ({"jobs": [{"reduce_user_defined_system": {}}]}, "'input_system' is missing"),
    ({"jobs": [{"kira2mat": {}}]}, "nothing to do"),
    ({"jobs": [reduce_job(r=-1)]}, "r: expected a whole number"),
    ({"jobs": [reduce_job(integral_ordering=9)]}, "integral_ordering: .*from 1 to 8"),
    ({"jobs": [{"reduce_sectors": {}}]}, "there are no seeds"),
    ({"jobs": [reduce_job(120, 120)], "families": [KITE]}, "CASBRIDGE_MAX_SEEDS"),
    ({"jobs": [reduce_job(alt_dir="a/../../b")]}, "alt_dir: .*without '..'"),
    ({"jobs": [EXPORT]}, "target: there is no file"),
    ({"jobs": [EXPORT], "list": "bub[1,1]"}, "holds no finished reduction"),
    (
        {"jobs": [EXPORT], "list": "\n- [1,1,0]"},
        "list:2: bub\\[1,1,0\\] has 3 indices, but bub has 2",
    ),
    ({"jobs": [EXPORT], "list": "box[1,1]"}, "list:1: there is no family box"),
    ({"jobs": [EXPORT], "list": "bub[1,1]*(d-4)"}, "this list cannot hold sums"),
    ({"jobs": [PREFERRING], "list": "bub[1,1]*(s)\nbub[1,0]"}, "list:2: expected integral\\*"),
    ({"jobs": [PREFERRING], "list": "\n-bub[1,1]*(s)"}, "list:2: put the sign into"),
    ({"jobs": [PREFERRING], "list": "\nbub[1]*(s)"}, "list:2: bub\\[1\\] has 1 indices"),
    ({"jobs": [PREFERRING], "list": "bub[1,1]*(eps)"}, "list:1: eps is neither"),
    ({"jobs": [reduce_job(extra_relations="list")], "list": "bub[1,1]"}, "has no coefficient"),
    ({"families": [BUBBLE | {"name": "BASISLC"}]}, "name: BASISLC is reserved"),
]


@pytest.mark.parametrize(("folder", "message"), FAULTS)
def test_faults_are_named_before_anything_is_written(tmp_path, folder, message):
    with pytest.raises(InputError, match=message):
        reduce_integrals(write_folder(tmp_path, **folder))
    assert not (tmp_path / "results").exists()


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(80))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOMB, "CASBRIDGE_MAX_YAML_VALUES"),
        ("[" * 100_000, "nested more than"),
        ("jobs: &loop [*loop]", "no anchor"),
        ("jobs: !!python/object/apply:os.getcwd []", "tag"),
        ("jobs: [\n", "jobs.yaml:2: not valid YAML"),
        ("", "'jobs' is missing"),
    ],
    ids=["aliases", "depth", "cycle", "tag", "syntax", "empty"],
)
def test_hostile_yaml(tmp_path, cli, text, message):
    write_folder(tmp_path).write_text(text)
    run = cli("reduce", tmp_path / "jobs.yaml")
    assert run.status == 2
    assert message in run.err


def test_edited_folders_are_read_or_refused():
    check = runpy.run_path(str(ROOT / "tests" / "fuzz" / "jobs.py"))["check"]
    assert check(b"")
    words = [b"0", b"[]", b"{a: b}", b"''", b"p", b"d", b"1/(s-s)", b'"\\0"', b"k*k", b"\xff"]
    random = Random(0)
    accepted = [check(random.randbytes(2) + random.choice(words)) for _ in range(100)]
    assert 0 < sum(accepted) < 50


@pytest.mark.parametrize("absolute", [False, True])
def test_alt_dir(tmp_path, absolute):
    place = {"alt_dir": str(tmp_path / "job/alt") if absolute else "alt"}
    jobs = [reduce_job(**place), {"kira2math": EXPORT["kira2math"] | place}]
    reduction = reduce_integrals(write_folder(tmp_path / "job", jobs=jobs, list="bub[2,1]"))
    assert reduction.files == (tmp_path / "job/alt/results/bub/kira_list.m",)
    assert not (tmp_path / "job/results").exists()


def test_no_name_or_link_leads_out_of_the_results(tmp_path):
    (tmp_path / "list").write_text("bub[2,1]")
    jobs = [reduce_job(), {"kira2math": {"target": [["bub", "../list"]]}}]
    job = write_folder(tmp_path / "job", jobs=jobs)
    assert reduce_integrals(job).files == (tmp_path / "job/results/bub/kira_..list.m",)
    masters = tmp_path / "job/results/bub/masters"
    masters.unlink()
    masters.symlink_to(tmp_path / "list")
    with pytest.raises(InputError, match="leads out of"):
        reduce_integrals(job)
    assert (tmp_path / "list").read_text() == "bub[2,1]"
