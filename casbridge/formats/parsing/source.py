"""Input text, its syntax, and places in it."""

import re
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.parsing.evidence import Evidence
from casbridge.patterns import contains, lazy_pattern


class Syntax(Enum):
    PLAIN = "plain"
    MATHEMATICA = "mathematica"
    FORM = "form"
    MAPLE = "maple"


class Declarations(NamedTuple):
    """What a FORM program, or an option, declares about the names in an expression.

    `polyratfun(a,b)` is a/b, and `inverse_polyratfun(a,b)` is b/a. If none is declared, `rat` is
    read as a fraction. Functions that are `noncommuting` keep their order in a product.
    """

    polyratfun: str = ""
    inverse_polyratfun: str = ""
    noncommuting: tuple[str, ...] = ()


NO_DECLARATIONS = Declarations()


class Place(NamedTuple):
    file: str = "<expression>"
    line: int = 1
    column: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def advanced(self, text: str, start: int, end: int) -> "Place":
        """The place of `text[end]`, if this is the place of `text[start]`."""
        lines = text.count("\n", start, end)
        if not lines:
            return Place(self.file, self.line, self.column + end - start)
        return Place(self.file, self.line + lines, end - text.rfind("\n", start, end))


_CONTINUATION = lazy_pattern(r"\\[ \t]*\n[ \t]*")
_INTEGRAL = lazy_pattern(r'\w+[(\[](?:"\w*", ?)?(?:\{?-?\d+\}?(?:, ?|[)\]]$))+')
_COMMENT_OR_STRING = lazy_pattern(r'\(\*|\*\)|"(?:[^"\\]|\\.)*"', re.S)
_APPROXIMATE = r"[-+]?\s*(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:`+-?[0-9.]*)?(?:(?:\*\^|[eE])[-+]?[0-9]+)?"
_COMMENT_MARK = lazy_pattern(r"\(\*|\*\)")


def detect_syntax(text: str) -> Syntax:
    """The dialect of a text that was typed, and so has no file name."""
    evidence = Evidence()
    evidence.add(text, blank_comments(text, None))
    return Syntax(evidence.dialect(None))


def blank_comments(text: str, place: Place | None) -> str:
    """Overwrite Mathematica's nested comments with spaces, so that no position moves.

    An unclosed comment is an error if the text has a `place`.
    """
    if not contains(text, "(*"):
        return text
    pieces: list[str] = []
    copied = 0
    for start, end, open_depth in _comments(text):
        if open_depth and place:
            raise InputError(f"{place.advanced(text, 0, start)}: this comment is never closed")
        pieces += text[copied:start], " " * (end - start)
        copied = end
    return "".join(pieces) + text[copied:]


def open_comment_depth(text: str) -> int:
    """How many comments are open at the end of the text."""
    return max((open_depth for _, _, open_depth in _comments(text)), default=0)


def _comments(text: str) -> Iterator[tuple[int, int, int]]:
    """Each comment's start and end, and its depth there, which is 0 if it is closed."""
    position = 0
    while opening := _COMMENT_OR_STRING.search(text, position):
        position = opening.end()
        if opening[0] != "(*":
            continue
        depth = 1
        while depth and (mark := _COMMENT_MARK.search(text, position)):
            depth += 1 if mark[0] == "(*" else -1
            position = mark.end()
        position = len(text) if depth else position
        yield opening.start(), position, depth


def unwrapped(text: str) -> str:
    """Join the lines that end in a backslash."""
    return _CONTINUATION.sub("", text) if "\\" in text else text


def compact(text: str, syntax: Syntax = Syntax.PLAIN) -> str:
    """One spelling for a left side or a call, however it was spaced and wrapped."""
    if _INTEGRAL.fullmatch(text):
        return text.replace(" ", "")
    from casbridge.formats.parsing.normal_text import normalised_source

    return normalised_source(unwrapped(blank_comments(text, None)), syntax)


def is_approximate_number(text: str) -> bool:
    """Whether the text is one number with a decimal point or a precision mark, and maybe a sign."""
    return ("." in text or "`" in text) and re.fullmatch(_APPROXIMATE, text) is not None
