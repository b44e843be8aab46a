"""The outer level of an expression held in memory: its operators, brackets and arguments."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.parsing.boundaries import NAMED_MARKS
from casbridge.formats.parsing.source import Place, Syntax, blank_comments
from casbridge.patterns import lazy_pattern

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_BRACKET = lazy_pattern(rf"{_STRING}|\\\[[A-Za-z]+\]|<\||\|>|[()\[\]{{}}]", re.S)
_MAPLE_BRACKET = lazy_pattern(rf"{_STRING}|`[^`]*`|[()\[\]{{}}]", re.S)
_HASH_COMMENT = lazy_pattern(rf"{_STRING}|`[^`\n]*`|#.*")
_CLOSING = {"(": ")", "[": "]", "{": "}", "<|": "|>"}
_TOKEN_TEXT = (
    rf"(?P<skipped>{_STRING}|<>|\*\^-?)|(?P<group><\||[(\[{{])"
    r"|\\\[(?:Rule|RuleDelayed|Equal|NotEqual|LessEqual|GreaterEqual|And|Or|Element|Function)\]"
    r"|(?P<letter>\\\[[A-Za-z]+\])|===|=!=|//\.|/\.(?!\d)|//(?!@)|/;|;;|->|:>|:=|&&|\|\||~~"
    r"|[=<>!]=|[-+,;=&|<>\uf51f\uf431]"
)
_TOKEN = lazy_pattern(_TOKEN_TEXT, re.S)
_MAPLE_TOKEN = lazy_pattern(_TOKEN_TEXT.replace("<>", "<>|`[^`]*`", 1), re.S)


class TextRange(NamedTuple):
    start: int
    end: int


class Token(NamedTuple):
    """An operator in its plain spelling, or a group, whose `text` is its opening bracket."""

    text: str
    start: int
    end: int


class OuterLevel:
    """`bare` is the text with spaces in place of its comments."""

    def __init__(self, text: str, syntax: Syntax, place: Place) -> None:
        self.text = text
        self.bare = blank_comments(text, place)
        if syntax in (Syntax.MAPLE, Syntax.PLAIN) and "#" in text:
            self.bare = _HASH_COMMENT.sub(_blank_if_comment, self.bare)
        self._token = _MAPLE_TOKEN if syntax is Syntax.MAPLE else _TOKEN
        self._start = self._place = place
        self._placed_at = 0
        self._ends = self._matched(_MAPLE_BRACKET if syntax is Syntax.MAPLE else _BRACKET)

    def _matched(self, brackets: re.Pattern[str]) -> dict[int, int]:
        ends: dict[int, int] = {}
        opened: list[re.Match[str]] = []
        for bracket in brackets.finditer(self.bare):
            if bracket[0] in _CLOSING:
                opened.append(bracket)
            elif bracket[0] in _CLOSING.values():
                wanted = _CLOSING[opened[-1][0]] if opened else "an operator"
                if bracket[0] != wanted:
                    shown = repr(wanted) if opened else wanted
                    place = self.place(bracket.start())
                    raise InputError(f"{place}: expected {shown} but found {bracket[0]!r}")
                ends[opened.pop().start()] = bracket.end()
        if opened:
            place = self.place(opened[-1].start())
            raise InputError(f"{place}: this '{opened[-1][0]}' is never closed")
        return ends

    def place(self, position: int) -> Place:
        """Quick if the positions ascend."""
        if position < self._placed_at:
            self._place, self._placed_at = self._start, 0
        self._place = self._place.advanced(self.text, self._placed_at, position)
        self._placed_at = position
        return self._place

    def end_of_group(self, opening: int) -> int:
        return self._ends[opening]

    def stripped(self, start: int, end: int) -> TextRange:
        """Without the space and comments at both ends."""
        while start < end and self.bare[start].isspace():
            start += 1
        while end > start and self.bare[end - 1].isspace():
            end -= 1
        return TextRange(start, end)

    def tokens(self, start: int, end: int) -> Iterator[Token]:
        while found := self._token.search(self.bare, start, end):
            start = found.end()
            if found["group"] and found.start() in self._ends:
                start = self._ends[found.start()]
            if not found["skipped"] and not found["letter"]:
                yield Token(NAMED_MARKS.get(found[0], found[0]), found.start(), start)

    def items(self, group: Token) -> list[TextRange]:
        """What stands between the group's commas."""
        start, end = group.start + len(group.text), group.end - len(group.text)
        if not self.bare[start:end].strip():
            return []
        commas = [token.start for token in self.tokens(start, end) if token.text == ","]
        starts = [start, *(comma + 1 for comma in commas)]
        return [self.stripped(*pair) for pair in zip(starts, [*commas, end], strict=True)]

    def only_group(self, part: TextRange) -> Token | None:
        """The group, if the part is nothing else."""
        if self._ends.get(part.start) != part.end:
            return None
        return next(self.tokens(*part))


def _blank_if_comment(match: re.Match[str]) -> str:
    return " " * len(match[0]) if match[0][0] == "#" else match[0]
