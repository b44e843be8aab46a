"""The finished work of one run: in memory while it fits, and in a `Store` to resume from."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

from casbridge.errors import CasbridgeError, InputError
from casbridge.notices import notify

if TYPE_CHECKING:
    from casbridge.batch.store import Store

Value = TypeVar("Value")

_MOST_BYTES_IN_MEMORY = 100_000_000


class StoredForm(Protocol[Value]):
    """How values are kept in a store."""

    def about(self) -> tuple[str, int, str]:
        """The store's kind, format version and fingerprint."""

    def items(self, key: str, value: Value) -> dict[str, str | bytes]: ...

    def read(self, store: "Store", key: str) -> Value | None: ...

    def size(self, value: Value) -> int:
        """About the bytes that the value takes in memory."""


class SavedWork(Generic[Value]):
    """A new file is made only after `seconds_in_memory`, so that a short run needs none.

    Without a `path`, or if an `optional` one cannot be written, a scratch file takes what does not
    fit in memory. A file whose fingerprint is among the `equivalents` is resumed too.
    """

    def __init__(
        self,
        path: str | None,
        optional: bool,
        form: StoredForm[Value],
        seconds_in_memory: float,
        equivalents: Collection[str] = (),
    ) -> None:
        self._equivalents = equivalents
        self._path, self._optional = path, optional
        self._form = form
        self._in_memory: dict[str, Value] = {}
        self._unsaved: dict[str, Value] = {}
        self._room: float = _MOST_BYTES_IN_MEMORY
        # The newest first. All are read, and the first may be `_writable`.
        self._stores: list[Store] = []
        self._writable: Store | None = None
        self._file_due_at = monotonic() + seconds_in_memory
        self.is_resumed = False
        if self._path and (os.path.exists(self._path) or not seconds_in_memory):
            with self._giving_up_if_optional():
                self.is_resumed = self._open().is_resumed
        self._stores_have_more = self.is_resumed

    @property
    def has_file(self) -> bool:
        return bool(self._path) and self._writable is not None

    def _open(self) -> "Store":
        from casbridge.batch.store import Store

        if self._path and self._optional:
            os.makedirs(os.path.dirname(self._path) or ".", exist_ok=True)
        self._writable = store = Store(self._path, *self._form.about(), self._equivalents)
        self._stores.insert(0, store)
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

    def put(self, key: str, value: Value) -> None:
        self._in_memory[key] = self._unsaved[key] = value
        self._room -= self._form.size(value)
        self.save_if_due()

    def get(self, key: str) -> Value | None:
        value = self._in_memory.get(key)
        if value is None and self._stores_have_more:
            found = (self._form.read(store, key) for store in self._stores)
            return next((each for each in found if each is not None), None)
        return value

    @property
    def earlier_fingerprint(self) -> str | None:
        return self._stores[-1].fingerprint if self.is_resumed else None

    def earlier_text(self, key: str) -> str | None:
        """An item of the resumed file that is no value."""
        return self._stores[-1].get(key) if self.is_resumed else None

    def save_if_due(self) -> None:
        if self._writable is not None:
            is_due = self._writable.is_time_to_commit()
        else:
            is_due = self._room < 0 or monotonic() > self._file_due_at
        if is_due:
            self.save()

    def save(self) -> None:
        if not self._unsaved or (self._path is None and self._room >= 0):
            return
        with self._giving_up_if_optional():
            store = self._writable or self._open()
            items: dict[str, str | bytes] = {}
            for key, value in self._unsaved.items():
                items |= self._form.items(key, value)
            store.put_all(items)
            store.commit()
            if self._room < 0:
                self._stores_have_more = True
                for key in self._unsaved:
                    del self._in_memory[key]
            self._unsaved.clear()

    def close(self) -> None:
        """Keep the file, with what has been saved."""
        while self._stores:
            with suppress(CasbridgeError):
                self._stores.pop().close()

    def close_after_failure(self) -> None:
        """Save what can be saved, without hiding the first error behind another."""
        try:
            with suppress(CasbridgeError, OSError):
                if self._path:
                    self.save()
        finally:
            self.close()

    def delete(self) -> None:
        self._unsaved.clear()
        while self._stores:
            self._stores.pop().delete()
