"""Child processes that end with this process, even if it is killed outright.

Linux's parent-death signal would not do: it comes when the starting thread ends, and macOS has
none. So a helper holds the list of children, and kills them when its pipe closes.
"""

import os
import signal
from _thread import RLock
from contextlib import suppress

from casbridge.system.helper import Helper

_KILL_AT_END = """
while read -r line; do targets=$line; done
for target in $targets; do kill -s KILL -- "$target"; done
"""

# As `kill` takes them: a process's id, or minus a group's.
_targets: set[int] = set()
_helper: Helper | None = None
_lock = RLock()


def guard_process(pid: int) -> None:
    with _lock:
        _targets.add(pid)
        _send_targets()


def guard_group(leader: int) -> None:
    """For a child that leads its own session. `kill_group` ends it."""
    guard_process(-leader)


def release_process(pid: int) -> None:
    """For a child that has ended, whose id may soon be another process's."""
    with _lock:
        if pid in _targets:
            _targets.remove(pid)
            _send_targets()


def kill_group(leader: int) -> None:
    """End a process that leads its own session, and whatever it started."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
    release_process(-leader)


def end_children() -> None:
    """Kill all guarded children and wait for them, where no exit handlers will run."""
    for target in list(_targets):
        with suppress(ProcessLookupError, PermissionError):
            os.kill(target, signal.SIGKILL)
        release_process(target)
        with suppress(ChildProcessError):
            os.waitpid(abs(target), 0)


def _send_targets() -> None:
    global _helper
    line = f"{' '.join(map(str, _targets))}\n".encode()
    if _helper is not None and _helper.is_open:
        with suppress(BrokenPipeError):
            os.write(_helper.pipe, line)
            return
        _helper.close()
    if _targets:
        _helper = Helper(_KILL_AT_END)
        os.write(_helper.pipe, line)


def _forget_children() -> None:
    global _lock
    _lock = RLock()
    _targets.clear()


os.register_at_fork(after_in_child=_forget_children)
