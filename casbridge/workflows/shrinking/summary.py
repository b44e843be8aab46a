"""What `shrink` did: the summary line and the JSON report."""

from typing import TextIO

from casbridge.formats.documents.document import Entry
from casbridge.workflows.tables.report import Summary


class ShrinkSummary:
    """The sizes are those of whole files, without white space and with the definitions."""

    def __init__(self, report: TextIO | None, definitions: int) -> None:
        self._by_entry = Summary(report)
        self.definitions = definitions
        self.entries = 0
        self.characters_in = 0
        self.characters_out = 0
        self.failures = self._by_entry.failures

    def describe(self, entry: Entry, text: str | None, error: str | None) -> None:
        """`text` is the entry's new text, if it has one."""
        status = "failed" if error else "shrunk" if text else "kept"
        length = len(text or entry.text)
        self._by_entry.count(status, len(entry.text), length, None)
        self._by_entry.describe(entry, status, length, None, error)

    def finish(self, seconds: float) -> None:
        self._by_entry.characters_in = self.characters_in
        self._by_entry.characters_out = self.characters_out
        self._by_entry.finish(seconds)

    def line(self, seconds: float) -> str:
        facts = [
            _counted(self.entries, "entry", "entries"),
            *([f"{len(self.failures):,} failed"] if self.failures else []),
            _counted(self.definitions, "definition", "definitions"),
            f"{self.characters_in:,} -> {self.characters_out:,} characters",
            "verified",
            f"{seconds:.2f} s",
        ]
        return ", ".join(facts)


def _counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"
