"""Results that survive a killed run: keys and values in SQLite, with a format version."""

import os
import sqlite3
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from time import monotonic
from typing import Self

from casbridge.errors import CasbridgeError, InputError
from casbridge.notices import notify
from casbridge.system.lock_files import LockFile, has_posix_locks

_COMMIT_SECONDS = 0.5
# On a slow file system commits are rarer, so that they take at most this share of the time.
_SHARE_FOR_COMMITS = 0.05
_LONGEST_PAUSE_SECONDS = 10.0
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class Store:
    """One run at a time holds the file. A kill loses only the work since the last commit.

    `kind` and `version` name the format of the values. `fingerprint` stands for all that they
    depend on: a store with another one is emptied, unless that is among the `equivalents`. With no
    `path`, the store is a scratch file.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | None,
        kind: str,
        version: int,
        fingerprint: str,
        equivalents: Collection[str] = (),
    ) -> None:
        self.path = path
        self._equivalents = equivalents
        self._kind = kind
        self._committed_at = monotonic()
        self._commit_seconds = 0.0
        self._lock_file: LockFile | None = None
        with self._explained():
            try:
                self._open(os.path.abspath(path) if path else "", version, fingerprint)
            except sqlite3.OperationalError:
                # SQLite reports missing locks as an I/O error, or as a file that is in use.
                if not path or has_posix_locks(os.path.dirname(os.path.realpath(path))):
                    raise
                self._open_without_locks(os.path.realpath(path), version, fingerprint)

    def _open_without_locks(self, path: str, version: int, fingerprint: str) -> None:
        from urllib.parse import quote

        try:
            self._lock_file = LockFile(path)
        except BlockingIOError:
            raise self._in_use() from None
        self._open(f"file://{quote(os.fsencode(path))}?vfs=unix-none", version, fingerprint)

    def _open(self, address: str, version: int, fingerprint: str) -> None:
        with ExitStack() as undo:
            undo.callback(self._unlock)
            self._database = sqlite3.connect(address, timeout=0, uri=True)
            undo.callback(self._database.close)
            self._claim(version, fingerprint)
            undo.pop_all()

    def _unlock(self) -> None:
        lock_file, self._lock_file = self._lock_file, None
        if lock_file is not None:
            lock_file.release()

    def _require_lock(self) -> None:
        if self._lock_file is not None and not self._lock_file.is_held:
            raise self._in_use()

    def _claim(self, version: int, fingerprint: str) -> None:
        execute = self._database.execute
        execute("PRAGMA locking_mode = EXCLUSIVE")
        execute("PRAGMA synchronous = NORMAL")
        execute("BEGIN EXCLUSIVE")
        tables = {name for (name,) in execute("SELECT name FROM sqlite_master")}
        if not tables:
            execute("CREATE TABLE about (kind TEXT, version INTEGER, fingerprint TEXT)")
            execute("CREATE TABLE item (key TEXT PRIMARY KEY, checksum INTEGER, value BLOB)")
            execute("INSERT INTO about VALUES (?, ?, ?)", (self._kind, version, fingerprint))
        about = None
        if not tables or "about" in tables:
            about = execute("SELECT kind, version, fingerprint FROM about").fetchone()
        if not about or about[0] != self._kind:
            found = f" but a {about[0]} file" if about else ""
            raise InputError(
                f"{self.path} is not a casbridge {self._kind} file{found}; move it away"
            )
        if about[1] != version:
            raise InputError(
                f"{self.path} has format version {about[1]}, but this casbridge reads version"
                f" {version}; upgrade casbridge or delete the file"
            )
        self.fingerprint = fingerprint = about[2] if about[2] in self._equivalents else fingerprint
        self.is_resumed = bool(tables) and about[2] == fingerprint
        if about[2] != fingerprint:
            notify(f"{self.path} is from another input or other options; starting afresh")
            execute("DELETE FROM item")
            execute("UPDATE about SET fingerprint = ?", (fingerprint,))
        self._database.commit()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with suppress(*[CasbridgeError] if failure else []):
            self.close()

    def __contains__(self, key: str) -> bool:
        with self._explained():
            return bool(
                self._database.execute("SELECT 1 FROM item WHERE key = ?", (key,)).fetchone()
            )

    def get(self, key: str) -> str | None:
        value = self.get_bytes(key)
        return None if value is None else value.decode()

    def get_bytes(self, key: str) -> bytes | None:
        with self._explained():
            query = "SELECT key, checksum, value FROM item WHERE key = ?"
            row = self._database.execute(query, (key,)).fetchone()
        return None if row is None else self._checked(*row)

    def items(self) -> Iterator[tuple[str, str]]:
        """All keys and text values, oldest first."""
        with self._explained():
            for row in self._database.execute(
                "SELECT key, checksum, value FROM item ORDER BY rowid"
            ):
                yield row[0], self._checked(*row).decode()

    def require_bytes(self, key: str) -> bytes:
        value = self.get_bytes(key)
        if value is None:
            raise self._damaged("an item is missing")
        return value

    def put(self, key: str, value: str | bytes) -> None:
        self.put_all({key: value})

    def put_all(self, items: Mapping[str, str | bytes]) -> None:
        """Store the items in their order, with no commit between them."""
        rows = (_row(key, value) for key, value in items.items())
        with self._explained():
            self._database.executemany("INSERT OR REPLACE INTO item VALUES (?, ?, ?)", rows)
        if self.is_time_to_commit():
            self.commit()

    def is_time_to_commit(self) -> bool:
        pause = max(_COMMIT_SECONDS, self._commit_seconds / _SHARE_FOR_COMMITS)
        return monotonic() - self._committed_at > min(pause, _LONGEST_PAUSE_SECONDS)

    def commit(self) -> None:
        started = monotonic()
        self._require_lock()
        with self._explained():
            self._database.commit()
        self._committed_at = monotonic()
        self._commit_seconds = self._committed_at - started

    def close(self) -> None:
        try:
            with suppress(sqlite3.ProgrammingError):  # Closed before.
                self.commit()
        finally:
            self._database.close()
            self._unlock()

    def delete(self) -> None:
        """Close the store and remove its file."""
        self._database.rollback()
        if self.path:
            with suppress(FileNotFoundError):
                os.unlink(self.path)
        self._database.close()
        self._unlock()

    def _checked(self, key: str, checksum: int, value: bytes) -> bytes:
        if not isinstance(value, bytes) or checksum != _checksum(str(key), value):
            raise self._damaged("a checksum is wrong")
        return value

    def _in_use(self) -> CasbridgeError:
        return CasbridgeError(f"{self.path} is in use by another run")

    def _damaged(self, reason: object) -> InputError:
        return InputError(f"{self.path} is damaged ({reason}); delete it to start afresh")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.ProgrammingError:
            raise
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code == sqlite3.SQLITE_BUSY:
                raise self._in_use() from None
            if code in _DAMAGED:
                raise self._damaged(error) from None
            where = self.path or f"a scratch file in {_sqlites_scratch_folder()}"
            raise CasbridgeError(f"cannot write {where}: {error}") from None


def _sqlites_scratch_folder() -> str:
    return os.environ.get("SQLITE_TMPDIR") or os.environ.get("TMPDIR") or "/var/tmp"


def _row(key: str, value: str | bytes) -> tuple[str, int, bytes]:
    data = value.encode() if isinstance(value, str) else value
    return key, _checksum(key, data), data


def _checksum(key: str, value: bytes) -> int:
    return zlib.crc32(value, zlib.crc32(key.encode()))
