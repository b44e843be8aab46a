"""What became of each entry: the summary line and the JSON report."""

import os
from collections import Counter
from typing import TextIO

from casbridge.errors import InputError
from casbridge.formats.documents.document import Entry
from casbridge.formats.documents.files import is_stream
from casbridge.workflows.tables.outcome import EntryRecord

REPORT_VERSION = 1
_MOST_NAMED = 10


class Summary:
    """Adds up the entries as they are written, and streams them to the `report`, if any."""

    def __init__(self, report: TextIO | None) -> None:
        self._report = report
        self.statuses: Counter[str] = Counter()
        self.engines: set[str] = set()
        self.terms = 0
        self.characters_in = 0
        self.characters_out = 0
        self.failures: list[str] = []
        self.fallbacks: list[str] = []
        if report:
            report.write(f'{{"format": "casbridge report", "version": {REPORT_VERSION},\n')
            report.write('"entries": [')

    def count(self, status: str, before: int, after: int, facts: EntryRecord | None) -> None:
        """Add an entry that has `before` and `after` characters."""
        self.statuses[status] += 1
        self.characters_in += before
        self.characters_out += after
        if facts:
            self.engines.update(facts.engines)
            self.terms += facts.terms if status == "decomposed" else 0

    def describe(
        self, entry: Entry, status: str, length: int, facts: EntryRecord | None, error: str | None
    ) -> None:
        """Name the entry that was counted last, wherever it has to be named."""
        index = self.statuses.total() - 1
        if error:
            self.failures.append(failure_text(entry, error))
        if facts and facts.fell_back:
            self.fallbacks.append(f"{entry.place}{f' ({entry.name})' if entry.name else ''}")
        if self._report:
            record = {
                "index": index,
                "name": entry.name,
                "line": entry.place.line,
                "column": entry.place.column,
                "status": status,
                "input_characters": len(entry.text),
                "output_characters": length,
                "terms": facts and facts.terms,
                "numerator_degree": facts and facts.numerator_degree,
                "denominator_degree": facts and facts.denominator_degree,
                "engine": (facts and "+".join(facts.engines)) or None,
                "seconds": facts and round(facts.seconds, 6),
                "fell_back": bool(facts and facts.fell_back),
                "error": error,
            }
            self._report.write(f"{',' if index else ''}\n{_json(record)}")

    def finish(self, seconds: float) -> None:
        if self._report:
            total = {
                "entries": self.statuses.total(),
                "failed": len(self.failures),
                "input_characters": self.characters_in,
                "output_characters": self.characters_out,
                "terms": self.terms,
                "seconds": round(seconds, 3),
            }
            self._report.write(f'\n],\n"total": {_json(total)}}}\n')

    def fallback_line(self) -> str:
        count, named = len(self.fallbacks), ", ".join(self.fallbacks[:_MOST_NAMED])
        subject = "1 entry keeps its" if count == 1 else f"{count:,} entries keep their"
        more = ", and more that --report lists" if count > _MOST_NAMED else ""
        return (
            f"{subject} nonlinear denominators, because a Gröbner basis or the reduction was over"
            f" budget: {named}{more}; to insist, give --engine singular or --engine flint"
        )

    def line(self, verified: bool, seconds: float) -> str:
        entries = self.statuses.total()
        facts = [
            f"{entries:,} {'entry' if entries == 1 else 'entries'}",
            *(f"{n:,} {status}" for status in ("kept", "failed") if (n := self.statuses[status])),
            f"{self.terms:,} {'fraction' if self.terms == 1 else 'fractions'}",
            f"{self.characters_in:,} -> {self.characters_out:,} characters",
            f"engine {' and '.join(sorted(self.engines)) or 'not needed'}",
            "verified" if verified else "not verified",
            f"{seconds:.2f} s",
        ]
        return ", ".join(facts)


def failure_text(entry: Entry, reason: str) -> str:
    return f"{entry.place}: {f'{entry.name}: ' if entry.name else ''}{reason}"


def check_report_path(report: str | None, source: str | None, destination: str | None) -> None:
    if report == "-":
        raise InputError("--report takes the name of a file")
    if not report or is_stream(report):
        return
    for role, path in ("input", source), ("output", destination):
        if path and os.path.realpath(path) == os.path.realpath(report):
            raise InputError(f"the report would replace the {role} file {path}")


def _json(value: object) -> str:
    import json  # Slow to import, and most runs write no report.

    return json.dumps(value)
