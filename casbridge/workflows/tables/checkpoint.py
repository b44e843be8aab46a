"""Finished entries by content.

Format version 1 is a `Store` of kind "checkpoint". An entry's key holds its `EntryRecord` as a JSON
object, with the number of its parts; `KEY/N` holds part N of its text, in UTF-8 and zlib.
"""

import os
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple, Self

from casbridge.batch.saved_work import SavedWork
from casbridge.decompose.options import Options
from casbridge.formats.documents.document import Entry
from casbridge.formats.documents.files import is_stream
from casbridge.formats.parsing.source import Syntax
from casbridge.system.cache import cache_folder
from casbridge.system.hashing import blake2b
from casbridge.system.scratch import is_in_scratch_folder
from casbridge.workflows.tables.outcome import EntryRecord, FinishedEntry
from casbridge.workflows.tables.task import EntryTask

if TYPE_CHECKING:
    from casbridge.batch.store import Store

FORMAT_VERSION = 1
SECONDS_IN_MEMORY = 0.5
# About what Python's objects take for an entry's record, and for each factor in it.
_RECORD_BYTES = 700
# These change how a result is reached, and not what it is.
_IRRELEVANT_OPTIONS = ("settings", "timeout")
_INPUT_KEY = "input"
_WRITTEN_ALIKE = (Syntax.PLAIN, Syntax.MATHEMATICA, Syntax.MAPLE)
_DEPENDS_ON_DIALECT = r"[^-+*/^(),\[\]\w\s]|[\w)\]]\s*\((?![-\w\s]*,)|\b[0-9]+[eE]|\*\*|--|\+\+"


def entry_key(entry: Entry) -> str:
    """Equal for entries that differ at most in their place and in how their lines were wrapped."""
    text = entry.text
    if "\n" in text and '"' not in text and "\\" not in text:
        text = " ".join(text.split()).replace("* ", "*").replace("/ ", "/")
    is_rule = "[" in entry.label or "(" in entry.label
    definitions = ";".join(map("=".join, entry.definitions))
    content = f"{entry.syntax.value} {is_rule} {definitions}\n{text}"
    if any(entry.declarations):
        content = f"{tuple(entry.declarations)} {content}"
    return blake2b(content.encode(errors="surrogatepass"), digest_size=16).hexdigest()


def fingerprint(task: EntryTask, syntax: Syntax | None = None) -> str:
    """Names only options that are not at their default, so that new options break no checkpoint."""
    import json  # Slow to import, and a short run has no file.

    default = Options()
    chosen = {
        name: repr(value)
        for name, value in task.options._asdict().items()
        if name not in _IRRELEVANT_OPTIONS and value != getattr(default, name)
    }
    chosen |= {"syntax": (syntax or task.syntax).value, "abbreviate": str(task.abbreviate)}
    return json.dumps(chosen, sort_keys=True)


class CheckpointPlace(NamedTuple):
    """No `path` means that the run cannot be resumed. The run can do without an `optional` file."""

    path: str | None
    optional: bool


def checkpoint_place(
    chosen: str | None, source: str | None, destination: str | None, tag: str = ""
) -> CheckpointPlace:
    """The `chosen` path; else beside an output file that lasts; else in the cache folder.

    There it is named after the input, and a `tag` separates different commands on one input.
    """
    if chosen:
        return CheckpointPlace(chosen, False)
    if destination and not is_stream(destination) and not is_in_scratch_folder(destination):
        return CheckpointPlace(f"{destination}.checkpoint", False)
    if source is None or not os.path.isfile(source):
        return CheckpointPlace(None, True)
    name = blake2b(os.fsencode(os.path.realpath(source)), digest_size=16).hexdigest() + tag
    return CheckpointPlace(os.path.join(cache_folder(), "checkpoints", f"{name}.checkpoint"), True)


class _Saved(NamedTuple):
    """Parts from a file are read only when they are needed."""

    record: EntryRecord
    parts: Iterable[bytes]


class _StoredEntries(NamedTuple):
    """The `stamp` of the input is stored with every save, and read back as `_INPUT_KEY`."""

    task: EntryTask
    stamp: str

    def about(self) -> tuple[str, int, str]:
        return "checkpoint", FORMAT_VERSION, fingerprint(self.task)

    def items(self, key: str, value: _Saved) -> dict[str, str | bytes]:
        import json

        parts: dict[str, str | bytes] = {f"{key}/{n}": part for n, part in enumerate(value.parts)}
        record = json.dumps({**value.record._asdict(), "parts": len(parts)})
        return parts | {key: record, _INPUT_KEY: self.stamp}

    def read(self, store: "Store", key: str) -> _Saved | None:
        import json

        if (text := store.get(key)) is None:
            return None
        stored = json.loads(text)
        names = [f"{key}/{n}" for n in range(stored.pop("parts"))]
        return _Saved(EntryRecord(**stored), map(store.require_bytes, names))

    def size(self, value: _Saved) -> int:
        return sum(map(len, value.parts)) + _RECORD_BYTES * (1 + len(value.record.factors))


class Checkpoint:
    def __init__(self, place: CheckpointPlace, task: EntryTask, stamp: str) -> None:
        may_differ = task.syntax in _WRITTEN_ALIKE and place.path and os.path.exists(place.path)
        alike = set(_WRITTEN_ALIKE) - {task.syntax} if may_differ else ()
        others = {fingerprint(task, syntax): syntax for syntax in alike}
        form = _StoredEntries(task, stamp)
        self._work = work = SavedWork(*place, form, SECONDS_IN_MEMORY, others)
        self._earlier_syntax = others.get(work.earlier_fingerprint or "")
        self.find, self.save_if_due, self.delete = work.get, work.save_if_due, work.delete
        # The path of the earlier run's file, if its entries are of use.
        self.resumed = place.path if work.is_resumed else None
        self.input_changed = work.earlier_text(_INPUT_KEY) not in (None, stamp)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        # A short run that fails leaves no file, but one that is asked to stop does.
        was_stopped = failure is not None and not issubclass(failure, Exception)
        if was_stopped or self._work.has_file:
            self._work.close_after_failure()
        else:
            self._work.close()

    def key(self, entry: Entry) -> str:
        """The earlier run may have taken the file for another dialect, as the first release did."""
        if self._earlier_syntax and not re.search(_DEPENDS_ON_DIALECT, entry.text):
            entry = entry._replace(syntax=self._earlier_syntax)
        return entry_key(entry)

    def add(self, finished: FinishedEntry) -> None:
        self._work.put(finished.key, _Saved(finished.record, finished.parts))
