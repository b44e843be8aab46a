"""Matching patterns along a text that arrives in blocks."""

import re
from typing import NoReturn

from casbridge.errors import InputError
from casbridge.formats.parsing.source import Place
from casbridge.formats.parsing.text_source import TextSource
from casbridge.patterns import lazy_pattern

# A pattern sees at least this much text past the position, and past the end of its match.
_LOOKAHEAD = 4096

SPACE = lazy_pattern(r"\s*")
_SPACE_AND_HASH_COMMENTS = lazy_pattern(r"(?:\s+|#.*)*+")
LINE = lazy_pattern(r".*\n?")
_STRING_PART = lazy_pattern(r'(?:[^"\\]+|\\.){0,1000}', re.S)
_COMMENT_PART = lazy_pattern(r"\(\*|\*\)|[^(*]+|.", re.S)


class Scanner:
    def __init__(self, source: TextSource) -> None:
        self._blocks = source.blocks()
        self._text = ""
        self._position = 0
        self._safe_end: float = -1
        self._place, self._placed_at = Place(source.name), 0

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Match at the position without moving."""
        while True:
            match = pattern.match(self._text, self._position)
            if (match.end() if match else self._position) <= self._safe_end:
                return match
            self._read_more()

    def take_match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := self.match(pattern):
            self._position = match.end()
        return match

    def take(self, pattern: re.Pattern[str]) -> str:
        """Move past the pattern and return its text, which is empty if it does not match."""
        if not (match := self.match(pattern)):
            return ""
        self._position = match.end()
        return match[0]

    def expect(self, pattern: re.Pattern[str], expected: str) -> re.Match[str]:
        if match := self.take_match(pattern):
            return match
        self.take(SPACE)
        found = self.peek(20).partition("\n")[0]
        self.fail(f"expected {expected} but found {repr(found) if found else 'the end'}")

    def peek(self, count: int = 1) -> str:
        while self._position > self._safe_end:
            self._read_more()
        return self._text[self._position : self._position + count]

    def advance(self, count: int = 1) -> str:
        text = self.peek(count)
        self._position += len(text)
        return text

    def buffered(self) -> tuple[str, int]:
        """The text in memory and the position in it, for a reader that then calls `move_to`."""
        self.peek()
        return self._text, self._position

    def move_to(self, position: int) -> None:
        self._position = position

    def place(self) -> Place:
        self._place = self._place.advanced(self._text, self._placed_at, self._position)
        self._placed_at = self._position
        return self._place

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.place()}: {message}")

    def _read_more(self) -> None:
        """Drop what is read but for one character, for `^`, and quadruple the rest."""
        self.place()
        start = max(self._position - 1, 0)
        parts = [self._text[start:]]
        self._position = self._placed_at = self._position - start
        wanted = 3 * len(parts[0]) + 1
        while wanted > 0 and (block := next(self._blocks, "")):
            parts.append(block)
            wanted -= len(block)
        self._text = "".join(parts)
        self._safe_end = float("inf") if wanted > 0 else len(self._text) - _LOOKAHEAD


def take_string(scanner: Scanner) -> str:
    """The string that starts here, with its quotes."""
    place, parts = scanner.place(), [scanner.advance()]
    while part := scanner.take(_STRING_PART):
        parts.append(part)
    if scanner.advance() != '"':
        raise InputError(f"{place}: this string is never closed")
    return "".join(parts) + '"'


def take_gap(scanner: Scanner, hash_comments: bool = False) -> str:
    """Space, nested comments in `(* *)`, and on request comments from `#` to the line's end."""
    space = _SPACE_AND_HASH_COMMENTS if hash_comments else SPACE
    gap = scanner.take(space)
    while scanner.peek(2) == "(*":
        gap += take_comment(scanner) + scanner.take(space)
    return gap


def take_comment(scanner: Scanner) -> str:
    place, parts, depth = scanner.place(), [scanner.advance(2)], 1
    while depth:
        if not (part := scanner.take(_COMMENT_PART)):
            raise InputError(f"{place}: this comment is never closed")
        depth += (part == "(*") - (part == "*)")
        parts.append(part)
    return "".join(parts)
