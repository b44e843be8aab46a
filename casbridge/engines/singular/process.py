"""Running Singular scripts. Any unexpected output is an error.

Singular goes on after an error and exits with status 0. So a script writes its results to a
file and prints one line at its end, and any other output is a failure.
"""

import re
import threading
from pathlib import Path
from typing import TYPE_CHECKING

from casbridge.engines.common.output import bounded_lines
from casbridge.errors import EngineError
from casbridge.runners.base import Runner, log_tail
from casbridge.system.full_disk import writing_to
from casbridge.system.scratch import scratch_folder

if TYPE_CHECKING:
    from casbridge.runners.session import Session

RESULT_FILE = "result.txt"

_ARGUMENTS = ("--quiet", "--no-rc", "--no-tty", "--no-shell", "--no-stdlib", "--random=1")
_SCRIPT_FILE = "job.sing"
_FINISHED = "casbridge-finished"
_READY = "casbridge-ready"
_PROMPTS = re.compile(r"^(?:> )+", re.M)


class OneShot:
    """A new Singular process for each script."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner

    def run(self, setup: str, job: str) -> list[str]:
        """Run both scripts and return the lines that `job` appended to `RESULT_FILE`."""
        with scratch_folder() as folder:
            _write_script(folder, setup + job, "quit;\n")
            status, log = self._runner.run("Singular", [*_ARGUMENTS, _SCRIPT_FILE], folder)
            if status:
                raise EngineError(f"Singular ended with status {status}; {log_tail(log)}")
            return _results(folder, log)


class Persistent:
    """One Singular process for many scripts. A `setup` is run only when it changes."""

    def __init__(self) -> None:
        self._session: Session | None = None
        self._setup: str | None = None
        self._lock = threading.Lock()

    def run(self, setup: str, job: str) -> list[str]:
        from casbridge.runners.session import Session

        with self._lock:
            if self._session is None or not self._session.is_usable:
                self._session, self._setup = Session("Singular", _ARGUMENTS), None
            session = self._session
            try:
                _write_script(session.folder, job if setup == self._setup else setup + job)
                # In two halves, so that an echo of the request is not taken for the answer.
                request = f'< "{_SCRIPT_FILE}";\nprint("{_READY[:4]}" + "{_READY[4:]}");'
                log = session.exchange(request, _READY)
                self._setup = setup
                return _results(session.folder, _PROMPTS.sub("", log))
            except BaseException:
                session.close()
                raise

    def close(self) -> None:
        if self._session is not None:
            self._session.close()


def _write_script(folder: Path, script: str, ending: str = "") -> None:
    files = {RESULT_FILE: "", _SCRIPT_FILE: f'{script}print("{_FINISHED}");\n{ending}'}
    for name, text in files.items():
        # A new file, because ext4 flushes one that is rewritten in place.
        (folder / name).unlink(missing_ok=True)
        with writing_to(folder / name):
            (folder / name).write_text(text)


def _results(folder: Path, log: str) -> list[str]:
    if log.strip() != _FINISHED:
        raise EngineError(f"Singular failed; {log_tail(log.replace(_FINISHED, ''))}")
    return list(bounded_lines(folder / RESULT_FILE))
