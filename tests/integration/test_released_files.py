"""What commit a368037 stored opens whole, and the work in it is not done again."""

import json
import shutil
import sqlite3
import subprocess
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from integration.released import cases

import casbridge

from kira_folders import at, read_rules
from support import ROOT

RELEASED = ROOT / "tests/integration/released"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(RELEASED / "inputs", tmp_path / "inputs")
    monkeypatch.chdir(shutil.copytree(RELEASED / "stored", tmp_path / "stored"))


def items(path):
    with closing(sqlite3.connect(path)) as store:
        return dict(store.execute("SELECT key, value FROM item"))


def overwrite(path, key, value):
    with closing(sqlite3.connect(path)) as store, store:
        checksum = zlib.crc32(value, zlib.crc32(key.encode()))
        store.execute("REPLACE INTO item VALUES (?, ?, ?)", (key, checksum, value))


def rational_lines(text):
    """The text of an entry with several functions is not promised."""
    return [line for line in text.splitlines() if "log" not in line.lower()]


@pytest.mark.parametrize("name", cases.CHECKPOINT_OPTIONS)
def test_a_checkpoint_is_resumed(cli, name):
    """The report has the seconds that the earlier run took for each entry that it finished."""
    output, checkpoint = Path(f"{name}.out"), Path(f"{name}.out.checkpoint")
    expected = output.read_text()
    output.unlink()
    records = [json.loads(value) for value in items(checkpoint).values() if value[:1] == b"{"]
    options = cases.CHECKPOINT_OPTIONS[name]
    run = cli("apart", "../inputs/table.m", "-o", output, "--report", "new.json", *options)
    assert run.status == 0, run.err
    assert rational_lines(output.read_text()) == rational_lines(expected)
    assert cli("check", output, "../inputs/table.m").status == 0
    seconds = [entry["seconds"] for entry in json.loads(Path("new.json").read_text())["entries"]]
    assert len(records) == 4
    assert sorted(seconds[:4]) == sorted(round(record["seconds"], 6) for record in records)
    assert not checkpoint.exists()


def test_a_report_has_every_field_that_it_had(cli, singular):
    cli("apart", "../inputs/table.m", "--to", "json", "-o", "out.json", "--report", "new.json")
    old, new = (json.loads(Path(name).read_text()) for name in ("report.json", "new.json"))
    assert (new["format"], new["version"]) == (old["format"], old["version"])
    for then, now in zip(*([each["total"], *each["entries"]] for each in (old, new)), strict=True):
        assert now["seconds"] >= 0
        free = dict.fromkeys(["seconds", "engine", "output_characters", "numerator_degree"])
        assert then.keys() <= now.keys()
        assert (then | free).items() <= (now | free).items()


@pytest.mark.parametrize("name", ["table.json", "abbreviated.json"])
def test_a_json_table_is_read(cli, name):
    assert cli("check", name, "../inputs/table.m").status == 0
    Path("other.m").write_text(Path("../inputs/table.m").read_text().replace("s+3", "s+4"))
    assert cli("check", name, "other.m").status == 1
    assert cli("apart", name, "--to", "mathematica", "-o", "again.m").status == 0
    assert cli("check", "again.m", "default.out").status == 0


def test_a_finished_job_folder_is_collected(cli):
    assert cli("collect", "jobs")[:2] == (0, Path("collected.m").read_text())


def test_an_unfinished_job_folder_is_finished(cli, singular):
    Path("jobs/results/chunk-2.txt").unlink()
    assert cli("collect", "jobs").status == 1
    subprocess.run(["sh", "jobs/run.sh"], check=True, capture_output=True, timeout=120)
    assert cli("collect", "jobs")[:2] == (0, Path("collected.m").read_text())


def probe(method, store):
    """The result, and the probes that the black box was asked for."""
    asked = []

    def black_box(point, modulus):
        asked.append((point, modulus))
        return cases.black_box(point, modulus)

    result = casbridge.reconstruct(black_box, ["x", "y"], cases.CANDIDATES, method, store=store)
    assert result.evaluate(x=5, y=2) == cases.black_box((5, 2), None)
    return result, asked


@pytest.mark.parametrize("method", cases.PROBE_METHODS)
@pytest.mark.parametrize("state", ["", "-unfinished"])
def test_stored_probes_are_not_asked_again(method, state):
    store = f"{method}{state}.probes"
    stored = len(items(store))
    resumed, asked = probe(method, store)
    assert resumed.reused_probes == stored > 0
    assert len(asked) <= len(probe(method, None)[1]) - stored


def test_the_command_line_finds_its_probe_store(cli):
    stored = len(items("functions.m.probes"))
    run = cli("reconstruct", "../inputs/functions.m", "-o", "functions.m")
    assert run.status == 0
    assert f" {stored} stored" in run.err
    assert cli("check", "functions.m", "../inputs/functions.m").status == 0


def kira_folder(state):
    results = Path("../inputs/box/results")
    results.mkdir()
    return shutil.copyfile(f"reduction-{state}.db", results / "casbridge.db")


def table_values(path="../inputs/box/results/box/kira_targets.m"):
    return {
        (integral, master): at(text, d=101, s=37, t=-53)
        for integral, rule in read_rules(Path(path)).items()
        for master, text in rule.items()
    }


def test_a_finished_reduction_is_exported_without_a_solver(cli):
    kira_folder("finished")
    assert cli("reduce", "../inputs/box/export.yaml").status == 0
    assert table_values() == table_values("kira_targets.m")


@pytest.mark.parametrize("state", ["finished", "rows", "columns"])
def test_a_reduction_is_resumed(cli, state):
    kira_folder(state)
    assert cli("reduce", "../inputs/box/jobs.yaml").status == 0
    assert table_values() == table_values("kira_targets.m")


@pytest.mark.parametrize(
    ("state", "kind", "status"),
    [("finished", "column", 0), ("rows", "rows", 1), ("columns", "column", 1)],
)
def test_a_resumed_reduction_builds_on_the_stored_coefficients(cli, state, kind, status):
    """Spoilt ones must show: in a finished table, or in the check that ends a run."""
    database = kira_folder(state)
    for key, value in items(database).items():
        if f" {kind} " in key:
            overwrite(database, key, zlib.compress(zlib.decompress(value).replace(b"d-", b"d+")))
    assert cli("reduce", "../inputs/box/jobs.yaml").status == status
    assert status or table_values() != table_values("kira_targets.m")
