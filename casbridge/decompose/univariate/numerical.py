"""Checks that need to know what a root or a logarithm is, in ball arithmetic.

Everywhere else `Log[y]` is an independent unknown, and `Sqrt[y]` has no definite sign.
"""

from collections.abc import Iterable
from hashlib import blake2b
from math import prod
from typing import Any

from flint import acb, ctx, fmpq

from casbridge.algebra.expression import (
    Expression,
    Leaf,
    Number,
    Polynomial,
    Symbol,
    SymbolicPower,
    fold,
)
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.factor import Factor
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.known_functions import known_call
from casbridge.errors import CasbridgeError, InputError
from casbridge.formats.parsing.parser import parse_name

_BITS = 512
_DEEPEST_CALL = 20


def differ(first: Expression, second: Expression) -> bool:
    with ctx.workprec(_BITS):
        point = _Point()
        return not point.value(first).overlaps(point.value(second))


def refuse_hidden_zero(denominators: Iterable[Factor], variables: str) -> None:
    """Refuse a new denominator such as `Sqrt[y^2]-y`, which is zero but not as a polynomial."""
    with ctx.workprec(_BITS):
        point = _Point()
        for factor in denominators:
            if not all(map(str.isidentifier, factor.variables)):
                value = point.value(Polynomial(factor.ring, factor.polynomial))
                if value.is_finite() and value.contains(0):
                    raise division_by_hidden_zero(f"{factor.text}, which is zero", variables)


def division_by_hidden_zero(zero: str, variables: str) -> CasbridgeError:
    return CasbridgeError(
        f"the decomposition in {variables} would divide by {zero}; where denominators have a root"
        " in common, write it as the same factor in each"
    )


class _Point:
    """Variables lie between 1/2 and 1 and depend on their names alone, so that runs agree."""

    def __init__(self) -> None:
        self._values: dict[str, acb] = dict.fromkeys(IMAGINARY_UNIT_NAMES, acb(0, 1))
        self._depth = 0

    def value(self, expression: Expression) -> acb:
        arithmetic: tuple[Any, ...] = (
            self._leaf,
            lambda terms: sum(terms, acb(0)),
            lambda factors: prod(factors, start=acb(1)),
            pow,
        )
        value: acb = fold(expression, *arithmetic)
        return value

    def _leaf(self, leaf: Leaf) -> acb:
        if isinstance(leaf, Number):
            return acb(leaf.value)
        if isinstance(leaf, Symbol):
            return self._unknown(leaf.name)
        if isinstance(leaf, SymbolicPower):
            power = self.value(leaf.base) ** self.value(leaf.exponent)
            return self._values.setdefault(unknown_name(leaf), power)
        bases = [self._unknown(name) for name in leaf.ring.names]
        monomials = (
            prod((b ** int(n) for b, n in zip(bases, powers, strict=True) if n), start=acb(number))
            for powers, number in leaf.value.terms()
        )
        return sum(monomials, acb(0))

    def _unknown(self, name: str) -> acb:
        if name not in self._values:
            self._depth += 1
            meant = self._meaning(name) if self._depth < _DEEPEST_CALL else None
            self._depth -= 1
            self._values[name] = _generic(name) if meant is None else meant
        return self._values[name]

    def _meaning(self, name: str) -> acb | None:
        """The value of the power or the known function that a name spells."""
        call = known_call(name)
        try:
            if call and call[0].ball:
                value: acb = getattr(self.value(parse_name(call[1])), call[0].ball)()
                return value
            if name.startswith("("):
                inner = parse_name(name)
                return self.value(inner) if isinstance(inner, SymbolicPower) else None
        except InputError:
            pass
        return None


def _generic(name: str) -> acb:
    digest = blake2b(name.encode(errors="surrogatepass"), digest_size=8).digest()
    return acb(fmpq(2**64 + int.from_bytes(digest), 2**65))
