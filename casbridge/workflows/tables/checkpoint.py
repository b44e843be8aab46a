"""Finished entries by content: in memory while they fit, and in a file once that is worth it.

Format version 1 is a `Store` of kind "checkpoint". An entry's key holds its `EntryRecord` as a JSON
object, with the number of its parts; `KEY/N` holds part N of its text, in UTF-8 and zlib.
"""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields
from hashlib import blake2b
from itertools import chain
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, NamedTuple, Self

from casbridge.decompose.options import Options
from casbridge.errors import CasbridgeError, InputError
from casbridge.formats.documents.document import Entry
from casbridge.formats.documents.files import is_stream
from casbridge.notices import notify
from casbridge.system.cache import cache_folder
from casbridge.system.scratch import is_in_scratch_folder
from casbridge.workflows.tables.outcome import EntryRecord, FinishedEntry
from casbridge.workflows.tables.task import EntryTask

if TYPE_CHECKING:
    from casbridge.batch.store import Store

FORMAT_VERSION = 1
SECONDS_IN_MEMORY = 0.5
_MOST_BYTES_IN_MEMORY = 100_000_000
# About what Python's objects take for an entry's record, and for each factor in it.
_RECORD_BYTES = 700
# These change how a result is reached, and not what it is.
_IRRELEVANT_OPTIONS = ("settings", "timeout")
_INPUT_KEY = "input"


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


def fingerprint(task: EntryTask) -> str:
    """Names only options that are not at their default, so that new options break no checkpoint."""
    default = Options()
    chosen = {
        field.name: repr(value)
        for field in fields(default)
        if field.name not in _IRRELEVANT_OPTIONS
        and (value := getattr(task.options, field.name)) != getattr(default, field.name)
    }
    chosen |= {"syntax": task.syntax.value, "abbreviate": str(task.abbreviate)}
    return json.dumps(chosen, sort_keys=True)


class CheckpointPlace(NamedTuple):
    """No `path` means that the run cannot be resumed. The run can do without an `optional` file."""

    path: str | None
    optional: bool


def checkpoint_place(source: str | None, destination: str | None) -> CheckpointPlace:
    """Beside an output file that lasts; else in the cache folder, under the input's name."""
    if destination and not is_stream(destination) and not is_in_scratch_folder(destination):
        return CheckpointPlace(f"{destination}.checkpoint", False)
    if source is None or not os.path.isfile(source):
        return CheckpointPlace(None, True)
    name = blake2b(os.fsencode(os.path.realpath(source)), digest_size=16).hexdigest()
    return CheckpointPlace(os.path.join(cache_folder(), "checkpoints", f"{name}.checkpoint"), True)


class Checkpoint:
    """Where an optional file cannot be written, a scratch file takes what memory does not."""

    def __init__(self, place: CheckpointPlace, task: EntryTask, stamp: str) -> None:
        self._path, self._optional = place
        self._task = task
        self._stamp = stamp
        self._in_memory: dict[str, FinishedEntry] = {}
        self._room: float = _MOST_BYTES_IN_MEMORY
        self._unsaved: list[FinishedEntry] = []
        # All of them are read, and `_writable` is among them.
        self._stores: list[Store] = []
        self._writable: Store | None = None
        self._started = monotonic()
        self.input_changed = False
        # The path of the earlier run's file, if its entries are of use.
        self.resumed: str | None = None
        if self._path and os.path.exists(self._path):
            with self._giving_up_if_optional():
                self.resumed = self._path if self._open().is_resumed else None
        self._stores_have_more = self.resumed is not None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        # A short run that fails leaves no file, but one that is asked to stop does.
        was_stopped = failure is not None and not issubclass(failure, Exception)
        with ExitStack() as stack, suppress(*[CasbridgeError, OSError] if failure else []):
            stack.callback(self._close_stores)
            if self._path and self._unsaved and (self._writable or was_stopped):
                self._save()

    def _close_stores(self) -> None:
        for store in self._stores:
            with suppress(CasbridgeError):  # What matters has been committed.
                store.close()

    def _open(self) -> "Store":
        from casbridge.batch.store import Store

        if self._path and self._optional:
            os.makedirs(os.path.dirname(self._path), exist_ok=True)
        self._writable = store = Store(
            self._path, "checkpoint", FORMAT_VERSION, fingerprint(self._task)
        )
        self._stores.append(store)
        self.input_changed = store.get(_INPUT_KEY) not in (None, self._stamp)
        store.put(_INPUT_KEY, self._stamp)
        return store

    @contextmanager
    def _giving_up_if_optional(self) -> Iterator[None]:
        try:
            yield
        except (OSError, CasbridgeError) as error:
            if isinstance(error, InputError) or not self._optional:
                raise
            notify(f"going on without a checkpoint: {error}")
            if self._path is None:
                self._room = inf  # The scratch file has failed too.
            self._path = self._writable = None

    def add(self, finished: FinishedEntry) -> None:
        self._in_memory[finished.key] = finished
        self._unsaved.append(finished)
        self._room -= sum(map(len, finished.parts)) + _RECORD_BYTES
        self._room -= _RECORD_BYTES * len(finished.record.factors)
        self.save_if_due()

    def save_if_due(self) -> None:
        if self._writable is not None:
            is_due = self._writable.is_time_to_commit()
        else:
            is_due = bool(self._path) and monotonic() - self._started > SECONDS_IN_MEMORY
        if self._unsaved and (is_due or (self._room < 0 and self._writable is None)):
            self._save()

    def _save(self) -> None:
        with self._giving_up_if_optional():
            store = self._writable or self._open()
            store.put_all(dict(chain.from_iterable(map(_items, self._unsaved))))
            store.commit()
            if self._room < 0:
                self._stores_have_more = True
                for finished in self._unsaved:
                    del self._in_memory[finished.key]
            self._unsaved.clear()

    def find(self, key: str) -> tuple[EntryRecord, Iterable[bytes]] | None:
        """An entry's record, and its parts to be read when they are needed."""
        if held := self._in_memory.get(key):
            return held.record, held.parts
        for store in self._stores if self._stores_have_more else ():
            if (text := store.get(key)) is not None:
                stored = json.loads(text)
                names = [f"{key}/{n}" for n in range(stored.pop("parts"))]
                return EntryRecord(**stored), map(store.require_bytes, names)
        return None

    def delete(self) -> None:
        self._unsaved.clear()
        while self._stores:
            self._stores.pop().delete()


def _items(finished: FinishedEntry) -> Iterator[tuple[str, str | bytes]]:
    key, record, parts = finished
    yield from ((f"{key}/{n}", part) for n, part in enumerate(parts))
    yield key, json.dumps({**record._asdict(), "parts": len(parts)})
