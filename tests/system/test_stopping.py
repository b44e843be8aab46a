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


def test_other_signals_end_nothing():
    assert subprocess.run([sys.executable, "-c", ANOTHER_SIGNAL], timeout=60).returncode == 0
