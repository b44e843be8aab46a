"""From a file or a text to a document, whatever its format."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.dialects.lists import list_pieces
from casbridge.formats.documents.document import (
    Document,
    Entry,
    Format,
    ListStart,
    Piece,
    Replay,
    SumStart,
)
from casbridge.formats.parsing.source import Syntax, detect_syntax
from casbridge.formats.parsing.text_source import FileSource, StringSource, TextSource

_HEAD = 1 << 16
_LARGEST_KEPT_IN_MEMORY = 1 << 20
_DEN = re.compile(r"\bden\s*\(")


def open_document(path: str) -> Document:
    """The file at `path`, or standard input for `-`."""
    return read_document(FileSource(path))


def text_document(text: str) -> Document:
    return read_document(StringSource(text, "<expression>"))


def read_document(source: TextSource) -> Document:
    survey = _survey(source)
    format, syntax, pieces = _reader(source, survey)
    if syntax is Syntax.FORM and not survey.has_den:
        syntax = Syntax.PLAIN  # The program that loads the result may not declare `den`.
    if survey.size <= _LARGEST_KEPT_IN_MEMORY:
        pieces = list(pieces)
    if not any(isinstance(piece, Entry | ListStart | SumStart) for piece in pieces):
        raise InputError(f"{source.name}: the input holds no expression")
    return Document(syntax, pieces, survey.size, format, source.name)


class _Survey(NamedTuple):
    head: str
    size: int
    syntax: Syntax
    has_den: bool


def _survey(source: TextSource) -> _Survey:
    """One quick pass, because a table may show its first denominator anywhere."""
    head, tail, size, has_den = "", "", 0, False
    seen = set()
    for block in source.blocks():
        head += block[: _HEAD - len(head)]
        size += len(block)
        if not has_den:
            text = tail + block
            seen.add(syntax := detect_syntax(text))
            has_den = syntax is Syntax.FORM and "den" in text and bool(_DEN.search(text))
            # Enough to see a mark across two blocks, without starting inside a name.
            tail = re.sub(r"^\w+", "_", text[-64:]) if len(text) > 64 else text
    syntax = next((s for s in (Syntax.FORM, Syntax.MATHEMATICA) if s in seen), Syntax.PLAIN)
    return _Survey(head, size, syntax, has_den)


def _reader(source: TextSource, survey: _Survey) -> tuple[Format, Syntax, Iterable[Piece]]:
    """A cheap sign comes before each format's own test, so that its module is seldom imported."""
    head = survey.head
    if head.startswith("%%MatrixMarket"):
        from casbridge.formats.dialects.matrix_market import matrix_market_pieces

        return Format.MATRIX_MARKET, Syntax.PLAIN, Replay(lambda: matrix_market_pieces(source))
    if '"' in head and ":" in head:
        from casbridge.formats.dialects.json_table import JsonReader, is_json

        if is_json(head):
            return Format.JSON, Syntax.PLAIN, Replay(lambda: JsonReader(source).pieces())
    if "{{{" in "".join(head.split()):
        from casbridge.formats.dialects.fire import fire_pieces, is_fire

        if is_fire(head):
            return Format.FIRE, Syntax.PLAIN, fire_pieces(source)
    if head.lstrip()[:1].isalpha() and "\n" in head.strip():
        from casbridge.formats.dialects.reduze import is_reduze, reduze_pieces

        if is_reduze(head):
            return Format.REDUZE, Syntax.PLAIN, Replay(lambda: reduze_pieces(source))
    if head.lstrip().startswith("*") or any(sign in head for sign in ("=", "#", ".", "FORM")):
        from casbridge.formats.dialects.form_files import (
            form_pieces,
            form_syntax,
            is_form,
            is_form_log,
        )

        if is_form(head):
            syntax, is_log = form_syntax(head), is_form_log(head)
            return Format.FORM, syntax, Replay(lambda: form_pieces(source, syntax, is_log))
    if isinstance(source, FileSource) and ("_pfd_indexed" in source.name or ")/(q" in head):
        from casbridge.formats.dialects.pfd import indexed_factors

        if factors := indexed_factors(source.name, head):
            return Format.PFD, Syntax.PLAIN, list_pieces(source, Syntax.PLAIN, definitions=factors)
    return Format.LISTS, survey.syntax, list_pieces(source, survey.syntax)
