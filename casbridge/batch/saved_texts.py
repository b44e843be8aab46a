"""The finished texts of one run, compressed in a `Store` that goes when the run succeeds."""

import zlib
from typing import TYPE_CHECKING, NamedTuple, Self

from casbridge.batch.saved_work import SavedWork
from casbridge.errors import CasbridgeError
from casbridge.notices import inform

if TYPE_CHECKING:
    from casbridge.batch.store import Store

# About what a key and its place in a dictionary take.
_ITEM_BYTES = 250


class _CompressedTexts(NamedTuple):
    kind: str
    version: int
    fingerprint: str

    def about(self) -> tuple[str, int, str]:
        return self

    def items(self, key: str, value: bytes) -> dict[str, str | bytes]:
        return {key: value}

    def read(self, store: "Store", key: str) -> bytes | None:
        return store.get_bytes(key)

    def size(self, value: bytes) -> int:
        return len(value) + _ITEM_BYTES


class SavedTexts:
    """`SavedWork` whose values are texts."""

    def __init__(
        self, path: str | None, optional: bool, kind: str, version: int, fingerprint: str
    ) -> None:
        form = _CompressedTexts(kind, version, fingerprint)
        self._work = SavedWork(path, optional, form, seconds_in_memory=0)
        self._is_empty = not self._work.is_resumed
        if self._work.is_resumed:
            inform(f"resuming with the finished work in {path}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        """The file stays only if the run failed with something to resume from."""
        if failure is None or self._is_empty:
            self._work.delete()
        else:
            self._work.close_after_failure()

    def __contains__(self, key: str) -> bool:
        return self._work.get(key) is not None

    def __setitem__(self, key: str, text: str) -> None:
        self._is_empty = False
        self._work.put(key, zlib.compress(text.encode(errors="surrogatepass"), 1))

    def __getitem__(self, key: str) -> str:
        packed = self._work.get(key)
        if packed is None:
            raise CasbridgeError("the checkpoint lacks an item; delete it to start afresh")
        return zlib.decompress(packed).decode(errors="surrogatepass")

    def commit(self) -> None:
        self._work.save()
