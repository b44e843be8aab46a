"""The first release took a `.m` or `.mpl` file without brackets or rules for plain text."""

import pytest

from casbridge.batch.saved_work import SavedWork
from casbridge.workflows.tables import checkpoint


@pytest.fixture
def kept_checkpoint(monkeypatch):
    monkeypatch.setattr(checkpoint, "SECONDS_IN_MEMORY", 0)
    monkeypatch.setattr(SavedWork, "delete", SavedWork.save)


@pytest.mark.parametrize("name", ["in.m", "in.mpl"])
def test_a_checkpoint_of_plain_text_serves_another_dialect(
    cli, tmp_path, monkeypatch, kept_checkpoint, name
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text("a = 1/(x*(x+1));\n")
    assert cli("apart", name, "--from", "plain", "-o", "out").status == 0
    added = []
    monkeypatch.setattr(checkpoint.Checkpoint, "add", added.append)
    run = cli("apart", name, "-o", "out")
    assert (run.status, added) == (0, [])
    assert (tmp_path / "out").read_text() == "a = 1/x - 1/(x+1);\n"


def test_an_entry_that_reads_otherwise_is_done_again(cli, tmp_path, monkeypatch, kept_checkpoint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.m").write_text("a = 2e-1;\n")
    cli("apart", "in.m", "--from", "plain", "-o", "out")
    assert (tmp_path / "out").read_text() != "a = 2*e-1;\n"
    cli("apart", "in.m", "-o", "out")
    assert (tmp_path / "out").read_text() == "a = 2*e-1;\n"
