"""`results/casbridge.db`: finished and unfinished reductions, as compressed JSON in SQLite."""

import json
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

from casbridge.batch.store import Store
from casbridge.errors import InputError
from casbridge.ibp.equations.basis import MasterChoice
from casbridge.notices import notify

FILE_NAME = "casbridge.db"
FORMAT_VERSION = 1


def packed(value: object) -> bytes:
    return zlib.compress(json.dumps(value, separators=(",", ":")).encode(), 1)


def unpacked(data: bytes) -> Any:
    return json.loads(zlib.decompress(data))


class RunDigests(NamedTuple):
    """Digests of what a run depends on: the config folder, the choice of masters, and the rest.

    `families` are those of its targets.
    """

    config: str
    basis: str
    job: str
    families: list[str]


class RunSummary(NamedTuple):
    """`masters_of` has each family's masters with their sectors.

    `leftovers` are the masters that more seeds would remove, `unreduced` the targets that
    contain one, and `advice` the seeds to add. `sums` is the file of preferred masters, if it
    has sums.
    """

    targets: list[str]
    masters: list[str]
    masters_of: dict[str, list[tuple[str, int]]]
    unreduced: list[str]
    leftovers: list[str]
    advice: list[str]
    sums: str = ""


def current(outcomes: Sequence[RunSummary]) -> list[RunSummary]:
    """What still holds of some outcomes, the latest last: a later run of a target replaces it."""
    kept: list[RunSummary] = []
    later: set[str] = set()
    for outcome in reversed(outcomes):
        if not later.issuperset(outcome.targets):
            unreduced = [name for name in outcome.unreduced if name not in later]
            gone = () if unreduced else outcome.leftovers
            masters = [name for name in outcome.masters if name not in gone]
            kept.insert(0, outcome._replace(unreduced=unreduced, masters=masters))
            later.update(outcome.targets)
    return kept


class Run:
    """One reduction's part of the database. `record` is its entry in the list of runs."""

    def __init__(self, database: "Database", record: dict[str, Any]) -> None:
        self._database = database
        self._record = record

    def _get(self, key: str) -> bytes | None:
        if key not in self._record["keys"]:
            return None
        if data := self._database.store.get_bytes(f"{self._record['job']} {key}"):
            return data
        path = self._database.store.path
        raise InputError(f"{path} is damaged ({key} is missing); delete it to start afresh")

    def _put(self, key: str, data: bytes) -> None:
        if key not in self._record["keys"]:
            self._record["keys"].append(key)
        self._database.store.put(f"{self._record['job']} {key}", data)
        self._database.save()

    def rows(self, sector: str) -> bytes | None:
        return self._get(f"rows {sector}")

    def put_rows(self, sector: str, data: bytes) -> None:
        self._put(f"rows {sector}", data)

    def column(self, master: str) -> bytes | None:
        return self._get(f"column {master}")

    def put_column(self, master: str, data: bytes) -> None:
        self._put(f"column {master}", data)

    def outcome(self) -> RunSummary | None:
        """None until the table is whole and checked."""
        data = self._get("outcome")
        return None if data is None else RunSummary(*unpacked(data))

    def finish(self, outcome: RunSummary) -> None:
        self.discard("rows ")
        self._put("outcome", packed(outcome))

    def discard(self, prefix: str = "") -> None:
        keys = self._record["keys"]
        self._record["keys"] = [key for key in keys if not key.startswith(prefix)]
        self._database.save()  # First, so that a kill leaves no listed key without its value.
        for key in keys:
            if key.startswith(prefix):
                self._database.store.put(f"{self._record['job']} {key}", b"")


class Database:
    """Reductions add up, unless they choose different masters for a family.

    One process holds it at a time.
    """

    def __init__(self, path: Path) -> None:
        # No fingerprint: an export after a slip in the config folder must not empty the file.
        self.store = Store(path, "reduction", FORMAT_VERSION, "")
        self._path = path
        try:
            self._records: list[dict[str, Any]] = json.loads(self.store.get("runs") or "[]")
        except BaseException:
            self.store.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: Any) -> None:
        self.store.__exit__(*failure)

    def save(self) -> None:
        self.store.put("runs", json.dumps(self._records))
        self.store.commit()

    def begin(self, identity: RunDigests) -> Run:
        """The earlier run of this job, finished or not, or a new one. It becomes the latest."""
        own: dict[str, Any] = {**identity._asdict(), "keys": []}
        kept, changed = [], False
        for record in self._records:
            if record["job"] == identity.job:
                own = record
            elif "outcome" in record["keys"] and _fits(record, identity):
                kept.append(record)
            else:
                changed |= bool(record["keys"])
                Run(self, record).discard()
        if changed:
            notify(f"the job has changed since {self._path} was written; starting afresh")
        if own["keys"]:
            finished = "outcome" in own["keys"]
            notify(f"{'using the finished' if finished else 'resuming the'} run in {self._path}")
        self._records = [own, *kept]
        self.save()
        return Run(self, own)

    def choice(self, config: str) -> MasterChoice:
        """That of the latest job to start from the seeds, if it had this config folder."""
        stored, *choice = json.loads(self.store.get("choice") or '[""]')
        return MasterChoice(*choice) if stored == config else MasterChoice()

    def put_choice(self, config: str, choice: MasterChoice) -> None:
        self.store.put("choice", json.dumps([config, *choice]))
        self.store.commit()

    def finished(self, config: str) -> list[Run]:
        """The latest first."""
        records = (one for one in self._records if one["config"] == config)
        return [Run(self, record) for record in records if "outcome" in record["keys"]]


def _fits(record: dict[str, Any], identity: RunDigests) -> bool:
    is_apart = set(identity.families).isdisjoint(record.get("families", identity.families))
    return record["config"] == identity.config and (record["basis"] == identity.basis or is_apart)
