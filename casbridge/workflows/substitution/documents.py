"""A substitution in a whole document: one pass computes into the checkpoint, later ones read it."""

import json
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from typing import NamedTuple, NoReturn

from casbridge.batch.chunks import Scheduler
from casbridge.batch.progress import Progress
from casbridge.batch.saved_texts import SavedTexts
from casbridge.batch.workers import Workers
from casbridge.errors import CasbridgeError, InputError, VerificationError
from casbridge.formats.documents.document import Document, Entry, Label, Piece, Replay, excerpt
from casbridge.workflows.substitution.checkpoint import entries_key, open_checkpoint, stored_terms
from casbridge.workflows.substitution.layout import Unit, units
from casbridge.workflows.substitution.names import Reading
from casbridge.workflows.substitution.request import Substitution
from casbridge.workflows.substitution.resolver import Resolver
from casbridge.workflows.substitution.results import result_text
from casbridge.workflows.substitution.shares import shares_of
from casbridge.workflows.substitution.summary import (
    Findings,
    note_assigned,
    note_misspellings,
    note_unexpanded,
)
from casbridge.workflows.substitution.tasks import Addition, Part, ResultTerm, additions
from casbridge.workflows.tables.checkpoint import CheckpointPlace

_NO_CHECKPOINT = CheckpointPlace(None, True)
LAYOUT_BYTES = 50_000_000
_LARGE_CHARACTERS = 3_000_000
_PIECE_OVERHEAD = 150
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
        open_checkpoint(checkpoint, request, resolver) as store,
    ):
        run = _Run(document, resolver, store)
        is_large = sum(each.size for each in (document, *request.rules)) > _LARGE_CHARACTERS
        workers: Workers[_SubstitutionJob, tuple[str, list[ResultTerm]]] = Workers(
            _work,
            jobs,
            scheduler,
            large=is_large,
            weight=lambda job: job.size + _TASK_OVERHEAD,
            # This keeps all work out of this process. Small runs would only pay for the pickling.
            on_loss=_give_up if is_large or scheduler is not None else None,
            on_wait=store.commit,
        )
        with workers:
            run.compute(workers)
        note_unexpanded(run.remaining, resolver.series)
        note_assigned(run.remaining & run.assigned, resolver.series)
        note_misspellings(resolver, run.remaining)
        yield Substituted(
            Document(document.syntax, Replay(run.pieces), run.size, document.format, document.name),
            Findings(resolver, run.remaining, bool(request.rules)),
            run.replaces_masters,
        )


def _reading(document: Document) -> Reading:
    first = next(document.entries(), None)
    return Reading(first.syntax, first.declarations) if first else Reading(document.syntax)


class _SubstitutionJob(NamedTuple):
    key: str
    task: Part | Addition
    size: int
    place: str


class _Slot(NamedTuple):
    """An entry whose new text is in the checkpoint."""

    key: str
    model: Entry


def _work(job: _SubstitutionJob) -> tuple[str, list[ResultTerm]]:
    with _blamed_on(job.place):
        return job.key, job.task.run()


def _give_up(job: _SubstitutionJob, reason: str) -> NoReturn:
    raise CasbridgeError(f"{job.place}: {reason}")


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
        self._kept: set[str] = set()
        self._layout: list[Piece | _Slot] | None = []
        self._room = LAYOUT_BYTES
        # For each running job: its place if it is a whole entry, and its share of the input.
        self._running: dict[str, tuple[str | None, float]] = {}
        self._in_parts: list[tuple[str, int, str]] = []
        self.remaining: set[str] = set()
        self.assigned: set[str] = set()
        self.replaces_masters = False
        self.size = 0

    def compute(self, workers: Workers[_SubstitutionJob, tuple[str, list[ResultTerm]]]) -> None:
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
                    results = workers.map(
                        _SubstitutionJob("", each, each.size, place) for each in sums
                    )
                    terms = [term for _, added in results for term in added]
                    progress.advance(len(numbers))
                self._finish(key, terms, place)

    def _finish(self, key: str, terms: list[ResultTerm], place: str) -> None:
        with _blamed_on(place):
            text = result_text(terms, self._resolver.series)
        self._store[key] = text
        self.size += len(text)

    def _jobs(self, progress: Progress) -> Iterator[_SubstitutionJob]:
        """Finished entries are looked up again too, so that a resumed run says the same."""
        for unit in units(self._document.pieces, self._resolver):
            if not isinstance(unit, Unit):
                length = len(unit if isinstance(unit, str) else unit.text)
                self.size += length
                progress.skip(length, 0)
                self._remember(unit, length)
                if isinstance(unit, Label) and not unit.is_rule:
                    self.assigned.add(unit.name)
                continue
            self.replaces_masters |= unit.replaces_masters
            key, length = entries_key(unit.entries), sum(len(e.text) for e in unit.entries)
            jobs = self._jobs_for(key, unit, length) if key not in self._seen else ()
            self._seen.add(key)
            skipped = float(length)
            for job in jobs:
                skipped -= self._running[job.key][1]
                yield job
            progress.skip(max(skipped, 0), 0)
            is_kept = key in self._kept
            model = unit.model if is_kept else unit.model._replace(text="")
            self._remember(_Slot(key, model), len(model.text))

    def _remember(self, piece: Piece | _Slot, length: int) -> None:
        """Writing takes several passes, and a long amplitude should not be read in each."""
        self._room -= length + _PIECE_OVERHEAD
        if self._room < 0:
            self._layout = None
        if self._layout is not None:
            self._layout.append(piece)

    def _jobs_for(self, key: str, unit: Unit, length: int) -> Iterator[_SubstitutionJob]:
        resolver, store, place = self._resolver, self._store, str(unit.model.place)
        dropped = resolver.terms_dropped
        shares = shares_of(unit, resolver)
        first = list(islice(shares, 2))
        is_whole = len(first) == 1
        if (
            is_whole
            and dropped == resolver.terms_dropped
            and not resolver.changes(first[0].closure)
        ):
            store[key] = ""
            self._kept.add(key)
        is_done, count = key in store, 0
        for share in chain(first, shares):
            self.remaining |= (remaining := resolver.remaining(share.closure))
            if unit.barrier is not None and resolver.series and resolver.series[0] in remaining:
                raise InputError(
                    f"{unit.barrier.place}: the values in '{excerpt(unit.barrier) or 'this'}'"
                    " cannot be expanded one by one; work it out first"
                )
            own_key, count = key if is_whole else f"{key}/{count}", count + 1
            if not is_done and own_key not in store:
                work = length if is_whole else min(share.own_size, length / 2)
                self._running[own_key] = place if is_whole else None, work
                yield _SubstitutionJob(
                    own_key, resolver.part(share.expression, share.closure), share.size, place
                )
        if is_done:
            self.size += len(store[key]) or length
        elif not is_whole:
            self._in_parts.append((key, count, place))

    def pieces(self) -> Iterator[Piece]:
        for piece in self._read_again() if self._layout is None else self._layout:
            if not isinstance(piece, _Slot):
                yield piece
            elif text := self._store[piece.key]:
                yield piece.model._replace(text=text, definitions=())
            else:
                yield piece.model

    def _read_again(self) -> Iterator[Piece | _Slot]:
        for unit in units(self._document.pieces, self._resolver):
            if not isinstance(unit, Unit):
                yield unit
            elif (key := entries_key(unit.entries)) in self._seen:
                yield _Slot(key, unit.model)
            else:
                place = unit.model.place
                raise CasbridgeError(f"{place}: the input changed during the run; run again")
