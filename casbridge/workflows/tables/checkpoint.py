"""Finished entries by content: in memory for a short run, and in a file once it is worth one.

Format version 1 is a `Store` of kind "checkpoint". An entry's key holds its `Facts` as a JSON
object, with the number of its parts; `KEY/N` holds part N of its text, in UTF-8 and zlib.
"""

import json
import os
from collections.abc import Iterator
from dataclasses import fields
from hashlib import blake2b
from time import monotonic
from typing import TYPE_CHECKING, Self

from casbridge.decompose.options import Options
from casbridge.errors import CasbridgeError, InputError
from casbridge.formats.documents.document import Entry
from casbridge.workflows.tables.outcome import Facts, Outcome
from casbridge.workflows.tables.task import EntryTask

if TYPE_CHECKING:
    from casbridge.batch.store import Store

FORMAT_VERSION = 1
SECONDS_IN_MEMORY = 0.5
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


def checkpoint_path(source: str | None, destination: str | None) -> str | None:
    """Beside the output file; without one, in the cache folder under the input file's name."""
    if destination and (os.path.isfile(destination) or not os.path.exists(destination)):
        return f"{destination}.checkpoint"
    if source is None or not os.path.isfile(source):
        return None
    from casbridge.engines.basis_cache import cache_folder

    name = blake2b(os.fsencode(os.path.realpath(source)), digest_size=16).hexdigest()
    return str(cache_folder() / "checkpoints" / f"{name}.checkpoint")


class Checkpoint:
    """A checkpoint in the cache folder is `optional`: failing it, a scratch file serves."""

    def __init__(self, path: str | None, task: EntryTask, stamp: str, optional: bool) -> None:
        self._path = path
        self._task = task
        self._stamp = stamp
        self._optional = optional
        self._held: dict[str, Outcome] = {}
        self._store: Store | None = None
        self._started = monotonic()
        self.input_changed = False
        # The path of the earlier run's file, if its entries are of use.
        self.resumed = path if path and os.path.exists(path) and self._open().is_resumed else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        if self._store is not None:
            self._store.__exit__(*failure)

    def _open(self) -> "Store":
        from casbridge.batch.store import Store

        about = "checkpoint", FORMAT_VERSION, fingerprint(self._task)
        try:
            if self._path and self._optional:
                os.makedirs(os.path.dirname(self._path), exist_ok=True)
            self._store = store = Store(self._path, *about)
        except (OSError, CasbridgeError) as error:
            if isinstance(error, InputError) or not self._optional:
                raise
            self._store = store = Store(None, *about)
        self.input_changed = store.get(_INPUT_KEY) not in (None, self._stamp)
        store.put(_INPUT_KEY, self._stamp)
        return store

    def add(self, outcome: Outcome) -> None:
        self._held[outcome.key] = outcome
        if self._store is not None or monotonic() - self._started > SECONDS_IN_MEMORY:
            self._save()

    def _save(self) -> None:
        is_new = self._store is None
        store = self._store or self._open()
        while self._held:
            _, (key, facts, parts) = self._held.popitem()
            items: dict[str, str | bytes] = {f"{key}/{n}": part for n, part in enumerate(parts)}
            store.put_all(items | {key: json.dumps({**facts._asdict(), "parts": len(parts)})})
        if is_new:
            store.commit()

    def find(self, key: str) -> tuple[Facts, Iterator[bytes]] | None:
        """An entry's facts, and its parts to be read when they are needed."""
        if held := self._held.get(key):
            return held.facts, iter(held.parts)
        store = self._store
        if store is None or (text := store.get(key)) is None:
            return None
        record = json.loads(text)
        parts = (store.require_bytes(f"{key}/{n}") for n in range(record.pop("parts")))
        return Facts(**record), parts

    def delete(self) -> None:
        store, self._store = self._store, None
        if store is not None:
            store.delete()
