"""The work on one entry, wherever it runs."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from time import perf_counter
from typing import NamedTuple

from casbridge.batch.postponing import Postponed
from casbridge.decompose.methods import decompose
from casbridge.decompose.options import Options
from casbridge.decompose.result import Decomposed, Result
from casbridge.errors import CasbridgeError, InputError
from casbridge.formats.documents.document import Entry
from casbridge.formats.parsing.source import Syntax
from casbridge.notices import notify_once
from casbridge.workflows.tables.masters import joined_chunks, parts_to_decompose
from casbridge.workflows.tables.outcome import (
    SLOT,
    EntryRecord,
    Failure,
    FinishedEntry,
    Packer,
    slots,
    stored_factor,
)

ResultsOf = Callable[[Entry], dict[str | None, Result]]
"""Gives the result for each part of an entry."""

_stored_factor = lru_cache(maxsize=4096)(stored_factor)


class EntryJob(NamedTuple):
    key: str
    entry: Entry


class EntryTask:
    """Bad input is an error of the whole run. Any other fault is a `Failure` of one entry."""

    def __init__(
        self,
        options: Options,
        syntax: Syntax,
        abbreviate: bool,
        results_of: ResultsOf | None = None,
    ) -> None:
        self._results_of = results_of
        self.options = options
        self.syntax = syntax
        self.abbreviate = abbreviate

    def __call__(self, job: EntryJob) -> FinishedEntry | Failure:
        try:
            return self._finished(job)
        except InputError:
            raise
        except CasbridgeError as error:
            return Failure(job.key, str(error))
        except MemoryError:
            return Failure(job.key, "out of memory")

    def _finished(self, job: EntryJob) -> FinishedEntry:
        started = perf_counter()
        results = (self._results_of or self._results)(job.entry)
        used = {name: result.used_factors() for name, result in results.items()}
        factors = sorted(set().union(*used.values()))
        for factor in set(factors).intersection(self.options.eliminate):
            notify_once(f"{factor.text} is a true pole of some entries, so it stays in those")
        names = slots(factors) if self.abbreviate else {}
        parts = (
            (master, result.term_texts(self.syntax, names or None))
            for master, result in results.items()
        )
        packed = Packer(joined_chunks(parts), len(names))
        record = EntryRecord(
            sorted({result.engine for name, result in results.items() if used[name]}),
            perf_counter() - started,
            sum(result.fraction_count() for result in results.values()),
            packed.characters,
            *_degrees(list(results.values())),
            [_stored_factor(factor) for factor in names],
            packed.slot_uses,
            any(result.fell_back for result in results.values()),
        )
        return FinishedEntry(job.key, record, packed.parts)

    def _results(self, entry: Entry) -> dict[str | None, Result]:
        if SLOT in entry.text:
            raise InputError(f"{entry.place}: this entry holds a null character")
        parts = parts_to_decompose(entry, self.options)
        results: dict[str | None, Result] = {}
        postponed = None
        for name, part in parts.items():
            try:
                results[name] = decompose(part, self.options)
            except Postponed as request:
                postponed = request  # The other parts join the same batch.
            except InputError as error:
                raise type(error)(f"{entry.place}: {error}") from None
        if postponed:
            raise postponed
        return results


def _degrees(results: Sequence[Result]) -> tuple[int | None, int | None]:
    """The highest total degrees of numerators and denominators, where numerators are expanded."""
    above = below = 0
    for result in results:
        if not isinstance(result, Decomposed):
            return None, None
        degrees = [factor.degree for factor in result.value.factors]
        for powers, numerator in result.value.terms.items():
            above = max(above, int(numerator.total_degree()))
            below = max(below, sum(map(int.__mul__, powers, degrees)))
    return above, below
