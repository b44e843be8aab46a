"""The way into the expression parser, for any dialect."""

import re
from collections.abc import Collection, Mapping
from functools import cache
from importlib import import_module

from casbridge.algebra.expression import Expression
from casbridge.formats.parsing.arithmetic import ArithmeticParser
from casbridge.formats.parsing.source import NO_DECLARATIONS, Declarations, Place, Syntax
from casbridge.notices import collecting_notices

# Setting up a parser takes longer than reading most entries.
_SHORT = 500


def parse(
    text: str,
    syntax: Syntax = Syntax.PLAIN,
    place: Place | None = None,
    definitions: Mapping[str, Expression] | None = None,
    declarations: Declarations = NO_DECLARATIONS,
) -> Expression:
    """Read one expression that starts at `place`. Names in `definitions` are replaced."""
    parser = _parser(syntax)
    is_plain = not definitions and not any(declarations) and len(text) < _SHORT and "\\" not in text
    if is_plain and (expression := parser.shared_reader().read(text)):
        return expression
    return parser(text, place or Place(), definitions or {}, declarations).parse()


def parse_as_written(text: str, syntax: Syntax) -> Expression:
    """For a part of a name. Terms and factors keep their order, and nothing is announced again."""
    with collecting_notices():
        return _parser(syntax)(text, Place(), {}, NO_DECLARATIONS, as_written=True).parse()


def parse_name(name: str) -> Expression:
    """Read an unknown's name, or an argument in it, without knowing its dialect.

    A name has every `*`, and has `**` only where that is no power.
    """
    syntax = Syntax.PLAIN if re.search(r"\w\(", name) and "**" not in name else Syntax.MATHEMATICA
    if re.search(r"(?<![\w\]\\')\[])\[", name) or ("_(" in name and "." in name):
        syntax = Syntax.FORM
    with collecting_notices():
        return parse(name, syntax)


def arithmetic_heads(syntax: Syntax) -> Collection[str]:
    """The functions that the dialect may read as arithmetic, such as `Times` and `den`."""
    return _parser(syntax).heads


@cache
def _parser(syntax: Syntax) -> type[ArithmeticParser]:
    grammar = import_module(f"casbridge.formats.parsing.grammars.{syntax.value}")
    parser: type[ArithmeticParser] = grammar.Parser
    return parser
