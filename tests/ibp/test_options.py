"""`--set_value`, `--series`, `--shrink`, and reductions as ordinary values."""

import copy
import pickle
import shutil
from fractions import Fraction

import pytest
import sympy

from casbridge import reduce_integrals
from casbridge.ibp import database, reduction, table

from kira_folders import (
    BOX,
    FOUR_POINT,
    TWO_POINT,
    export_job,
    read_rules,
    reduce_job,
    rules_of,
    values_of,
    write_folder,
)

SOLVERS = ["exact", "modular"]
EXPORT = {"kira2math": {"target": [{"r": 5, "s": 1}]}}
S, M2, D = Fraction(7, 3), Fraction(5, 11), Fraction(337, 100)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return rules_of(reduce_integrals(write_folder(tmp_path_factory.mktemp("plain"))))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("values", "point"),
    [
        ({"m2": M2}, {"s": S}),
        ({"m2": "5/11", "s": "7/3", "d": "3.37"}, {"unused": 0}),
        ({"m2": "15/77*s", "d": "4-2*eps"}, {"s": S, "eps": (4 - D) / 2, "d": None}),
    ],
)
def test_set_value(tmp_path, plain, values, point, solver):
    given = reduce_integrals(write_folder(tmp_path), set_value=values, solver=solver)
    assert values_of(rules_of(given), **point) == values_of(plain, s=S, m2=M2, d=D)


def test_a_value_may_make_sectors_vanish(tmp_path, cli):
    assert cli("reduce", write_folder(tmp_path), "--set_value=m2=0").out == "bub[1,1]\n"


def test_a_value_for_no_variable_is_named(tmp_path, caplog):
    reduce_integrals(write_folder(tmp_path), set_value={"m": 1, "s": 1})
    assert caplog.text.count("is ignored") == caplog.text.count("m is ignored") == 1


def test_runs_with_other_values_stay_in_the_folder(tmp_path, monkeypatch):
    job = write_folder(tmp_path)
    choices = [{}, {"m2": 1}, {"d": 5}]
    first = [reduce_integrals(job, set_value=one).rule("bub[2,0]") for one in choices]
    assert [one["bub[1,0]"] for one in first] == ["(d-2)/(2*m2)", "(d-2)/2", "3/(2*m2)"]
    monkeypatch.delattr(reduction, "solve")
    assert [reduce_integrals(job, set_value=one).rule("bub[2,0]") for one in choices] == first


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set_value", "m2"], "takes NAME=VALUE"),
        (["--set_value", "m2=1", "--set_value", "m2=2"], "twice"),
        (["--set_value", "m2=m2+1"], "which is also set"),
        (["--set_value", "m2=(1"], "never closed"),
        (["--set_value", "m2=p"], "both a momentum and a variable"),
        (["--set_value", "s=2"], "set to 1 here"),
        (["--integral_ordering", "9"], "from 1 to 8"),
        (["--series", "eps"], "such as eps:0"),
        (["--series", "m2:1"], "m2 is taken"),
        (["--series", "eps:1", "--set_value", "d=4"], "sets d itself"),
        (["--series", "eps:1", "--masters-only"], "no table"),
        (["--inline"], "options of shrink"),
    ],
)
def test_faulty_options(tmp_path, cli, arguments, message):
    job = write_folder(tmp_path, kinematics=TWO_POINT | {"symbol_to_replace_by_one": "s"})
    run = cli("reduce", job, *arguments)
    assert (run.status, message in run.err) == (2, True), run.err
    assert not (tmp_path / "results").exists()


def box_job(folder, *exports, **files):
    return write_folder(folder, [BOX], [reduce_job(5, 1), *exports], FOUR_POINT, **files)


@pytest.mark.parametrize("order", [-1, 1])
@pytest.mark.parametrize("way", [*SOLVERS, "from the finished table"])
def test_series_against_sympy(tmp_path, way, order):
    target, eps = "box[1,1,1,-1]", sympy.Symbol("ep")
    exact = reduce_integrals(box_job(tmp_path / "exact")).rule(target)
    folder, solver = (tmp_path, way) if way in SOLVERS else (tmp_path / "exact", "auto")
    job = box_job(folder, export_job("list"), list=target)
    expanded = reduce_integrals(job, series=f"ep:{order}", solver=solver)
    assert read_rules(expanded.files[0]) == {target: expanded.rule(target)}
    assert expanded.rule(target)
    for master, text in exact.items():
        expected = sympy.sympify(text).subs("d", 4 - 2 * eps).series(eps, 0, order + 1).removeO()
        assert sympy.cancel(sympy.sympify(expanded.rule(target).get(master, 0)) - expected) == 0
    assert reduce_integrals(job).rule(target) == exact


@pytest.mark.parametrize("kind", ["kira2math", "kira2form"])
def test_shrink_writes_a_shorter_file_of_the_same_value(tmp_path, cli, kind):
    job = box_job(tmp_path, {kind: EXPORT["kira2math"]})
    (path,) = reduce_integrals(job).files
    plain = path.rename(tmp_path / path.name)
    assert cli("reduce", job, "--shrink", "--jobs", 1).status == 0
    assert len(path.read_text()) < len(plain.read_text())
    assert cli("check", plain, path).status == 0


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_reduction_is_copied_without_its_folder(tmp_path, clone):
    original = reduce_integrals(box_job(tmp_path / "job", EXPORT))
    shutil.rmtree(tmp_path / "job")
    twin = clone(original)
    assert (twin.masters, twin.files, twin.variables) == (
        original.masters,
        original.files,
        ("t", "d"),
    )
    assert rules_of(twin) == rules_of(original)
    assert twin.rule("box[1,0,0,0]") == {}
    boxes = (one.black_box("box[2,1,1,1]")((3, 11), None) for one in (twin, original))
    assert next(boxes) == next(boxes)


def test_a_table_that_is_too_large_for_memory(tmp_path, monkeypatch):
    expected = reduce_integrals(box_job(tmp_path / "small", EXPORT))
    monkeypatch.setattr(table, "_MOST_BYTES_IN_MEMORY", 100)
    monkeypatch.setattr(database, "_BLOCK_BYTES", 7)
    spooled = reduce_integrals(box_job(tmp_path, EXPORT))
    assert spooled.files[0].read_text() == expected.files[0].read_text()
    assert rules_of(pickle.loads(pickle.dumps(spooled))) == rules_of(expected)
