"""Job files: their notations, and the files that they write."""

import pytest

from casbridge import InputError, reduce_integrals
from casbridge.ibp.kira_files.jobs import JobFile

from kira_folders import (
    BUBBLE,
    KITE,
    TWO_POINT,
    family,
    read_rules,
    reduce_job,
    write_folder,
)
from support import same_value

LISTED = {"select_mandatory_list": [["bub", "list"]]}
EXPORT = {"kira2math": {"target": [["bub", "list"]]}}


@pytest.mark.parametrize(
    "text",
    [
        "# integrals\n- [2,1]\n- [1, -1]  # last\n",
        "bub[2,1]\r\nbub[+1,-1]\r\n",
        "{bub[2,\n 1], (* two *) bub[1, - 1]}",
        "bub(2,1);\n[bub,1,-1]",
    ],
)
def test_notations_of_lists(tmp_path, text):
    job = write_folder(tmp_path, jobs=[reduce_job(select_integrals=LISTED)], list=text)
    assert reduce_integrals(job).targets == ("bub[1,-1]", "bub[2,1]")


@pytest.mark.parametrize(
    "seeds",
    [
        {"reduce": [{"topologies": ["bub"], "sectors": ["b11"], "r": 3, "s": 1, "d": 1}]},
        {"reduce": [{"sectors": [3], "r": 3, "s": 0, "d": 1}, {"sectors": [1, 2], "r": 2, "s": 1}]},
        {
            "sector_selection": {"select_recursively": [["bub", 3]]},
            "identities": {"ibp": [{"r": ["t", "t+1"], "s": [0, 1]}]},
        },
        {
            "reduce": [{"r": 5, "s": 3}],
            "select_integrals": {"select_mandatory_recursively": [["bub", 3, 1, 1]]},
        },
    ],
)
def test_notations_of_ranges(tmp_path, seeds):
    targets = reduce_integrals(write_folder(tmp_path, jobs=[{"reduce_sectors": seeds}])).targets
    assert len(targets) == 11
    assert {"bub[1,2]", "bub[-1,2]"} <= set(targets)


def test_binary_sectors_start_with_the_first_propagator(tmp_path):
    jobs = [{"reduce_sectors": {"reduce": [{"sectors": ["b11100"], "r": 3, "s": 0}]}}]
    assert JobFile(write_folder(tmp_path, [KITE], jobs)).reductions[0].seeds[0].sector == 7


def test_names_and_layout_of_exports(tmp_path):
    targets = [["bub", "in/list"], ["bub", 1, 1, 0], {"r": 2, "s": 0}]
    kinds = ["kira2math", "kira2form", "kira2formfill", "kira2file"]
    jobs = [reduce_job(), *({kind: {"target": targets}} for kind in kinds)]
    (tmp_path / "in").mkdir()
    job = write_folder(tmp_path, jobs=jobs, **{"in/list": "bub[2,0] bub[1,0] bub[0,-1]"})
    files = {path.name: path.read_text() for path in reduce_integrals(job).files}
    assert {name.partition(".")[0] for name in files} == {"kira_inlist", "kira_1_1_0", "kira_bub"}
    assert files["kira_inlist.m"] == (
        "{\nbub[0,-1] -> \n + 0\n,\nbub[2,0] -> \n + bub[1,0]*((d-2)/(2*m2))\n}\n"
    )
    assert files["kira_inlist.inc"] == (
        "id bub(0,-1) = \n + 0\n;\n\nid bub(2,0) = \n + bub(1,0)*(num(d-2)*den(2*m2))\n;\n"
    )
    assert files["kira_inlist.h"] == files["kira_inlist.inc"].replace("id ", "Fill ")
    assert files["kira_1_1_0.kira"] == "bub[2,0]*(-1)\nbub[1,0]*((d-2)/(2*m2))\n\n"
    assert (tmp_path / "results/bub/masters.final").read_text() == "bub[1,0] # 1\nbub[1,1] # 3\n"


@pytest.mark.parametrize("unit", ["s", "m"])
def test_reconstruct_mass_gives_the_table_with_all_symbols(tmp_path, unit):
    """With s = 1, the denominator 4 m^2 - s falls into factors that have no dimension."""
    kinematics = TWO_POINT | {"kinematic_invariants": [["s", 2], ["m", 1]]}
    families = [family("bub", ["k", "m^2"], ["k+p", "m^2"])]
    jobs = [reduce_job(), {"kira2math": {"target": [{"r": 4, "s": 2}], "reconstruct_mass": True}}]
    full, restored = (
        read_rules(reduce_integrals(write_folder(tmp_path / name, families, jobs, one)).files[0])
        for name, one in [("a", kinematics), ("b", kinematics | {"symbol_to_replace_by_one": unit})]
    )
    assert full.keys() == restored.keys()
    assert all(same_value(x, restored[name][m]) for name in full for m, x in full[name].items())


