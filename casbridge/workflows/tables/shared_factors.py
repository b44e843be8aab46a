"""The denominators of a whole document, for one set that all its entries share."""

from collections.abc import Iterable
from typing import NoReturn

from casbridge.algebra.factor import Factor
from casbridge.batch.workers import Workers
from casbridge.errors import CasbridgeError
from casbridge.formats.documents.document import Entry
from casbridge.workflows.denominator_lists import factors_in
from casbridge.workflows.tables.report import failure_text


def factors_in_entries(entries: Iterable[Entry], timeout: float | None) -> list[Factor]:
    """With a `timeout` this runs in a worker, since only a kill stops FLINT's factoring."""

    def give_up(entry: Entry, reason: str) -> NoReturn:
        raise CasbridgeError(failure_text(entry, f"finding its denominators: {reason}"))

    workers: Workers[Entry, list[Factor]] = Workers(
        lambda entry: factors_in([entry.parse()]),
        jobs=1,
        weight=lambda entry: len(entry.text),
        timeout=timeout,
        on_loss=give_up,
    )
    with workers:
        return sorted({factor for found in workers.unordered(entries) for factor in found})
