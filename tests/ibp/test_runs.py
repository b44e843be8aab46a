"""Whole runs: the database, the check, workers, `--apart`, and the black box."""

import sqlite3
import subprocess
from contextlib import closing
from fractions import Fraction

import pytest

from casbridge import InputError, VerificationError, reconstruct, reduce_integrals
from casbridge.ibp.database import Database, Run, packed, unpacked
from casbridge.ibp.solvers import exact

from kira_folders import (
    BOX,
    BUBBLE,
    FOUR_POINT,
    at,
    copy_example,
    listing,
    read_rules,
    reduce_job,
    rules_of,
    write_folder,
)
from support import COMMAND, need_engine, run_process, same_value, wait_until

EXPORT = {"kira2math": {"target": [{"r": 4, "s": 2}]}}


def box_job(folder):
    return write_folder(folder, [BOX], [reduce_job(6, 2)], FOUR_POINT)


def test_a_later_job_may_hold_only_exports(tmp_path):
    first = reduce_integrals(write_folder(tmp_path))
    later = reduce_integrals(write_folder(tmp_path, jobs=[EXPORT]))
    assert later.masters == first.masters
    assert read_rules(later.files[0])["bub[2,2]"] == first.rule("bub[2,2]")


def test_reductions_of_several_jobs_add_up(tmp_path):
    for name in ("one", "two"):
        selection = {"select_mandatory_list": [[name]]}
        jobs = [reduce_job(select_integrals=selection)]
        reduce_integrals(write_folder(tmp_path, jobs=jobs, one="bub[2,1]", two="bub[3,1]"))
    later = reduce_integrals(write_folder(tmp_path, jobs=[EXPORT]))
    assert list(read_rules(later.files[0])) == ["bub[2,1]", "bub[3,1]"]


@pytest.mark.parametrize("second", ["bub[2,1] bub[4,1]", "bub[4,1]"])
def test_more_seeds_replace_what_an_earlier_run_left_unreduced(tmp_path, second):
    few = reduce_job(2, 0, select_integrals=listing("one"))
    more = reduce_job(5, 1, select_integrals=listing("two"))
    for jobs in ([few, more], [{"kira2math": {"target": [["one"]]}}]):
        job = write_folder(tmp_path, jobs=jobs, one="bub[2,1] bub[4,1]", two=second)
        reduction = reduce_integrals(job)
        assert (reduction.masters, reduction.unreduced) == (("bub[1,0]", "bub[1,1]"), ())
        assert not (tmp_path / "results/unreduced.txt").exists()


def test_an_interrupted_run_resumes(tmp_path, monkeypatch, caplog):
    expected = rules_of(reduce_integrals(box_job(tmp_path / "whole"), jobs=1))
    put_column, stored = Run.put_column, []

    def interrupting(self, master, data):
        put_column(self, master, data)
        stored.append(master)
        if len(stored) == 2:
            raise KeyboardInterrupt

    caplog.set_level("INFO", "casbridge")
    monkeypatch.setattr(Run, "put_column", interrupting)
    with pytest.raises(KeyboardInterrupt):
        reduce_integrals(box_job(tmp_path), jobs=1)
    monkeypatch.delattr(exact, "PolynomialTriangle")
    assert rules_of(reduce_integrals(box_job(tmp_path), jobs=1)) == expected
    assert "resuming" in caplog.text
    assert len(stored) == len(set(stored)) == 3
    monkeypatch.delattr(exact, "solve")
    assert rules_of(reduce_integrals(box_job(tmp_path))) == expected


