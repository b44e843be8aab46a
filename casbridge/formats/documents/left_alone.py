"""What a document holds besides its entries: counted in every run, and refused in a conversion."""

import re
from collections.abc import Iterable, Iterator

from casbridge.algebra.known_functions import is_function_name
from casbridge.errors import InputError
from casbridge.formats.documents.document import (
    Copied,
    Document,
    Entry,
    Format,
    Label,
    Operation,
    Piece,
    Unread,
    WrapperEnd,
    WrapperStart,
    WrapperText,
    excerpt,
)
from casbridge.formats.documents.flattening import flattened
from casbridge.formats.parsing.calls import UnbalancedError, closing_bracket
from casbridge.formats.parsing.source import Place, Syntax
from casbridge.notices import inform, notify_once
from casbridge.patterns import contains_any, lazy_pattern

_FRACTION = lazy_pattern(r"(?<!/)/\s*[A-Za-z(\\]|\^\s*\(?\s*-\s*\d|\b(?:den|rat)\s*\(")
_CALL_OPENING = lazy_pattern(r'[\[(](?<=\w.)(?![-\w\s,"{}]*[\])])')
# This starts with a fixed character, so its search is twenty times as fast.
_ROUND_OPENING = lazy_pattern(r"\((?<=\w.)")
_NAME_AT_END = lazy_pattern(r"\w+\Z")
_STRING_OR_COMMENT = lazy_pattern(r'"[^"]*"|\(\*.*?\*\)', re.S)
# The parser looks inside these, or their arguments are the letters of a transcendental function.
_NO_HIDING_PLACES = lazy_pattern(
    r"den|num|rat|[GHS]|Arc\w+|\w*Gamma|\w*Log|Hypergeometric\w*|Elliptic\w+|Plus|Times|Power"
    r"|Rational|Complex|Subtract|Divide|Minus|Together|(?:Full)?Simplify|Factor|Expand|Cancel"
)


class LeftAlone:
    """Counts the statements that are copied, and the fractions that are no part of any entry.

    The fractions in one call or one copied text count once.
    """

    def __init__(self) -> None:
        self.statements = 0
        self.fractions = 0
        self._first: tuple[Place, str] | None = None
        self._has_values = self._is_very_first = False

    def watch(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        place, label = Place(), ""
        for piece in pieces:
            if type(piece) is str:
                pass
            elif isinstance(piece, Entry):
                if label and has_fraction(label):
                    self._count(piece.place, label, 0)
                label = ""
                self._look_into(piece)
            elif isinstance(piece, Label):
                label = piece if "/" in piece else ""
            elif isinstance(piece, Copied):
                self._count(piece.place, piece, 1, has_value=isinstance(piece, Unread))
            elif isinstance(piece, WrapperStart) and piece.operation is Operation.COPIED:
                self._count(piece.place, piece, 1)
            elif isinstance(piece, WrapperStart | WrapperText | WrapperEnd):
                place = piece.place if isinstance(piece, WrapperStart) else place
                if has_fraction(piece):
                    self._count(place, piece, 0)
            yield piece

    def _look_into(self, entry: Entry) -> None:
        text, position = entry.text, 0
        if contains_any(text, ("@", "/.", "//")) and has_fraction(text):
            self._count(entry.place, text, 0)
            return
        if "[" not in text and not _ROUND_OPENING.search(text):
            return
        while opening := _CALL_OPENING.search(text, position):
            position = opening.end()
            name = _NAME_AT_END.search(text, max(opening.start() - 40, 0), opening.start())
            if not name or name[0][0].isdigit() or name[0] in entry.declarations:
                continue
            is_product = opening[0] == "(" and entry.syntax is Syntax.MATHEMATICA
            if is_product or _NO_HIDING_PLACES.fullmatch(name[0]):
                continue
            try:
                position = closing_bracket(text, opening.start())
            except UnbalancedError:
                return
            call = text[name.start() : position]
            if not is_function_name(name[0].rstrip("_")) and has_fraction(call):
                place = (
                    entry.place if self._has_values else entry.place.advanced(text, 0, name.start())
                )
                self._count(place, call, 0)

    def _count(self, place: Place, text: str, statements: int, has_value: bool = True) -> None:
        self.statements += statements
        self.fractions += has_value and has_fraction(text)
        if not self._first or (has_value and not self._has_values):
            self._is_very_first = not self._first
            self._first, self._has_values = (place, excerpt(text)), has_value

    def report(self, fate: str = "copied") -> None:
        """A warning, unless they are only declarations and the like."""
        if not self._first:
            return
        counts = (self.statements, "statement", fate), (self.fractions, "fraction", "left alone")
        said = ", ".join(f"{n:,} {noun}{'s' * (n > 1)} {verb}" for n, noun, verb in counts if n)
        tell = notify_once if self._has_values else inform
        which = "first" if self._is_very_first else "first that matters"
        tell(f"{said}; the {which} is at {self._first[0]}: {self._first[1]}")


def has_fraction(text: str) -> bool:
    return _FRACTION.search(_STRING_OR_COMMENT.sub("", text)) is not None


def obstacle(document: Document, allows_series: bool = False) -> str | None:
    """Why the document cannot be put into another language without loss, or None if it can."""
    if document.format not in (Format.LISTS, Format.FORM):
        return None
    label = None
    for piece in flattened(document).pieces:
        if isinstance(piece, Label):
            label = piece if piece.options else label
        elif isinstance(piece, Unread):
            return f"{piece.place}: '{excerpt(piece)}' can only be copied"
        elif isinstance(piece, WrapperStart | Entry):
            if label:
                return f"{piece.place}: '{excerpt(label)}' has a meaning only in its own language"
            if isinstance(piece, Entry):
                if piece.declarations.noncommuting:
                    return f"{piece.place}: {piece.declarations.noncommuting[0]} does not commute"
            elif piece.operation is not Operation.SERIES:
                what = f"'{excerpt(piece)}'" if piece else "this value is no list of fractions, and"
                return f"{piece.place}: {what} can only be copied"
            elif not allows_series:
                return (
                    f"{piece.place}: {excerpt(piece)}...] cannot be converted; apply Normal first"
                )
    return None


def plain_values(document: Document) -> Document:
    """For a reader of `values` that must miss nothing: only lists, left sides, sums and entries."""
    if reason := obstacle(document, allows_series=True):
        raise InputError(f"{reason}; take it out of the file")
    return flattened(document)
