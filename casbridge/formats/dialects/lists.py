"""Files of Mathematica, Maple and plain text, kira2math's among them."""

import re
from collections.abc import Iterable

from casbridge.errors import InputError
from casbridge.formats.dialects.table import Reading
from casbridge.formats.documents.definitions import Definitions
from casbridge.formats.documents.document import (
    LARGEST_KEPT_IN_MEMORY,
    Document,
    Entry,
    Piece,
    Replay,
)
from casbridge.formats.parsing.source import (
    Place,
    Syntax,
    blank_comments,
    detect_syntax,
)
from casbridge.formats.parsing.survey import Survey
from casbridge.formats.parsing.text_source import StringSource, TextSource
from casbridge.formats.statements.splitter import NotAloneError, StatementSplitter, Streaming
from casbridge.patterns import contains, lazy_pattern

_ABBREVIATION_RULE = lazy_pattern(r"q1\s*->")
# Each starts with a fixed character, which makes the search quick.
_SIGNS_OF_LISTS_IN_EXPRESSIONS = {
    "}": lazy_pattern(r"\}\s*[-+*/.^\[=]"),
    "]": lazy_pattern(r"\](?:[\])]+\s*[-+*/.]|\s*/[/.])"),
}


def read(source: TextSource, survey: Survey) -> Reading:
    return survey.syntax, list_pieces(source, survey.syntax, survey.size)


def read_lists(text: str, name: str = "<expression>", syntax: Syntax | None = None) -> Document:
    """A text held in memory, with one entry for each whole right side."""
    source = StringSource(text, name)
    syntax = syntax or detect_syntax(text)
    pieces = list_pieces(source, syntax, len(text), in_depth=False)
    return Document(syntax, list(pieces), len(text), name=name)


def read_polynomial_list(text: str, name: str) -> list[Entry]:
    """The entries of a list, or of a file without braces, one to a line or between commas."""
    bare = blank_comments(text, Place(name))
    if "{" in bare or "=" in bare or bare.lstrip().startswith("["):
        return list(read_lists(text, name).entries())
    syntax = detect_syntax(text)
    entries = [
        Entry(item[0], syntax, Place(name).advanced(text, 0, item.start()))
        for item in re.finditer(r"[^,;\s][^,;\n]*", bare)
    ]
    if not entries:
        raise InputError(f"{name}: the input is empty")
    return entries


def list_pieces(
    source: TextSource,
    syntax: Syntax,
    size: int,
    in_depth: bool = True,
    definitions: Definitions = (),
) -> Iterable[Piece]:
    """Leading statements such as `q1 = 1/(x-y);` become definitions, if anything uses them.

    `in_depth` also makes entries of the coefficients of masters, and of what wrappers hold.
    """
    is_small = size <= LARGEST_KEPT_IN_MEMORY
    needs_trial, streaming = is_small, Streaming()
    for block in source.blocks():
        if contains(block, "q1") and _ABBREVIATION_RULE.search(block):
            streaming = Streaming(lists=False)
        needs_trial = needs_trial or any(
            mark in block and sign.search(block)
            for mark, sign in _SIGNS_OF_LISTS_IN_EXPRESSIONS.items()
        )

    def splitter(known: Definitions) -> StatementSplitter:
        return StatementSplitter(source, syntax, streaming, in_depth, known)

    while True:
        try:
            own = splitter(()).leading_abbreviations()
            pieces = Replay(lambda: splitter(own or definitions).pieces(len(own)))  # noqa: B023
            if is_small:
                return list(pieces)
            for _ in pieces if needs_trial else ():
                pass
            return pieces
        except NotAloneError as error:
            fewer = Streaming(lists=False, withs=streaming.withs and not error.is_with)
            if fewer == streaming or syntax is Syntax.FORM:
                raise
            streaming = fewer