def test_reconstruct_mass_with_numbers_in_units_of_the_symbol(tmp_path, caplog):
    def table(name, mass, square, **keys):
        kinematics = TWO_POINT | {"scalarproduct_rules": [[["p", "p"], square]]} | keys
        export = {"kira2math": {"target": [{"r": 4, "s": 2}], "reconstruct_mass": True}}
        families = [family("bub", ["k", "m2"], ["k+p", mass])]
        job = write_folder(tmp_path / name, families, [reduce_job(), export], kinematics)
        return read_rules(reduce_integrals(job).files[0])

    full = table("a", "3/14*m2", "s-m2")
    restored = table("b", "3/14", "s-1", symbol_to_replace_by_one="m2")
    assert all(same_value(x, restored[name][m]) for name in full for m, x in full[name].items())
    assert "in units of m2" in caplog.text


def test_reconstruct_mass_with_light_cone_vectors(tmp_path):
    """Only the propagators show that n and m have no dimension."""
    kinematics = {
        "incoming_momenta": ["n", "m"],
        "kinematic_invariants": [["s", 2], ["w", 1]],
        "scalarproduct_rules": [[["n", "n"], 0], [["m", "m"], 0], [["n", "m"], 2]],
    }
    families = [family("f", ["k", "s"], ["k*n", "w"], ["k*m", "w"])]
    jobs = [reduce_job(), {"kira2math": {"target": [{"r": 4, "s": 1}], "reconstruct_mass": True}}]
    full, restored = (
        read_rules(reduce_integrals(write_folder(tmp_path / name, families, jobs, one)).files[0])
        for name, one in [("a", kinematics), ("b", kinematics | {"symbol_to_replace_by_one": "s"})]
    )
    assert all(same_value(x, restored[name][m]) for name in full for m, x in full[name].items())


def test_reconstruct_mass_may_need_a_root(tmp_path):
    """At s = 1, the momentum p is as long as the velocity v, and two sectors become equal."""
    kinematics = {
        "incoming_momenta": ["v", "p"],
        "kinematic_invariants": [["s", 2]],
        "scalarproduct_rules": [[["v", "v"], 1], [["p", "p"], "s"], [["v", "p"], 0]],
        "symbol_to_replace_by_one": "s",
    }
    jobs = [reduce_job(), {"kira2math": {"target": [{"r": 3, "s": 0}], "reconstruct_mass": True}}]
    job = write_folder(tmp_path, [family("f", ["k", "s"], "k*v", "k*p")], jobs, kinematics)
    assert read_rules(reduce_integrals(job).files[0])["f[1,0,1]"] == {"f[1,1,0]": "(1/s)*s^(1/2)"}


def test_reconstruct_mass_refuses_wrong_dimensions(tmp_path):
    kinematics = TWO_POINT | {
        "kinematic_invariants": [["s", 2], ["m2", 1]],
        "symbol_to_replace_by_one": "s",
    }
    jobs = [reduce_job(), {"kira2math": {"target": [{"r": 3, "s": 0}], "reconstruct_mass": True}}]
    with pytest.raises(InputError, match="reconstruct_mass cannot be done"):
        reduce_integrals(write_folder(tmp_path, jobs=jobs, kinematics=kinematics))


def test_preferred_masters_also_in_a_mapped_sector(tmp_path):
    jobs = [reduce_job(preferred_masters="basis", check_masters=True)]
    reduction = reduce_integrals(write_folder(tmp_path, jobs=jobs, basis="bub[1,2]\nbub[0,2]\n"))
    assert reduction.masters == ("bub[1,2]", "bub[0,2]")
    assert same_value(reduction.rule("bub[1,0]")["bub[0,2]"], "2*m2/(d-2)")


def test_check_masters_fails(tmp_path, cli):
    jobs = [reduce_job(preferred_masters="basis", check_masters=True)]
    run = cli("reduce", write_folder(tmp_path, jobs=jobs, basis="bub[1,2]"))
    assert run.status == 1
    assert "not preferred ones: bub[1,0]" in run.err


@pytest.mark.parametrize(("ordering", "master"), [(1, "sun[1,1,1,-1,0]"), (2, "sun[1,1,2,0,0]")])
def test_orderings_prefer_numerators_or_dots(tmp_path, ordering, master):
    sunrise = family("sun", ["k1", "m2"], "k2", "k1+k2+p", "k1+p", "k2+p", top_level_sectors=[7])
    job = write_folder(tmp_path, [sunrise], [reduce_job(5, 2, integral_ordering=ordering)])
    assert reduce_integrals(job, masters_only=True).masters == ("sun[1,1,1,0,0]", master)