def test_a_changed_config_is_noticed(tmp_path, caplog):
    before = reduce_integrals(write_folder(tmp_path)).rule("bub[2,0]")
    heavier = BUBBLE | {"propagators": [["k", "2*m2"], ["k+p", "2*m2"]]}
    with pytest.raises(InputError, match="no finished reduction of the present config"):
        reduce_integrals(write_folder(tmp_path, [heavier], [EXPORT]))
    assert reduce_integrals(write_folder(tmp_path, jobs=[EXPORT])).rule("bub[2,0]") == before
    after = reduce_integrals(write_folder(tmp_path, [heavier])).rule("bub[2,0]")
    assert same_value(f"2*{after['bub[1,0]']}", before["bub[1,0]"])
    assert "the job has changed" in caplog.text


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("UPDATE item SET value = x'00' WHERE key LIKE '%column%'", "casbridge.db is damaged"),
        ("DROP TABLE item", "casbridge.db is damaged"),
        ("DELETE FROM item WHERE key LIKE '%column%'", "casbridge.db is damaged"),
        ("UPDATE about SET version = 2", "format version 2"),
    ],
)
def test_a_damaged_or_newer_database_is_named(tmp_path, statement, message):
    reduce_integrals(write_folder(tmp_path))
    with closing(sqlite3.connect(tmp_path / "results/casbridge.db")) as database, database:
        database.execute(statement)
    with pytest.raises(InputError, match=message):
        reduce_integrals(tmp_path / "jobs.yaml")


def test_a_second_run_in_the_folder_is_turned_away(tmp_path):
    job = write_folder(tmp_path)
    expected = rules_of(reduce_integrals(job))
    with Database(tmp_path / "results/casbridge.db"):
        second = run_process("reduce", job)
    assert second.status == 1
    assert "in use by another run" in second.err
    assert rules_of(reduce_integrals(job)) == expected


@pytest.mark.parametrize("fault", ["wrong", "missing"])
def test_a_wrong_table_is_discarded(tmp_path, monkeypatch, fault):
    column = exact.BackSubstitution.column

    def faulty(self, master, pivots, wanted, describe):
        *others, (last, solved) = column(self, master, pivots, wanted, lambda solved: solved)
        wrong = last, solved._replace(numerator=2 * solved.numerator)
        return [(w, describe(x)) for w, x in ([*others, wrong] if fault == "wrong" else others)]

    job = write_folder(tmp_path, jobs=[reduce_job(), EXPORT])
    with monkeypatch.context() as patch:
        patch.setattr(exact.BackSubstitution, "column", faulty)
        with pytest.raises(VerificationError):
            reduce_integrals(job, jobs=1)
    assert [path.name for path in (tmp_path / "results/bub").iterdir()] == ["masters"]
    assert reduce_integrals(job).files


def test_workers_give_the_same_table(tmp_path, monkeypatch):
    monkeypatch.setattr(exact, "_STEPS_WORTH_FORKING", 0)
    one, two = (rules_of(reduce_integrals(box_job(tmp_path / str(n)), jobs=n)) for n in (1, 2))
    assert one == two


def test_apart_writes_the_targets_if_the_job_exports_nothing(tmp_path, cli):
    job = box_job(tmp_path)
    plain = reduce_integrals(job).rule("box[1,3,1,1]")
    run = cli("reduce", job, "--apart", "--jobs", 1)
    assert (run.status, run.out) == (0, "box[1,0,1,0]\nbox[0,1,0,1]\nbox[1,1,1,1]\n")
    apart = read_rules(tmp_path / "results/box/kira_box.m")["box[1,3,1,1]"]
    assert apart.keys() == plain.keys()
    assert all(same_value(apart[master], plain[master]) for master in plain)
    assert apart != plain
    assert any(" + " in text or " - " in text for text in apart.values())


@pytest.mark.parametrize("modulus", [None, 2**61 - 1, 2**89 - 1, 101**6])
def test_black_box_agrees_with_the_table(tmp_path, modulus):
    target = "box[2,1,2,1]"
    early = reduce_integrals(box_job(tmp_path), masters_only=True)
    assert early.variables == ("t", "d")
    with pytest.raises(InputError, match="only the masters"):
        early.rule(target)
    rule = reduce_integrals(box_job(tmp_path)).rule(target)
    expected = [at(rule[master], t=Fraction(17), d=Fraction(23)) for master in early.masters]
    if modulus:
        expected = [x.numerator * pow(x.denominator, -1, modulus) % modulus for x in expected]
    assert early.black_box(target)((17, 23), modulus) == expected
    assert early.black_box(target, early.masters[1])((17, 23), modulus) == expected[1]
    with pytest.raises(ZeroDivisionError):
        early.black_box(target)((0, 23), modulus)


