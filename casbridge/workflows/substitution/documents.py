"""A substitution in a whole document: one pass computes into the checkpoint, later ones read it."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

from casbridge.batch.chunks import Scheduler
from casbridge.batch.progress import Progress
from casbridge.batch.saved_texts import SavedTexts
from casbridge.batch.workers import Workers
from casbridge.errors import CasbridgeError, InputError, VerificationError
from casbridge.formats.documents.document import Document, Piece, Replay
from casbridge.workflows.substitution import splitting
from casbridge.workflows.substitution.checkpoint import entries_key, open_checkpoint, stored_terms
from casbridge.workflows.substitution.layout import Unit, unit_expression, units
from casbridge.workflows.substitution.names import Reading
from casbridge.workflows.substitution.request import Substitution
from casbridge.workflows.substitution.resolver import Resolver
from casbridge.workflows.substitution.results import result_text
from casbridge.workflows.substitution.summary import Findings, note_misspellings, note_unexpanded
from casbridge.workflows.substitution.tasks import Addition, Part, Term, additions
from casbridge.workflows.tables.checkpoint import CheckpointPlace

_NO_CHECKPOINT = CheckpointPlace(None, True)
_PARTS_ADDED_AT_ONCE = 16
# What a task costs however short it is, in characters.
_TASK_OVERHEAD = 200


class Substituted(NamedTuple):
    """`replaces_masters`: a sum over masters has lost that layout, which some formats need."""

    document: Document
    findings: Findings
    replaces_masters: bool


@contextmanager
def substituted(
    document: Document,
    request: Substitution,
    jobs: int | None = None,
    scheduler: Scheduler | None = None,
    checkpoint: CheckpointPlace = _NO_CHECKPOINT,
) -> Iterator[Substituted]:
    """The checked result, collected by functions and not yet shrunk.

    Its entries are read from the checkpoint, which is deleted when the block succeeds.
    """
    with (
        closing(Resolver(request, _reading(document))) as resolver,
        open_checkpoint(checkpoint, request, resolver.tables.digest) as store,
    ):
        run = _Run(document, resolver, store)
        workers: Workers[_Job, tuple[str, list[Term]]] = Workers(
            _work, jobs, scheduler, weight=lambda job: job.size + _TASK_OVERHEAD
        )
        with workers:
            run.compute(workers)
        note_unexpanded(run.remaining, resolver.series)
        note_misspellings(resolver, run.remaining)
        yield Substituted(
            Document(document.syntax, Replay(run.pieces), run.size, document.format, document.name),
            Findings(resolver, run.remaining, bool(request.rules)),
            run.replaces_masters,
        )


def _reading(document: Document) -> Reading:
    first = next(document.entries(), None)
    return Reading(first.syntax, first.declarations) if first else Reading(document.syntax)


class _Job(NamedTuple):
    key: str
    task: Part | Addition
    size: int
    place: str


def _work(job: _Job) -> tuple[str, list[Term]]:
    with _blamed_on(job.place):
        return job.key, job.task.run()


@contextmanager
def _blamed_on(place: str) -> Iterator[None]:
    try:
        yield
    except (InputError, VerificationError) as error:
        raise type(error)(f"{place}: {error}") from None


class _Run:
    def __init__(self, document: Document, resolver: Resolver, store: SavedTexts) -> None:
        self._document = document
        self._resolver = resolver
        self._store = store
        self._seen: set[str] = set()
        # For each running job: its place if it is a whole entry, and its share of the input.
        self._running: dict[str, tuple[str | None, float]] = {}
        self._in_parts: list[tuple[str, int, str]] = []
        self.remaining: set[str] = set()
        self.replaces_masters = False
        self.size = 0

    def compute(self, workers: Workers[_Job, tuple[str, list[Term]]]) -> None:
        with Progress("parts", self._document.size) as progress:
            for key, terms in workers.unordered(self._jobs(progress)):
                place, work = self._running.pop(key)
                if place is None:
                    self._store[key] = json.dumps(terms)
                    self._store.commit()
                else:
                    self._finish(key, terms, place)
                progress.advance(1, work)
        count = sum(parts for _, parts, _ in self._in_parts)
        with Progress("parts added up", count) as progress:
            for key, parts, place in self._in_parts:
                terms = []
                for start in range(0, parts, _PARTS_ADDED_AT_ONCE):
                    numbers = range(start, min(parts, start + _PARTS_ADDED_AT_ONCE))
                    terms += (
                        term for n in numbers for term in stored_terms(self._store[f"{key}/{n}"])
                    )
                    sums = additions(terms, self._resolver.reading)
                    results = workers.map(_Job("", each, each.size, place) for each in sums)
                    terms = [term for _, added in results for term in added]
                    progress.advance(len(numbers))
                self._finish(key, terms, place)

    def _finish(self, key: str, terms: list[Term], place: str) -> None:
        with _blamed_on(place):
            text = result_text(terms, self._resolver.series, self._resolver.is_expanded)
        self._store[key] = text
        self.size += len(text)

    def _jobs(self, progress: Progress) -> Iterator[_Job]:
        """Finished entries are looked up again too, so that a resumed run says the same."""
        for unit in units(self._document.pieces, self._resolver):
            if not isinstance(unit, Unit):
                length = len(unit if isinstance(unit, str) else unit.text)
                self.size += length
                progress.skip(length, 0)
                continue
            self.replaces_masters |= unit.replaces_masters
            key, length = entries_key(unit.entries), sum(len(e.text) for e in unit.entries)
            jobs = self._jobs_for(key, unit, length) if key not in self._seen else ()
            self._seen.add(key)
            skipped = float(length)
            for job in jobs:
                skipped -= self._running[job.key][1]
                yield job
            progress.skip(skipped, 0)

    def _jobs_for(self, key: str, unit: Unit, length: int) -> Iterator[_Job]:
        resolver, store, place = self._resolver, self._store, str(unit.model.place)
        shares = list(splitting.split(unit_expression(unit, resolver), resolver))
        for share in shares:
            self.remaining |= resolver.remaining(share.closure)
        if key in store:
            self.size += len(store[key]) or length
        elif not any(resolver.changes(share.closure) for share in shares):
            store[key] = ""
            self.size += length
        else:
            is_whole = len(shares) == 1
            if not is_whole:
                self._in_parts.append((key, len(shares), place))
            for number, share in enumerate(shares):
                own_key = key if is_whole else f"{key}/{number}"
                if own_key not in store:
                    self._running[own_key] = place if is_whole else None, length / len(shares)
                    part = resolver.part(share.expression, share.closure)
                    yield _Job(own_key, part, share.size, place)

    def pieces(self) -> Iterator[Piece]:
        for unit in units(self._document.pieces, self._resolver):
            if not isinstance(unit, Unit):
                yield unit
                continue
            if (key := entries_key(unit.entries)) not in self._seen:
                raise CasbridgeError(
                    f"{unit.model.place}: the input changed during the run; run again"
                )
            text = self._store[key]
            yield unit.model._replace(text=text, definitions=()) if text else unit.model
