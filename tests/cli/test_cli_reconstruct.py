"""`casbridge reconstruct`, on files and on programs."""

import re
import shlex
import signal
import subprocess
import sys

import pytest

from support import COMMAND, EXAMPLES, is_running, real_input, same_value, wait_until

both_methods = pytest.mark.parametrize("method", ["finite-field", "padic"])

PROGRAM = """
import os, sys, time
from fractions import Fraction

for line in sys.stdin:
    modulus, x, y = map(int, line.split())
    with open(sys.argv[1], "a") as log:
        print(os.getpid(), line, end="", file=log)
    time.sleep(float(sys.argv[2]))
    if x % 11 == 0:
        print("pole", flush=True)
    else:
        print(Fraction((x + y + 1) ** 9 + x, x * (x - y)), Fraction(1, 3 * y), flush=True)
"""
PROGRAM_VALUES = ["((x+y+1)^9+x)/(x*(x-y))", "1/(3*y)"]


def probes(run):
    return int(re.search(r"([\d,]+) probes.*, checked", run.err)[1].replace(",", ""))


def program(tmp_path, text=PROGRAM, pause=0):
    (tmp_path / "box.py").write_text(text)
    command = shlex.join(map(str, [sys.executable, tmp_path / "box.py", tmp_path / "log", pause]))
    return ["reconstruct", "--program", command, "--variables", "x,y"]


def logged(tmp_path):
    log = tmp_path / "log"
    return [line.split(maxsplit=1) for line in log.read_text().splitlines()] if log.exists() else []


def has_program_values(text):
    entries = text.strip("{}\n").split(",")
    return all(same_value(*pair) for pair in zip(entries, PROGRAM_VALUES, strict=True))


@pytest.mark.parametrize(("method", "most"), [("finite-field", 3000), ("padic", 1500)])
def test_c107(cli, method, most):
    run = cli("reconstruct", EXAMPLES / "c107.m", "--method", method, "--jobs", 1)
    assert run.status == 0
    assert same_value(run.out, (EXAMPLES / "c107-decomposed.m").read_text())
    assert probes(run) <= most


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "method", "most"),
    [
        ("double-pentagon/entry-1.txt", "finite-field", 10000),
        ("double-pentagon/entry-1.txt", "padic", 3900),
        ("tables/aajamp", "finite-field", 48755),
        ("tables/aajamp", "padic", 48755),
    ],
)
def test_real_inputs(cli, tmp_path, name, method, most):
    run = cli("reconstruct", real_input(name), "--method", method, "-o", tmp_path / "out")
    assert probes(run) <= most
    assert cli("check", real_input(name), tmp_path / "out").status == 0


@both_methods
def test_a_table_keeps_its_structure(cli, tmp_path, method):
    table = "{G[2,1] -> (d-3)/(s*(s-m))*G[1,1] + G[0,1]/(2*m), G[0,0] -> 0, {3/4, (1+1/(1+s/m))^2}}"
    (tmp_path / "in.m").write_text(table)
    (tmp_path / "list.m").write_text("{s, s-m, d-4}")
    options = ["--method", method, "--denominators", tmp_path / "list.m", "-o", tmp_path / "out.m"]
    assert cli("reconstruct", tmp_path / "in.m", *options).status == 0
    assert (tmp_path / "out.m").read_text().startswith("{G[2,1] -> G[1,1]*(")
    assert cli("check", tmp_path / "in.m", tmp_path / "out.m").status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.m", "list.m", "out.m"]


@both_methods
@pytest.mark.parametrize("text", ["-5/3", "x-x", "(x-x)*y+1", "-x^0/(y*(1/y+1/x))^2"])
def test_expressions(cli, text, method):
    assert same_value(cli("reconstruct", "-e", text, "--method", method).out, text)


@both_methods
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_program_as_the_black_box(cli, tmp_path, method, jobs):
    run = cli(*program(tmp_path, pause=0.004 * (jobs - 1)), "--method", method, "--jobs", jobs)
    assert has_program_values(run.out)
    assert probes(run) == len(logged(tmp_path))
    wait_until(lambda: not any(is_running(pid) for pid in {pid for pid, _ in logged(tmp_path)}))


def test_what_a_stuck_program_started_ends_with_the_run(cli, tmp_path):
    text = PROGRAM.replace(
        "    if x % 11 == 0:",
        "    if os.getppid() != int(open(sys.argv[1] + '.first').readline()):\n"
        "        os.system(f'echo $$ >> {sys.argv[1]}.stuck; exec sleep 60')\n"
        "    if x % 11 == 0:",
    )
    first = "import os, sys\nprint(os.getppid(), file=open(sys.argv[1] + '.first', 'a'))"
    run = cli(*program(tmp_path, first + text, pause=0.3), "--jobs", 2, "--timeout", 3)
    assert "timed out" in run.err
    stuck = (tmp_path / "log.stuck").read_text().split()
    wait_until(lambda: not any(map(is_running, stuck)))


def test_a_killed_run_resumes(cli, tmp_path):
    words = [*program(tmp_path, pause=0.02), "--jobs", "1", "-o", str(tmp_path / "out")]
    with subprocess.Popen([*COMMAND, *words]) as process:
        wait_until(lambda: len(logged(tmp_path)) > 70)
        process.send_signal(signal.SIGKILL)
    wait_until(lambda: not is_running(logged(tmp_path)[0][0]))
    run = cli(*words)
    assert int(re.search(r"(\d+) stored", run.err)[1]) > 40
    assert has_program_values((tmp_path / "out").read_text())
    assert not (tmp_path / "out.probes").exists()


@pytest.mark.parametrize(
    ("text", "options", "status", "message"),
    [
        ("", [], 1, "ended with status 0 without answering"),
        ("import os; os.kill(os.getpid(), 9)", [], 1, "was ended by signal 9"),
        ("import os; os.system('sleep 60 &'); exit(3)", ["--timeout", 30], 1, "with status 3"),
        ("while True: print('1\\n' * 100, end='', flush=True)", [], 1, "several lines"),
        ("input(); print('1.5')", [], 1, "answered '1.5'"),
        ("input(); print('unsupported')", ["--method", "padic"], 2, "cannot give exact values"),
        ("input(); input()", ["--timeout", 0.3], 1, "timed out"),
        (PROGRAM, ["--max-probes", 9], 1, "budget of 9 probes"),
    ],
)
def test_programs_that_fail(cli, tmp_path, text, options, status, message):
    run = cli(*program(tmp_path, text), *options)
    assert (run.status, run.out) == (status, "")
    assert message in run.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--program", "solver"], "go together"),
        (
            ["--program", "./no-such-solver", "--variables", "x", "--method", "padic"],
            "error: ./no-such-solver could not be started",
        ),
        (["--program", "'", "--variables", "x"], "quotation"),
        (["-e", "{}"], "no expression"),
        (["-e", "x", "--jobs", 0], "at least 1"),
    ],
)
def test_bad_usage(cli, words, message):
    run = cli("reconstruct", *words)
    assert run.status == 2
    assert message in run.err
