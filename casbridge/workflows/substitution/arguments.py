"""Substituting inside an unknown: in the arguments of a call, a symbolic power, a dot product."""

import re
from collections.abc import Callable, Iterator

from casbridge.algebra.expression import Expression, Number, Symbol, SymbolicPower, power
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.roots import square_root
from casbridge.errors import InputError
from casbridge.formats.parsing.calls import closing_bracket, split_arguments, unenclosed
from casbridge.formats.parsing.source import Syntax
from casbridge.workflows.substitution.names import Reading

_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|(?P<word>(?:[^\W\d]|\$|\\\[\w+\])(?:[\w$]|\\\[\w+\])*)')
_HEAD = re.compile(r"(?:[\w$`]|\\\[\w+\])+(?=[(\[])|\[[^\]]*\](?=\()")
_FORM_NAME = re.compile(r"(?<=[-+*/^(,])\[[-+\w]+\]")
_DOT_PRODUCT = re.compile(r"\(?\w+(?:\.\w+)+\)?")

Substituted = Callable[[Expression], str | None]
"""The new text of an expression, or None if it does not change."""


def inner_words(name: str) -> Iterator[str]:
    """The names inside an unknown, without its own head."""
    start = head.end() if (head := _HEAD.match(name)) else 0
    if start or not name.startswith("["):
        words = (match["word"] for match in _WORD.finditer(name, start))
        yield from (word for word in words if word and word != name)
        yield from _FORM_NAME.findall(name, start)


def with_new_arguments(name: str, reading: Reading, substituted: Substituted) -> Expression | None:
    """None if nothing inside the unknown changes."""
    unknown = reading.parse(name)
    if isinstance(unknown, SymbolicPower):
        texts = [substituted(part) for part in (unknown.base, unknown.exponent)]
        base, exponent = (
            reading.parse(text) if text else part
            for text, part in zip(texts, (unknown.base, unknown.exponent), strict=True)
        )
        if isinstance(base, Number) and base.value == 1:
            return base
        return _without_exact_root(power(base, exponent)) if any(texts) else None
    if _HEAD.match(name):
        text = _call_text(name, reading, substituted)
    else:
        text = with_new_words(name, substituted, only_names=bool(_DOT_PRODUCT.fullmatch(name)))
    return _without_exact_root(reading.parse(text)) if text != name else None


def _without_exact_root(unknown: Expression) -> Expression:
    """Sqrt[4] is 2."""
    if not isinstance(unknown, Symbol | SymbolicPower):
        return unknown
    root = square_root(unknown_name(unknown))
    return root.outside if root and not root.radicands else unknown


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


def _call_text(call: str, reading: Reading, substituted: Substituted) -> str:
    head = _HEAD.match(call)
    assert head is not None
    text, position = head[0], head.end()
    while call.startswith(("(", "["), position):
        start, position = position, closing_bracket(call, position)
        text += _list_text(call[start:position], reading, substituted)
    return text + with_new_words(call[position:], substituted)


def _list_text(bracketed: str, reading: Reading, substituted: Substituted) -> str:
    items = (
        _argument_text(item, reading, substituted) for item in split_arguments(bracketed[1:-1])
    )
    return f"{bracketed[0]}{','.join(items)}{bracketed[-1]}"


def _argument_text(text: str, reading: Reading, substituted: Substituted) -> str:
    openings = ("{",) if reading.syntax is Syntax.FORM else ("{", "[")
    if text.startswith(openings) and closing_bracket(text, 0) == len(text):
        return _list_text(text, reading, substituted)
    try:
        expression = reading.parse(text)
    except InputError:
        return with_new_words(text, substituted)
    return unenclosed(new) if (new := substituted(expression)) else text
