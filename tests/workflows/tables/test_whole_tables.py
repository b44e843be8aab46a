"""Tables: coefficients of masters, failures, reports, workers and checkpoints."""

import json
import os
import random
import re
import resource
import signal
import socket
import sqlite3
import subprocess
import sys
import zlib
from contextlib import ExitStack

import pytest

from casbridge import EngineError
from casbridge.batch.store import Store
from casbridge.formats import reading
from casbridge.workflows.tables import checkpoint, run, task

from support import (
    COMMAND,
    EXAMPLES,
    LINEAR_FACTORS,
    is_running,
    random_fraction,
    run_process,
    wait_until,
)

THREE = "{1/(x*(x+1)), 1/(y*(y+1)), 1/(z*(z+1))}"
THREE_APART = "{1/x - 1/(x+1), 1/y - 1/(y+1), 1/z - 1/(z+1)}\n"


def random_table(path, entries):
    rng = random.Random(entries)
    rows = (f"f[{n}] -> {random_fraction(rng, LINEAR_FACTORS, 6)}" for n in range(entries))
    path.write_text("{" + ",\n".join(rows) + "}\n")
    return path


@pytest.fixture
def computed(monkeypatch, tmp_path_factory):
    """The entries that the workers took up. Those with a variable in `failing` fail."""
    log = tmp_path_factory.mktemp("computed") / "log"

    class Seen:
        failing = ()

        def clear(self):
            log.write_text("")

        def texts(self):
            return [json.loads(line) for line in log.read_text().splitlines()]

    seen, real = Seen(), task.parts_to_decompose
    seen.clear()

    def parts(entry, verify):
        with log.open("a") as file:
            print(json.dumps(entry.text), file=file)
        if any(name in entry.text for name in seen.failing):
            raise EngineError("the engine broke")
        return real(entry, verify)

    monkeypatch.setattr(task, "parts_to_decompose", parts)
    monkeypatch.setattr(checkpoint, "SECONDS_IN_MEMORY", 0)
    return seen


@pytest.fixture
def interrupted(cli, computed, tmp_path):
    """Runs THREE with its last entry failing, and returns the command to run it again."""
    (tmp_path / "in.m").write_text(THREE)
    words = ["apart", tmp_path / "in.m", "-o", tmp_path / "out.m", "--jobs", 1]
    computed.failing = "z"
    assert cli(*words).status == 1
    computed.failing = ()
    computed.clear()
    return words


def test_each_masters_coefficient_has_its_own_denominators(cli):
    rule = "{G[2,1] -> (G[1,1]*Zeta[3]/(x-y) + 2*G[0,1]*(x+y)/x)/(x+y) - 1/y + 0*G[1,0]}"
    expected = "{G[2,1] -> G[1,1]*(Zeta[3]/((x-y)*(x+y))) + G[0,1]*(2/x) - 1/y}\n"
    assert cli("apart", "-e", rule).out == expected


def test_a_product_of_masters_is_decomposed_whole(cli):
    assert cli("apart", "-e", "G[1]*G[2]*x/(x+1)").out == "G[1]*G[2] - G[1]*G[2]/(x+1)\n"


def test_equal_entries_are_done_once(cli, computed):
    out = cli("apart", "-e", "{x/(x*\n (x+1)), 0, x/(x*(x+1)), y}", "--jobs", 1).out
    assert (out, len(computed.texts())) == ("{1/(x+1), 0, 1/(x+1), y}\n", 2)


def test_a_failed_entry_is_kept_and_named_and_the_rest_finish(cli, computed):
    computed.failing = "y"
    status, out, err = cli("apart", "-e", "{a -> x/(x+1), b -> y/(y+1)}", "--jobs", 1)
    assert (status, out) == (1, "{a -> 1 - 1/(x+1), b -> y/(y+1)}\n")
    assert "<expression>:1:21: b: the engine broke" in err


def test_an_entry_that_times_out_is_kept(cli, singular):
    listed = (EXAMPLES / "denominators-15.m").read_text().strip("{}\n")
    hopeless = f"1/(({listed.replace(',', ')*(')}))"
    status, out, err = cli("apart", "-e", f"{{{hopeless}, x/(x+1)}}", "--timeout", 1.5)
    assert (status, out) == (1, f"{{{hopeless}, 1 - 1/(x+1)}}\n")
    assert "timed out" in err


