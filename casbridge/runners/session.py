"""A program that stays alive between requests, on a pseudo-terminal."""

import os
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pexpect

from casbridge.errors import EngineError
from casbridge.runners.base import POLL_SECONDS, log_tail
from casbridge.runners.programs import find_program
from casbridge.system.children import guard_group, kill_group
from casbridge.system.scratch import new_scratch_folder, remove_folder
from casbridge.watch import tick


class Session:
    """Runs in a scratch `folder` of its own. Terminals cut long lines, so bulk goes by file."""

    def __init__(self, program: str, arguments: Sequence[str]) -> None:
        self._program = program
        self._owner = os.getpid()
        self.folder = new_scratch_folder()
        try:
            self._child = pexpect.spawn(
                find_program(program) or program,
                list(arguments),
                cwd=self.folder,
                echo=False,
                encoding="utf-8",
                codec_errors="replace",
                use_poll=True,
            )
        except (pexpect.ExceptionPexpect, OSError) as error:
            remove_folder(self.folder)
            raise EngineError(f"{program} could not be started: {error}") from None
        guard_group(self._child.pid)
        # pexpect's pauses would cost more than a small job.
        self._child.delaybeforesend = self._child.delayafterread = None
        self._child.ptyproc.delayafterclose = 0
        self.close = weakref.finalize(self, _close, self._child, self.folder, self._owner)

    @property
    def is_usable(self) -> bool:
        """False once the program has ended, and in a process forked from the one that owns it."""
        return self.close.alive and self._owner == os.getpid() and self._child.isalive()

    def exchange(self, request: str, end_marker: str) -> str:
        """Send a request and return all output before the marker. Any fault ends the session."""
        try:
            self._child.sendline(request)
            outcomes = [end_marker, pexpect.EOF, pexpect.TIMEOUT]
            while (outcome := self._child.expect_exact(outcomes, timeout=POLL_SECONDS)) == 2:
                tick()
            log = str(self._child.before)
            if outcome == 1:
                raise EngineError(f"{self._program} ended unexpectedly; {log_tail(log)}")
            return log
        except BaseException:
            self.close()
            raise


def _close(child: Any, folder: Path, owner: int) -> None:
    if owner != os.getpid():
        return
    kill_group(child.pid)
    if child.isalive():
        child.wait()
    child.close()
    remove_folder(folder)
