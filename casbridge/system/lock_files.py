"""One run at a time on a file system without POSIX locks, such as Lustre without `flock`.

Each run makes a lock file of its own, and then looks for those of others. A run touches its file
every second, which is how another machine tells it from a run that was killed.
"""

import errno
import os
from contextlib import suppress
from time import monotonic, sleep

from casbridge.notices import inform
from casbridge.system.helper import Helper
from casbridge.system.scratch import is_of_a_dead_run, scratch_name

SECONDS_OF_SILENCE = 10.0
_POLL_SECONDS = 0.1
_KEEP_TOUCHING = 'while sleep 1; do touch -c -- "$1"; done &\nread -r _; kill -s KILL 0'


def has_posix_locks(folder: str) -> bool:
    """Tried on a new file, because closing any file drops this process's locks on it."""
    import fcntl

    path = os.path.join(folder, f".{scratch_name()}")
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except OSError:
        return True  # Whatever is wrong here, it is not the locks.
    try:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    finally:
        os.close(descriptor)
        os.unlink(path)
    return True


class LockFile:
    """Holds the file at the absolute `path`, or raises BlockingIOError if another run does."""

    def __init__(self, path: str) -> None:
        folder, prefix = os.path.split(f"{path}.lock-")
        own = prefix + scratch_name()
        self._path = os.path.join(folder, own)
        self._helper = Helper(_KEEP_TOUCHING, self._path)
        try:
            os.close(os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666))
            for name in os.listdir(folder):
                if name.startswith(f"{prefix}casbridge-") and name != own:
                    _remove_if_dead(os.path.join(folder, name))
        except BaseException:
            self.release()
            raise

    @property
    def is_held(self) -> bool:
        """False if this run was suspended for so long that another took it for dead."""
        return os.path.exists(self._path)

    def release(self) -> None:
        self._helper.close()
        with suppress(FileNotFoundError):
            os.unlink(self._path)


def _remove_if_dead(path: str) -> None:
    with suppress(FileNotFoundError):
        if not is_of_a_dead_run(os.path.basename(path).rpartition(".lock-")[2]):
            inform(f"waiting up to {SECONDS_OF_SILENCE:g} s to see if the run of {path} is alive")
            # A change, not an age, because the clocks of two machines differ.
            first, deadline = _time_touched(path), monotonic() + SECONDS_OF_SILENCE
            while monotonic() < deadline:
                sleep(_POLL_SECONDS)
                if _time_touched(path) != first:
                    raise BlockingIOError(errno.EAGAIN, "held by another run", path)
        os.unlink(path)


def _time_touched(path: str) -> int:
    # Opening the file makes NFS ask the server.
    with open(path, "rb") as file:
        return os.fstat(file.fileno()).st_mtime_ns
