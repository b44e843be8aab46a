"""Where Kira does something that its manual does not spell out, casbridge does the same."""

import shutil
import subprocess
from fractions import Fraction

import pytest

from casbridge import InputError, reduce_integrals
from casbridge.ibp.kira_files.jobs import JobFile

from kira_folders import (
    BUBBLE,
    at,
    export_job,
    family,
    listing,
    read_rules,
    reduce_job,
    write_folder,
)
from support import need_engine, real_input

SUNRISE = family("sun", ["k1", "m2"], "k2", "k1+k2+p", "k1+p", "k2+p", top_level_sectors=[7])
OTHER = family("two", ["k+p", "m2"], "k")
PLAIN = ("bub[1,0]", "bub[1,1]")


def test_the_subsectors_of_a_zero_sector_are_not_zero(tmp_path):
    reduction = reduce_integrals(write_folder(tmp_path, [BUBBLE | {"zero_sectors": [3]}]))
    assert reduction.rule("bub[2,0]") == {"bub[1,0]": "(d-2)/(2*m2)"}
    assert reduction.rule("bub[2,1]") == {}
    assert (tmp_path / "sectormappings/bub/trivialsector").read_text() == "0,3"


def test_a_preferred_master_beyond_the_seeds_is_seeded(tmp_path):
    jobs = [reduce_job(3, 1, preferred_masters="basis", select_integrals=listing("list"))]
    job = write_folder(tmp_path, jobs=jobs, basis="bub[3,3]\nbub[1,0]", list="bub[2,1]")
    assert reduce_integrals(job).masters == ("bub[3,3]", "bub[1,0]")


def test_the_terms_of_a_preferred_sum_are_seeded(tmp_path):
    jobs = [reduce_job(3, 1, preferred_masters="basis")]
    job = write_folder(tmp_path, jobs=jobs, basis="bub[3,3]*(s)\nbub[1,1]*(1)")
    assert reduce_integrals(job).masters == ("BASISLC[1]", "bub[1,0]")


def test_a_preferred_master_of_an_earlier_family_is_seeded(tmp_path):
    seeds = {"topologies": ["two"], "r": 3, "s": 1}
    jobs = [{"reduce_sectors": {"reduce": [seeds], "preferred_masters": "basis"}}]
    job = write_folder(tmp_path, [BUBBLE, OTHER], jobs, basis="bub[0,6]")
    assert reduce_integrals(job).masters == ("bub[0,6]", "two[1,1]")


def test_a_preferred_master_that_is_not_used_is_named(tmp_path, caplog):
    job = write_folder(tmp_path, jobs=[reduce_job(preferred_masters="b")], b="bub[2,0] bub[3,0]")
    assert reduce_integrals(job).masters == ("bub[2,0]", "bub[1,1]")
    assert "not among the masters: bub[3,0]" in caplog.text


def test_exports_come_after_all_reductions(tmp_path):
    jobs = [
        reduce_job(select_integrals=listing("a")),
        export_job("b"),
        reduce_job(6, 2, select_integrals=listing("b")),
    ]
    reduction = reduce_integrals(write_folder(tmp_path, jobs=jobs, a="bub[2,1]", b="bub[3,3]"))
    assert list(read_rules(reduction.files[0])) == ["bub[3,3]"]
    assert not reduction.unreduced


@pytest.mark.parametrize(
    "selection",
    [
        {"select_mandatory_list": ["list"]},
        {"select_mandatory_list": "list"},
        {"select_mandatory_list": [["bub", "list", "more"]]},
        {"select_mandatory_list": [["old", "list"]]},
        {"select_mandatory_recursively": [["old", 3, 0, 0]]},
        {"select_mandatory_recursively": [{"topologies": ["bub"], "sectors": [1], "r": 2}]},
    ],
)
def test_a_selection_that_kira_skips_leaves_all_seeds(tmp_path, caplog, selection):
    job = write_folder(tmp_path, jobs=[reduce_job(select_integrals=selection)], list="bub[2,1]")
    assert "bub[2,2]" in reduce_integrals(job).targets
    assert "ignored, as in Kira" in caplog.text