def test_keep_smaller_and_the_report(cli, tmp_path):
    (tmp_path / "in.m").write_text("{x^5/(x+1), (x^2-1)/(x-1), 0}")
    assert "it grew" in cli("apart", tmp_path / "in.m").err
    out = cli("apart", tmp_path / "in.m", "--keep-smaller", "--report", tmp_path / "r.json").out
    assert out == "{x^5/(x+1), x+1, 0}\n"
    report = json.loads((tmp_path / "r.json").read_text())
    assert report["version"] == 1
    assert [entry["status"] for entry in report["entries"]] == ["kept", "decomposed", "constant"]
    figures = ("terms", "numerator_degree", "denominator_degree", "engine", "input_characters")
    assert [report["entries"][0][name] for name in figures] == [2, 4, 1, "flint", 9]
    assert report["total"]["output_characters"] == 13


def test_the_same_command_resumes(cli, computed, interrupted, tmp_path):
    assert cli(*interrupted).status == 0
    assert computed.texts() == ["1/(z*(z+1))"]
    assert (tmp_path / "out.m").read_text() == THREE_APART
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.m", "out.m"]


def test_a_changed_input_is_noticed(cli, computed, interrupted, tmp_path, caplog):
    (tmp_path / "in.m").write_text(THREE.replace("y+1", "y+10"))
    assert cli(*interrupted).status == 0
    assert computed.texts() == ["1/(y*(y+10))", "1/(z*(z+1))"]
    assert "the input has changed" in caplog.text


def test_a_changed_option_is_noticed(cli, computed, interrupted, caplog):
    assert cli(*interrupted, "--eliminate", "x").status == 0
    assert len(computed.texts()) == 3
    assert "other options" in caplog.text


def test_a_damaged_checkpoint_is_named(cli, interrupted, tmp_path):
    (tmp_path / "out.m.checkpoint").write_bytes(b"not a database at all" * 100)
    status, _, err = cli(*interrupted)
    assert status == 2
    assert "out.m.checkpoint is damaged" in err


def test_a_second_run_on_one_output_is_refused(cli, interrupted, tmp_path):
    with Store(tmp_path / "out.m.checkpoint", "checkpoint", 1, ""):
        assert "in use by another run" in cli(*interrupted).err


def test_a_checkpoint_of_format_version_1_opens(cli, computed, tmp_path):
    """Spelt out here, so that a change of the format cannot go unseen."""
    key = "e5091d0ec498c95b9165beac9f1114bb"
    facts = (
        '{"engines": ["flint"], "seconds": 0.1, "terms": 2, "characters": 4, "numerator_degree": 0,'
        ' "denominator_degree": 1, "factors": [["x+1", ["x"], [[[1], "1"], [[0], "1"]]]],'
        ' "slot_uses": [1], "parts": 1}'
    )
    database = sqlite3.connect(tmp_path / "out.m.checkpoint")
    database.executescript(
        "CREATE TABLE about (kind TEXT, version INTEGER, fingerprint TEXT);"
        "CREATE TABLE item (key TEXT PRIMARY KEY, checksum INTEGER, value BLOB);"
        "INSERT INTO about VALUES ('checkpoint', 1,"
        """ '{"abbreviate": "True", "syntax": "plain"}')"""
    )
    for name, value in {key: facts.encode(), f"{key}/0": zlib.compress(b"1 - \x000\x00")}.items():
        checksum = zlib.crc32(name.encode() + value)
        database.execute("INSERT INTO item VALUES (?, ?, ?)", (name, checksum, value))
    database.commit()
    database.close()
    assert cli("apart", "-e", "x/(x+1)", "--abbreviate", "-o", tmp_path / "out.m").status == 0
    assert (tmp_path / "out.m").read_text() == "q1 = 1/(x+1);\n1 - q1\n"
    assert not computed.texts()


