import pytest


@pytest.fixture
def substitute(cli, tmp_path, caplog):
    """Runs the command on a text, with tables given as texts. `err` includes the notices."""

    def run(text, *options, rules=()):
        (tmp_path / "input").write_text(text)
        tables = []
        for number, table in enumerate(rules):
            (tmp_path / f"table{number}").write_text(table)
            tables += "--rules", tmp_path / f"table{number}"
        caplog.clear()
        done = cli("substitute", tmp_path / "input", "--inline", "--effort", 1, *tables, *options)
        return done._replace(err="".join(f"{line}\n" for line in caplog.messages) + done.err)

    return run
