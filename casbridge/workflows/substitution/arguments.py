"""Substituting inside an unknown: in the arguments of a call, a symbolic power, a dot product."""

import re
from collections.abc import Callable, Iterator

from casbridge.algebra.expression import Expression, Number, Symbol, SymbolicPower, power
from casbridge.errors import InputError
from casbridge.formats.parsing.calls import closing_bracket, split_arguments
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax

_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|(?P<word>(?:[^\W\d]|\$|\\\[\w+\])(?:[\w$]|\\\[\w+\])*)')
_HEAD = re.compile(r"(?:[\w$`]|\\\[\w+\])+(?=[(\[])|\[[^\]]*\](?=\()")

Substituted = Callable[[Expression], str | None]
"""The new text of an expression, or None if it does not change."""


def inner_words(name: str) -> Iterator[str]:
    """The names inside an unknown, without its own head."""
    start = head.end() if (head := _HEAD.match(name)) else 0
    return (w for match in _WORD.finditer(name, start) if (w := match["word"]) and w != name)


def with_new_arguments(name: str, syntax: Syntax, substituted: Substituted) -> Expression | None:
    """None if nothing inside the unknown changes."""
    unknown = parse(name, syntax)
    if isinstance(unknown, SymbolicPower):
        texts = [substituted(part) for part in (unknown.base, unknown.exponent)]
        base, exponent = (
            parse(text, syntax) if text else part
            for text, part in zip(texts, (unknown.base, unknown.exponent), strict=True)
        )
        if isinstance(base, Number) and base.value == 1:
            return base
        return power(base, exponent) if any(texts) else None
    if _HEAD.match(name):
        text = _call_text(name, syntax, substituted)
    elif name.startswith("["):
        return None  # One of FORM's names, such as [1-x].
    else:
        text = with_new_words(name, substituted, only_names=True)
    return parse(text, syntax) if text != name else None


def with_new_words(text: str, substituted: Substituted, only_names: bool = False) -> str:
    """For text that is no algebra, such as `x->0`. Only a name needs no brackets there."""

    def replacement(match: re.Match[str]) -> str:
        is_head = text.startswith(("(", "["), match.end())
        new = substituted(Symbol(match["word"])) if match["word"] and not is_head else None
        if new is None or _WORD.fullmatch(new) or (new.isdigit() and not only_names):
            return new or match[0]
        if only_names:
            raise InputError(
                f"in {text}, {match[0]} can only become another name; set {text} itself"
            )
        return f"({new})"

    return _WORD.sub(replacement, text)


def _call_text(call: str, syntax: Syntax, substituted: Substituted) -> str:
    head = _HEAD.match(call)
    assert head is not None
    text, position = head[0], head.end()
    while call.startswith(("(", "["), position):
        start, position = position, closing_bracket(call, position)
        text += _list_text(call[start:position], syntax, substituted)
    return text + with_new_words(call[position:], substituted)


def _list_text(bracketed: str, syntax: Syntax, substituted: Substituted) -> str:
    items = (_argument_text(item, syntax, substituted) for item in split_arguments(bracketed[1:-1]))
    return f"{bracketed[0]}{','.join(items)}{bracketed[-1]}"


def _argument_text(text: str, syntax: Syntax, substituted: Substituted) -> str:
    openings = ("{",) if syntax is Syntax.FORM else ("{", "[")
    if text.startswith(openings) and closing_bracket(text, 0) == len(text):
        return _list_text(text, syntax, substituted)
    try:
        expression = parse(text, syntax)
    except InputError:
        return with_new_words(text, substituted)
    return substituted(expression) or text
