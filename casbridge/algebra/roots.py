"""Which unknowns are square roots, and of what.

Only identities that hold for principal values are used: a positive number comes out of a root,
and the root of a negative number is I times that of the positive one. So sqrt(x*y) stays
different from sqrt(x)*sqrt(y), and sqrt(x^2) from x.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpz

from casbridge.algebra.expression import (
    Expression,
    Number,
    SymbolicPower,
    integer_power,
    product,
)
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.fraction_arithmetic import FractionArithmetic
from casbridge.algebra.fraction_sum import fraction_expression
from casbridge.algebra.known_functions import radicand_text
from casbridge.algebra.ring import Ring, content, sorted_ring
from casbridge.errors import InputError
from casbridge.patterns import lazy_pattern

MINUS_ONE = "-1"
"""The key of the radicand whose root is the imaginary unit."""

_SIGN_OF_ROOT = lazy_pattern(r"(?i:sqrt)|/2\)")
# A name with more roots in it stays an independent unknown, which bounds the recursion.
_MOST_NESTED = 16
_BITS_FACTORED_FULLY = 80


class SquareRoot(NamedTuple):
    """`outside` times the roots of `radicands`: -1, primes, and primitive rational functions.

    Radicands that are equal as fractions have the same key.
    """

    outside: Expression
    radicands: dict[str, Expression]

    def square(self) -> Expression:
        return product([integer_power(self.outside, 2), *self.radicands.values()])


@lru_cache(maxsize=1 << 16)
def square_root(name: str) -> SquareRoot | None:
    """The meaning of `Sqrt[a]`, `sqrt(a)`, `sqrt_(a)`, or `(a^(n/2))` with an odd n."""
    if not 0 < len(_SIGN_OF_ROOT.findall(name)) <= _MOST_NESTED:
        return None
    # A name is text, and only the parser can read it.
    from casbridge.formats.parsing.parser import parse_name

    text = radicand_text(name)
    try:
        if text is not None:
            root = _split(parse_name(text), 0)
        elif name.startswith("(") and (power := _half_integer_power(parse_name(name))):
            root = _split(*power)
        else:
            return None
    except InputError:
        return None
    # Without its dialect, a name could be misread: in FORM, I is an ordinary variable.
    unknowns = unknown_names(root.square())
    is_misread = name.startswith("sqrt_") and "I" in unknowns
    return None if is_misread or not all(each.strip("()") in name for each in unknowns) else root


def _half_integer_power(power: Expression) -> tuple[Expression, int] | None:
    """The base, and n in the exponent n + 1/2."""
    if isinstance(power, SymbolicPower) and isinstance(power.exponent, Number):
        exponent = power.exponent.value
        return (power.base, int(exponent.floor())) if exponent.q == 2 else None
    return None


def _split(base: Expression, whole_power: int) -> SquareRoot:
    arithmetic = FractionArithmetic(sorted_ring(unknown_names(base)))
    ring, numerator, denominator = fraction = arithmetic.fraction(arithmetic.of(base))
    if not numerator:
        return SquareRoot(integer_power(Number(fmpq(0)), 2 * whole_power + 1), {})
    size = abs(content(numerator))
    outside = fmpq(1, size.q)
    radicands: dict[str, Expression] = {}
    for factor, power in _factors(size.p * size.q):
        outside *= factor ** (power // 2)
        if power % 2:
            radicands[str(factor)] = Number(fmpq(factor))
    primitive = numerator / size
    if denominator or not primitive.is_one():
        below = (f"/({factor.text})^{n}" for factor, n in sorted(denominator.items()))
        key = ring.text(primitive) + "".join(below)
        radicands[key] = fraction_expression(fraction._replace(numerator=primitive))
    powers = [integer_power(base, whole_power)] if whole_power else []
    return SquareRoot(product([Number(outside), *powers]), radicands)


def _factors(number: fmpz) -> list[tuple[fmpz, int]]:
    """A large cofactor may not be prime. Its root is then independent of those of its factors."""
    is_small = number.bit_length() <= _BITS_FACTORED_FULLY
    factors = number.factor() if is_small else number.factor_smooth()
    return [(f.isqrt(), 2 * n) if f.is_square() else (f, n) for f, n in factors]


def with_radicands(names: Iterable[str]) -> set[str]:
    """The names, and the unknowns under their roots."""
    found = set(names)
    pending = list(found)
    while pending:
        if root := square_root(pending.pop()):
            new = unknown_names(root.square()) - found
            found |= new
            pending += new
    return found


def ring_of(expression: Expression, others: Iterable[str] = ()) -> Ring:
    """The ring in which the expression's roots can be squared."""
    return _ring_with_radicands(frozenset(unknown_names(expression).union(others)))


@lru_cache(maxsize=1024)
def _ring_with_radicands(names: frozenset[str]) -> Ring:
    return sorted_ring(with_radicands(names))
