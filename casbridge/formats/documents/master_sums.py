"""Right sides such as `+ master*(coefficient) + ...`, from Kira and from FORM's brackets."""

import re
from collections.abc import Iterator

from casbridge.formats.documents.definitions import Scope
from casbridge.formats.documents.document import Entry, Padding, Piece, SumEnd, SumStart
from casbridge.formats.parsing.source import Syntax, compact
from casbridge.patterns import lazy_pattern

_TERM_START = lazy_pattern(
    r"(?:\s*\+|^)\s*(?P<master>(?!(?:num|den|rat)\b)[A-Za-z][\w$]*"
    r'(?:\[[-\w\s,"{]*\d\s*\}?\]|(?P<round>\([-\w\s,"\[\]]*\d\]?\))))\s*\*\s*\(\s*'
)
_BRACKET_OR_OPERATOR = lazy_pattern(r"[^-\w*/^\s]|(?<!\^)-|//|/\.")
_ZERO = lazy_pattern(r"(\+\s*)0")


def split_by_masters(entry: Entry, scope: Scope) -> Iterator[Piece]:
    """One entry for each coefficient if the whole text has that form, and else the entry.

    Each gets the definitions that it needs from the `scope`.
    """
    text = entry.text
    if zero := _ZERO.fullmatch(text):
        yield Padding(zero[1])
        yield entry._replace(text="0", place=entry.place.advanced(text, 0, zero.end(1)))
        return
    terms = _terms(text, entry.syntax)
    if (
        not terms
        or entry.declarations.noncommuting
        or any(term[0].partition("(")[0] in entry.declarations for term in terms)
        or (scope and any(scope.written_out(term[0]) != term[0] for term in terms))
    ):
        yield entry.within(scope)
        return
    yield SumStart()
    place, placed_at, copied = entry.place, 0, 0
    for master, start, end in terms:
        yield text[copied:start]
        place, placed_at = place.advanced(text, placed_at, start), start
        coefficient = text[start:end].rstrip()
        yield entry._replace(text=coefficient, place=place, master=master).within(scope)
        copied = start + len(coefficient)
    yield SumEnd(text[copied:])


def compact_term(master: str, coefficient: str, is_first: bool) -> str:
    """The shortest way to add `master*(coefficient)` to a sum."""
    coefficient = coefficient.strip().removeprefix("+").lstrip()
    sign = "" if is_first else "+"
    if not is_product(coefficient):
        return f"{sign}{master}*({coefficient})"
    if coefficient.startswith("-"):
        sign, coefficient = "-", coefficient[1:].lstrip()
    if coefficient == "1" or coefficient.startswith("1/"):
        return sign + master + coefficient[1:]
    return f"{sign}{master}*{coefficient}"


def is_product(text: str) -> bool:
    """Whether nothing but `*`, `/` and `^` stands outside brackets, after a leading minus."""
    depth = 0
    for mark in _BRACKET_OR_OPERATOR.finditer(text, text.startswith("-")):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if not depth and mark[0] not in ")]}":
            return False
    return True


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