def test_a_family_without_a_selection_has_all_its_seeds_reduced(tmp_path, caplog):
    jobs = [reduce_job(select_integrals={"select_mandatory_list": [["bub", "list"]]})]
    reduction = reduce_integrals(write_folder(tmp_path, [BUBBLE, OTHER], jobs, list="bub[2,1]"))
    assert {"bub[2,1]", "two[2,2]"} <= set(reduction.targets)
    assert "bub[2,2]" not in reduction.targets
    assert "names nothing of two" in caplog.text


def test_a_folder_keeps_its_ordering(tmp_path):
    def masters(**keys):
        job = write_folder(tmp_path, [SUNRISE], [reduce_job(5, 2, run_initiate=True, **keys)])
        return reduce_integrals(job).masters

    assert masters(integral_ordering=2) == masters() == ("sun[1,1,1,0,0]", "sun[1,1,2,0,0]")


def test_a_folder_keeps_its_preferred_masters_until_a_job_gives_others(tmp_path, caplog):
    def masters(**keys):
        job = write_folder(tmp_path, jobs=[reduce_job(**keys)], basis="bub[2,0]", empty="")
        return reduce_integrals(job).masters

    assert masters(preferred_masters="basis") == masters() == ("bub[2,0]", "bub[1,1]")
    assert (tmp_path / "results/preferredMasters").read_text() == "bub[2,0]"
    assert masters(preferred_masters="empty") == masters() == PLAIN
    assert "Kira would not" in caplog.text


def test_the_preferred_masters_of_a_folder_in_which_kira_has_run(tmp_path):
    (tmp_path / "results").mkdir()
    job = write_folder(tmp_path, **{"results/preferredMasters": "bub[2,0]\n"})
    assert reduce_integrals(job).masters == ("bub[2,0]", "bub[1,1]")


@pytest.mark.parametrize(
    ("keys", "notice"),
    [
        ({"sector": [1]}, "did you mean 'sectors'"),
        ({"topologies": ["bub", "old"]}, "there is no family 'old'"),
        ({"sectors": 1}, r"write [1]"),
        ({"topologies": "old"}, r"write [old]"),
    ],
)
def test_what_kira_skips_in_a_range(tmp_path, caplog, keys, notice):
    jobs = [{"reduce_sectors": {"reduce": [{"r": 4, "s": 2} | keys]}}]
    assert reduce_integrals(write_folder(tmp_path, jobs=jobs)).masters == PLAIN
    assert notice in caplog.text


def test_a_range_of_unknown_families_is_not_one_of_all_families(tmp_path):
    ranges = [{"topologies": ["old"], "r": 6, "s": 2}, {"r": 3, "s": 0}]
    file = JobFile(write_folder(tmp_path, jobs=[{"reduce_sectors": {"reduce": ranges}}]))
    assert [one.r for one in file.reductions[0].seeds] == [3]


def test_unknown_jobs_exports_and_outer_keys_are_skipped(tmp_path, caplog):
    exports = {"kira2math": {"target": [["old", "list"], ["bub", "list"], ["bub", 3, 1]]}}
    longer = BUBBLE | {"propagators": [["k", "m2", "a comment"], ["k+p", "m2"]]}
    jobs = [reduce_job(run_triangular="later"), {"kira2mat": {}}, exports]
    job = write_folder(tmp_path, [longer], jobs, list="bub[2,1]")
    for path in (job, *tmp_path.glob("config/*")):
        path.write_text(path.read_text() + "author: me\n")
    assert [path.name for path in reduce_integrals(job).files] == ["kira_list.m"]
    assert caplog.text.count("author: ignored, as in Kira") == 3
    assert "did you mean 'kira2math'" in caplog.text


def test_run_initiate_masters_stops_at_the_masters(tmp_path):
    job = write_folder(tmp_path, jobs=[reduce_job(run_initiate="masters", run_firefly=True)])
    assert reduce_integrals(job).masters == PLAIN
    assert not (tmp_path / "results/bub/masters.final").exists()


