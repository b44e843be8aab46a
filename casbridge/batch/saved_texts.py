"""The finished texts of one run, compressed in a `Store` that goes when the run succeeds."""

import os
import zlib
from typing import Self

from casbridge.batch.store import Store
from casbridge.errors import CasbridgeError, InputError
from casbridge.notices import inform


class SavedTexts:
    """Without a `path`, or if an `optional` one cannot be written, it is a scratch file."""

    def __init__(
        self, path: str | None, optional: bool, kind: str, version: int, fingerprint: str
    ) -> None:
        about = kind, version, fingerprint
        try:
            if path and optional:
                os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
            self._store = Store(path, *about)
        except (OSError, CasbridgeError) as error:
            if isinstance(error, InputError) or not optional:
                raise
            self._store = Store(None, *about)
        self._is_empty = not self._store.is_resumed
        if self._store.is_resumed:
            inform(f"resuming with the finished work in {path}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        """The file stays only if the run failed with something to resume from."""
        if failure is None or self._is_empty:
            self._store.delete()
        else:
            self._store.__exit__(failure, *details)

    def __contains__(self, key: str) -> bool:
        return key in self._store

    def __setitem__(self, key: str, text: str) -> None:
        self._store.put(key, zlib.compress(text.encode(errors="surrogatepass"), 1))
        self._is_empty = False

    def __getitem__(self, key: str) -> str:
        return zlib.decompress(self._store.require_bytes(key)).decode(errors="surrogatepass")

    def commit(self) -> None:
        self._store.commit()
