"""Right sides such as `+ master*(coefficient) + ...`, from Kira and from FORM's brackets."""

import re
from collections.abc import Iterator

from casbridge.formats.documents.document import Entry, Piece, SumEnd, SumStart
from casbridge.formats.parsing.source import Syntax, compact

_TERM_START = re.compile(
    r"(?:\s*\+|^)\s*(?P<master>(?!(?:num|den|rat)\b)[A-Za-z][\w$]*"
    r'(?:\[[-\w\s,"{]*\d\s*\}?\]|(?P<round>\([-\w\s,"\[\]]*\d\]?\))))\s*\*\s*\(\s*'
)
_ZERO = re.compile(r"(\+\s*)0")


def split_by_masters(entry: Entry) -> Iterator[Piece]:
    """One entry for each coefficient if the whole text has that form, and else the entry."""
    text = entry.text
    if zero := _ZERO.fullmatch(text):
        yield zero[1]
        yield entry._replace(text="0", place=entry.place.advanced(text, 0, zero.end(1)))
        return
    terms = _terms(text, entry.syntax)
    if not terms:
        yield entry
        return
    yield SumStart()
    place, placed_at, copied = entry.place, 0, 0
    for master, start, end in terms:
        yield text[copied:start]
        place, placed_at = place.advanced(text, placed_at, start), start
        coefficient = text[start:end].rstrip()
        yield entry._replace(text=coefficient, place=place, master=master)
        copied = start + len(coefficient)
    yield SumEnd(text[copied:])


def _terms(text: str, syntax: Syntax) -> list[tuple[str, int, int]]:
    """Each master, and where its coefficient starts and ends."""
    terms: list[tuple[str, int, int]] = []
    position = 0
    while position < len(text):
        term = _TERM_START.match(text, position)
        if not term or (term["round"] and syntax is not Syntax.FORM and "," not in term["round"]):
            return []
        position = _past_closing(text, term.end())
        if not position:
            return []
        terms.append((compact(term["master"]), term.end(), position - 1))
    # Brackets in comments and strings would have been counted.
    hidden = "(*" in text or ('"' in text and re.search(r'"[^",\]]*[()]', text))
    return [] if hidden else terms


def _past_closing(text: str, position: int) -> int:
    """The position past the `)` that closes an open bracket, or 0."""
    depth = 1
    while depth:
        end = text.find(")", position) + 1
        if not end:
            return 0
        depth += text.count("(", position, end) - 1
        position = end
    return position
