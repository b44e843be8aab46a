"""Input text, its syntax, and places in it."""

import re
from enum import Enum
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.parsing.calls import normalised_arguments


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


_FORM_MARK = re.compile(r"\b(?:(?:den|num|rat)(?:\s*\n\s*)?\(|i_\b(?!\s*[],?]))")
_CONTINUATION = re.compile(r"\\[ \t]*\n[ \t]*")
_INTEGRAL = re.compile(r'\w+[(\[](?:"\w*", ?)?(?:\{?-?\d+\}?(?:, ?|[)\]]$))+')
_COMMENT_OR_STRING = re.compile(r'\(\*|\*\)|"(?:[^"\\]|\\.)*"', re.S)
_COMMENT_MARK = re.compile(r"\(\*|\*\)")


def detect_syntax(text: str) -> Syntax:
    suspect = "den" in text or "num" in text or "rat" in text or "i_" in text
    if suspect and _FORM_MARK.search(blank_comments(text, None)):
        return Syntax.FORM
    if "(*" in text or "->" in text or "*^" in text:
        return Syntax.MATHEMATICA
    if "[" in text and re.search(r"[\w\\]\[", text):
        return Syntax.MATHEMATICA
    return Syntax.PLAIN


def blank_comments(text: str, place: Place | None) -> str:
    """Overwrite Mathematica's nested comments with spaces, so that no position moves.

    An unclosed comment is an error if the text has a `place`.
    """
    if "(*" not in text:
        return text
    pieces: list[str] = []
    copied = position = 0
    while opening := _COMMENT_OR_STRING.search(text, position):
        position = opening.end()
        if opening[0] != "(*":
            continue
        depth = 1
        while depth and (mark := _COMMENT_MARK.search(text, position)):
            depth += 1 if mark[0] == "(*" else -1
            position = mark.end()
        if depth and place:
            where = place.advanced(text, 0, opening.start())
            raise InputError(f"{where}: this comment is never closed")
        pieces += text[copied : opening.start()], " " * (position - opening.start())
        copied = position
    return "".join(pieces) + text[copied:]


def unwrapped(text: str) -> str:
    """Join the lines that end in a backslash."""
    return _CONTINUATION.sub("", text) if "\\" in text else text


def compact(text: str) -> str:
    """One spelling for a left side or a call, however it was spaced and wrapped."""
    if _INTEGRAL.fullmatch(text):
        return text.replace(" ", "")
    return normalised_arguments(unwrapped(blank_comments(text, None)).strip())
