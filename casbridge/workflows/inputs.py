"""Arguments of the Python interface: text, numbers, sympy objects, and nested lists of them."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from numbers import Rational
from typing import Any

from flint import fmpq

from casbridge import limits
from casbridge.algebra.expression import Expression, Number, Symbol, SymbolicPower
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.errors import InputError
from casbridge.formats.dialects.lists import read_lists
from casbridge.formats.parsing.parser import parse
from casbridge.formats.reading import open_document


class Reader:
    """Reads values into expression trees, and remembers the sympy objects it saw."""

    def __init__(self, definitions: Mapping[str, Expression] | None = None) -> None:
        self.definitions = definitions or {}
        self.originals: dict[str, Any] = {}

    def nested(self, value: Any) -> Any:
        """An expression, or nested Python lists of expressions."""
        if isinstance(value, str):
            warn_if_file_name(value)
        return map_nested(self._read, value)

    def _read(self, value: Any) -> Any:
        if isinstance(value, str | os.PathLike):
            is_text = isinstance(value, str)
            return (read_lists if is_text else open_document)(os.fspath(value)).nested(
                lambda entry: (
                    parse(entry.text, entry.syntax, entry.place, self.definitions)
                    if self.definitions and not entry.definitions
                    else entry.parse()
                )
            )
        if isinstance(value, Expression):
            return value
        if isinstance(value, float | Rational):
            return Number(_rational(value))
        if hasattr(value, "_as_expression"):
            return value._as_expression(self.originals)
        if hasattr(value, "tolist"):
            return self.nested(value.tolist())
        from casbridge.formats.parsing.sympy_objects import from_sympy

        try:
            return from_sympy(value, self.originals, self.definitions)
        except RecursionError:
            raise InputError("the sympy expression is nested too deeply; give it as text") from None

    def single(self, value: Any) -> Expression:
        expression: Expression | list[Any] = self.nested(value)
        if isinstance(expression, list):
            raise InputError("expected one expression but found a list")
        return expression

    def variable(self, value: Any) -> str:
        """The name of an unknown, given as text or as a sympy symbol."""
        expression = self._read(value)
        if not isinstance(expression, Symbol) or expression.name in IMAGINARY_UNIT_NAMES:
            raise InputError(f"expected the name of a variable but found {value!r}")
        return expression.name

    def unknown(self, value: Any) -> str:
        """As `variable`, but a symbolic power will do too."""
        expression = self._read(value)
        if isinstance(expression, SymbolicPower):
            return unknown_name(expression)
        return self.variable(value)

    def number(self, value: Any) -> fmpq:
        expression = self._read(value)
        if not isinstance(expression, Number):
            raise InputError(f"expected a rational number but found {value!r}")
        return expression.value


def warn_if_file_name(text: str) -> None:
    if len(text) < 4096 and os.path.isfile(text):
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("casbridge."):
            frame, level = frame.f_back, level + 1
        warnings.warn(
            f"{text!r} is read as an expression, but it also names a file; to read the file, use"
            f" casbridge.read({text!r}) or pathlib.Path({text!r})",
            stacklevel=level,
        )


def _rational(value: float | Rational) -> fmpq:
    from fractions import Fraction  # Slow to import, and the command line gives only text.

    try:
        exact = Fraction(str(value)) if isinstance(value, float) else value
    except ValueError:
        raise InputError(f"{value} is not a rational number") from None
    return fmpq(int(exact.numerator), int(exact.denominator))


def flattened(nested: Any) -> Iterator[Any]:
    pending = [nested]
    while pending:
        item = pending.pop()
        if isinstance(item, list):
            pending += reversed(item)
        else:
            yield item


def map_nested(function: Callable[[Any], Any], nested: Any) -> Any:
    """Lists of the same shape. They may be too deep for recursion, or hold themselves."""
    outermost: list[Any] = []
    open_lists: list[tuple[Iterator[Any], list[Any]]] = [(iter([nested]), outermost)]
    while open_lists:
        items, results = open_lists[-1]
        for item in items:
            if isinstance(item, list | tuple):
                limits.DEPTH.check(len(open_lists), "the depth of nested lists")
                results.append([])
                open_lists.append((iter(item), results[-1]))
                break
            results.append(function(item))
        else:
            open_lists.pop()
    return outermost[0]
