"""The relations among the square roots of a ring, applied to polynomials and fractions."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.expression import Expression, Number, Symbol, integer_power, product
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_arithmetic import FractionArithmetic
from casbridge.algebra.imaginary import imaginary_unit, without_squares
from casbridge.algebra.rational import RationalFunction, add_fractions, multiply_out
from casbridge.algebra.ring import Ring
from casbridge.algebra.roots import MINUS_ONE, SquareRoot, square_root
from casbridge.watch import tick

# The norm of a factor with n roots is a product of 2^n conjugates.
_MOST_ROOTS_IN_A_NORM = 3


class _Rule(NamedTuple):
    """A root's square, or with `degree` 1 the root itself in terms of others."""

    name: str
    degree: int
    value: RationalFunction


class RootRelations:
    """Each root squares to its argument. One that is a product of others is replaced by them.

    So of sqrt(2), sqrt(3), sqrt(6) and sqrt(8), only the first two stay.
    """

    def __init__(self, ring: Ring, roots: dict[str, SquareRoot]) -> None:
        self.ring = ring
        self.names = frozenset(roots)
        arithmetic = FractionArithmetic(ring)
        # The rule of a name holds only shorter names, so one pass from the longest is enough.
        self._rules = [
            _Rule(name, degree, arithmetic.fraction(arithmetic.of(value)))
            for name, degree, value in reversed(_equations(roots, imaginary_unit(ring)))
        ]

    def reduced(self, polynomial: fmpq_mpoly) -> RationalFunction:
        """An equal fraction with no square of a root. Its denominator is from the radicands."""
        denominator: dict[Factor, int] = {}
        for rule in self._rules:
            _, polynomial, below = self._replaced(polynomial, rule)
            for factor, power in below.items():
                denominator[factor] = denominator.get(factor, 0) + power
        return RationalFunction(self.ring, without_squares(self.ring, polynomial), denominator)

    def _replaced(self, polynomial: fmpq_mpoly, rule: _Rule) -> RationalFunction:
        """With P = high*r^k + low, both halves are treated alike."""
        ring = self.ring
        steps = int(polynomial.degrees()[ring.position[rule.name]]) // rule.degree
        if steps <= 0:
            return RationalFunction(ring, polynomial, {})
        tick()
        half = (steps + 1) // 2
        high, low = divmod(polynomial, ring.variable(rule.name) ** (half * rule.degree))
        _, high, below = self._replaced(high, rule)
        high = multiply_out(ring, [(high, 1), (rule.value.numerator, half)])
        below = {f: below.get(f, 0) + half * n for f, n in rule.value.denominator.items()}
        return add_fractions([RationalFunction(ring, high, below), self._replaced(low, rule)])

    def square_of(self, factor: Factor) -> RationalFunction | None:
        """The radicand, if the factor is a bare root."""
        if factor.text not in self.names:
            return None
        return self.reduced(factor.in_ring(self.ring) ** 2)

    def quotient(self, dividend: fmpq_mpoly, divisor: Factor) -> RationalFunction | None:
        """The quotient, if only the relations make it a polynomial: (x^2-2)/(x-sqrt(2)), say.

        Both are multiplied by the divisor's conjugates, until no root is left in it.
        """
        ring, norm = self.ring, divisor.in_ring(self.ring)
        roots = [rule.name for rule in self._rules if rule.name in divisor.variables]
        if not 0 < len(roots) <= _MOST_ROOTS_IN_A_NORM or self.names.issuperset(divisor.variables):
            return None
        for name in roots:
            conjugate = 2 * (norm % ring.variable(name)) - norm
            _, norm, below = self.reduced(norm * conjugate)
            cleared = [(factor.in_ring(ring), n) for factor, n in below.items()]
            dividend = multiply_out(ring, [(dividend, 1), (conjugate, 1), *cleared])
        fraction = self.reduced(dividend)
        if not norm:
            return None
        quotient, remainder = divmod(fraction.numerator, norm)
        return None if remainder else fraction._replace(numerator=quotient)


def _equations(roots: dict[str, SquareRoot], unit: str | None) -> list[tuple[str, int, Expression]]:
    """Gaussian elimination modulo 2 on the sets of radicands, shortest name first."""
    meanings = dict(roots)
    rows: dict[str, tuple[set[str], set[str]]] = {}
    if unit:
        meanings[unit] = SquareRoot(Number(fmpq(1)), {MINUS_ONE: Number(fmpq(-1))})
        rows[MINUS_ONE] = {MINUS_ONE}, {unit}
    equations = []
    for name in sorted(roots, key=lambda name: (len(name), name)):
        keys, members = set(roots[name].radicands), {name}
        while keys and max(keys) in rows:
            other_keys, other_members = rows[max(keys)]
            keys, members = keys ^ other_keys, members ^ other_members
        if keys:
            rows[max(keys)] = keys, members
            equations.append((name, 2, roots[name].square()))
        else:
            # The product of the members is rational, and 1/r is r/r^2.
            factors = [_rational_product([meanings[member] for member in members])]
            for other in sorted(members - {name}):
                factors += Symbol(other), integer_power(meanings[other].square(), -1)
            equations.append((name, 1, product(factors)))
    return equations


def _rational_product(roots: list[SquareRoot]) -> Expression:
    """For roots in which each radicand stands an even number of times."""
    counts = Counter(key for root in roots for key in root.radicands)
    radicands = {key: value for root in roots for key, value in root.radicands.items()}
    paired = (integer_power(radicands[key], count // 2) for key, count in counts.items())
    return product([*(root.outside for root in roots), *paired])


@lru_cache(maxsize=1024)
def root_relations(ring: Ring) -> RootRelations | None:
    """None if there are no roots. One whose argument is not in the ring counts as an unknown."""
    roots = {
        name: root
        for name in ring.names
        if (root := square_root(name)) and unknown_names(root.square()) <= ring.position.keys()
    }
    return RootRelations(ring, roots) if roots else None
