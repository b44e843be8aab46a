"""Reading and verifying the results of exported jobs."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ring import sorted_ring
from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.decompose.methods import decompose
from casbridge.decompose.options import Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.decompose.result import Decomposed, Result
from casbridge.decompose.verification import verify
from casbridge.engines.common.jobs import Dialect, last_line, result_file
from casbridge.engines.common.output import bounded_lines
from casbridge.engines.common.renaming import Renaming
from casbridge.engines.form.jobs import FormJobs
from casbridge.engines.singular.jobs import SingularJobs
from casbridge.errors import CasbridgeError, EngineError, InputError, VerificationError
from casbridge.formats.documents.document import Entry
from casbridge.formats.reading import open_document
from casbridge.workflows.exports.folder import (
    INPUT_FOLDER,
    NumberedEntries,
    checksum,
    distinct_entries,
)
from casbridge.workflows.exports.manifest import ChunkRecord, read_manifest, reading_of
from casbridge.workflows.tables.checkpoint import entry_key
from casbridge.workflows.tables.masters import amplitude_parts, entry_parts

ChunkValues = dict[int, dict[str | None, FractionSum]]
"""By the number of the entry, and then by its part."""


class _UnusableChunkError(Exception):
    pass


class Collection:
    """An exported folder. `results` may be used once `faults` has found none."""

    def __init__(self, path: str) -> None:
        self._folder = Path(path)
        self.manifest = manifest = read_manifest(self._folder)
        if not manifest.inputs:
            raise InputError(f"{path} has no entries to collect")
        copies = {self._folder / INPUT_FOLDER / name: sum for name, sum in manifest.inputs.items()}
        for copy, expected in copies.items():
            if not copy.is_file() or checksum(copy) != expected:
                raise InputError(f"{copy} is missing or has changed; export again")
        self.source = str(next(iter(copies)))
        self.document = open_document(self.source)
        if manifest.reading and manifest.reading != reading_of(self.document):
            self.document = open_document(self.source, *manifest.reading)
        self.plan = DecompositionPlan(Options(), {}, manifest.inverses if manifest.shared else {})
        is_form = manifest.engine == FormJobs.engine
        self._dialect: Dialect = FormJobs(manifest.inverses) if is_form else SingularJobs()
        self._chunk_of = {job.entry: chunk for chunk in manifest.chunks for job in chunk.jobs}
        self._number_of = {entry_key(entry): n for n, entry in distinct_entries(self.document)}
        self._parts = amplitude_parts if manifest.by_functions else entry_parts
        self._verified: dict[int, str] = {}
        self._values = lru_cache(maxsize=2)(lambda number: self._read(manifest.chunks[number - 1]))

    def faults(self, jobs: int | None) -> list[str]:
        """A line for each chunk that is missing, cut short or wrong."""
        found = []
        self._verified = {chunk.number: self._state(chunk) for chunk in self.manifest.chunks}
        with (
            Workers(self._fault, jobs) as workers,
            Progress("chunks", len(self.manifest.chunks)) as progress,
        ):
            for fault in workers.map(self._entries_by_chunk()):
                found += [fault] if fault else []
                progress.advance()
        return found

    def results(self, entry: Entry) -> dict[str | None, Result]:
        number = self._number_of[entry_key(entry)]
        chunk = self._chunk_of.get(number)
        values = self._verified_values(chunk)[number] if chunk else {}
        return {
            master: Decomposed(values[master], self.manifest.engine)
            if master in values
            else decompose(part, self.plan.options)
            for master, part in self._parts(entry).items()
        }

    def _verified_values(self, chunk: ChunkRecord) -> ChunkValues:
        """Results are read twice to keep memory low, and may have changed in between."""
        with suppress(_UnusableChunkError):
            values = self._values(chunk.number)
            if self._state(chunk) == self._verified[chunk.number]:
                return values
        raise CasbridgeError(f"chunk {chunk.number} changed while it was being collected")

    def _state(self, chunk: ChunkRecord) -> str:
        try:
            status = (self._folder / result_file(chunk.number)).stat()
        except OSError:
            return "missing"
        return f"{status.st_size} bytes at {status.st_mtime_ns}"

    def _entries_by_chunk(self) -> Iterator[NumberedEntries]:
        group: NumberedEntries = []
        for number, entry in distinct_entries(self.document):
            if chunk := self._chunk_of.get(number):
                group.append((number, entry))
                if number == chunk.jobs[-1].entry:
                    yield group
                    group = []

    def _fault(self, entries: NumberedEntries) -> str | None:
        chunk = self._chunk_of[entries[0][0]]
        try:
            values = self._values(chunk.number)
            for number, entry in entries:
                self._verify(number, entry, values[number])
        except _UnusableChunkError as fault:
            return f"chunk {chunk.number} {fault}: {self._folder / result_file(chunk.number)}"
        return None

    def _verify(self, number: int, entry: Entry, values: dict[str | None, FractionSum]) -> None:
        try:
            for master, part in self._parts(entry).items():
                if master in values:
                    verify(part, values[master], self.manifest.engine)
        except VerificationError:
            raise _UnusableChunkError(f"is wrong (entry {number} differs from its input)") from None

    def _read(self, chunk: ChunkRecord) -> ChunkValues:
        path = self._folder / result_file(chunk.number)
        if not path.is_file():
            raise _UnusableChunkError("is missing")
        try:
            lines = list(bounded_lines(path))
            _require_stamp(lines[-1] if lines else "", chunk.stamp)
            texts = list(self._dialect.split(lines[:-1]))
            if len(texts) != len(chunk.jobs):
                raise EngineError(f"{len(texts)} results for {len(chunk.jobs)} jobs")
            values: ChunkValues = {}
            for job, text in zip(chunk.jobs, texts, strict=True):
                value = self._dialect.read(text, Renaming(job.ordering, job.names))
                value = value.in_ring(sorted_ring(job.names)).without_imaginary_squares()
                values.setdefault(job.entry, {})[job.master] = value
        except EngineError as error:
            raise _UnusableChunkError(f"is wrong ({error})") from None
        return values


def _require_stamp(line: str, stamp: str) -> None:
    expected = last_line(stamp)
    if line != expected:
        is_other = line.startswith(last_line("")) and not expected.startswith(line)
        raise _UnusableChunkError("is from another export" if is_other else "is cut short")
