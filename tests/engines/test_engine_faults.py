"""Engines that crash, hang, lie or are interrupted."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from casbridge import DenominatorSet, EngineError, TimeLimitError, VerificationError, apart
from casbridge.engines.flint.engine import FlintEngine
from casbridge.engines.form.process import run_form
from casbridge.engines.singular.process import RESULT_FILE, OneShot, Persistent
from casbridge.runners.local import LocalRunner
from casbridge.runners.programs import find_program
from casbridge.watch import watching

from support import COMMAND, EXAMPLES, is_running, run_process, wait_until

HOPELESS = ["apart", "-e", "1/s", "--denominators", str(EXAMPLES / "denominators-15.m")]


def program(folder, body):
    path = folder / "engine"
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def traced_singular(singular, tmp_path):
    """The real Singular, which first writes its process id to the file `pid`."""
    return program(tmp_path, f'echo $$ > {tmp_path}/pid\nexec {find_program("Singular")} "$@"')


@pytest.fixture(params=["one-shot", "persistent"])
def process(request, singular):
    return OneShot(LocalRunner()) if request.param == "one-shot" else Persistent()


def test_a_wrong_result_is_never_output(cli, monkeypatch):
    monkeypatch.setattr(FlintEngine, "reduce", lambda self, value, ordering: value.scaled(2))
    with pytest.raises(VerificationError):
        apart("1/(x*(x+1))")
    status, out, err = cli("apart", "-e", "1/(x*(x+1))")
    assert (status, "2/" in out) == (1, False)
    assert "differs from the input" in err


def test_an_error_that_singular_shrugs_off_is_a_failure(process):
    with pytest.raises(EngineError, match="poly` \\^ `number` failed"):
        process.run("ring r = 0, (x), dp;\n", f'poly p = x^2/3;\nwrite("{RESULT_FILE}", 1);\n')
    assert process.run("", f'write("{RESULT_FILE}", 6*7);\n') == ["42"]


def test_a_hang_is_ended_and_the_next_job_runs(process):
    with pytest.raises(TimeLimitError), watching(0.3):
        process.run("", "int i;\nwhile (1) { i = 1; }\n")
    assert process.run("", f'write("{RESULT_FILE}", 6*7);\n') == ["42"]


def test_a_session_is_one_process(singular):
    session = Persistent()
    job = f'write("{RESULT_FILE}", system("pid"));\n'
    (pid,) = session.run("", job)
    assert session.run("", job) == [pid]
    session.close()
    assert not is_running(pid)


def test_a_session_outlives_the_thread_that_started_it(singular):
    session = Persistent()
    job = f'write("{RESULT_FILE}", system("pid"));\n'
    with ThreadPoolExecutor(1) as thread:
        first = thread.submit(session.run, "", job).result()
    assert [session.run("", job) for _ in range(5)] == [first] * 5
    session.close()


def test_a_crash_shows_the_end_of_the_log(tmp_path):
    crashing = program(tmp_path, "echo last words; kill -SEGV $$")
    status, _, err = run_process(
        "apart", "-e", "1/(x^2+y)", "--no-cache", "--global", CASBRIDGE_SINGULAR=crashing
    )
    assert status == 1
    assert "last words" in err
    assert "Traceback" not in err


def test_a_long_job_shows_life_obeys_the_timeout_and_suggests_a_way_out(traced_singular, tmp_path):
    status, _, err = run_process(*HOPELESS, "--timeout", 4, CASBRIDGE_SINGULAR=traced_singular)
    assert status == 1
    assert "basis of 15 denominators is still running" in err
    assert "timed out after 4 s; a basis for each entry" in err
    assert not is_running((tmp_path / "pid").read_text().strip())


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["1/(x^2+y)", "--engine", "singular"], "s; --keep-nonlinear or --var X needs no"),
        (["1/(x^2+y)", "--global"], "s; a basis for each entry"),
        (["1/(x+y)", "--engine", "singular"], "s; --engine flint needs no"),
    ],
)
def test_the_way_out_fits_the_case(tmp_path, words, advice):
    hanging = program(tmp_path, "exec sleep 600")
    options = ["--no-cache", "--timeout", 1]
    assert advice in run_process("apart", "-e", *words, *options, CASBRIDGE_SINGULAR=hanging).err


def test_a_killed_form_leaves_nothing_in_its_scratch_folder(form, tmp_path, monkeypatch):
    monkeypatch.setenv("FORMTMP", str(tmp_path))
    with pytest.raises(TimeLimitError), watching(0.5):
        run_form(LocalRunner(), f"#system ls {tmp_path}/* > {tmp_path}/seen; sleep 600\n")
    assert "job.frm" in (tmp_path / "seen").read_text()
    assert [path.name for path in tmp_path.iterdir()] == ["seen"]


def test_a_variable_that_names_no_program_is_blamed(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("CASBRIDGE_FORM", str(tmp_path / "typo"))
    assert "CASBRIDGE_FORM is" in cli("apart", "-e", "1/x", "--engine", "form").err
    assert "CASBRIDGE_FORM is" in cli("engines").out


def test_an_engine_never_starts_if_its_parent_dies_before_guarding_it(tmp_path, monkeypatch):
    monkeypatch.setenv("CASBRIDGE_FORM", str(program(tmp_path, "touch started")))
    script = (
        "import os, sys; from casbridge.runners import local\n"
        "local.guard_group = lambda pid: (print(pid, flush=True), os._exit(0))\n"
        "local.LocalRunner().run('form', [], sys.argv[1])"
    )
    pid = int(subprocess.check_output([sys.executable, "-c", script, tmp_path]))
    wait_until(lambda: not is_running(pid))
    assert not (tmp_path / "started").exists()
    assert LocalRunner().run("form", [], tmp_path) == (0, "")
    assert (tmp_path / "started").exists()


def test_an_engine_that_cannot_start_is_named(tmp_path, monkeypatch):
    engine = program(tmp_path, "")
    engine.write_text("#!/no/such/interpreter\n")
    monkeypatch.setenv("CASBRIDGE_FORM", str(engine))
    with pytest.raises(EngineError, match="form could not be started: "):
        LocalRunner().run("form", [], tmp_path)


def test_sympy_obeys_the_timeout():
    listed = (EXAMPLES / "denominators-15.m").read_text()
    with pytest.raises(TimeLimitError):
        DenominatorSet(listed, engine="sympy", timeout=0.5).basis()


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interruption_leaves_no_process_and_no_output(traced_singular, tmp_path, interruption):
    running = subprocess.Popen(
        [*COMMAND, *HOPELESS, "-o", tmp_path / "out.m"],
        env=os.environ | {"CASBRIDGE_SINGULAR": str(traced_singular), "TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_until(lambda: (tmp_path / "pid").exists() and (tmp_path / "pid").read_text())
    running.send_signal(interruption)
    assert b"Traceback" not in running.communicate(timeout=60)[1]
    wait_until(lambda: not is_running((tmp_path / "pid").read_text().strip()), 5)
    assert not (tmp_path / "out.m").exists()