def test_permutation_chooses_among_equal_sectors(tmp_path):
    job = write_folder(tmp_path, [BUBBLE | {"permutation": [2, 1]}])
    assert reduce_integrals(job).masters == ("bub[0,1]", "bub[1,1]")


def test_extra_relations(tmp_path):
    jobs = [reduce_job(extra_relations="extra")]
    reduction = reduce_integrals(
        write_folder(tmp_path, jobs=jobs, extra="bub[1,1]*(s)\nbub[0,1]*(2-d)")
    )
    assert reduction.masters == ("bub[1,0]",)
    assert same_value(reduction.rule("bub[1,1]")["bub[1,0]"], "(d-2)/s")


def test_unreduced_targets_are_listed_with_seeds_that_suffice(tmp_path, caplog):
    def run(*more):
        keys = {"reduce": [{"r": 2, "s": 0}, *more], "select_integrals": LISTED}
        job = write_folder(tmp_path, jobs=[{"reduce_sectors": keys}], list="bub[2,1] bub[4,1]")
        return reduce_integrals(job)

    assert run().unreduced == ("bub[4,1]",)
    assert (tmp_path / "results/unreduced.txt").read_text() == "bub[4,1]\n"
    assert "- {topologies: [bub], sectors: [3], r: 5, s: 0}" in caplog.text
    assert run({"topologies": ["bub"], "sectors": [3], "r": 5, "s": 0}).unreduced == ()
    assert not (tmp_path / "results/unreduced.txt").exists()


def test_automatic_seeds(tmp_path):
    jobs = [{"reduce_sectors": {"reduce_automatic": True, "select_integrals": LISTED}}]
    reduction = reduce_integrals(write_folder(tmp_path, jobs=jobs, list="bub[7,3] bub[-5,1]"))
    assert reduction.masters == ("bub[1,0]", "bub[1,1]")


def test_an_export_beyond_the_seeds_is_named(tmp_path, caplog):
    job = write_folder(tmp_path, jobs=[reduce_job(), EXPORT], list="bub[2,1] bub[9,1]")
    reduction = reduce_integrals(job)
    assert list(read_rules(reduction.files[0])) == ["bub[2,1]"]
    assert reduction.unreduced == ("bub[9,1]",)
    assert "r: 10" in caplog.text


def test_keys_of_kiras_own_workings_are_noted(tmp_path, caplog):
    keys = {"run_initiate": True, "run_firefly": True, "truncate_sp": [{"l": 3}]}
    assert reduce_integrals(write_folder(tmp_path, jobs=[reduce_job(**keys)])).rule("bub[2,1]")
    assert "truncate_sp: ignored" in caplog.text
    assert "run_firefly" not in caplog.text


def test_unsupported_keys_may_be_turned_off(tmp_path):
    jobs = [reduce_job(generate_input=False, select_masters_reduction=[])]
    job = write_folder(tmp_path, [BUBBLE | {"symbolic_ibp": []}], jobs)
    assert reduce_integrals(job).masters == ("bub[1,0]", "bub[1,1]")


def test_symmetries_alone_need_no_bound_on_the_seeds(tmp_path):
    reduce_integrals(write_folder(tmp_path, [KITE], [reduce_job(100, 100, run_symmetries=True)]))
    assert "31 5\n" in (tmp_path / "sectormappings/kite/nonTrivialSector").read_text()


def test_the_symbol_that_is_one_need_not_be_an_invariant(tmp_path, caplog):
    kinematics = TWO_POINT | {"kinematic_invariants": [["s", 2]], "symbol_to_replace_by_one": "m2"}
    reduction = reduce_integrals(write_folder(tmp_path, kinematics=kinematics))
    assert reduction.rule("bub[2,0]") == {"bub[1,0]": "(d-2)/2"}
    assert "m2 is not in kinematic_invariants" in caplog.text


def test_config_in_the_working_directory(tmp_path, monkeypatch):
    (tmp_path / "jobs").mkdir()
    write_folder(tmp_path).rename(tmp_path / "jobs/one.yaml")
    monkeypatch.chdir(tmp_path)
    reduce_integrals("jobs/one.yaml")
    assert (tmp_path / "results/bub/masters").exists()


def test_yaml_scalars_are_text(tmp_path):
    job = write_folder(tmp_path, [family("on", ["k", "no"], ["k+p", "no"])])
    (tmp_path / "config/kinematics.yaml").write_text(
        "kinematics:\n incoming_momenta:\t[p]\n outgoing_momenta:\n"
        " kinematic_invariants: [[no, &two 2], [y, *two]]\n scalarproduct_rules: [[[p, p], 0.5*y]]"
    )
    assert reduce_integrals(job).variables == ("no", "y", "d")
