"""`results/casbridge.db`: finished and unfinished reductions, as compressed JSON in SQLite."""

import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

from casbridge.batch.store import Store
from casbridge.errors import InputError
from casbridge.ibp.equations.basis import MasterChoice
from casbridge.notices import inform, notify

FILE_NAME = "casbridge.db"
FORMAT_VERSION = 1
_BLOCK_BYTES = 1 << 20

# For each family, the masters whose coefficients its targets have.
Chosen = dict[str, list[str]]


def packed(value: object) -> bytes:
    return zlib.compress(json.dumps(value, separators=(",", ":")).encode(), 1)


def unpacked(data: bytes) -> Any:
    return json.loads(zlib.decompress(data))


class ColumnWriter:
    """Packs a master's coefficients, by the names of their integrals, as they are found.

    Neither names nor coefficients have a character that JSON escapes.
    """

    def __init__(self) -> None:
        self._packer = zlib.compressobj(1)
        self._parts = [self._packer.compress(b"{")]
        self._comma = ""

    def add(self, name: str, stored: str) -> None:
        if data := self._packer.compress(f'{self._comma}"{name}":"{stored}"'.encode()):
            self._parts.append(data)
        self._comma = ","

    def finish(self) -> bytes:
        return b"".join([*self._parts, self._packer.compress(b"}"), self._packer.flush()])


def column_items(data: bytes) -> Iterator[tuple[str, str]]:
    """The names and coefficients of a column, without unpacking all of it at once."""
    unpacker, rest = zlib.decompressobj(), ""
    for start in range(0, len(data), _BLOCK_BYTES):
        parts = (rest + unpacker.decompress(data[start : start + _BLOCK_BYTES]).decode()).split('"')
        whole = (len(parts) - 1) // 4 * 4
        yield from zip(parts[1:whole:4], parts[3:whole:4], strict=True)
        rest = '"'.join(parts[whole:])


class RunDigests(NamedTuple):
    """Digests of what a run depends on: the config folder, the choice of masters, and the rest.

    `families` are those of its targets, and `values` what `set_value` gave. With `series`, the
    coefficients are right only through that order in epsilon.
    """

    config: str
    basis: str
    job: str
    families: list[str]
    variables: list[str]
    values: dict[str, str]
    series: int | None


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

    def all_chosen(self) -> Chosen:
        return {family: [name for name, _ in own] for family, own in self.masters_of.items()}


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
        path = self._database.path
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

    def has_column(self, master: str) -> bool:
        return f"column {master}" in self._record["keys"]

    def column(self, master: str) -> bytes | None:
        return self._get(f"column {master}")

    def put_column(self, master: str, data: bytes) -> None:
        self._put(f"column {master}", data)

    def outcome(self) -> RunSummary | None:
        """None until a table has passed its check."""
        data = self._get("outcome")
        return None if data is None else RunSummary(*unpacked(data))

    @property
    def probe_path(self) -> Path:
        """Where the modular solver keeps its probes."""
        return self._database.path.with_suffix(".probes")

    @property
    def variables(self) -> list[str] | None:
        """None if they are those of the config folder."""
        return self._record.get("variables")

    @property
    def series(self) -> int | None:
        return self._record.get("series")

    def chosen(self) -> Chosen:
        """What is finished and checked. With `select_masters_reduction`, that is not all."""
        if (outcome := self.outcome()) is None:
            return {}
        return self._record.get("chosen") or outcome.all_chosen()

    def start_on(self, masters: list[str] | None) -> None:
        """Work in progress is kept only if it was for the same masters. None means all."""
        if self._record.get("started_on") != masters:
            self._record["started_on"] = masters
            self.discard("rows ")

    def finish(self, outcome: RunSummary, chosen: Chosen) -> None:
        """The columns of the `chosen` masters have passed their check."""
        before = self.chosen()
        self.discard("rows ")
        self._record["chosen"] = {
            family: sorted({*before.get(family, ()), *masters})
            for family, masters in chosen.items()
        }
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
        self.path = path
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

    def _replaced_by(self, digests: RunDigests) -> list[dict[str, Any]]:
        """Runs with other values of `set_value` always stay."""
        return [
            record
            for record in self._records
            if record["job"] != digests.job
            and record.get("values", {}) == digests.values
            and not ("outcome" in record["keys"] and _fits(record, digests))
        ]

    def would_lose_a_table(self, digests: RunDigests) -> bool:
        return any("outcome" in record["keys"] for record in self._replaced_by(digests))

    def find(self, digests: RunDigests) -> Run | None:
        return next((Run(self, one) for one in self._records if one["job"] == digests.job), None)

    def begin(self, digests: RunDigests) -> Run:
        """The earlier run of this job, finished or not, or a new one. It becomes the latest."""
        replaced = self._replaced_by(digests)
        if any(record["keys"] for record in replaced):
            notify(f"the job has changed since {self.path} was written; starting afresh")
        for record in replaced:
            Run(self, record).discard()
            self._records.remove(record)
        new: dict[str, Any] = {**digests._asdict(), "keys": []}
        own = next((record for record in self._records if record["job"] == digests.job), new)
        if own["keys"]:
            finished = "outcome" in own["keys"]
            inform(f"{'using the finished' if finished else 'resuming the'} run in {self.path}")
        self._records = [own, *(record for record in self._records if record is not own)]
        self.save()
        return Run(self, own)

    def merge(self, other: "Database", config: str) -> None:
        """Take over the finished runs of the same config folder, or their missing columns."""
        records = [one for one in other._finished_records() if one["config"] == config]
        if not records:
            raise InputError(f"{other.path} holds no finished reduction of this config folder")
        for record in reversed(records):
            source = Run(other, record)
            given = {"families": [], "variables": None, "values": {}, "series": None} | record
            digests = RunDigests(*(given[key] for key in RunDigests._fields))
            if self.would_lose_a_table(digests):
                raise InputError(f"{other.path} has other masters than {self.path}")
            run, chosen, outcome = self.begin(digests), source.chosen(), source.outcome()
            assert outcome is not None
            for master in masters_in(chosen.values()):
                run.put_column(master, source.column(master) or b"")
            run.finish(outcome, chosen)

    def choice(self, config: str) -> MasterChoice | None:
        """That of the latest job with this config folder. None if no job has run here."""
        if (text := self.store.get("choice")) is None:
            return None
        stored, *choice = json.loads(text)
        return MasterChoice(*choice) if stored == config else MasterChoice()

    def put_choice(self, config: str, choice: MasterChoice) -> None:
        self.store.put("choice", json.dumps([config, *choice]))
        self.store.commit()

    def _finished_records(self) -> list[dict[str, Any]]:
        return [record for record in self._records if "outcome" in record["keys"]]

    def finished(self, config: str, series: int | None) -> list[Run]:
        """The runs that give a table, or its series through this order. The latest is first."""
        runs = (Run(self, one) for one in self._finished_records() if one["config"] == config)
        return [
            run
            for run in runs
            if run.series is None or (series is not None and series <= run.series)
        ]


def masters_in(lists: Iterable[list[str]]) -> set[str]:
    return {master for masters in lists for master in masters}


def _fits(record: dict[str, Any], digests: RunDigests) -> bool:
    is_apart = set(digests.families).isdisjoint(record.get("families", digests.families))
    return record["config"] == digests.config and (record["basis"] == digests.basis or is_apart)
