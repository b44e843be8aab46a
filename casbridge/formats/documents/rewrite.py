"""The new texts of a document's entries, as the writers of all formats take them."""

from collections.abc import Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from casbridge.algebra.expression import Expression
from casbridge.formats.documents.definitions import Definitions
from casbridge.formats.documents.document import Document, Entry
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import is_approximate_number
from casbridge.formats.printing.fraction_text import Abbreviations


def without_leading_sign(chunks: Iterable[str]) -> Iterator[str]:
    """In brackets if need be: at the start of a line, a sign continues the line before."""
    remaining = iter(chunks)
    first = next(filter(None, remaining), "")
    is_signed = first.startswith(("+", "-"))
    yield "(" * is_signed + first
    yield from remaining
    yield ")" * is_signed


class Rewrite(NamedTuple):
    """A document with a new text, or None, for each entry that has not been asked for yet.

    The texts use either `names` for inverse denominators, or `definitions`. A layout that
    `is_compact` has no needless characters, and writes each master in `master_names` by that name.
    """

    document: Document
    texts: Iterator[Iterable[str] | None]
    names: Abbreviations
    definitions: Definitions = ()
    is_compact: bool = False
    master_names: Mapping[str, str] = MappingProxyType({})

    def next_text(self, entry: Entry) -> Iterable[str] | None:
        """An entry that is one approximate number keeps its digits and its precision."""
        text = next(self.texts)
        return [entry.text] if is_approximate_number(entry.text) else text

    def chunks(self, entry: Entry) -> Iterable[str]:
        """With `*` and `^` explicit, also for an entry that is kept."""
        return self.next_text(entry) or [entry.explicit_text()]

    def master_name(self, entry: Entry) -> str:
        """A master with a pattern's name in it has no place in `master_names`."""
        return self.master_names.get(entry.master, entry.master)

    def expression(self, entry: Entry) -> Expression:
        """The new text as a tree, in which abbreviations are symbols."""
        chunks = next(self.texts)
        return parse("".join(chunks), entry.syntax, entry.place) if chunks else entry.parse()
