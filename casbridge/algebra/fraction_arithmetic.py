"""Arithmetic on fractions with factored denominators, for each kind of node of a tree."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge import limits
from casbridge.algebra.expression import Expression, Leaf, Number, Polynomial, fold, number_power
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.factor import Factor, factorize
from casbridge.algebra.imaginary import complex_inverse, imaginary_unit, without_squares
from casbridge.algebra.rational import (
    PolynomialPower,
    RationalFunction,
    add_fractions,
    add_polynomials,
    cancel_powers,
    check_quotients,
    multiply_out,
)
from casbridge.algebra.ring import Ring
from casbridge.errors import DivisionByZeroError
from casbridge.watch import tick


class Unexpanded(NamedTuple):
    """A fraction whose numerator stays a product until it is added, as it may yet be inverted.

    Multiplying a double-pentagon denominator out and factoring it again measures ten times slower.
    """

    numerator: list[PolynomialPower]
    denominator: Mapping[Factor, int]


class FractionArithmetic:
    """`reduced` applies relations among the unknowns to each denominator, before it is factored."""

    def __init__(
        self, ring: Ring, reduced: Callable[[fmpq_mpoly], RationalFunction] | None = None
    ) -> None:
        self.ring = ring
        self._reduced = reduced
        self.unit = imaginary_unit(ring)

    def of(self, expression: Expression) -> Unexpanded:
        return fold(expression, self.leaf, self.add, self.multiply, self.raise_to)

    def leaf(self, leaf: Leaf) -> Unexpanded:
        if isinstance(leaf, Polynomial):
            polynomial = self.ring.convert(leaf.value, leaf.ring)
        elif isinstance(leaf, Number):
            polynomial = self.ring.constant(leaf.value)
        else:
            polynomial = self.ring.variable(unknown_name(leaf))
        return Unexpanded([(polynomial, 1)], {})

    def add(self, terms: list[Unexpanded]) -> Unexpanded:
        tick()
        numerators = [multiply_out(self.ring, term.numerator) for term in terms]
        if not any(term.denominator for term in terms):
            return Unexpanded([(add_polynomials(numerators or [self.ring.constant(0)]), 1)], {})
        total = add_fractions(
            [
                RationalFunction(self.ring, numerator, term.denominator)
                for numerator, term in zip(numerators, terms, strict=True)
            ]
        )
        return Unexpanded([(total.numerator, 1)], total.denominator)

    def multiply(self, factors: list[Unexpanded]) -> Unexpanded:
        numerator: list[PolynomialPower] = []
        denominator: dict[Factor, int] = {}
        for value in factors:
            numerator += value.numerator
            for factor, power in value.denominator.items():
                denominator[factor] = denominator.get(factor, 0) + power
        return Unexpanded(numerator, denominator)

    def raise_to(self, base: Unexpanded, exponent: int) -> Unexpanded:
        if exponent == 0:
            return Unexpanded([], {})
        if exponent < 0:
            base, exponent = self.invert(base), -exponent
        if exponent == 1:
            return base
        highest = max([n for _, n in base.numerator] + list(base.denominator.values()), default=1)
        if highest > 1:
            limits.EXPONENT.check(highest * exponent, "an exponent")
        return Unexpanded(
            [(polynomial, n * exponent) for polynomial, n in base.numerator],
            {factor: n * exponent for factor, n in base.denominator.items()},
        )

    def invert(self, value: Unexpanded) -> Unexpanded:
        powers, poles = cancel_powers(self.ring, *value) if value.denominator else value
        numerator = [(factor.in_ring(self.ring), n) for factor, n in poles.items()]
        denominator: dict[Factor, int] = {}
        for polynomial, exponent in powers:
            if self._reduced:
                _, polynomial, below = self._reduced(polynomial)
                numerator += [
                    (factor.in_ring(self.ring), n * exponent) for factor, n in below.items()
                ]
            elif self.unit:
                polynomial = without_squares(self.ring, polynomial)
            if polynomial.is_zero():
                raise DivisionByZeroError("division by zero")
            number, factors = factorize(self.ring, polynomial)
            if number != 1:
                numerator.append((self.ring.constant(number_power(number, -exponent)), 1))
            for factor, multiplicity in factors:
                power = multiplicity * exponent
                if self.unit and factor.variables == (self.unit,):
                    inverse = complex_inverse(self.ring, factor.in_ring(self.ring), self.unit)
                    numerator.append((inverse, power))
                else:
                    denominator[factor] = denominator.get(factor, 0) + power
        return Unexpanded(numerator, denominator)

    def fraction(self, value: Unexpanded) -> RationalFunction:
        """Cancel, and multiply the numerator out."""
        numerator, denominator = cancel_powers(self.ring, *value)
        fraction = RationalFunction(self.ring, multiply_out(self.ring, numerator), denominator)
        check_quotients(fraction)
        return fraction
