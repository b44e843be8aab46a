"""Values at a point: exactly, or modulo a prime."""

import os
from collections.abc import Callable
from itertools import compress
from math import prod
from typing import Any, Generic, TypeVar

from flint import fmpq, fmpq_mpoly, fmpz, nmod

from casbridge.algebra.expression import Expression, Leaf, Number, Polynomial, Shared, fold
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.ring import Ring, degree_bound

Scalar = TypeVar("Scalar", fmpq, nmod)

# FLINT evaluates over the rationals only. Past this degree its numbers outgrow a Python loop.
_HIGHEST_DEGREE_FOR_FLINT = 400
_LONG_POLYNOMIAL = 1000
_MOST_SHARED = 200_000


class Point(Generic[Scalar]):
    """Gives each unknown the value `coordinate(name)`. A pole raises ZeroDivisionError."""

    def __init__(self, coordinate: Callable[[str], fmpq], scalar: Callable[[fmpq], Scalar]) -> None:
        self._coordinate = coordinate
        self._scalar: Callable[[fmpq], Scalar] = scalar
        self._coordinates: dict[str, fmpq] = {}
        self._arguments: dict[tuple[str, ...], list[fmpq]] = {}
        self._shared: dict[Shared, Scalar] = {}
        self._zero: Scalar = scalar(fmpq(0))
        self._one: Scalar = scalar(fmpq(1))

    def coordinate(self, name: str) -> fmpq:
        if name not in self._coordinates:
            self._coordinates[name] = self._coordinate(name)
        return self._coordinates[name]

    def polynomial(self, ring: Ring, polynomial: fmpq_mpoly) -> Scalar:
        if polynomial.is_constant():
            return self._scalar(polynomial.leading_coefficient())
        arguments = self._arguments.get(ring.names)
        if arguments is None:
            arguments = self._arguments[ring.names] = list(map(self.coordinate, ring.names))
        if degree_bound(polynomial) <= _HIGHEST_DEGREE_FOR_FLINT:
            if len(polynomial) < _LONG_POLYNOMIAL:
                return self._scalar(polynomial(*arguments))
            # Last variable first merges neighbouring terms while their numbers are still short.
            for index in reversed(range(len(arguments))):
                polynomial = polynomial.subs({index: arguments[index]})
            return self._scalar(polynomial.leading_coefficient())
        bases = [self._scalar(argument) for argument in arguments]
        value = self._zero
        for powers, coefficient in polynomial.terms():
            term = self._scalar(coefficient)
            for base, power in zip(bases, powers, strict=True):
                term *= base ** int(power)
            value += term
        return value

    def expression(self, expression: Expression) -> Scalar:
        arithmetic: tuple[Any, ...] = (
            self._leaf,
            lambda terms: sum(terms, self._zero),
            lambda factors: prod(factors, start=self._one),
            self._raise_to,
        )
        if len(self._shared) > _MOST_SHARED:
            self._shared.clear()
        value: Scalar = fold(expression, *arithmetic, known=self._shared)  # type: ignore[misc]
        return value

    def fraction_sum(self, value: FractionSum) -> Scalar:
        factors = [self.polynomial(factor.ring, factor.polynomial) for factor in value.factors]
        result = self._zero
        for powers, numerator in value.terms.items():
            denominator = prod(map(pow, compress(factors, powers), filter(None, powers)))
            result += self.polynomial(value.ring, numerator) / denominator
        return result

    def _leaf(self, leaf: Leaf) -> Scalar:
        if isinstance(leaf, Number):
            return self._scalar(leaf.value)
        if isinstance(leaf, Polynomial):
            return self.polynomial(leaf.ring, leaf.value)
        return self._scalar(self.coordinate(unknown_name(leaf)))

    def _raise_to(self, base: Scalar, exponent: int) -> Scalar:
        return base**exponent if exponent >= 0 else self._one / base**-exponent


def exact_point(coordinate: Callable[[str], fmpq]) -> Point[fmpq]:
    return Point(coordinate, fmpq)


def modular_point(coordinate: Callable[[str], fmpq], prime: int) -> Point[nmod]:
    """`prime` must fit in a machine word."""
    return Point(coordinate, lambda value: nmod(value, prime))


def random_point() -> Point[nmod]:
    """A random point modulo a random 62-bit prime, so that no input can be unlucky twice.

    The prime is 1 modulo 4, so that the imaginary unit has a value.
    """
    prime = (_random_bits(59) | 1 << 59) * 4 + 1
    while not fmpz(prime).is_probable_prime():
        prime += 4

    def coordinate(name: str) -> fmpq:
        if name in IMAGINARY_UNIT_NAMES:
            return fmpq(int(nmod(-1, prime).sqrt()))
        return fmpq(_random_bits(61))

    return modular_point(coordinate, prime)


def _random_bits(count: int) -> int:
    return int.from_bytes(os.urandom(8)) >> (64 - count)
