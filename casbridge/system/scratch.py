"""Scratch files and folders, named after their process so that a dead one's can be cleared."""

import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path

_NAME = r"casbridge-(?P<host>[0-9a-f]{8})-(?P<pid>[0-9]{1,9})-[0-9a-f]{12}"
_cleared: set[str] = set()


def scratch_name() -> str:
    return f"casbridge-{_host()}-{os.getpid()}-{os.urandom(6).hex()}"


def is_in_scratch_folder(path: str) -> bool:
    return bool(re.fullmatch(_NAME, os.path.basename(os.path.dirname(path))))


def is_of_a_dead_run(name: str) -> bool:
    """Whether the name holds a `scratch_name` of a process on this host that has ended."""
    owner = re.search(_NAME, name)
    if owner is None or owner["host"] != _host():
        return False
    try:
        os.kill(int(owner["pid"]), 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


@cache
def _host() -> str:
    """Process ids mean something only on one machine, and in one container."""
    namespace = 0
    with suppress(OSError):
        namespace = os.stat("/proc/self/ns/pid").st_ino
    return f"{zlib.crc32(os.fsencode(f'{os.uname().nodename} {namespace}')):08x}"


def new_scratch_folder(parent: str | None = None) -> "Path":
    """An empty folder in `parent`, or in the temporary folder. The caller removes it."""
    import tempfile
    from pathlib import Path

    parent = parent or tempfile.gettempdir()
    if parent not in _cleared:
        _cleared.add(parent)
        clear_dead_scratch(parent)
    folder = Path(parent, scratch_name())
    folder.mkdir(0o700)
    return folder


@contextmanager
def scratch_folder(parent: str | None = None) -> Iterator["Path"]:
    folder = new_scratch_folder(parent)
    try:
        yield folder
    finally:
        remove_folder(folder)


def remove_folder(folder: "str | Path") -> None:
    import shutil

    shutil.rmtree(folder, ignore_errors=True)


def clear_dead_scratch(parent: str) -> None:
    """Remove this user's scratch files and folders in `parent` whose process has ended."""
    with suppress(OSError):
        for name in os.listdir(parent):
            if name.startswith(("casbridge-", ".casbridge-")) and is_of_a_dead_run(name):
                _remove_if_own(os.path.join(parent, name))


def _remove_if_own(path: str) -> None:
    with suppress(OSError):
        if os.lstat(path).st_uid != os.getuid():
            return
        if os.path.isdir(path):
            remove_folder(path)
        else:
            os.unlink(path)


def clear_temporary_folders() -> None:
    """Wherever the engines' scratch folders go."""
    for parent in {os.environ.get("TMPDIR") or "/tmp", os.environ.get("FORMTMP"), *_cleared}:
        if parent:
            clear_dead_scratch(parent)
