"""What is to be substituted."""

import re
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from casbridge.algebra.expression import Expression, Symbol, SymbolicPower
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.errors import InputError
from casbridge.formats.documents.document import Document
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Place, Syntax, detect_syntax

_SERIES = re.compile(r"(.+):\s*([-+]?[0-9]+)\s*")


class Substitution(NamedTuple):
    """The three steps, in their order.

    Attributes:
        rules: tables that replace calls or symbols. The first rule for a left side counts.
        values: what unknowns are set to, all at once.
        series: a variable, and the last order of the Laurent expansion in it.
    """

    rules: Sequence[Document] = ()
    values: Mapping[str, Expression] = MappingProxyType({})
    series: tuple[str, int] | None = None


def read_values(texts: Iterable[str], syntax: Syntax) -> dict[str, Expression]:
    """Texts such as `d=4-2*eps`, in the input's `syntax` unless they show another."""
    values: dict[str, Expression] = {}
    for text in texts:
        left, sign, right = text.partition("=")
        if not sign:
            raise InputError(f"--set takes NAME=EXPR, such as d=4-2*eps, and not {text!r}")
        shown = detect_syntax(text)
        own, place = syntax if shown is Syntax.PLAIN else shown, Place(f"--set {text}")
        name = _unknown(parse(left, own, place), f"--set {text}: the left side")
        if name in values:
            raise InputError(f"--set gives {name} twice")
        values[name] = parse(right, own, place._replace(column=len(left) + 2))
    return values


def read_series(text: str | None, syntax: Syntax = Syntax.PLAIN) -> tuple[str, int] | None:
    """A text such as `eps:0`."""
    if text is None:
        return None
    if not (match := _SERIES.fullmatch(text)):
        raise InputError(f"--series takes a variable and an order, such as eps:0, and not {text!r}")
    variable = parse(match[1], syntax, Place(f"--series {text}"))
    return _unknown(variable, f"--series {text}: the variable"), int(match[2])


def _unknown(expression: Expression, role: str) -> str:
    if not isinstance(expression, Symbol | SymbolicPower):
        raise InputError(f"{role} must be one name")
    if (name := unknown_name(expression)) in IMAGINARY_UNIT_NAMES:
        raise InputError(f"{role} is the imaginary unit")
    return name
