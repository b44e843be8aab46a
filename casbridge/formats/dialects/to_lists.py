"""Any document as a file for Mathematica's `Get` or Maple's `read`.

Sums over masters are laid out much as kira2math does.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

from casbridge.formats.documents.document import Entry, Label
from casbridge.formats.documents.master_sums import compact_term
from casbridge.formats.documents.nesting import nested_chunks, with_rules_in_list
from casbridge.formats.documents.rewrite import Rewrite, without_leading_sign
from casbridge.formats.printing.fraction_text import inverse_text
from casbridge.formats.printing.program_spellings import MapleSpelling, MathematicaSpelling
from casbridge.formats.printing.spelling import Spelling


class _Mathematica:
    brackets = "{}"
    rule, assignment = "->", "="
    end_of_assignment, end_of_value = ";", ""
    spelling: type[Spelling] = MathematicaSpelling

    def __init__(self, rewrite: Rewrite) -> None:
        self._rewrite = rewrite
        self._starts_line = False
        self._is_assigned = False
        self.spelled = self.spelling(rewrite.document.source_syntax()).text

    def chunks(self) -> Iterator[str]:
        for factor, name in self._rewrite.names.items():
            value = self.spelled(inverse_text(factor))
            yield f"{name} {self.assignment} {value}{self.end_of_assignment}\n"
        pieces = with_rules_in_list(self._rewrite.document).pieces
        yield from nested_chunks(pieces, self, self.end_of_value)

    def separator(self, depth: int, is_simple: bool) -> str:
        self._starts_line, self._is_assigned = is_simple and not depth, False
        return "\n" if not depth else ", " if is_simple else ",\n"

    def label(self, label: Label, depth: int) -> tuple[str, str]:
        if label.is_rule:
            return f"{self.spelled(label.name)} {self.rule} ", ""
        if depth:
            return f"{self.spelled(label.name)} = ", ""
        end, self._is_assigned = "" if self._is_assigned else self.end_of_assignment, True
        return f"{self.spelled(label.name)} {self.assignment} ", end

    def sum(self) -> tuple[str, str]:
        return "", ""

    def term(self, entry: Entry | None, is_first: bool) -> Iterable[str]:
        if entry is None:
            return ["0"]
        master = self.spelled(self._rewrite.master_name(entry))
        if self._rewrite.is_compact:
            return [compact_term(master, "".join(self.entry(entry)), is_first)]
        # Outside a list, a line that ended after a term would end the statement.
        start = "" if is_first else " +\n  "
        return chain([f"{start}{master}*("], self.entry(entry), ")")

    def entry(self, entry: Entry) -> Iterable[str]:
        chunks = map(self.spelled, self._rewrite.chunks(entry))
        return without_leading_sign(chunks) if self._starts_line else chunks

    def string(self, string: str) -> str:
        return string


class _Maple(_Mathematica):
    """Rules become equations, which `subs` and `eval` take."""

    brackets = "[]"
    rule, assignment = "=", ":="
    end_of_assignment, end_of_value = ":", ";"
    spelling = MapleSpelling


def mathematica_chunks(rewrite: Rewrite) -> Iterator[str]:
    return _Mathematica(rewrite).chunks()


def maple_chunks(rewrite: Rewrite) -> Iterator[str]:
    return _Maple(rewrite).chunks()
