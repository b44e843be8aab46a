"""User-defined systems, amplitudes, and the folder `input_kira`."""

import gzip
from fractions import Fraction

import pytest
import yaml

from casbridge import InputError, reduce_integrals

from kira_folders import (
    BUBBLE,
    at,
    export_job,
    listing,
    read_rules,
    reduce_job,
    rules_of,
    values_of,
    write_folder,
)

SOLVERS = ["exact", "modular"]
POINT = {"s": Fraction(7, 3), "m2": Fraction(5, 11), "d": Fraction(337, 100)}
NUMBERED = "7*(2)\n3*(-x)\n0*(-1)\n\n# twice\n7*(4)\n3*(-2*x)\n0*(-2)\n\n\n3 * (y+1)\n1*(-1/2)\n"
AMPLITUDES = "bub[2,1]*(s/(d-3))\nbub[0,0]*(7)\nbub[1,3]*(m2^50)\n\nbub[2,1]*(1)\nbub[1,2]*(-1)\n"


def system_job(source, **keys):
    return {"reduce_user_defined_system": {"input_system": source, **keys}}


def without_config(folder, jobs, **files):
    for name, text in {"jobs.yaml": yaml.safe_dump({"jobs": jobs}), **files}.items():
        (folder / name).write_text(text)
    return folder / "jobs.yaml"


