import signal
import subprocess
import sys

import pytest

STUCK_IN_FLINT = """
import signal, flint
from casbridge.cli import main
signal.signal(signal.SIGINT, signal.default_int_handler)
hard = flint.fmpz(2**521 - 1) * (2**607 - 1)
main.main = lambda: (print(flush=True), hard.factor())
main.run()
"""

ANOTHER_SIGNAL = """
import signal, time
from casbridge.system import stopping
stopping.stop_promptly()
signal.signal(signal.SIGALRM, lambda *_: None)
signal.raise_signal(signal.SIGALRM)
time.sleep(2.2)
"""

WHILE_FLINT_LOADS = """
import signal, sys
from casbridge.cli import main
def strike(event, arguments):
    if event == "import" and arguments[0] == "flint":
        signal.raise_signal(signal.SIGTERM)
sys.addaudithook(strike)
try:
    main.run()
finally:
    print("flint" in sys.modules)
"""

WITH_A_THREAD = """
import signal, sys, threading, time
from casbridge.system import stopping
signal.signal(signal.SIGINT, signal.default_int_handler)
stopping.stop_promptly()
thread = threading.Thread(target=time.sleep, args=[60], daemon=True)
thread.start()
try:
    with stopping.uninterrupted():
        signal.pthread_kill(thread.ident, int(sys.argv[1]))
        time.sleep(0.1)
        print("finished")
    time.sleep(60)
except BaseException as ending:
    print(repr(ending))
"""

# The others' finalizers run straight after, so the request meets those too.
FINALIZERS = """
import signal
from casbridge.system import stopping
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
stopping.{set_up}()
class Struck:
    def __del__(self):
        {statement}
class Other:
    def __del__(self):
        pass
try:
    objects = [Other(), Struck(), Other()]
    del objects
    print("went on")
except BaseException as ending:
    print(repr(ending))
"""


@pytest.mark.parametrize("request_to_stop", [signal.SIGINT, signal.SIGTERM])
def test_one_request_ends_a_call_into_flint(request_to_stop):
    command = [sys.executable, "-c", STUCK_IN_FLINT]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.5)
            process.send_signal(request_to_stop)
            assert process.wait(20) != 0
        finally:
            process.kill()


@pytest.mark.parametrize("name", ["shrink", "apart", "substitute", "check", "convert", "codegen"])
def test_a_request_waits_until_flint_is_loaded(name):
    command = [sys.executable, "-c", WHILE_FLINT_LOADS, name, "--help"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (143, "True\n", "")


@pytest.mark.parametrize(
    ("request_to_stop", "ending"),
    [(signal.SIGINT, "KeyboardInterrupt()"), (signal.SIGTERM, "SystemExit(143)")],
)
def test_a_request_is_held_back_when_another_thread_gets_it(request_to_stop, ending):
    command = [sys.executable, "-c", WITH_A_THREAD, str(int(request_to_stop))]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.stdout == f"finished\n{ending}\n"


def test_other_signals_end_nothing():
    assert subprocess.run([sys.executable, "-c", ANOTHER_SIGNAL], timeout=60).returncode == 0


@pytest.mark.parametrize(
    ("set_up", "request_to_stop", "ending"),
    [
        ("stop_promptly", signal.SIGINT, "KeyboardInterrupt()"),
        ("stop_promptly", signal.SIGTERM, "SystemExit(143)"),
        ("stop_promptly", signal.SIGHUP, "SystemExit(129)"),
        ("stop_only_for_the_parent", signal.SIGTERM, "SystemExit(143)"),
    ],
)
def test_a_request_that_arrives_in_a_finalizer_is_not_lost(set_up, request_to_stop, ending):
    done = run_finalizers(set_up, f"signal.raise_signal({int(request_to_stop)})")
    assert (done.stdout, done.stderr) == (f"{ending}\n", "")


def test_other_errors_in_a_finalizer_are_shown_and_stop_nothing():
    done = run_finalizers("stop_promptly", "1 / 0")
    assert done.stdout == "went on\n"
    assert "ZeroDivisionError" in done.stderr


def run_finalizers(set_up, statement):
    command = [sys.executable, "-c", FINALIZERS.format(set_up=set_up, statement=statement)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)
