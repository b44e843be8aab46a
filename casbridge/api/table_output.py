"""Where the result of an operation on a table goes, and how it becomes a table again."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, NamedTuple

from casbridge.errors import FailedEntriesWarning
from casbridge.formats.documents.files import is_stream
from casbridge.formats.extensions import EXTENSIONS, notify_if_misnamed
from casbridge.formats.parsing.text_source import FileSource
from casbridge.notices import WARNING, showing
from casbridge.system.scratch import is_in_scratch_folder, scratch_folder

if TYPE_CHECKING:
    from casbridge.api.table import Table
    from casbridge.api.types import FilePath
    from casbridge.formats.documents.document import Document


class Output(NamedTuple):
    """`path` is the file to write, or None for standard output. `finish` gives the new table."""

    path: str | None
    to: str | None
    reading: tuple[str | None, ...]

    def finish(self, summary: str, failures: Iterable[str] = ()) -> Table:
        from casbridge.api.table import Table

        path = self.path
        if path is None or is_stream(path):
            table = Table._of(None, None)
            table._unreadable = "written to a stream"
        elif self.to == "latex":
            table = Table._of(FileSource(path), None)
            table._unreadable = "in LaTeX"
        elif is_in_scratch_folder(path):
            # The open file outlives its folder, and leaves nothing behind.
            table = Table._of(FileSource(path), None, *self.reading)
            table._document = table._document._replace(name=os.path.basename(path))
        else:
            table = Table._of(FileSource(path), path, *self.reading)
        table.summary, table.failures = summary, tuple(failures)
        if table.failures:
            count, first = len(table.failures), table.failures[0]
            message = (
                f"entries that failed and are kept as they were: {count:,}; the first is {first}"
            )
            warnings.warn(message, FailedEntriesWarning, stacklevel=3)
        return table


@contextmanager
def output_for(
    document: Document | None,
    output: FilePath | None,
    to: str | None = None,
    progress: bool = True,
    reading: tuple[str | None, ...] = (),
) -> Iterator[Output]:
    """Without an `output`, the result goes to a scratch file. `-` is standard output."""
    with ExitStack() as stack:
        if not progress:
            stack.enter_context(showing(WARNING))
        if output is None:
            folder = stack.enter_context(scratch_folder())
            yield Output(os.path.join(folder, _scratch_name(document, to)), to, reading)
        elif (path := os.fspath(output)) == "-":
            yield Output(None, to, reading)
        else:
            if document is not None:
                notify_if_misnamed(path, document, to)
            yield Output(path, to, reading)


def _scratch_name(document: Document | None, to: str | None) -> str:
    """The extension helps to tell the dialect."""
    name = "" if document is None else os.path.basename(document.name).removesuffix(".gz")
    stem, extension = os.path.splitext("table" if name[:1] in "<" else name)
    return stem + (EXTENSIONS[to][0] if to in EXTENSIONS else extension)


def optional_path(path: FilePath | None) -> str | None:
    return None if path is None else os.fspath(path)
