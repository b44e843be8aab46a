"""Small shell scripts that run beside this process, and learn of its death through a pipe.

A thread could not do their jobs: it dies with the process, and FLINT holds the GIL.
"""

import atexit
import os
from contextlib import suppress

_running: set["Helper"] = set()


class Helper:
    """The script's standard input is `pipe`. The script must end once that closes.

    It has a process group of its own, and ignores the requests to stop that a whole job gets.
    """

    def __init__(self, script: str, *arguments: str) -> None:
        source, self.pipe = os.pipe()
        try:
            self._pid = os.posix_spawn(
                "/bin/sh",
                ["sh", "-c", f"trap '' HUP INT TERM\n{script}", "casbridge-helper", *arguments],
                {"PATH": f"{os.defpath}:{os.environ.get('PATH', '')}"},
                file_actions=[
                    (os.POSIX_SPAWN_DUP2, source, 0),
                    (os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0),
                    (os.POSIX_SPAWN_DUP2, 1, 2),
                ],
                setpgroup=0,
            )
        except OSError:
            os.close(self.pipe)
            raise
        finally:
            os.close(source)
        _running.add(self)

    @property
    def is_open(self) -> bool:
        return self in _running

    def close(self) -> None:
        if self.is_open:
            _running.remove(self)
            os.close(self.pipe)
            with suppress(ChildProcessError):
                os.waitpid(self._pid, 0)


def close_helpers() -> None:
    for helper in list(_running):
        helper.close()


def _forget_helpers() -> None:
    """A forked copy of a pipe would hide the parent's death."""
    while _running:
        os.close(_running.pop().pipe)


atexit.register(close_helpers)
os.register_at_fork(after_in_child=_forget_helpers)