def test_form_exports_have_one_num_and_one_den(tmp_path):
    jobs = [reduce_job(), export_job("list", kind="kira2form")]
    reduction = reduce_integrals(write_folder(tmp_path, jobs=jobs, list="bub[2,1] bub[1,-1]"))
    rules = read_rules(reduction.files[0])
    assert rules["bub[1,-1]"] == {"bub[1,0]": "s"}
    assert rules["bub[2,1]"] == {
        "bub[1,1]": "num(-d+3)*den(s-4*m2)",
        "bub[1,0]": "num(d-2)*den(2*m2*(s-4*m2))",
    }


@pytest.mark.parametrize("ordering", [1, 2])
def test_the_ordering_on_the_command_line(tmp_path, cli, ordering):
    job = write_folder(tmp_path, [SUNRISE], [reduce_job(5, 2, run_initiate=True)])
    run = cli("reduce", job, f"--integral_ordering={ordering}")
    assert run.out.split()[1] == {1: "sun[1,1,1,-1,0]", 2: "sun[1,1,2,0,0]"}[ordering]


def test_two_orderings_are_refused(tmp_path):
    job = write_folder(tmp_path, jobs=[reduce_job(integral_ordering=2)])
    with pytest.raises(InputError, match="differs from the option"):
        reduce_integrals(job, integral_ordering=3)


@pytest.mark.parametrize(
    ("name", "masters"),
    [
        ("export-between", PLAIN),
        ("form-num", PLAIN),
        ("initiate-input", PLAIN),
        ("ordering-remembered", ("bub[1,1,0,0,0]", "bub[1,1,1,0,0]", "bub[1,1,2,0,0]")),
        ("preferred-beyond-seeds", ("bub[3,3]", "bub[1,0]")),
        ("preferred-other-sector", ("bub[0,6]", "two[1,1]")),
        ("preferred-remembered", ("bub[2,1]", "bub[2,0]")),
        ("scalar-list", PLAIN),
        ("unknown-family-in-range", PLAIN),
        ("unknown-key-in-range", PLAIN),
        ("zero-sectors", ("bub[1,0]",)),
    ],
)
def test_the_folders_of_known_differences(tmp_path, name, masters):
    original = real_input(f"kira-jobs/differences/{name}")
    folder = shutil.copytree(original, tmp_path / name, copy_function=shutil.copyfile)
    for path in (folder, folder / "config"):
        path.chmod(0o755)
    for job in sorted(folder.glob("*.yaml"), key=lambda path: path.name != "jobs.yaml"):
        reduction = reduce_integrals(job)
        assert set(reduction.masters) == set(masters)
        assert not reduction.unreduced
        assert all(read_rules(path) for path in reduction.files)


def test_the_preferred_masters_also_hold_with_set_value(tmp_path):
    reduce_integrals(write_folder(tmp_path, jobs=[reduce_job(preferred_masters="b")], b="bub[2,0]"))
    for values in ({"m2": 3}, {}):
        assert "bub[2,0]" in reduce_integrals(write_folder(tmp_path), set_value=values).masters


@pytest.mark.parametrize("series", [None, "eps:1"])
def test_form_matches_num_and_den_as_in_kiras_files(tmp_path, series):
    need_engine("form")
    jobs = [reduce_job(), export_job("list", kind="kira2form")]
    reduction = reduce_integrals(write_folder(tmp_path, jobs=jobs, list="bub[3,1]"), series=series)
    (tmp_path / "use.frm").write_text(
        "Symbols s, m2, d, eps, x, y;\nCFunctions bub, num, den;\nLocal F = bub(3,1);\n"
        "#include results/bub/kira_list.inc\nid bub(?a) = 1;\n"
        "Multiply replace_(s, 2, m2, 3, d, 7, eps, 5);\nid num(x?)*den(y?) = x/y;\nPrint;\n.end\n"
    )
    form = subprocess.run(["form", "-q", "use.frm"], cwd=tmp_path, capture_output=True, text=True)
    point = {name: Fraction(x) for name, x in {"s": 2, "m2": 3, "d": 7, "eps": 5}.items()}
    expected = sum(at(text, **point) for text in reduction.rule("bub[3,1]").values())
    assert Fraction("".join(form.stdout.split()).partition("F=")[2].rstrip(";")) == expected
