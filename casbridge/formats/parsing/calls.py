"""Function calls, which are unknowns under a normalised form of their text."""

import re
from contextlib import suppress

from casbridge import limits
from casbridge.patterns import lazy_pattern

_BRACKET = lazy_pattern(r'[()\[\]{}]|"(?:[^"\\]|\\.)*"', re.S)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_SPACE_OR_STRING = lazy_pattern(
    r'("(?:[^"\\]|\\.)*")|((?<=[\w)\]])\s+(?=[\w(\\])|(?<![\w.])\d+(?=\()|\*\*)|\s+', re.S
)
_BRACKET_IN_MAPLE = lazy_pattern(rf"{_BRACKET.pattern}|`[^`]*`", re.S)
_COMMA_OR_BRACKET = lazy_pattern(f",|{_BRACKET.pattern}", re.S)
_LONGEST_FIRST_ARGUMENT = 1000
_FLAT_BRACKETS = lazy_pattern(r'\([^()\[\]{}"`]*+\)|\[[^()\[\]{}"`]*+\]')


class UnbalancedError(Exception):
    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position


def closing_bracket(text: str, opening: int, has_quoted_names: bool = False) -> int:
    """The position just past the bracket that closes the one at `opening`."""
    if flat := _FLAT_BRACKETS.match(text, opening):
        return flat.end()
    return end_of_arguments(text, opening, opening + 1, has_quoted_names)


def end_of_arguments(text: str, opening: int, start: int, has_quoted_names: bool = False) -> int:
    """As `closing_bracket`, if the brackets between `opening` and `start` are balanced."""
    expected, deepest = [_CLOSING[text[opening]]], limits.DEPTH.value
    for match in (_BRACKET_IN_MAPLE if has_quoted_names else _BRACKET).finditer(text, start):
        token = match[0]
        if token in _CLOSING:
            expected.append(_CLOSING[token])
            if len(expected) > deepest:
                raise UnbalancedError(match.start(), limits.DEPTH.refusal("the depth of brackets"))
        elif len(token) == 1:
            if token != (wanted := expected.pop()):
                raise UnbalancedError(match.start(), f"expected '{wanted}' but found '{token}'")
            if not expected:
                return match.end()
    raise UnbalancedError(opening, f"this '{text[opening]}' is never closed")


def unenclosed(text: str) -> str:
    """Without round brackets that enclose all of it."""
    if text.startswith("(") and text.endswith(")"):
        with suppress(UnbalancedError):
            return text[1:-1] if closing_bracket(text, 0) == len(text) else text
    return text


def normalised_arguments(text: str) -> str:
    """The name of what sympy prints: no spaces outside strings, and `^` for `**`."""

    def replacement(match: re.Match[str]) -> str:
        if match[2] is None:
            return match[1] or ""
        return "^" if match[2] == "**" else f"{match[2].strip()}*"

    return _SPACE_OR_STRING.sub(replacement, text)


def split_arguments(text: str) -> list[str]:
    """Split the text between a call's brackets at its top-level commas."""
    arguments = []
    start = depth = 0
    for match in _COMMA_OR_BRACKET.finditer(text):
        if match[0] == "," and not depth:
            arguments.append(text[start : match.start()])
            start = match.end()
        depth += (match[0] in _CLOSING) - (match[0] in _CLOSING.values())
    return [*arguments, text[start:]] if text.strip() else []


def has_several_arguments(text: str, opening: int) -> bool:
    """Whether a comma stands directly in the brackets. Only their first part is searched."""
    depth = 0
    for match in _COMMA_OR_BRACKET.finditer(text, opening, opening + _LONGEST_FIRST_ARGUMENT):
        depth += (match[0] in _CLOSING) - (match[0] in _CLOSING.values())
        if not depth or (depth == 1 and match[0] == ","):
            return bool(depth)
    return False


def mentions(unknown: str, variable: str) -> bool:
    """Whether an unknown such as `Log[x]` depends on the variable."""
    pattern = rf"(?<![\w$]){re.escape(variable)}(?![\w$\[(])"
    return unknown != variable and re.search(pattern, re.sub(r'"[^"]*"', "", unknown)) is not None
