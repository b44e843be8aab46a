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


class LocalRunner:
    def place(self, program: str) -> str:
        return f"at {find_program(program)}"

    def run(self, program: str, arguments: Sequence[str], folder: Path) -> Exit:
        try:
            process = subprocess.Popen(
                [find_program(program) or program, *arguments],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        except OSError as error:
            raise EngineError(f"{program} could not be started: {error.strerror}") from None
        with process:
            try:
                guard_group(process.pid)
                while True:
                    with suppress(subprocess.TimeoutExpired):
                        log, _ = process.communicate(timeout=POLL_SECONDS)
                        return Exit(process.returncode, log.decode(errors="replace"))
                    tick()
            finally:
                kill_group(process.pid)
