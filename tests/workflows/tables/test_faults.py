"""Tables under lack of memory, full disks, streams and requests to stop."""

import os
import resource
import signal
import subprocess
import sys

import pytest

from casbridge import CasbridgeError
from casbridge.batch import saved_work, store
from casbridge.workflows.tables import checkpoint

from support import COMMAND, descendants, is_running, run_process, wait_until

HUGE = "(x^300-1)/(x-1)*(y^300-1)/(y-1)*(z^300-1)/(z-1)/w"
ENDLESS = "1/((x+y)^360-(x*y+1)^360)"


def around(entry):
    return f"{{1/(x*(x+1)), {entry}, 1/(y*(y+1))}}"


def apart_around(entry):
    return f"{{1/x - 1/(x+1), {entry}, 1/y - 1/(y+1)}}\n"


def run_limited(limit, amount, *words, **options):
    return subprocess.run(
        [*COMMAND, *map(str, words)],
        capture_output=True,
        text=True,
        timeout=120,
        preexec_fn=lambda: resource.setrlimit(limit, (amount, amount)),
        **options,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="other systems ignore the limit")
@pytest.mark.parametrize("mode", ["", "--jobs=1", "--timeout=100", "--global"])
def test_an_entry_that_runs_out_of_memory_fails_alone(mode):
    done = run_limited(resource.RLIMIT_AS, 300_000_000, "apart", "-e", around(HUGE), *mode.split())
    assert (done.returncode, done.stdout) == (1, apart_around(HUGE))
    assert "memory" in done.stderr


def test_the_search_for_shared_denominators_obeys_the_time_limit(cli, caplog):
    run = cli("apart", "-e", around(ENDLESS), "--global", "--timeout", 0.5)
    assert (run.status, run.out) == (1, apart_around(ENDLESS))
    assert "finding its denominators: timed out" in caplog.text


@pytest.mark.parametrize("stream", ["/dev/stdout", "/dev/fd/1", "link"])
@pytest.mark.parametrize("redirection", [">>", ">"])
def test_a_log_is_added_to_and_not_replaced(tmp_path, stream, redirection):
    (tmp_path / "link").symlink_to("/dev/stdout")
    script = f'{{ echo before; "$@"; echo after; }} {redirection} log'
    command = ["sh", "-c", script, "sh", *COMMAND, "apart", "-e", "x/(x+1)", "-o", stream]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=60)
    assert (tmp_path / "log").read_text() == "before\n1 - 1/(x+1)\nafter\n"


def test_the_checkpoint_of_a_stream_is_in_the_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CASBRIDGE_CACHE_DIR", str(tmp_path / "cache"))
    with (tmp_path / "log").open("w") as log:
        place = checkpoint.checkpoint_place(None, __file__, f"/dev/fd/{log.fileno()}")
    assert place.path.startswith(str(tmp_path / "cache"))


@pytest.mark.parametrize("request_to_stop", [signal.SIGTERM, signal.SIGINT])
def test_a_request_to_stop_saves_the_finished_entries(tmp_path, request_to_stop):
    (tmp_path / "in.m").write_text(around(ENDLESS))
    words = ["apart", tmp_path / "in.m", "-o", tmp_path / "out.m", "--jobs", "1"]
    # The entry is still in memory when the request comes.
    code = (
        "from casbridge.workflows.tables import checkpoint as c\n"
        "from casbridge.cli.main import run\n"
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "c.SECONDS_IN_MEMORY = 600; add = c.Checkpoint.add\n"
        "c.Checkpoint.add = lambda *given: (add(*given), print(flush=True)); run()"
    )
    with subprocess.Popen([sys.executable, "-c", code, *words], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        children = descendants(process.pid)
        process.send_signal(request_to_stop)
        assert process.wait(20) == 128 + request_to_stop
    wait_until(lambda: not any(map(is_running, children)), 10)
    (tmp_path / "in.m").write_text("{1/(x*(x+1))}")
    assert "resuming" in run_process(*words).err
    assert (tmp_path / "out.m").read_text() == "{1/x - 1/(x+1)}\n"


MANY = range(2, 1200)
MANY_ENTRIES = "{" + ", ".join(f"x/(x+{n})" for n in MANY) + "}"
MANY_APART = "{" + ", ".join(f"1 - {n}/(x+{n})" for n in MANY) + "}\n"


@pytest.mark.parametrize("room", [0, 100_000])
def test_a_full_cache_folder_ends_no_run(tmp_path, room):
    (tmp_path / "in.m").write_text(MANY_ENTRIES)
    code = (
        "from casbridge.workflows.tables import checkpoint as c\n"
        "from casbridge.cli.main import run\n"
        "from casbridge.batch import saved_work as w, store\n"
        "c.SECONDS_IN_MEMORY = store._COMMIT_SECONDS = w._MOST_BYTES_IN_MEMORY = 0; run()"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "apart", tmp_path / "in.m"],
        capture_output=True,
        text=True,
        env=os.environ | {"CASBRIDGE_CACHE_DIR": str(tmp_path)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert (done.returncode, done.stdout) == (0, MANY_APART)
    assert "going on without a checkpoint" in done.stderr


@pytest.mark.parametrize("command", [["shrink"], ["substitute", "--set", "x=2"]])
def test_a_full_cache_folder_ends_no_other_command(cli, tmp_path, monkeypatch, caplog, command):
    def no_room(store, items):
        raise CasbridgeError(f"cannot write {store.path}: database or disk is full")

    monkeypatch.setenv("CASBRIDGE_CACHE_DIR", str(tmp_path))
    (tmp_path / "in.m").write_text(around("(x^2-1)/(x+1)"))
    expected = cli(*command, tmp_path / "in.m").out
    monkeypatch.setattr(store.Store, "is_time_to_commit", lambda _: True)
    monkeypatch.setattr(store.Store, "put_all", no_room)
    assert cli(*command, tmp_path / "in.m")[:2] == (0, expected)
    assert "going on without a checkpoint" in caplog.text


def test_results_that_outgrow_the_memory_come_back_from_the_file(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(saved_work, "_MOST_BYTES_IN_MEMORY", 20_000)
    assert cli("apart", "-e", MANY_ENTRIES, "-o", tmp_path / "out.m").status == 0
    assert (tmp_path / "out.m").read_text() == MANY_APART


@pytest.mark.parametrize(("option", "name"), [("-o", "out.m"), ("--report", "report.json")])
def test_a_full_disk_names_the_file(tmp_path, option, name):
    done = run_limited(resource.RLIMIT_FSIZE, 5, "apart", "-e", "x/(x+1)", option, tmp_path / name)
    assert (done.returncode, name in done.stderr, done.stderr.count("\n")) == (1, True, 1)
    assert not (tmp_path / name).exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_is_named():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "apart", "-e", "1/x"], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, b"standard output" in done.stderr) == (1, True)


def test_a_full_scratch_folder_names_the_engines_file(singular):
    words = ["apart", "-e", "1/(x^2+y)", "--engine", singular, "--no-cache"]
    done = run_limited(resource.RLIMIT_FSIZE, 50, *words)
    assert (done.returncode, "job.sing" in done.stderr) == (1, True)
