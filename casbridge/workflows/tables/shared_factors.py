"""The denominators of a whole document, for one set that all its entries share."""

from collections.abc import Iterable

from casbridge.algebra.factor import Factor
from casbridge.batch.workers import Workers
from casbridge.formats.documents.document import Entry
from casbridge.notices import notify
from casbridge.workflows.denominator_lists import factors_in
from casbridge.workflows.tables.report import failure_text


def factors_in_entries(entries: Iterable[Entry], timeout: float | None) -> list[Factor]:
    """An entry that runs out of time or memory here adds none, and later fails alone."""

    def leave_out(entry: Entry, reason: str) -> list[Factor]:
        notify(failure_text(entry, f"finding its denominators: {reason}"))
        return []

    workers: Workers[Entry, list[Factor]] = Workers(
        lambda entry: factors_in([entry.parse()]),
        jobs=1,
        weight=lambda entry: len(entry.text),
        timeout=timeout,
        on_loss=leave_out,
    )
    with workers:
        return sorted({factor for found in workers.unordered(entries) for factor in found})
