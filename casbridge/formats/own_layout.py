"""A document in its own format: the new texts between the copied ones."""

from collections.abc import Callable, Iterator
from itertools import islice

from casbridge.formats.dialects.table import ONE_LINE_EACH
from casbridge.formats.documents.document import (
    DefinitionsPlace,
    Document,
    Entry,
    Format,
    Label,
    LineBreak,
    ListStart,
    OperandStart,
    Padding,
    Piece,
    SumEnd,
    SumStart,
)
from casbridge.formats.documents.master_sums import compact_term, is_product
from casbridge.formats.documents.rewrite import Rewrite, without_leading_sign
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import definitions_text, inverse_text


def own_chunks(rewrite: Rewrite, pieces: Iterator[Piece]) -> Iterator[str]:
    document, names = rewrite.document, rewrite.names
    adapted: Callable[[str], str] = str
    abbreviations = definitions_text(names, document.syntax)
    if document.syntax is Syntax.MAPLE:
        abbreviations = "".join(f"{name} := {inverse_text(x)}:\n" for x, name in names.items())
    if document.format in ONE_LINE_EACH:
        adapted = _without_spaces
    elif names and (document.format is Format.FORM or is_form_fragment(document)):
        from casbridge.formats.dialects.to_form import form_definitions, with_variables

        adapted, abbreviations = with_variables(names), form_definitions(names, document.syntax)
    is_compact = rewrite.is_compact and document.format not in ONE_LINE_EACH
    starts_line = is_operand = False
    for piece in pieces:
        if isinstance(piece, Entry):
            new = rewrite.next_text(piece)
            chunks = map(adapted, new) if new else [piece.standalone_text()]
            if is_operand:
                text = "".join(chunks)
                chunks = [text if is_product(text) and text[0] != "-" else f"({text})"]
            yield from without_leading_sign(chunks) if starts_line else chunks
            starts_line = is_operand = False
        elif is_compact and isinstance(piece, SumStart):
            yield from _compact_sum(rewrite, pieces)
        elif not (is_compact and isinstance(piece, Padding)):
            yield abbreviations if isinstance(piece, DefinitionsPlace) else piece
            if isinstance(piece, LineBreak | Label | ListStart | OperandStart):
                starts_line = isinstance(piece, LineBreak)
                is_operand = isinstance(piece, OperandStart)


def _compact_sum(rewrite: Rewrite, pieces: Iterator[Piece]) -> Iterator[str]:
    is_first = True
    for piece in pieces:
        if isinstance(piece, SumEnd):
            return
        if isinstance(piece, Entry):
            text = "".join(rewrite.next_text(piece) or [piece.standalone_text()])
            yield compact_term(rewrite.master_name(piece), text, is_first)
            is_first = False


def _without_spaces(text: str) -> str:
    return text.replace(" ", "")


def is_form_fragment(document: Document) -> bool:
    """One bare expression, as `#write` leaves it and `#include` takes it."""
    marks = (piece for piece in document.pieces if isinstance(piece, Entry | Label | ListStart))
    first = list(islice(marks, 2))
    return len(first) == 1 and isinstance(first[0], Entry) and first[0].syntax is Syntax.FORM
