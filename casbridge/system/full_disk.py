"""An error in writing says which file it was, which the operating system leaves out."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

BUFFER_BYTES = 1 << 16
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def writing_to(name: str | os.PathLike[str]) -> Iterator[None]:
    """Blame this file for a lack of room, unless the error names another already."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_ROOM and error.filename is None:
            error.filename = os.fspath(name)
        raise


class NamedOutput(io.FileIO):
    """Writes to an open descriptor, which it leaves open."""

    def __init__(self, descriptor: int, name: str | os.PathLike[str]) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._name = name

    def write(self, data: Any) -> int:
        with writing_to(self._name):
            return super().write(data)


def named_standard_output() -> io.TextIOWrapper:
    raw = NamedOutput(sys.stdout.fileno(), "standard output")
    return io.TextIOWrapper(
        io.BufferedWriter(raw, BUFFER_BYTES), "utf-8", line_buffering=raw.isatty()
    )
