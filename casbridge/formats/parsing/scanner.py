"""Matching patterns along a text that arrives in blocks, and finding where an expression ends."""

import re
from typing import NamedTuple, NoReturn

from casbridge.errors import InputError
from casbridge.formats.parsing.source import Place
from casbridge.formats.parsing.text_source import TextSource

# A pattern sees at least this much text past the position, and past the end of its match.
_LOOKAHEAD = 4096

SPACE = re.compile(r"\s*")
LINE = re.compile(r".*\n?")
_STRING_PART = re.compile(r'(?:[^"\\]+|\\.){0,1000}', re.S)
_COMMENT_PART = re.compile(r"\(\*|\*\)|[^(*]+|.", re.S)
# Text that cannot end an expression. Simple calls go in one step; round brackets are counted.
INDICES = r'\[(?:"\w*")?[-\w, ]*(?:\{[-\d, ]*\})?\]'
_INERT = r'(?:[^(\[\]{},;=>"%s]+|\([-\d, ]*\)|\((?!\*)|%s){0,1000}'
_INERT_LINES = re.compile(_INERT % ("", INDICES))
_INERT_IN_LINE = re.compile(_INERT % (r"\n", INDICES))
_OPERAND_START = re.compile(r'[\w({$\\"#]|<[<|]|//')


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

    def place(self) -> Place:
        self._place = self._place.advanced(self._text, self._placed_at, self._position)
        self._placed_at = self._position
        return self._place

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.place()}: {message}")

    def _read_more(self) -> None:
        """Drop what is read but for one character, for `^`, and at least double the rest."""
        self.place()
        start = max(self._position - 1, 0)
        parts = [self._text[start:]]
        self._position = self._placed_at = self._position - start
        wanted = len(parts[0]) + 1
        while wanted > 0 and (block := next(self._blocks, "")):
            parts.append(block)
            wanted -= len(block)
        self._text = "".join(parts)
        self._safe_end = float("inf") if wanted > 0 else len(self._text) - _LOOKAHEAD


class Span(NamedTuple):
    """An expression, the space and comments after it, and the mark that ended it."""

    text: str
    trailing: str
    mark: str


def take_string(scanner: Scanner) -> str:
    """The string that starts here, with its quotes."""
    place, parts = scanner.place(), [scanner.advance()]
    while part := scanner.take(_STRING_PART):
        parts.append(part)
    if scanner.advance() != '"':
        raise InputError(f"{place}: this string is never closed")
    return "".join(parts) + '"'


def take_gap(scanner: Scanner) -> str:
    """Space and Mathematica's nested comments."""
    gap = scanner.take(SPACE)
    while scanner.peek(2) == "(*":
        gap += _take_comment(scanner) + scanner.take(SPACE)
    return gap


def _take_comment(scanner: Scanner) -> str:
    place, parts, depth = scanner.place(), [scanner.advance(2)], 1
    while depth:
        if not (part := scanner.take(_COMMENT_PART)):
            raise InputError(f"{place}: this comment is never closed")
        depth += (part == "(*") - (part == "*)")
        parts.append(part)
    return "".join(parts)


def take_expression(scanner: Scanner, lines_separate: bool = False) -> Span:
    """Read up to and including a separator outside all brackets.

    If `lines_separate`, a line break between two operands ends the expression with the mark
    `\\n`, which stays part of the trailing text. The mark is empty at the end of the input.
    """
    inert = _INERT_IN_LINE if lines_separate else _INERT_LINES
    parts: list[str] = []
    visible = depth = 0
    has_condition = False  # After Mathematica's `/;`, `==` compares.
    while True:
        run = scanner.take(inert)
        parts.append(run)
        if run and not run.isspace():
            visible = len(parts)
            depth = max(depth + run.count("(") - run.count(")"), 0)
        mark = scanner.peek()
        if mark == "(" and scanner.peek(2) == "(*":
            parts.append(_take_comment(scanner))
        elif mark == "\n":
            parts.append(take_gap(scanner))
            last = parts[visible - 1].rstrip()[-1:]
            if not depth and last == ":":
                break
            if not depth and (last.isalnum() or last in ')]_"`$') and scanner.match(_OPERAND_START):
                break
        elif mark == '"':
            parts.append(take_string(scanner))
            visible = len(parts)
        elif not depth and (
            run.endswith("/") if mark == ";" else has_condition and mark == "=" and run[-1:] != ":"
        ):
            has_condition = True
            parts.append(scanner.advance())
            visible = len(parts)
        elif not mark or (not depth and mark in ",;={}]"):
            scanner.advance()
            if mark == "=" and run.endswith(":"):
                parts[-1], mark = run[:-1], ":="
            elif mark == "=" and scanner.peek() == "=":
                mark += scanner.advance()
            break
        elif mark == ">" and not depth and run.endswith(("-", ":", "|")):
            parts[-1], mark = run[:-1], run[-1] + scanner.advance()
            break
        elif mark in ",;=>[]{}":
            depth += (mark in "[{") - (mark in "]}")
            parts.append(scanner.advance())
            visible = len(parts)
    body = "".join(parts[:visible])
    text = body.rstrip()
    if lines_separate and mark in ("\n", ""):
        text = text.removesuffix(":").rstrip()  # Maple's silent end of a statement.
    return Span(text, body[len(text) :] + "".join(parts[visible:]), mark)
