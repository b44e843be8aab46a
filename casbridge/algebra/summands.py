"""A long sum of fractions, without its common denominator.

That denominator may be vastly larger than the sum. A normal form is linear, so it needs only the
terms and the true poles of their sum.
"""

from collections import Counter
from collections.abc import Sequence
from math import prod

from flint import fmpq, nmod, nmod_poly

from casbridge.algebra.evaluation import modular_point
from casbridge.algebra.expression import Expression, Leaf, fold
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_arithmetic import FractionArithmetic, Unexpanded
from casbridge.algebra.rational import RationalFunction, add_fractions, cancelled, check_pole_orders
from casbridge.algebra.ring import Ring
from casbridge.algebra.root_relations import root_relations
from casbridge.algebra.together import together
from casbridge.watch import tick

# A sum is added up if that makes none of its terms more than this many times longer.
_GROWTH_ALLOWED = 2000
_MOST_FACTORS = 64
_PRIME = 2**61 - 1
_ATTEMPTS = 20

_Terms = list[Unexpanded]


def summands(
    expression: Expression, ring: Ring, may_be_several: bool = True
) -> list[RationalFunction]:
    """Cancelled fractions that add up to the expression. Each of their poles is one of the sum."""
    fractions = _summands(expression, ring) if may_be_several else [together(expression, ring)]
    for fraction in fractions:
        check_pole_orders(fraction)
    return fractions


def _summands(expression: Expression, ring: Ring) -> list[RationalFunction]:
    arithmetic = FractionArithmetic(ring)
    if arithmetic.unit or root_relations(ring):
        return [together(expression, ring)]
    try:
        return [arithmetic.fraction(_ShortSums(ring).of(expression))]
    except _LongSumError:
        own = _Termwise(arithmetic)
    terms = fold(expression, own.leaf, own.add, own.multiply, own.raise_to)
    return without_spurious_poles([arithmetic.fraction(term) for term in terms])


class _LongSumError(Exception):
    pass


class _ShortSums(FractionArithmetic):
    """Most entries have no long sum, and are spared the lists of `_Termwise`."""

    def add(self, terms: _Terms) -> Unexpanded:
        if not _is_short(terms):
            raise _LongSumError
        return super().add(terms)


def _is_short(terms: _Terms) -> bool:
    highest: dict[Factor, int] = {}
    for term in terms:
        for factor, power in term.denominator.items():
            if power > highest.get(factor, 0):
                highest[factor] = power
    if len(highest) > _MOST_FACTORS:
        return len(terms) == 1
    return not highest or all(
        prod(
            len(f.polynomial) ** min(n - term.denominator.get(f, 0), 64) for f, n in highest.items()
        )
        <= _GROWTH_ALLOWED
        for term in terms
    )


class _Termwise:
    """A value is a list of terms with different denominators."""

    def __init__(self, arithmetic: FractionArithmetic) -> None:
        self._arithmetic = arithmetic

    def leaf(self, leaf: Leaf) -> _Terms:
        return [self._arithmetic.leaf(leaf)]

    def add(self, values: list[_Terms]) -> _Terms:
        terms = [term for value in values for term in value]
        if _is_short(terms):
            return [self._arithmetic.add(terms)]
        groups: dict[frozenset[tuple[Factor, int]], _Terms] = {}
        for term in terms:
            groups.setdefault(frozenset(term.denominator.items()), []).append(term)
        return [self._one_term(group) for group in groups.values()]

    def multiply(self, values: list[_Terms]) -> _Terms:
        """Only the longest sum is distributed over."""
        *others, longest = sorted(values, key=len)
        common = self._arithmetic.multiply([self._one_term(value) for value in others])
        return [self._arithmetic.multiply([common, term]) for term in longest]

    def raise_to(self, base: _Terms, exponent: int) -> _Terms:
        return [self._arithmetic.raise_to(self._one_term(base), exponent)]

    def _one_term(self, terms: _Terms) -> Unexpanded:
        return terms[0] if len(terms) == 1 else self._arithmetic.add(terms)


def without_spurious_poles(fractions: list[RationalFunction]) -> list[RationalFunction]:
    """Where the terms with a factor's highest power cancel that power, they are added up."""
    counts = Counter(factor for each in fractions for factor in each.denominator)
    for factor in sorted(factor for factor, count in counts.items() if count > 1):
        while highest := max(each.denominator.get(factor, 0) for each in fractions):
            tick()
            leading = [each for each in fractions if each.denominator.get(factor) == highest]
            if len(leading) == 1 or residue_is_nonzero(leading, factor):
                break
            fractions = [each for each in fractions if each.denominator.get(factor) != highest]
            fractions.append(cancelled(add_fractions(leading)))
    return fractions


def residue_is_nonzero(fractions: Sequence[RationalFunction], pole: Factor) -> bool:
    """True is a proof: the sum without the pole is not 0 at a zero of the pole modulo a prime."""
    from random import Random

    rng = Random(0)
    for _ in range(_ATTEMPTS):
        coordinates = {name: rng.randrange(_PRIME) for name in fractions[0].ring.names}
        if not _move_to_zero(coordinates, pole):
            continue
        point = modular_point(lambda name, at=coordinates: fmpq(at[name]), _PRIME)  # type: ignore[misc]
        try:
            values = (
                point.polynomial(ring, numerator)
                / prod(point.factor(f) ** n for f, n in below.items() if f is not pole)
                for ring, numerator, below in fractions
            )
            return bool(sum(values))
        except ZeroDivisionError:
            continue
    return False


def _move_to_zero(coordinates: dict[str, int], factor: Factor) -> bool:
    """Change the coordinate in which the factor has the lowest degree."""
    degrees = factor.polynomial.degrees()
    free = degrees.index(min(degrees))
    coefficients = [nmod(0, _PRIME)] * (degrees[free] + 1)
    bases = [nmod(coordinates[name], _PRIME) for name in factor.variables]
    bases[free] = nmod(1, _PRIME)
    for powers, number in factor.polynomial.terms():
        coefficients[powers[free]] += prod(map(pow, bases, powers), start=nmod(number, _PRIME))
    zeros = nmod_poly(coefficients, _PRIME).roots()
    if zeros:
        coordinates[factor.variables[free]] = int(zeros[0][0])
    return bool(zeros)
