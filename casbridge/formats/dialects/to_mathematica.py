"""Any document as a file for Mathematica's `Get`, with sums laid out as kira2math does."""

from collections.abc import Iterable, Iterator
from itertools import chain

from casbridge.formats.documents.document import Entry, Label
from casbridge.formats.documents.master_sums import compact_term
from casbridge.formats.documents.nesting import nested_chunks, with_rules_in_list
from casbridge.formats.documents.rewrite import Rewrite, without_leading_sign
from casbridge.formats.printing.fraction_text import inverse_text
from casbridge.formats.printing.program_spellings import MathematicaSpelling


def mathematica_chunks(rewrite: Rewrite) -> Iterator[str]:
    notation = _Mathematica(rewrite)
    for factor, name in rewrite.names.items():
        yield f"{name} = {notation.spelled(inverse_text(factor))};\n"
    yield from nested_chunks(with_rules_in_list(rewrite.document).pieces, notation)


class _Mathematica:
    brackets = "{}"

    def __init__(self, rewrite: Rewrite) -> None:
        self._rewrite = rewrite
        self._starts_line = False
        self.spelled = MathematicaSpelling(rewrite.document.source_syntax()).text

    def separator(self, depth: int, is_simple: bool) -> str:
        self._starts_line = is_simple and not depth
        return "\n" if not depth else ", " if is_simple else ",\n"

    def label(self, label: Label, depth: int) -> tuple[str, str]:
        if label.is_rule:
            return f"{self.spelled(label.name)} -> ", ""
        return f"{self.spelled(label.name)} = ", "" if depth else ";"

    def sum(self) -> tuple[str, str]:
        return "", ""

    def term(self, entry: Entry | None, is_first: bool) -> Iterable[str]:
        if entry is None:
            return ["0"]
        if self._rewrite.is_compact:
            master = self.spelled(self._rewrite.master_name(entry))
            return [compact_term(master, "".join(self.entry(entry)), is_first)]
        # Outside a list, a line that ended after a term would end the statement.
        start = "" if is_first else " +\n  "
        return chain([f"{start}{self.spelled(entry.master)}*("], self.entry(entry), ")")

    def entry(self, entry: Entry) -> Iterable[str]:
        chunks = map(self.spelled, self._rewrite.chunks(entry))
        return without_leading_sign(chunks) if self._starts_line else chunks

    def string(self, string: str) -> str:
        return string
