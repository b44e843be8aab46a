"""One run of a program in a subprocess."""

import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from casbridge.errors import EngineError
from casbridge.runners.base import POLL_SECONDS, Exit
from casbridge.runners.programs import find_program
from casbridge.system.children import guard_group, kill_group
from casbridge.watch import tick

# The program starts only once it is guarded. If this process dies before that, it never starts.
_WAIT_AND_START = 'read -r line && exec "$@" </dev/null'
_SHELL_NAME = "casbridge-start"


class LocalRunner:
    def place(self, program: str) -> str:
        return f"at {find_program(program)}"

    def run(self, program: str, arguments: Sequence[str], folder: Path) -> Exit:
        command = [find_program(program) or program, *arguments]
        try:
            process = subprocess.Popen(
                ["/bin/sh", "-c", _WAIT_AND_START, _SHELL_NAME, *command],
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        except OSError as error:
            raise EngineError(f"{program} could not be started: {error.strerror}") from None
        with process:
            try:
                guard_group(process.pid)
                log = _output(process)
            finally:
                kill_group(process.pid)
        if process.returncode and log.startswith(_SHELL_NAME):
            raise EngineError(f"{program} could not be started:{log.rpartition(':')[2].rstrip()}")
        return Exit(process.returncode, log)


def _output(process: "subprocess.Popen[bytes]") -> str:
    line: bytes | None = b"\n"
    while True:
        with suppress(subprocess.TimeoutExpired):
            return process.communicate(line, POLL_SECONDS)[0].decode(errors="replace")
        line = None
        tick()
