"""Two passes over a document: one computes its entries into the checkpoint, one writes them."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from time import perf_counter
from typing import NamedTuple

from casbridge.algebra.factor import Factor
from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.decompose.methods import prepare
from casbridge.decompose.plan import DecompositionPlan
from casbridge.errors import CasbridgeError, InputError
from casbridge.formats.documents.document import Document, Entry
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.printing.fraction_text import abbreviation_prefix, abbreviations
from casbridge.formats.writing import entry_syntax, write_document
from casbridge.notices import inform
from casbridge.workflows.tables.checkpoint import Checkpoint, checkpoint_path, entry_key
from casbridge.workflows.tables.outcome import Facts, Failure, Outcome, restored_factor, unpacked
from casbridge.workflows.tables.report import Summary, failure_text
from casbridge.workflows.tables.task import EntryTask, Job, ResultsOf

_LARGE_CHARACTERS = 200_000
# What an entry costs however short it is, in characters.
_ENTRY_OVERHEAD = 100
_LIKE_ABBREVIATION = re.compile(r"q(?<![^\W\d]q)q*[0-9]+(?!\w)")


class TableSettings(NamedTuple):
    """`source` and `destination` are paths; no destination means standard output."""

    source: str | None = None
    destination: str | None = None
    to: str | None = None
    abbreviate: bool = False
    keep_smaller: bool = False
    report: str | None = None
    jobs: int | None = None
    scheduler: str | None = None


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
    _check_report_path(settings)
    syntax = entry_syntax(document, settings.to, settings.abbreviate, settings.destination)
    task = EntryTask(plan.options, syntax, settings.abbreviate, results_of)
    path = checkpoint_path(settings.source, settings.destination)
    in_cache = path != f"{settings.destination}.checkpoint"
    with Checkpoint(path, task, _stamp(settings.source), in_cache) as checkpoint:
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
            write_document(document, texts, output, settings.to, names, settings.destination)
            output.flush()
            summary.finish(perf_counter() - started)
        if not summary.failures:
            checkpoint.delete()
    return summary


def _check_report_path(settings: TableSettings) -> None:
    if settings.report == "-":
        raise InputError("--report takes the name of a file")
    if not settings.report or (
        os.path.exists(settings.report) and not os.path.isfile(settings.report)
    ):
        return
    for role, path in ("input", settings.source), ("output", settings.destination):
        if path and os.path.realpath(path) == os.path.realpath(settings.report):
            raise InputError(f"the report would replace the {role} file {path}")


def _stamp(source: str | None) -> str:
    if source is None or not os.path.isfile(source):
        return ""
    status = os.stat(source)
    return f"{status.st_size} {status.st_mtime_ns}"


def _is_trivial(entry: Entry) -> bool:
    """Matrices are mostly zeros."""
    return entry.text in ("0", "1", "-1")


class _Table:
    def __init__(self, document: Document, settings: TableSettings, checkpoint: Checkpoint) -> None:
        self._document = document
        self._settings = settings
        self._checkpoint = checkpoint
        self._running: dict[str, Entry] = {}
        self._failures: dict[str, str] = {}
        self._first_failure = ""
        self._any_finished = False
        self._factors: dict[str, Factor] = {}
        self._names_taken: set[str] = set()
        self._longest_names: dict[str, str] = {}

    def compute(self, task: EntryTask) -> None:
        settings, size = self._settings, self._document.size
        workers: Workers[Job, Outcome | Failure] = Workers(
            task,
            settings.jobs,
            settings.scheduler,
            large=size > _LARGE_CHARACTERS,
            weight=lambda job: len(job.entry.text) + _ENTRY_OVERHEAD,
            timeout=task.options.timeout,
            on_loss=lambda job, reason: Failure(job.key, reason),
        )
        with workers, Progress("entries", size) as progress:
            for result in workers.unordered(self._jobs(progress)):
                entry = self._running.pop(result.key)
                if isinstance(result, Failure):
                    self._failures[result.key] = result.reason
                    self._first_failure = self._first_failure or failure_text(entry, result.reason)
                else:
                    self._checkpoint.add(result)
                    self._note(result.facts)
                progress.advance(1, len(entry.text))
        if self._failures and not self._any_finished:
            others = len(self._failures) - 1
            more = f"\nthe other {others:,} failed too, so nothing was written" if others else ""
            raise CasbridgeError(self._first_failure + more)

    def _jobs(self, progress: Progress) -> Iterator[Job]:
        """The entries that still need work, each distinct one once."""
        if self._checkpoint.resumed:
            changed = "the input has changed; " if self._checkpoint.input_changed else ""
            inform(f"{changed}resuming with the finished entries in {self._checkpoint.resumed}")
        for piece in self._document.pieces:
            if not isinstance(piece, Entry):
                progress.skip(len(piece), 0)
                continue
            if self._settings.abbreviate:
                self._note_names(piece)
            key = "" if _is_trivial(piece) else entry_key(piece)
            if key and key not in self._running and key not in self._failures:
                found = self._checkpoint.find(key)
                if found is None:
                    self._running[key] = piece
                    yield Job(key, piece)
                    continue
                self._note(found[0])
            progress.skip(len(piece.text))

    def _note(self, facts: Facts) -> None:
        self._any_finished = True
        for stored in facts.factors:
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
        for entry in self._document.entries():
            found = None if _is_trivial(entry) else self._checkpoint.find(entry_key(entry))
            if found and not self._is_kept(entry, found[0]):
                needed.update(self._factors[stored[0]] for stored in found[0].factors)
        return self._numbered(plan, needed)

    def _is_kept(self, entry: Entry, facts: Facts) -> bool:
        names = [self._longest_names[stored[0]] for stored in facts.factors]
        return self._settings.keep_smaller and facts.length(names) > len(entry.text)

    def _numbered(self, plan: DecompositionPlan, used: set[Factor]) -> dict[Factor, str]:
        factors = list(plan.shared_names)
        factors += sorted(used.difference(factors))
        variables = (name for factor in factors for name in factor.variables)
        return abbreviations(factors, abbreviation_prefix([*self._names_taken, *variables]))

    def texts(self, names: dict[Factor, str], summary: Summary) -> Iterator[Iterable[str] | None]:
        name_of = {factor.text: name for factor, name in names.items()}
        for entry in self._document.entries():
            if _is_trivial(entry):
                summary.add(entry, "constant", len(entry.text), None)
                yield [entry.text]
                continue
            key = entry_key(entry)
            if key in self._failures:
                summary.add(entry, "failed", len(entry.text), None, self._failures[key])
                yield None
                continue
            found = self._checkpoint.find(key)
            if found is None:
                raise CasbridgeError(f"{entry.place}: the input changed during the run; run again")
            facts, parts = found
            if self._is_kept(entry, facts):
                summary.add(entry, "kept", len(entry.text), facts)
                yield None
            else:
                own_names = [name_of[stored[0]] for stored in facts.factors]
                summary.add(entry, "decomposed", facts.length(own_names), facts)
                yield unpacked(parts, own_names)