@pytest.mark.parametrize("method", ["finite-field", "padic"])
def test_a_coefficient_is_reconstructed_from_the_black_box(tmp_path, method):
    target, master = "box[1,3,1,1]", "box[1,0,1,0]"
    reduction = reduce_integrals(box_job(tmp_path))
    candidates = ["t", "t+1", *(f"d-{n}" for n in range(2, 11))]
    found = reconstruct(
        reduction.black_box(target, master), reduction.variables, candidates, method
    )
    assert same_value(found, reduction.rule(target)[master])


def test_the_tables_are_read_by_the_other_commands(tmp_path, cli):
    targets = {"target": [{"r": 5, "s": 1}]}
    jobs = [reduce_job(5, 1), {"kira2math": targets}, {"kira2form": targets}]
    job = write_folder(tmp_path, [BOX], jobs, FOUR_POINT)
    mathematica, form = reduce_integrals(job).files
    plain = mathematica.rename(tmp_path / "plain.m")
    reduce_integrals(job, apart=True, jobs=1)
    assert cli("check", plain, mathematica).status == 0
    assert cli("check", plain, form).status == 0
    assert cli("export", "form", plain, "-o", tmp_path / "export").status == 0
    assert (tmp_path / "export/apartreduce.h").exists()


@pytest.mark.slow
def test_the_double_box_example_has_8_masters_and_loads_in_form(tmp_path, cli):
    need_engine("form")
    folder = copy_example("double-box", tmp_path)
    run = cli("reduce", folder / "jobs.yaml", "--apart")
    assert len(run.out.split()) == 8
    target = "dbox[1,1,1,1,1,1,1,-2,0]"
    rule = read_rules(folder / "results/dbox/kira_targets.m")[target]
    expected = sum(at(text, s=Fraction(2), t=Fraction(3), d=Fraction(7)) for text in rule.values())
    (folder / "use.frm").write_text(
        "Symbols s, t, d, x;\nCFunctions dbox, num, den;\nLocal F = dbox(1,1,1,1,1,1,1,-2,0);\n"
        "#include results/dbox/kira_targets.inc\nid dbox(?a) = 1;\n"
        "Multiply replace_(s, 2, t, 3, d, 7);\nid den(x?) = 1/x;\nPrint;\n.end\n"
    )
    form = subprocess.run(["form", "-q", "use.frm"], cwd=folder, capture_output=True, text=True)
    assert Fraction("".join(form.stdout.split()).partition("F=")[2].rstrip(";")) == expected


@pytest.mark.slow
def test_a_killed_run_resumes(tmp_path):
    folder = copy_example("topo7", tmp_path)
    job = folder / "long.yaml"
    job.write_text("jobs: [reduce_sectors: {reduce: [{sectors: [94], r: 7, s: 1}]}]")

    def has_rows():
        database = folder / "results/casbridge.db"
        return database.exists() and b" rows " in database.read_bytes()

    with subprocess.Popen([*COMMAND, "reduce", job, "--jobs", "1"]) as process:
        wait_until(has_rows, 120)
        process.kill()
    assert not list(folder.glob("results/*/masters.final"))
    run = run_process("reduce", job)
    assert run.status == 0
    assert list(folder.glob("results/*/masters.final"))


def test_stored_rows_of_other_equations_are_not_used(tmp_path, monkeypatch):
    expected = rules_of(reduce_integrals(box_job(tmp_path / "whole"), solver="exact"))
    put_rows = Run.put_rows

    def without_a_term(self, sector, data):
        rows = unpacked(data)
        put_rows(self, sector, packed({pivot: {pivot: row[pivot]} for pivot, row in rows.items()}))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Run, "put_rows", without_a_term)
        with pytest.raises(KeyboardInterrupt):
            reduce_integrals(box_job(tmp_path), solver="exact", jobs=1)
    assert rules_of(reduce_integrals(box_job(tmp_path), solver="exact")) == expected
