"""`shrink` with a file of definitions, as its input or its output."""

import pytest

from casbridge.errors import VerificationError
from casbridge.workflows.shrinking import run

from short_forms import size, values

MAIN = "(* definitions in rules.m *)\n{2a b,3b/a,a+b}\n"
RULES = "{a->x y+12345,b->x z+54321}\n"
VALUES = values("With[{a=x*y+12345,b=x*z+54321},{2*a*b,3*b/a,a+b}]")


@pytest.fixture(autouse=True)
def pair(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.m").write_text(MAIN)
    (tmp_path / "rules.m").write_text(RULES)


@pytest.mark.parametrize("names", [("main.m", "rules.m"), ("out.m", "other.m")], ids=str)
def test_a_pair_does_not_grow(cli, tmp_path, names):
    done = cli("shrink", "main.m", "-o", names[0], "--definitions", names[1])
    written = "".join((tmp_path / name).read_text() for name in names)
    assert f"{size(MAIN + RULES)} -> {size(written)} characters" in done.err
    assert size(written) <= size(MAIN + RULES)
    assert values(cli("shrink", names[0], "--inline").out) == VALUES


def test_a_pair_becomes_self_contained(cli):
    assert values(cli("shrink", "main.m").out) == VALUES


def test_a_failed_run_leaves_the_definitions(cli, tmp_path, monkeypatch):
    def refuse(*_):
        raise VerificationError("differs")

    monkeypatch.setattr(run._Run, "_verify", refuse)
    assert cli("shrink", "main.m", "-o", "main.m", "--definitions", "rules.m").status == 1
    assert [(tmp_path / name).read_text() for name in ("main.m", "rules.m")] == [MAIN, RULES]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("rules.m",), "would replace rules.m"),
        (("main.m",), "would replace main.m"),
        (("-",), "takes the name of a file"),
        (("new.m", "--report", "new.m"), "would replace"),
        (("missing/new.m",), "cannot write"),
    ],
    ids=str,
)
def test_a_bad_path_is_refused_before_the_work(cli, tmp_path, monkeypatch, options, message):
    monkeypatch.delattr(run._Run, "compute")
    done = cli("shrink", "main.m", "-o", "out.m", "--definitions", *options)
    assert done.status == 2
    assert message in done.err
    assert (tmp_path / "rules.m").read_text() == RULES


def test_a_copied_input_gets_no_definitions(cli, tmp_path):
    text = "{2x y z/(x+123456),3x y z/(x+123456)}"
    assert cli("shrink", "-e", text, "--definitions", "new.m").out.strip() == text
    assert (tmp_path / "new.m").read_text() == "{}\n"
