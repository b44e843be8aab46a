"""One spelling for a call or another unknown, however it was spaced and wrapped.

Products get their `*`, and spaces go unless two tokens would merge. The text keeps its meaning in
its dialect, and need not be parsed for that.
"""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from casbridge.algebra.known_functions import is_function_name
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.grammars import mathematica_operators as operators
from casbridge.formats.parsing.grammars.mathematica import FRACTION_HEADS, input_form
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.tokens import token_pattern

_ITEM = r'\s*+\{?+\s*+(?:-?[0-9]++|[A-Za-z][A-Za-z0-9]*+|"\w*+")\s*+\}?+\s*+'
_INDEXED = re.compile(rf"[A-Za-z][A-Za-z0-9]*+[(\[](?:{_ITEM},)*+{_ITEM}[)\]]")
_EMPTY = re.compile(r"\(\s*\)")
_LONGEST_REMEMBERED = 500
_WITH_JUXTAPOSITION = (Syntax.MATHEMATICA, Syntax.PLAIN)


def normalised_source(text: str, syntax: Syntax) -> str:
    """As `normalised`, for text that the parser has not prepared. Mistakes are left to it."""
    try:
        if syntax in _WITH_JUXTAPOSITION:
            text = input_form(text)
        return normalised(text, syntax)
    except calls.UnbalancedError:
        return text.strip()


def normalised(text: str, syntax: Syntax) -> str:
    return (_normalised if len(text) > _LONGEST_REMEMBERED else _remembered)(text, syntax)


def _normalised(text: str, syntax: Syntax) -> str:
    if _INDEXED.fullmatch(text):
        return "".join(text.split())
    has_juxtaposition = syntax in _WITH_JUXTAPOSITION
    parts: list[str] = []
    last_kind = last = ""
    for kind, token, is_spaced in _tokens(text, syntax):
        if token == "**" and syntax is not Syntax.MATHEMATICA:
            token = "^"
        if has_juxtaposition and _multiplies(last_kind, last, kind, token, is_spaced, syntax):
            parts.append("*")
        elif is_spaced and last and _would_merge(last, token, syntax):
            parts.append(" ")
        parts.append(token)
        last_kind, last = kind, token
    return "".join(parts)


_remembered = lru_cache(maxsize=16384)(_normalised)


def with_names_replaced(text: str, syntax: Syntax, replacement: Callable[[str], str | None]) -> str:
    """Replace names in normalised text. A whole argument loses the replacement's brackets."""
    tokens = list(_tokens(text, syntax))
    parts = []
    for at, (kind, token, is_spaced) in enumerate(tokens):
        if kind == "name" and (replaced := replacement(token)):
            is_argument = 0 < at < len(tokens) - 1 and (
                tokens[at - 1][1] in ("(", "[", "{", ",") and tokens[at + 1][1] in ")]},"
            )
            token = calls.unenclosed(replaced) if is_argument else replaced
        parts.append(" " * is_spaced + token)
    return "".join(parts)


def _tokens(text: str, syntax: Syntax) -> Iterator[tuple[str, str, bool]]:
    """Each token's kind and text, and whether space stands before it."""
    match, position = token_pattern(syntax).match, 0
    has_commas = syntax in _WITH_JUXTAPOSITION and ("," in text or bool(_EMPTY.search(text)))
    while (found := match(text, position)) and found["mark"] != "":
        kind = found.lastgroup or ""
        start, end = found.span(kind)
        token = found[kind]
        if token == "\\!\\(":
            from casbridge.formats.parsing.grammars.mathematica_boxes import box_end

            end = box_end(text, start)
            kind, token = "box", text[start:end].replace("\n", " ")
        elif token == "[" and syntax is Syntax.FORM and not text[position - 1 : position].isalnum():
            end = calls.closing_bracket(text, start)
            kind, token = "name", text[start:end]
        elif token == "(" and has_commas and _holds_arguments(text, start):
            kind = "arguments"
        elif kind == "name" and token[0] == "\\" and operators.is_operator(token):
            kind = "mark"
        yield kind, token, start > position
        position = end


def _holds_arguments(text: str, opening: int) -> bool:
    """Whether round brackets can only be those of a call."""
    if _EMPTY.match(text, opening):
        return True
    return text[opening - 1 : opening] != "(" and calls.has_several_arguments(text, opening)


def _multiplies(
    last_kind: str, last: str, kind: str, token: str, is_spaced: bool, syntax: Syntax
) -> bool:
    is_operand_end = last in (")", "]", "}", "'", "|>") or last[:1] in ('"', "#", "%")
    if kind == "arguments" or (last_kind in ("", "mark", "arguments") and not is_operand_end):
        return False
    if token == "(" and last_kind == "name" and syntax is Syntax.PLAIN:
        return is_spaced and not (is_function_name(last) or last in FRACTION_HEADS)
    return kind != "mark" or operators.starts_operand(token)


@lru_cache(maxsize=4096)
def _would_merge(first: str, second: str, syntax: Syntax) -> bool:
    if first + second in ("(*", "*)"):
        return True
    if first.startswith("\\!"):
        return False
    token = token_pattern(syntax).match(first + second)
    return token is None or token.end() != len(first) or (first[-1] == "." and second[0].isdigit())
