"""Values at a point: exactly, or modulo a prime."""

import os
from collections.abc import Callable
from functools import partial, reduce
from itertools import compress
from math import prod
from operator import getitem, mul
from typing import Any, Generic, TypeVar

from flint import fmpq, fmpq_mpoly, nmod

from casbridge.algebra.expression import Expression, Leaf, Number, Polynomial, Shared, fold
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.ring import Ring
from casbridge.algebra.root_values import AdjoinedRoots
from casbridge.algebra.roots import MINUS_ONE, square_root
from casbridge.modular.primes import prime_below

Scalar = TypeVar("Scalar", fmpq, nmod)

# FLINT evaluates over the rationals only, so its numbers grow with the degree.
_HIGHEST_DEGREE_FOR_FLINT = 64
_SHORT_POLYNOMIAL = 30
_LONG_POLYNOMIAL = 1000
_FEW_VARIABLES = 16
_MOST_REMEMBERED = 200_000


class _InversePowers(dict[int, Any]):
    """1/value^n by n. Only a power that is asked for can be a pole."""

    def __init__(self, value: Any, one: Any) -> None:
        self._value = value
        self[0] = one

    def __missing__(self, power: int) -> Any:
        inverse = self[power] = self[0] / self._value**power
        return inverse


class Point(Generic[Scalar]):
    """Gives each unknown the value `coordinate(name)`. A pole raises ZeroDivisionError.

    With `roots`, a square root squares to its argument instead. A value in which one is left is
    then a `RootValue`, which has the arithmetic and the comparisons of an `nmod`.
    """

    def __init__(
        self,
        coordinate: Callable[[str], fmpq],
        scalar: Callable[[fmpq], Scalar],
        roots: AdjoinedRoots | None = None,
    ) -> None:
        self._coordinate = coordinate
        self._scalar: Callable[[fmpq], Scalar] = scalar
        self._roots = roots
        self._coordinates: dict[str, fmpq] = {}
        self._unknowns: dict[str, Scalar] = {}
        self._rings: dict[Ring, tuple[list[fmpq], list[int]]] = {}
        self._factors: dict[Factor, Scalar] = {}
        self._inverses: dict[Factor, _InversePowers] = {}
        self._shared: dict[Shared, Scalar] = {}
        self._zero: Scalar = scalar(fmpq(0))
        self._one: Scalar = scalar(fmpq(1))
        self._arithmetic: Any = (
            self._leaf,
            partial(sum, start=self._zero),
            partial(prod, start=self._one),
            self._raise_to,
        )

    def coordinate(self, name: str) -> fmpq:
        if name not in self._coordinates:
            self._coordinates[name] = self._coordinate(name)
        return self._coordinates[name]

    def expression(self, expression: Expression) -> Scalar:
        if len(self._shared) > _MOST_REMEMBERED:
            self._shared.clear()
        leaf, add, multiply, raise_to = self._arithmetic
        return fold(expression, leaf, add, multiply, raise_to, self._shared)

    def fraction_sum(self, value: FractionSum) -> Scalar:
        ring, factors, terms = value
        inverses = [self._inverse_powers(factor) for factor in factors]
        arguments, roots = self._rings.get(ring) or self._arguments(ring)
        short = _SHORT_POLYNOMIAL if 0 < len(arguments) <= _FEW_VARIABLES and not roots else 0
        result, scalar = self._zero, self._scalar
        for powers, numerator in terms.items():
            # Nearly all numerators are short, and then the checks cost more than the arithmetic.
            if len(numerator) < short and numerator.total_degree() <= _HIGHEST_DEGREE_FOR_FLINT:
                above = scalar(numerator(*arguments))
            else:
                above = self.polynomial(ring, numerator)
            result += prod(compress(map(getitem, inverses, powers), powers), start=above)
        return result

    def _inverse_powers(self, factor: Factor) -> "_InversePowers":
        if factor not in self._inverses:
            self._inverses[factor] = _InversePowers(self.factor(factor), self._one)
        return self._inverses[factor]

    def factor(self, factor: Factor) -> Scalar:
        if factor not in self._factors:
            self._factors[factor] = self.polynomial(factor.ring, factor.polynomial)
        return self._factors[factor]

    def polynomial(self, ring: Ring, polynomial: fmpq_mpoly) -> Scalar:
        if len(polynomial) <= 1 and polynomial.is_constant():
            return self._scalar(polynomial.leading_coefficient())
        arguments, roots = self._rings.get(ring) or self._arguments(ring)
        if roots:
            return self._by_roots(ring, polynomial, roots)
        return self._scalar(self._number(polynomial, arguments))

    def _arguments(self, ring: Ring) -> tuple[list[fmpq], list[int]]:
        """The coordinates of a ring's variables, and the positions of its roots."""
        roots = [n for n, name in enumerate(ring.names) if self._roots and square_root(name)]
        self._rings[ring] = list(map(self.coordinate, ring.names)), roots
        return self._rings[ring]

    def _number(self, polynomial: fmpq_mpoly, arguments: list[fmpq]) -> fmpq:
        if max(polynomial.degrees()) > _HIGHEST_DEGREE_FOR_FLINT:
            polynomial = self._with_low_degrees(polynomial, arguments)
        if len(polynomial) < _LONG_POLYNOMIAL or len(arguments) > _FEW_VARIABLES:
            return polynomial(*arguments)
        # Last variable first merges neighbouring terms while their numbers are still short. A
        # variable with the same power in all terms would merge none, and so comes at the end.
        lowest, highest = polynomial.term_content().degrees(), polynomial.degrees()
        indices = reversed(range(len(arguments)))
        for index in sorted(indices, key=lambda at: lowest[at] == highest[at]):
            polynomial = polynomial.subs({index: arguments[index]})
        return polynomial.leading_coefficient()

    def _with_low_degrees(self, polynomial: fmpq_mpoly, arguments: list[fmpq]) -> fmpq_mpoly:
        """Halve a degree by putting in the value of x^k in high*x^k + low."""
        for index, degree in enumerate(polynomial.degrees()):
            while degree > _HIGHEST_DEGREE_FOR_FLINT:
                degree //= 2
                high, low = divmod(polynomial, polynomial.context().gen(index) ** (degree + 1))
                power: Any = self._scalar(arguments[index]) ** int(degree + 1)
                polynomial = high * (int(power) if isinstance(power, nmod) else power) + low
        return polynomial

    def _by_roots(self, ring: Ring, polynomial: fmpq_mpoly, roots: list[int]) -> Scalar:
        """Split off high*r^k for each root r, until FLINT can evaluate the rest."""
        degrees = polynomial.degrees()
        roots = [index for index in roots if degrees[index] > 0]
        if not roots:
            return self._scalar(self._number(polynomial, self._rings[ring][0]))
        result = self._zero
        for index in roots:
            root = self._unknown(ring.names[index])
            while (degree := int(polynomial.degrees()[index])) > 0:
                half = (degree + 1) // 2
                high, polynomial = divmod(polynomial, ring.context.gen(index) ** half)
                result += self._by_roots(ring, high, roots) * root**half
        return result + self._scalar(self._number(polynomial, self._rings[ring][0]))

    def _leaf(self, leaf: Leaf) -> Scalar:
        if isinstance(leaf, Polynomial):
            return self.polynomial(leaf.ring, leaf.value)
        if isinstance(leaf, Number):
            return self._scalar(leaf.value)
        return self._unknown(unknown_name(leaf))

    def _unknown(self, name: str) -> Scalar:
        if name not in self._unknowns:
            if self._roots and (root := square_root(name)):
                parts: list[Any] = [
                    self._roots.imaginary_unit
                    if key == MINUS_ONE
                    else self._roots.root(self.expression(radicand))  # type: ignore[arg-type]
                    for key, radicand in root.radicands.items()
                ]
                self._unknowns[name] = reduce(mul, parts, self.expression(root.outside))
            else:
                self._unknowns[name] = self._scalar(self.coordinate(name))
        return self._unknowns[name]

    def _raise_to(self, base: Scalar, exponent: int) -> Scalar:
        return base**exponent if exponent >= 0 else self._one / base**-exponent


def exact_point(coordinate: Callable[[str], fmpq]) -> Point[fmpq]:
    return Point(coordinate, fmpq)


def modular_point(
    coordinate: Callable[[str], fmpq], prime: int, with_roots: bool = False
) -> Point[nmod]:
    """`prime` must fit in a machine word, and `with_roots` it must be 1 modulo 4."""
    one = nmod(1, prime)
    return Point(coordinate, one.__mul__, AdjoinedRoots(prime) if with_roots else None)


def random_point(with_roots: bool = True) -> Point[nmod]:
    """A random point modulo a random 62-bit prime, so that no input can be unlucky twice.

    The prime is 1 modulo 4, so that the imaginary unit has a value.
    """
    prime = prime_below((_random_bits(59) | 1 << 59) * 4 + 1, 4)

    def coordinate(name: str) -> fmpq:
        if name in IMAGINARY_UNIT_NAMES:
            return fmpq(int(nmod(-1, prime).sqrt()))
        return fmpq(_random_bits(61))

    return modular_point(coordinate, prime, with_roots)


def _random_bits(count: int) -> int:
    return int.from_bytes(os.urandom(8)) >> (64 - count)
