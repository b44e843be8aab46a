"""Reading small files whole, and writing output so that it is either whole or absent."""

import io
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from casbridge.errors import InputError
from casbridge.formats.parsing.text_source import FileSource
from casbridge.system.full_disk import BUFFER_BYTES, NamedOutput, writing_to
from casbridge.system.scratch import clear_dead_scratch, scratch_name

_DESCRIPTORS = r"/dev/fd|/proc/(\d+)(?:/task/\d+)?/fd"
_MOST_LINKS = 40


def read_text(path: str) -> str:
    """The text of a file, or of standard input for `-`."""
    return "".join(FileSource(path).blocks())


@contextmanager
def atomic_output(path: str | os.PathLike[str], durable: bool = True) -> Iterator[TextIO]:
    """Write beside `path`, and take its place only if the block succeeds. `.gz` compresses.

    What `is_stream` cannot be replaced, and is written to as it is. A `durable` file is on the
    disk before it gets its name, and so is whole even after a power cut.
    """
    if os.path.isdir(path) or os.fspath(path).endswith(os.sep):
        raise InputError(f"cannot write {path}: it is a folder")
    with ExitStack() as stack:
        try:
            if is_stream(path):
                descriptor = _open_stream(path)
                stack.callback(os.close, descriptor)
            else:
                descriptor = stack.enter_context(_replacement(path, durable))
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        binary = stack.enter_context(io.BufferedWriter(NamedOutput(descriptor, path), BUFFER_BYTES))
        if os.fspath(path).endswith(".gz"):
            from gzip import GzipFile

            # Without a name and a time, equal text gives equal bytes.
            packed = GzipFile("", "wb", compresslevel=6, fileobj=binary, mtime=0)
            yield stack.enter_context(io.TextIOWrapper(packed, "utf-8", newline="\n"))
        else:
            yield stack.enter_context(io.TextIOWrapper(binary, "utf-8", newline="\n"))


def is_stream(path: str | os.PathLike[str]) -> bool:
    """A device, a pipe, or an open descriptor such as /dev/stdout, even one that is a file."""
    return (os.path.exists(path) and not os.path.isfile(path)) or _descriptor_of(path) is not None


def _descriptor_of(path: str | os.PathLike[str]) -> tuple[int, int] | None:
    """The process and the descriptor that a path leads to, one link at a time."""
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        folder = os.path.realpath(folder)
        if name.isdecimal() and (own := re.fullmatch(_DESCRIPTORS, folder)):
            return int(own[1] or os.getpid()), int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _open_stream(path: str | os.PathLike[str]) -> int:
    process, descriptor = _descriptor_of(path) or (0, 0)
    if process != os.getpid():
        return os.open(path, os.O_WRONLY | (os.O_APPEND if process else 0))
    # Opened anew, it would write from the start of a file that the shell has opened.
    sys.stdout.flush()
    return os.dup(descriptor)


@contextmanager
def _replacement(path: str | os.PathLike[str], durable: bool) -> Iterator[int]:
    """A new file that becomes `path` at the end. Until then it has no name, where possible."""
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    scratch = os.path.join(folder, f".{scratch_name()}.part")
    nameless = _nameless_file(folder)
    if nameless is None and durable:
        clear_dead_scratch(folder)
    descriptor = nameless or os.open(scratch, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
    try:
        with suppress(OSError):
            os.fchmod(descriptor, stat.S_IMODE(os.stat(target).st_mode))
        yield descriptor
        if durable:
            with writing_to(path):
                os.fsync(descriptor)
        if nameless:
            # Python calls linkat, which can follow this link, only if it is given a descriptor.
            os.link(f"/proc/self/fd/{descriptor}", scratch, src_dir_fd=descriptor)
        os.replace(scratch, target)
    finally:
        os.close(descriptor)
        with suppress(FileNotFoundError):
            os.unlink(scratch)


def _nameless_file(folder: str) -> int | None:
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with suppress(OSError):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None
