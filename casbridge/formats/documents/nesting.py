"""Writing a document's lists, left sides and sums in another notation."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Protocol

from casbridge.formats.documents.document import (
    BlockEnd,
    BlockStart,
    Copied,
    Document,
    Entry,
    Label,
    ListEnd,
    ListStart,
    Piece,
    Quoted,
    Replay,
    SumEnd,
    SumStart,
)


class ListNotation(Protocol):
    """The depth is the number of open lists."""

    @property
    def brackets(self) -> str: ...

    def separator(self, depth: int, is_simple: bool) -> str:
        """The text between two items. The next one `is_simple` if it is a bare entry."""

    def label(self, label: Label, depth: int) -> tuple[str, str]:
        """The texts before and after the value."""

    def sum(self) -> tuple[str, str]:
        """The texts before and after the terms."""

    def term(self, entry: Entry | None, is_first: bool) -> Iterable[str]:
        """A master with its coefficient; None stands for the terms of an empty sum."""

    def entry(self, entry: Entry) -> Iterable[str]: ...

    def string(self, string: str) -> str: ...


def nested_chunks(pieces: Iterable[Piece], notation: ListNotation, end: str = "") -> Iterator[str]:
    """`end` follows each value that has no left side and stands in no list."""
    endings: list[str] = []  # What closes each open list, with the left sides before it.
    ending = ""
    needs_separator = False
    terms: int | None = None
    for piece in pieces:
        if terms is not None:
            if isinstance(piece, Entry):
                yield from notation.term(piece, not terms)
                terms += 1
            elif isinstance(piece, SumEnd):
                yield from () if terms else notation.term(None, True)
                yield ending
                ending, terms = "", None
        elif isinstance(piece, BlockStart | BlockEnd):
            if needs_separator and isinstance(piece, BlockStart):
                yield notation.separator(len(endings), False)
                needs_separator = False
            yield piece
        elif isinstance(piece, ListEnd):
            yield endings.pop()
            needs_separator = True
        elif isinstance(piece, Label | ListStart | SumStart | Quoted | Entry):
            if needs_separator:
                yield notation.separator(len(endings), isinstance(piece, Entry))
            needs_separator = not isinstance(piece, Label | ListStart)
            if not endings and not ending and not isinstance(piece, Label):
                ending = end
            if isinstance(piece, Label):
                before, after = notation.label(piece, len(endings))
                yield before
                ending = after + ending
            elif isinstance(piece, SumStart):
                before, after = notation.sum()
                yield before
                ending, terms = after + ending, 0
            elif isinstance(piece, ListStart):
                yield notation.brackets[0]
                endings.append(notation.brackets[1] + ending)
                ending = ""
            else:
                if isinstance(piece, Entry):
                    yield from notation.entry(piece)
                else:
                    yield notation.string(piece)
                yield ending
                ending = ""


def with_rules_in_list(document: Document) -> Document:
    """Rules outside a list, as FORM and Reduze have them, would be lost on loading."""
    return document._replace(pieces=document.examined(_pieces_in_list))


def _pieces_in_list(document: Document) -> Iterable[Piece]:
    depth = 0
    for piece in document.pieces:
        depth += isinstance(piece, ListStart) - isinstance(piece, ListEnd)
        if not depth and isinstance(piece, Label) and piece.is_rule:
            break
    else:
        return document.pieces

    def listed() -> Iterator[Piece]:
        inner = (piece for piece in document.pieces if not isinstance(piece, Copied))
        return chain([ListStart()], inner, [ListEnd()])

    return Replay(listed)
