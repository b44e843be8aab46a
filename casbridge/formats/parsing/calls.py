"""Function calls, which are unknowns under a normalised form of their text."""

import re

_BRACKET = re.compile(r'[()\[\]{}]|"(?:[^"\\]|\\.)*"', re.S)
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_SPACE_OR_STRING = re.compile(
    r'("(?:[^"\\]|\\.)*")|((?<=[\w)\]])\s+(?=[\w(\\])|(?<![\w.])\d+(?=\()|\*\*)|\s+', re.S
)
_WELL_KNOWN = re.compile(
    r"(?i:log|ln|exp|sqrt|a?(?:sin|cos|tan)h?|abs|gamma|zeta|li\d*|polylog|dilog|hpl|gpl)"
)


class UnbalancedError(Exception):
    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position


def closing_bracket(text: str, opening: int) -> int:
    """The position just past the bracket that closes the one at `opening`."""
    expected: list[str] = []
    for match in _BRACKET.finditer(text, opening):
        token = match[0]
        if token in _CLOSING:
            expected.append(_CLOSING[token])
        elif not token.startswith('"'):
            if token != (wanted := expected.pop()):
                raise UnbalancedError(match.start(), f"expected '{wanted}' but found '{token}'")
            if not expected:
                return match.end()
    raise UnbalancedError(opening, f"this '{text[opening]}' is never closed")


def normalised_arguments(text: str) -> str:
    """Drop spaces outside strings, so that one call has one name however it was wrapped."""

    def replacement(match: re.Match[str]) -> str:
        if match[2] is None:
            return match[1] or ""
        return "^" if match[2] == "**" else f"{match[2].strip()}*"

    return _SPACE_OR_STRING.sub(replacement, text)


def split_arguments(text: str) -> list[str]:
    """Split the text between a call's brackets at its top-level commas."""
    arguments = []
    start = depth = 0
    for match in re.finditer(f",|{_BRACKET.pattern}", text, re.S):
        if match[0] == "," and not depth:
            arguments.append(text[start : match.start()])
            start = match.end()
        depth += (match[0] in _CLOSING) - (match[0] in _CLOSING.values())
    return [*arguments, text[start:]] if text.strip() else []


def is_well_known_function(head: str) -> bool:
    return _WELL_KNOWN.fullmatch(head) is not None


def mentions(unknown: str, variable: str) -> bool:
    """Whether an unknown such as `Log[x]` depends on the variable."""
    pattern = rf"(?<![\w$]){re.escape(variable)}(?![\w$\[(])"
    return unknown != variable and re.search(pattern, re.sub(r'"[^"]*"', "", unknown)) is not None
