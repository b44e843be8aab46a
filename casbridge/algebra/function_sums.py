"""Sums of fractions times monomials in functions, which are never put over one denominator.

Terms with the same monomial and the same denominator share a numerator. A product of two sums
multiplies numerators only, so no greatest common divisor is ever taken.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import comb, prod

from flint import fmpq_mpoly

from casbridge import limits
from casbridge.algebra.collecting import Monomial, collect, monomial_product
from casbridge.algebra.evaluation import random_point
from casbridge.algebra.expression import Expression, Polynomial, Power, Symbol, product, total
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.factor import Factor, factorize
from casbridge.algebra.fraction_arithmetic import FractionArithmetic
from casbridge.algebra.fraction_sum import fraction_expression
from casbridge.algebra.imaginary import imaginary_unit
from casbridge.algebra.rational import (
    RationalFunction,
    add_fractions,
    add_polynomials,
    cancel_powers,
    multiply_out,
)
from casbridge.algebra.ring import Ring, sorted_ring
from casbridge.algebra.roots import square_root
from casbridge.algebra.together import together
from casbridge.errors import DivisionByZeroError
from casbridge.watch import tick

Key = tuple[Monomial, int]
"""A monomial, and the powers of the factors of a denominator packed into one integer."""

FunctionSum = dict[Key, fmpq_mpoly]
"""Nonzero numerators. A sum is not changed once it is made, so it may be shared."""

POLYNOMIAL: Key = ((), 0)
_FIELD_BITS = 32
_FIELD = (1 << _FIELD_BITS) - 1
_MOST_WAITING = 64
_MANY_PRODUCTS = 2000
_BYTES_OF_A_TERM = 300
# A common denominator may make a sum this many times longer.
_GROWTH_ALLOWED = 4


class Accumulator:
    """Adds many numerators in batches: one running total would take quadratic time."""

    def __init__(self) -> None:
        self._waiting: dict[Key, list[fmpq_mpoly]] = {}

    def add_term(self, key: Key, numerator: fmpq_mpoly) -> None:
        if (waiting := self._waiting.get(key)) is None:
            self._waiting[key] = [numerator]
        elif len(waiting) < _MOST_WAITING:
            waiting.append(numerator)
        else:
            waiting[:] = add_polynomials(waiting), numerator

    def add(self, value: FunctionSum) -> None:
        for key, numerator in value.items():
            self.add_term(key, numerator)

    def add_product(self, first: FunctionSum, second: FunctionSum) -> None:
        for (monomial, denominator), numerator in first.items():
            for (other_monomial, other_denominator), other in second.items():
                key = monomial_product(monomial, other_monomial), denominator + other_denominator
                self.add_term(key, numerator * other)

    def total(self) -> FunctionSum:
        return {
            key: numerator
            for key, waiting in self._waiting.items()
            if (numerator := add_polynomials(waiting))
        }


class FunctionSums:
    """The arithmetic of sums with numerators in `ring`. Every other unknown is a function.

    A function may also stand inside a factor of a denominator, as in 1/(1+Log[x]).
    """

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.one: FunctionSum = {POLYNOMIAL: ring.constant(1)}
        self._units: dict[Factor, int] = {}
        self._factors: list[Factor] = []
        self._unpacked: dict[int, dict[Factor, int]] = {}

    def packed(self, denominator: Iterable[tuple[Factor, int]]) -> int:
        packed = 0
        for factor, power in denominator:
            if factor not in self._units:
                self._units[factor] = 1 << (_FIELD_BITS * len(self._factors))
                self._factors.append(factor)
            packed += power * self._units[factor]
        return packed

    def unpacked(self, packed: int) -> Mapping[Factor, int]:
        if packed not in self._unpacked:
            powers, rest = {}, packed
            while rest:
                index = (rest.bit_length() - 1) // _FIELD_BITS
                powers[self._factors[index]] = power = rest >> (_FIELD_BITS * index) & _FIELD
                rest -= power << (_FIELD_BITS * index)
            self._unpacked[packed] = dict(sorted(powers.items()))
        return self._unpacked[packed]

    def unknown(self, name: str) -> FunctionSum:
        if name in self.ring.position:
            return {POLYNOMIAL: self.ring.variable(name)}
        return {(((name, 1),), 0): self.one[POLYNOMIAL]}

    def polynomial(self, ring: Ring, polynomial: fmpq_mpoly) -> FunctionSum:
        """A polynomial of any ring, whose variables may be functions."""
        functions = [name for name in ring.names if name not in self.ring.position]
        parts = by_powers_of(functions, ring, polynomial)
        return {(monomial, 0): self.ring.convert(part, ring) for monomial, part in parts.items()}

    def product(self, first: FunctionSum, second: FunctionSum) -> FunctionSum:
        if len(first) == 1:
            first, second = second, first
        if len(second) == 1:
            (((monomial, denominator), numerator),) = second.items()
            if len(first) == 1:  # Most products, and a comprehension would double their cost.
                (((own, below), above),) = first.items()
                return {(monomial_product(own, monomial), below + denominator): above * numerator}
            return {
                (monomial_product(own, monomial), below + denominator): above * numerator
                for (own, below), above in first.items()
            }
        if len(first) * len(second) > _MANY_PRODUCTS:
            tick()
            first, second = self._joined(first), self._joined(second)
            size = len(first) * len(second) * _BYTES_OF_A_TERM
            limits.EXPANSION_BYTES.check(size, "the size in bytes of an expanded product")
        result = Accumulator()
        result.add_product(first, second)
        return result.total()

    def power(self, base: FunctionSum, exponent: int) -> FunctionSum:
        if exponent < 0:
            base, exponent = self.inverse(base), -exponent
        if exponent <= 1:
            return base if exponent else self.one
        if len(base) == 1:
            (((monomial, denominator), numerator),) = base.items()
            highest = max(self.unpacked(denominator).values(), default=1)
            limits.EXPONENT.check(highest * exponent, "an exponent")
            key = (
                tuple((name, power * exponent) for name, power in monomial),
                denominator * exponent,
            )
            return {key: multiply_out(self.ring, [(numerator, exponent)])}
        half = self.power(base, exponent // 2)
        square = self.product(half, half)
        return self.product(square, base) if exponent % 2 else square

    def inverse(self, value: FunctionSum) -> FunctionSum:
        if not value:
            raise DivisionByZeroError("division by zero")
        if len(value) == 1 and not imaginary_unit(self.ring):
            (((monomial, denominator), numerator),) = value.items()
            if not denominator:
                number, factors = factorize(self.ring, numerator)
                key = tuple((name, -power) for name, power in monomial), self.packed(factors)
                return {key: self.ring.constant(1 / number)}
        tree = self.expression(value)
        arithmetic = FractionArithmetic(sorted_ring(unknown_names(tree)))
        fraction = arithmetic.fraction(arithmetic.of(Power(tree, -1)))
        # Square roots are functions here, but Sqrt[x]^2 - x must not pass for a denominator.
        if any(map(square_root, arithmetic.ring.names)) and not together(tree).numerator:
            raise DivisionByZeroError("division by zero")
        functions, factors_left = [], []
        for factor, power in fraction.denominator.items():
            if len(factor.polynomial) == 1 and factor.variables[0] not in self.ring.position:
                functions.append((factor.variables[0], -power))
            else:
                factors_left.append((factor, power))
        below = {(tuple(sorted(functions)), self.packed(factors_left)): self.one[POLYNOMIAL]}
        return self.product(self.polynomial(fraction.ring, fraction.numerator), below)

    def is_zero(self, value: FunctionSum) -> bool:
        """Terms with different denominators may cancel."""
        return not value or is_zero(self.expression(value))

    def expression(self, value: FunctionSum) -> Expression:
        return total(
            [
                product([*monomial_factors(monomial), fraction_expression(fraction)])
                for monomial, fractions in self.by_monomial(value).items()
                for fraction in fractions
            ]
        )

    def by_monomial(self, value: FunctionSum) -> dict[Monomial, list[RationalFunction]]:
        """Factors that hold functions are not in the ring of these fractions."""
        groups: dict[Monomial, list[RationalFunction]] = {}
        for (monomial, denominator), numerator in value.items():
            fraction = RationalFunction(self.ring, numerator, self.unpacked(denominator))
            groups.setdefault(monomial, []).append(fraction)
        return groups

    def as_fraction(self, value: FunctionSum) -> RationalFunction | None:
        """The value over one denominator, unless it holds functions."""
        groups = self.by_monomial(value)
        fractions = groups.pop((), [])
        if groups or holds_functions(fractions):
            return None
        zero = RationalFunction(self.ring, self.ring.constant(0), {})
        return add_fractions(fractions) if fractions else zero

    def _joined(self, value: FunctionSum) -> FunctionSum:
        """Without this, a product of n sums of two fractions in one variable has 2^n terms."""
        return {
            (monomial, self.packed(fraction.denominator.items())): fraction.numerator
            for monomial, fractions in self.by_monomial(value).items()
            for fraction in (joined(fractions) if is_cheap_to_join(fractions) else fractions)
        }


def is_zero(expression: Expression) -> bool:
    """Decided at a random point, with every function as an independent unknown."""
    return not random_point(with_roots=False).expression(expression)


def monomial_factors(monomial: Monomial) -> Iterator[Expression]:
    return (Symbol(name) if n == 1 else Power(Symbol(name), n) for name, n in monomial)


def by_powers_of(
    names: Sequence[str], ring: Ring, polynomial: fmpq_mpoly
) -> dict[Monomial, fmpq_mpoly]:
    """The nonzero coefficients of the monomials in some of the ring's variables."""
    if not names or not polynomial:
        return {(): polynomial} if polynomial else {}
    parts = collect(Polynomial(ring, polynomial), names.__contains__)
    return {key: own.value for key, own in parts.items() if isinstance(own, Polynomial)}


