"""The finished parts and entries of a substitution.

Format version 1 is a `Store` of kind "substitution checkpoint". An entry's key holds its new
text, or nothing if it stays as it is. `KEY/N` holds the terms of part N of a long entry, as a JSON
list of [monomial, order, coefficient]. Values are UTF-8 in zlib.
"""

import json
import os
import zlib
from collections.abc import Sequence
from hashlib import blake2b
from typing import Self

from casbridge.algebra.expression_text import expression_text
from casbridge.batch.store import Store
from casbridge.errors import CasbridgeError, InputError
from casbridge.formats.documents.document import Entry
from casbridge.workflows.substitution import splitting
from casbridge.workflows.substitution.request import Substitution
from casbridge.workflows.substitution.tables import entry_content
from casbridge.workflows.substitution.tasks import Term

FORMAT_VERSION = 1


def entries_key(entries: Sequence[Entry]) -> str:
    content = "\0".join(map(entry_content, entries))
    return blake2b(content.encode(errors="surrogatepass"), digest_size=16).hexdigest()


def fingerprint(request: Substitution, rules_digest: str) -> str:
    values = {name: expression_text(value) for name, value in request.values.items()}
    about = {"rules": rules_digest, "values": values, "series": request.series}
    return json.dumps(about | {"part": splitting.PART_CHARACTERS}, sort_keys=True)


class Checkpoint:
    """Without a `path`, or if an `optional` one cannot be written, it is a scratch file."""

    def __init__(self, path: str | None, fingerprint: str, optional: bool) -> None:
        about = "substitution checkpoint", FORMAT_VERSION, fingerprint
        try:
            if path and optional:
                os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
            self._store = Store(path, *about)
        except (OSError, CasbridgeError) as error:
            if isinstance(error, InputError) or not optional:
                raise
            self._store = Store(None, *about)
        self.is_resumed = self._store.is_resumed
        self._is_empty = not self.is_resumed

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

    def put_text(self, key: str, text: str) -> None:
        self._store.put(key, zlib.compress(text.encode(errors="surrogatepass"), 1))
        self._is_empty = False

    def text(self, key: str) -> str:
        return zlib.decompress(self._store.require_bytes(key)).decode(errors="surrogatepass")

    def put_terms(self, key: str, terms: Sequence[Term]) -> None:
        self.put_text(key, json.dumps(terms))
        self._store.commit()

    def terms(self, key: str) -> list[Term]:
        return [
            Term(tuple((name, power) for name, power in monomial), order, coefficient)
            for monomial, order, coefficient in json.loads(self.text(key))
        ]