def test_run_initiate_input_writes_true_equations(tmp_path):
    plain = reduce_integrals(write_folder(tmp_path / "plain", jobs=[reduce_job(6, 3)]))
    jobs = [reduce_job(run_initiate="input", select_integrals=listing("list"))]
    job = write_folder(tmp_path, jobs=jobs, list="bub[2,2] bub[2,0]")
    reduce_integrals(job)
    reduce_integrals(job)
    files = sorted((tmp_path / "input_kira/bub").iterdir())
    assert [path.name for path in files] == [f"SYSTEM_bub_000000000{n}.kira.gz" for n in (1, 2, 3)]
    assert not (tmp_path / "results/bub/masters.final").exists()
    text = "".join(gzip.decompress(path.read_bytes()).decode() for path in files)
    for equation in text.strip().split("\n\n"):
        terms = [line.split("*", 1) for line in equation.split("\n")]
        for master in plain.masters:
            parts = (at(f"{x}*({plain.rule(one).get(master, 0)})", **POINT) for one, x in terms)
            assert sum(parts) == 0


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("config", [True, False])
def test_a_written_system_gives_the_same_table(tmp_path, config, solver):
    plain = rules_of(reduce_integrals(write_folder(tmp_path / "plain")))
    source = {"files": ["input_kira/bub"], "config": config, "otf": True}
    jobs = [
        system_job(source, select_integrals=listing("list")),
        reduce_job(generate_input={"level": 0}),
        export_job("list"),
    ]
    job = write_folder(
        tmp_path, jobs=jobs, list="bub[2,2] bub[-2,1] bub[0,0]"[: 99 if config else 18]
    )
    reduction = reduce_integrals(job, solver=solver)
    rules = values_of(read_rules(reduction.files[0]))
    assert rules.pop("bub[0,0]", {}) == {}
    assert rules == values_of({name: plain[name] for name in ("bub[2,2]", "bub[-2,1]")})
    box = reduction.black_box("bub[2,2]", "bub[1,1]")
    assert box([POINT[name] for name in reduction.variables], None) == rules["bub[2,2]"]["bub[1,1]"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_numbered_unknowns_need_no_config(tmp_path, solver):
    jobs = [system_job("system.kira", select_integrals=listing("list"))]
    job = without_config(tmp_path, jobs, list="7\n", **{"system.kira": NUMBERED})
    reduction = reduce_integrals(job, solver=solver)
    assert reduction.variables == ("x", "y", "d")
    assert reduction.rule("7") == {"Tuserweight[1]": "x/(4*(y+1))", "Tuserweight[0]": "1/2"}
    assert (tmp_path / "results/Tuserweight/masters").read_text() == "0 # 0\n1 # 1\n"
    later = without_config(tmp_path, [export_job("list", kind="kira2file"), export_job("list")])
    plain, mathematica = reduce_integrals(later).files
    assert plain.read_text() == "7*(-1)\n1*(x/(4*(y+1)))\n0*(1/2)\n\n"
    assert read_rules(mathematica) == {"Tuserweight[7]": reduction.rule("7")}


def test_a_system_with_preferred_masters_a_value_and_no_selection(tmp_path):
    system = "f[2,1]*(a)\ng[1]*(-1)\n\nf[2,1]*(1)\nf[1,1]*(-b)\n"
    job = without_config(tmp_path, [system_job("eqs", preferred_masters="b")], eqs=system, b="g[1]")
    assert rules_of(reduce_integrals(job, set_value={"a": 3})) == {
        "g[1]": {"g[1]": "1"},
        "f[1,1]": {"g[1]": "1/(3*b)"},
        "f[2,1]": {"g[1]": "1/3"},
    }


def test_a_changed_system_is_solved_again(tmp_path):
    for number in "23":
        job = without_config(tmp_path, [system_job("eqs")], eqs=f"1*(1)\n0*(-{number})")
        assert reduce_integrals(job).rule("1") == {"Tuserweight[0]": number}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("way", ["at once", "as a system"])
def test_amplitudes(tmp_path, way, solver):
    plain = values_of(rules_of(reduce_integrals(write_folder(tmp_path / "plain"))), **POINT)
    jobs = [reduce_job(amplitude_translate=["amplitudes"]), export_job("list")]
    if way == "as a system":
        names = (f"input_kira/amplitude_1844674407370955161{n}" for n in (4, 3))
        jobs[0]["reduce_sectors"]["generate_input"] = True
        jobs += [
            system_job({"files": ["input_kira/bub", *names]}, select_integrals=listing("list"))
        ]
    files = {"amplitudes": AMPLITUDES, "list": "FORMFACTOR[1]\n18446744073709551613\n"}
    reduction = reduce_integrals(write_folder(tmp_path, jobs=jobs, **files), solver=solver)
    first, second = (at(text, **POINT) for text in ("s/(d-3)", "m2^50"))
    assert values_of(read_rules(reduction.files[0]), **POINT) == {
        "FORMFACTOR[1]": {
            master: first * plain["bub[2,1]"][master] + second * plain["bub[1,3]"][master]
            for master in ("bub[1,0]", "bub[1,1]")
        },
        "FORMFACTOR[2]": {},
    }


def test_amplitudes_keep_their_numbers_in_a_folder(tmp_path):
    for name in "aba":
        jobs = [reduce_job(amplitude_translate=[name], run_initiate=True)]
        reduce_integrals(write_folder(tmp_path, jobs=jobs, a="bub[2,1]*(s)", b="bub[2,0]*(1)"))
    index = (tmp_path / "input_kira/amplitude").read_text()
    assert index == "18446744073709551614 a 0\n18446744073709551613 b 0\n"
    second = (tmp_path / "input_kira/amplitude_18446744073709551613").read_text()
    assert second == "FORMFACTOR[2]*(-1)\nbub[2,0]*(1)\n\n"


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("", "there are no equations"),
        ("f[1]*(1)\nf[2]", r"eqs:2: expected integral\*"),
        ("f[1]*(1)\n\nf[2,1]*(1)", r"eqs:3: f\[2,1\] has 2 indices"),
        ("f[1]*(1)\n3*(1)", "eqs:2: .*both numbered unknowns and integrals"),
        ("f[1]*(1+)", "eqs:1: in"),
        ("f[1]*(1/(x-x))", "eqs:1: .*zero"),
        ("f[1]*(Log[x])", "eqs:1: .*is not a name"),
    ],
)
def test_faults_in_a_system(tmp_path, system, message):
    with pytest.raises(InputError, match=message):
        reduce_integrals(write_folder(tmp_path, [BUBBLE], [system_job("eqs")], eqs=system))


def test_an_amplitude_that_no_file_gives(tmp_path):
    jobs = [reduce_job(select_integrals=listing("list"))]
    with pytest.raises(InputError, match="amplitude_translate does not give it"):
        reduce_integrals(write_folder(tmp_path, jobs=jobs, list="FORMFACTOR[1]"))


def test_integrals_are_no_targets_of_a_system_in_weight_notation(tmp_path):
    jobs = [system_job("eqs", select_integrals=listing("list"))]
    with pytest.raises(InputError, match="weight_notation: false"):
        reduce_integrals(write_folder(tmp_path, jobs=jobs, eqs=NUMBERED, list="bub[2,1]"))
