"""Two passes over a document: one computes its entries into the checkpoint, one writes them."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from time import perf_counter
from typing import NamedTuple

from casbridge.algebra.factor import Factor
from casbridge.batch.chunks import Scheduler
from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.decompose.methods import prepare
from casbridge.decompose.plan import DecompositionPlan
from casbridge.errors import CasbridgeError
from casbridge.formats.documents.document import Document, Entry, Piece, Replay
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.printing.fraction_text import abbreviation_prefix, abbreviations
from casbridge.formats.writing import entry_syntax, write_document
from casbridge.notices import detail, inform, shows_details
from casbridge.patterns import lazy_pattern
from casbridge.workflows.tables.checkpoint import (
    Checkpoint,
    checkpoint_place,
)
from casbridge.workflows.tables.outcome import (
    EntryRecord,
    Failure,
    FinishedEntry,
    restored_factor,
    unpacked,
)
from casbridge.workflows.tables.report import Summary, check_report_path, failure_text
from casbridge.workflows.tables.task import EntryJob, EntryTask, ResultsOf

_LARGE_CHARACTERS = 200_000
# What an entry costs however short it is, in characters.
_ENTRY_OVERHEAD = 100
_MOST_BYTES_KEPT = 180_000_000
_PIECE_BYTES = 150
# Matrices are mostly zeros.
_TRIVIAL = frozenset(("0", "1", "-1"))
_LIKE_ABBREVIATION = lazy_pattern(r"q(?<![^\W\d]q)q*[0-9]+(?!\w)")


class TableSettings(NamedTuple):
    """`source` and `destination` are paths; no destination means standard output.

    `checkpoint` is a path to use instead of the usual place.
    """

    source: str | None = None
    destination: str | None = None
    to: str | None = None
    abbreviate: bool = False
    keep_smaller: bool = False
    report: str | None = None
    jobs: int | None = None
    scheduler: Scheduler | None = None
    checkpoint: str | None = None
    local_names: bool = False


def decompose_table(
    document: Document,
    plan: DecompositionPlan,
    settings: TableSettings,
    results_of: ResultsOf | None = None,
) -> Summary:
    """Write the document with its entries decomposed. An entry that fails stays as it was.

    `results_of` stands in for the computation where results come from elsewhere.
    """
    started = perf_counter()
    check_report_path(settings.report, settings.source, settings.destination)
    syntax = entry_syntax(document, settings.to, settings.abbreviate, settings.destination)
    task = EntryTask(plan.options, syntax, settings.abbreviate, results_of)
    place = checkpoint_place(settings.checkpoint, settings.source, settings.destination)
    with Checkpoint(place, task, _stamp(settings.source)) as checkpoint:
        with ExitStack() as files:
            # Opened first, so that a bad path does not come to light after hours.
            output, report = (
                files.enter_context(atomic_output(name)) if name else None
                for name in (settings.destination, settings.report)
            )
            table = _Table(document, settings, checkpoint)
            if results_of is None and settings.scheduler is None:
                prepare(plan.options)  # Once, for all workers and all entries.
            table.compute(task)
            names = table.abbreviations(plan) if settings.abbreviate else None
            summary = Summary(report)
            texts = table.texts(names or {}, summary)
            output = output or sys.stdout
            write_document(
                table.document,
                texts,
                output,
                settings.to,
                names,
                settings.destination,
                local_names=settings.local_names,
            )
            output.flush()
            summary.finish(perf_counter() - started)
        if not summary.failures:
            checkpoint.delete()
    return summary


def _stamp(source: str | None) -> str:
    if source is None or not os.path.isfile(source):
        return ""
    status = os.stat(source)
    return f"{status.st_size} {status.st_mtime_ns}"


def _step_text(entry: Entry, record: EntryRecord) -> str:
    sizes = f"{len(entry.text):,} -> {record.characters:,} characters"
    return f"{entry.name or entry.place}: {sizes}, {record.seconds:.3f} s"


class _Table:
    def __init__(self, document: Document, settings: TableSettings, checkpoint: Checkpoint) -> None:
        self.document = document
        self._settings = settings
        self._checkpoint = checkpoint
        # For each entry its key, or its text if it is trivial, and its length. With these the
        # second pass need not read the entries twice.
        self._keys: list[str] = []
        self._lengths: list[int] = []
        self._any_fell_back = False
        self._running: dict[str, Entry] = {}
        self._failures: dict[str, str] = {}
        self._first_failure = ""
        self._any_finished = False
        self._factors: dict[str, Factor] = {}
        self._names_taken: set[str] = set()
        self._longest_names: dict[str, str] = {}

    def compute(self, task: EntryTask) -> None:
        settings, size = self._settings, self.document.size
        workers: Workers[EntryJob, FinishedEntry | Failure] = Workers(
            task,
            settings.jobs,
            settings.scheduler,
            large=size > _LARGE_CHARACTERS,
            weight=lambda job: len(job.entry.text) + _ENTRY_OVERHEAD,
            timeout=task.options.timeout,
            on_loss=lambda job, reason: Failure(job.key, reason),
            may_postpone=True,
            on_wait=self._checkpoint.save_if_due,
        )
        is_verbose = shows_details()
        with workers, Progress("entries", size) as progress:
            for result in workers.unordered(self._jobs(progress)):
                entry = self._running.pop(result.key)
                if isinstance(result, Failure):
                    self._failures[result.key] = result.reason
                    self._first_failure = self._first_failure or failure_text(entry, result.reason)
                else:
                    self._checkpoint.add(result)
                    self._note(result.record)
                    if is_verbose:
                        detail(_step_text(entry, result.record))
                progress.advance(1, len(entry.text))
        if self._failures and not self._any_finished:
            others = len(self._failures) - 1
            more = f"\nthe other {others:,} failed too, so nothing was written" if others else ""
            raise CasbridgeError(self._first_failure + more)

    def _jobs(self, progress: Progress) -> Iterator[EntryJob]:
        """The entries that still need work, each distinct one once."""
        if self._checkpoint.resumed:
            changed = "the input has changed; " if self._checkpoint.input_changed else ""
            inform(f"{changed}resuming with the finished entries in {self._checkpoint.resumed}")
        copied = 0
        for piece in self._pieces():
            if not isinstance(piece, Entry):
                copied += len(piece)
                continue
            if self._settings.abbreviate:
                self._note_names(piece)
            key = piece.text if piece.text in _TRIVIAL else self._checkpoint.key(piece)
            self._keys.append(key)
            self._lengths.append(len(piece.text))
            if key not in _TRIVIAL and key not in self._running and key not in self._failures:
                found = self._checkpoint.find(key)
                if found is None:
                    self._running[key] = piece
                    progress.skip(copied, 0)
                    copied = 0
                    yield EntryJob(key, piece)
                    continue
                self._note(found[0])
            progress.skip(copied + len(piece.text))
            copied = 0
        progress.skip(copied, 0)

    def _pieces(self) -> Iterator[Piece]:
        """Pieces that fit in memory are kept, so that the second pass need not split the file."""
        kept: list[Piece] = []
        room = _MOST_BYTES_KEPT if self.document.size < _MOST_BYTES_KEPT else 0
        for piece in self.document.pieces:
            if room > 0:
                kept.append(piece)
                room -= _PIECE_BYTES + len(piece.text if isinstance(piece, Entry) else piece)
                if room <= 0:
                    kept.clear()
            yield piece
        if room > 0 and isinstance(self.document.pieces, Replay):
            replay = Replay(kept.__iter__)
            replay.findings = self.document.pieces.findings
            self.document = self.document._replace(pieces=replay)

    def _note(self, record: EntryRecord) -> None:
        self._any_finished = True
        self._any_fell_back |= record.fell_back
        for stored in record.factors:
            if stored[0] not in self._factors:
                self._factors[stored[0]] = restored_factor(stored)

    def _note_names(self, entry: Entry) -> None:
        found = set(_LIKE_ABBREVIATION.findall(f"{entry.label} {entry.text}"))
        self._names_taken |= found.difference(name for name, _ in entry.definitions)

    def abbreviations(self, plan: DecompositionPlan) -> dict[Factor, str]:
        """Only factors of entries that are written get a name, and whether an entry is written
        depends on the names. So it is measured with the names that all factors would have."""
        names = self._numbered(plan, set(self._factors.values()))
        self._longest_names = {factor.text: name for factor, name in names.items()}
        if not self._settings.keep_smaller:
            return names
        needed: set[Factor] = set()
        for key, length in zip(self._keys, self._lengths, strict=True):
            found = None if key in _TRIVIAL else self._checkpoint.find(key)
            if found and not self._is_kept(length, found[0]):
                needed.update(self._factors[stored[0]] for stored in found[0].factors)
        return self._numbered(plan, needed)

    def _is_kept(self, length: int, record: EntryRecord) -> bool:
        names = [self._longest_names[stored[0]] for stored in record.factors]
        return record.length(names) > length

    def _numbered(self, plan: DecompositionPlan, used: set[Factor]) -> dict[Factor, str]:
        factors = list(plan.shared_names)
        factors += sorted(used.difference(factors))
        variables = (name for factor in factors for name in factor.variables)
        return abbreviations(factors, abbreviation_prefix([*self._names_taken, *variables]))

    def texts(self, names: dict[Factor, str], summary: Summary) -> Iterator[Iterable[str] | None]:
        name_of = {factor.text: name for factor, name in names.items()}
        has_details = self._settings.report or self._failures or self._any_fell_back
        entries = self.document.entries() if has_details else None
        for key, before in zip(self._keys, self._lengths, strict=True):
            text: Iterable[str] | None = None
            after, record = before, None
            if key in _TRIVIAL:
                status, text = "constant", [key]
            elif key in self._failures:
                status = "failed"
            elif (found := self._checkpoint.find(key)) is None:
                raise CasbridgeError("the checkpoint lost an entry during the run; run again")
            elif self._settings.keep_smaller and self._is_kept(before, found[0]):
                status, record = "kept", found[0]
            else:
                status, (record, parts) = "decomposed", found
                own_names = [name_of[stored[0]] for stored in record.factors]
                after, text = record.length(own_names), unpacked(parts, own_names)
            summary.count(status, before, after, record)
            if entries is not None:
                summary.describe(next(entries), status, after, record, self._failures.get(key))
            yield text