def holds_functions(fractions: Sequence[RationalFunction]) -> bool:
    factors = {factor for fraction in fractions for factor in fraction.denominator}
    return any(name not in fractions[0].ring.position for f in factors for name in f.variables)


def is_cheap_to_join(fractions: Sequence[RationalFunction]) -> bool:
    """Whether the numerator over the common denominator is sure to be short, by its degrees."""
    if holds_functions(fractions):
        return False
    if len(fractions) == 1:
        return True
    ring = fractions[0].ring
    common: dict[Factor, int] = {}
    for fraction in fractions:
        for factor, power in fraction.denominator.items():
            common[factor] = max(power, common.get(factor, 0))
    degrees = [max(row) for row in zip(*(f.numerator.degrees() for f in fractions), strict=True)]
    for factor, power in common.items():
        added = factor.in_ring(ring).degrees()
        degrees = [degree + power * own for degree, own in zip(degrees, added, strict=True)]
    total_degree = sum(factor.degree * power for factor, power in common.items()) + max(
        int(fraction.numerator.total_degree())
        - sum(factor.degree * power for factor, power in fraction.denominator.items())
        for fraction in fractions
    )
    used = [int(degree) + 1 for degree in degrees if degree > 0]
    most_terms = min(prod(used), comb(max(total_degree, 0) + len(used), len(used)))
    size = sum(len(fraction.numerator) + len(fraction.denominator) for fraction in fractions)
    return most_terms <= _GROWTH_ALLOWED * size + 200


def joined(fractions: Sequence[RationalFunction]) -> list[RationalFunction]:
    """The sum as one cancelled fraction, or as none if it is zero."""
    ring, numerator, denominator = fractions[0] if len(fractions) == 1 else add_fractions(fractions)
    powers, denominator = cancel_powers(ring, [(numerator, 1)], denominator)
    return [RationalFunction(ring, multiply_out(ring, powers), denominator)] if numerator else []
