"""The parser's fast path for short arithmetic with every `*`, which all dialects read alike.

Tables repeat their denominators and calls, so each short factor is read once and shared.
"""

import re
from collections.abc import Callable, Collection

from flint import fmpq, fmpz

from casbridge.algebra.expression import (
    Expression,
    Number,
    integer_power,
    negative,
    product,
    total,
)
from casbridge.errors import InputError
from casbridge.formats.parsing.polynomial_runs import read_polynomial
from casbridge.patterns import lazy_pattern

_DEEPEST = 10
_LONGEST_TEXT = 4000
_LONGEST_REMEMBERED = 200
_MOST_REMEMBERED = 30_000


def _brackets(depth: int) -> str:
    return r"\([^()]*+\)" if depth == 1 else rf"\([^()]*+(?:{_brackets(depth - 1)}[^()]*+)*+\)"


_INDICES = r"\[[-0-9, ]++\]|\(-?[0-9]++,[-0-9, ]++\)"
_BASE = rf"(?:den)?{_brackets(_DEEPEST)}|[A-Za-z][A-Za-z0-9]*+(?:{_INDICES})?|[0-9]++"
_EXPONENT = r"-?[0-9]{1,6}+|\(-?[0-9]{1,6}+\)"
FACTOR = lazy_pattern(
    rf"\s*+([-+]?+)\s*+(({_BASE})(?:\^\s*+({_EXPONENT}))?+)"
    r"\s*+(?:(\*(?![*^=])|/(?![*/.@;:=]))|(?=([-+])(?![-+>=])|\)|\Z))",
    re.A,
)
"""A sign, a factor with its base and exponent, and then `*` or `/`, or the next sign or the end."""

_ODD_INDICES = lazy_pattern(r"[0-9] +[-0-9]|- *-")


class ExplicitReader:
    """`variable` gives the value of a name, and `unknown` that of a call with integer arguments,
    or None if that is no plain unknown. `special_names` stand in no polynomial.
    """

    def __init__(
        self,
        variable: Callable[[str], Expression],
        unknown: Callable[[str], Expression | None],
        special_names: Collection[str],
        spaces_multiply: bool,
        den_inverts: bool,
    ) -> None:
        self._variable = variable
        self._unknown = unknown
        self._special_names = special_names
        self._spaces_multiply = spaces_multiply
        self._den_inverts = den_inverts
        self.known: dict[str, Expression] = {}

    def read(self, text: str) -> Expression | None:
        """None if the general parser is needed, be it only to find the place of a mistake."""
        try:
            return read_polynomial(text, self._spaces_multiply, self._special_names) or (
                self._sum(text) if len(text) < _LONGEST_TEXT else None
            )
        except InputError:
            return None

    def _sum(self, text: str) -> Expression | None:
        terms: list[Expression] = []
        factors: list[Expression] = []
        position, divides = 0, False
        while match := FACTOR.match(text, position):
            sign, written, base, exponent, operator, next_sign = match.groups()
            factor = self.known.get(written) or self.factor(written, base, exponent)
            if factor is None:
                return None
            if sign == "-":
                factor = negative(factor)
            factors.append(integer_power(factor, -1) if divides else factor)
            position, divides = match.end(), operator == "/"
            if not operator:
                terms.append(product(factors))
                factors = []
                if not next_sign:
                    return total(terms) if position == len(text) else None
        return None

    def factor(self, written: str, base: str, exponent: str | None) -> Expression | None:
        """The value of a match of `FACTOR`."""
        value = (exponent and self.known.get(base)) or self._base(base)
        if value and exponent:
            value = integer_power(value, int(exponent.strip("()")))
        if value and len(written) < _LONGEST_REMEMBERED:
            if len(self.known) > _MOST_REMEMBERED:
                self.known.clear()
            self.known[written] = value
        return value

    def _base(self, base: str) -> Expression | None:
        if base[0] == "(":
            return self.read(base[1:-1])
        if base[0].isdigit():
            return Number(fmpq(fmpz(base)))
        if base[-1] not in ")]":
            return self._variable(base)
        if base.startswith("den("):
            inner = self.read(base[4:-1]) if self._den_inverts else None
            return inner and integer_power(inner, -1)
        return None if _ODD_INDICES.search(base) else self._unknown(base.replace(" ", ""))
