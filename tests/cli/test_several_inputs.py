import gzip
import json
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def two_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.m").write_text("{x/(x+1)}")
    Path("b.m.gz").write_bytes(gzip.compress(b"{1/(y*(y+1))}"))


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


def test_each_file_is_written_under_its_own_name(cli):
    assert cli("apart", "a.m", "-o", "out", "b.m.gz", "--report", "out/r.json").status == 0
    assert names("out") == ["a.m", "a.r.json", "b.m.gz", "b.r.json"]
    assert Path("out/a.m").read_text() == "{1 - 1/(x+1)}\n"
    assert gzip.decompress(Path("out/b.m.gz").read_bytes()) == b"{1/y - 1/(y+1)}\n"
    assert json.loads(Path("out/b.r.json").read_text())["total"]["entries"] == 1


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("apart --to json", ["a.json", "b.json"]),
        ("codegen --language python", ["a.py", "b.py"]),
        ("reconstruct", ["a.m", "b.m.gz"]),
        ("export singular", ["a", "b"]),
    ],
)
def test_the_extension_follows_what_is_written(cli, words, expected):
    assert cli(*words.split(), "a.m", "b.m.gz", "-o", "out/", "-q")[::2] == (0, "")
    assert names("out") == expected


def test_a_pattern_that_matches_one_file_works_alike(cli):
    assert cli("apart", "a.m", "-o", "out/").status == 0
    assert names("out") == ["a.m"]


def test_a_bad_file_does_not_stop_the_others(cli):
    Path("bad.m").write_text("x+*y")
    run = cli("apart", "bad.m", "a.m", "-o", "out")
    assert (run.status, names("out")) == (2, ["a.m"])
    assert "bad.m:1:3" in run.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("a.m b.m.gz", "need an output folder"),
        ("a.m b.m.gz -o out.m", "need an output folder"),
        ("a.m b.m.gz -o .", "would be replaced"),
        ("a.m other/a.m -o out", "would both be written"),
        ("a.m - -o out", "standard input"),
    ],
)
def test_refusals_write_nothing(cli, words, message):
    run = cli("apart", *words.split())
    assert (run.status, names(".")) == (2, ["a.m", "b.m.gz"])
    assert message in run.err
