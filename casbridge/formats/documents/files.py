"""Reading small files whole, and writing output so that it is either whole or absent."""

import io
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from casbridge.errors import InputError
from casbridge.formats.parsing.text_source import FileSource


def read_text(path: str) -> str:
    """The text of a file, or of standard input for `-`."""
    return "".join(FileSource(path).blocks())


@contextmanager
def atomic_output(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """Write beside `path`, and take its place only if the block succeeds. `.gz` compresses."""
    if os.path.isdir(path) or os.fspath(path).endswith(os.sep):
        raise InputError(f"cannot write {path}: it is a folder")
    with ExitStack() as stack:
        try:
            if os.path.exists(path) and not os.path.isfile(path):
                # A device or a pipe, such as /dev/stdout, cannot be replaced.
                descriptor = os.open(path, os.O_WRONLY)
                stack.callback(os.close, descriptor)
            else:
                descriptor = stack.enter_context(_replacement(os.path.realpath(path)))
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        binary = stack.enter_context(open(descriptor, "wb", closefd=False))
        if os.fspath(path).endswith(".gz"):
            from gzip import GzipFile

            # Without a name and a time, equal text gives equal bytes.
            packed = GzipFile("", "wb", compresslevel=6, fileobj=binary, mtime=0)
            yield stack.enter_context(io.TextIOWrapper(packed, "utf-8", newline="\n"))
        else:
            yield stack.enter_context(io.TextIOWrapper(binary, "utf-8", newline="\n"))


@contextmanager
def _replacement(target: str) -> Iterator[int]:
    """A new file that becomes `target` at the end. Until then it has no name, where possible."""
    folder = os.path.dirname(target)
    scratch = os.path.join(folder, f".casbridge-{os.urandom(6).hex()}.part")
    nameless = _nameless_file(folder)
    descriptor = nameless or os.open(scratch, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
    try:
        with suppress(OSError):
            os.fchmod(descriptor, stat.S_IMODE(os.stat(target).st_mode))
        yield descriptor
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