def test_the_output_is_the_same_for_any_number_of_workers(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(run, "_LARGE_CHARACTERS", 0)
    table = random_table(tmp_path / "in.m", 40)
    one, three = (cli("apart", table, "--abbreviate", "--jobs", jobs) for jobs in (1, 3))
    assert one.status == 0
    assert one.out == three.out


@pytest.mark.parametrize("room", [0, 5000, 10**9])
def test_a_streamed_file_is_written_alike_however_much_is_kept(cli, tmp_path, monkeypatch, room):
    table = random_table(tmp_path / "in.m", 20)
    expected = cli("apart", table).out
    monkeypatch.setattr(reading, "LARGEST_KEPT_IN_MEMORY", 0)
    monkeypatch.setattr(run, "_MOST_BYTES_KEPT", room)
    assert cli("apart", table)[:2] == (0, expected)


@pytest.fixture(scope="module")
def long_table(tmp_path_factory):
    """A table that takes some seconds, and its result."""
    table = random_table(tmp_path_factory.mktemp("long") / "in.m", 1000)
    return table, run_process("apart", table, "--abbreviate", "--jobs", 1).out


@pytest.mark.slow
@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGKILL])
def test_a_killed_run_resumes(long_table, tmp_path, interruption):
    table, expected = long_table
    words = ["apart", table, "--abbreviate", "-o", tmp_path / "out.m", "--jobs", "2"]
    first = subprocess.Popen(
        [*COMMAND, *words],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    stored = tmp_path / "out.m.checkpoint"
    wait_until(lambda: stored.exists() and stored.stat().st_size > 30_000)
    workers = subprocess.check_output(["pgrep", "-P", str(first.pid)]).split()
    first.send_signal(interruption)
    assert first.wait(30) != 0
    wait_until(lambda: not any(is_running(int(pid)) for pid in workers), 10)
    assert not (tmp_path / "out.m").exists()
    status, _, err = run_process(*words)
    assert (status, "resuming" in err) == (0, True)
    assert (tmp_path / "out.m").read_text() == expected


@pytest.mark.slow
def test_a_full_disk_is_an_error_after_which_the_run_resumes(long_table, tmp_path):
    table, expected = long_table
    words = ["apart", table, "--abbreviate", "-o", tmp_path / "out.m"]
    full = subprocess.run(
        [*COMMAND, *words],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000)),
    )
    assert (full.returncode, "Traceback" in full.stderr) == (1, False)
    assert not (tmp_path / "out.m").exists()
    status, _, err = run_process(*words)
    assert (status, "resuming" in err) == (0, True)
    assert (tmp_path / "out.m").read_text() == expected


@pytest.mark.slow
def test_a_terminal_gets_a_bar_with_the_time_left(long_table, tmp_path):
    import pexpect

    words = [*COMMAND[1:], "apart", str(long_table[0]), "-o", str(tmp_path / "out.m")]
    with pexpect.spawn(COMMAND[0], words, env=os.environ | {"TERM": "xterm"}) as terminal:
        assert terminal.expect(rb"\d+%\|.*\| [\d,]+ entries .* left", timeout=60) == 0
        terminal.expect(pexpect.EOF, timeout=120)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_bytes_though_a_worker_is_killed(long_table, tmp_path):
    table, expected = long_table
    with ExitStack() as running:

        def start(*words):
            process = running.enter_context(subprocess.Popen(words, cwd=tmp_path))
            running.callback(process.kill)
            return process

        dask = [sys.executable, "-m", "dask"]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        contact = tmp_path / "scheduler.json"
        start(*dask, "scheduler", *local, "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and "workers" in contact.read_text())
        address = re.search(r"tcp://127\.0\.0\.1:\d+", contact.read_text())[0]
        workers = [
            start(*dask, "worker", address, *local, "--no-nanny", "--nthreads", "1") for _ in "12"
        ]

        import distributed

        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        words = ["apart", table, "--abbreviate", "--scheduler", address, "-o", "out.m"]
        job = start(*COMMAND, *words)
        stored = tmp_path / "out.m.checkpoint"
        wait_until(lambda: stored.exists() and stored.stat().st_size > 30_000)
        workers[0].kill()
        assert not (tmp_path / "out.m").exists()
        assert job.wait(240) == 0
    assert (tmp_path / "out.m").read_text() == expected


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer(cli):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, err = cli("apart", "-e", "1/x", "--scheduler", address)
    assert (status, err.count("\n")) == (2, 1)
    assert "no Dask scheduler answers" in err
