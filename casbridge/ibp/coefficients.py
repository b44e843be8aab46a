"""Rational functions with factored denominators, for the equations of a reduction.

A reduction meets few irreducible denominators, over and over. So they are numbered, and a
denominator is one integer that holds the power of each in 16 bits. Multiplying denominators is
then an addition, and cancelling is trial division: no greatest common divisor is ever needed.

This type stays beside `RationalFunction` because it adds the terms of equations 4 times as fast.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from math import lcm, prod
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz
from flint.utils.flint_exceptions import DomainError

from casbridge.algebra.evaluation import Point
from casbridge.algebra.ring import content, ordered_ring
from casbridge.errors import DivisionByZeroError

_BITS = 16


class Field:
    """The rational functions of `names`, with the denominator factors that have been met."""

    def __init__(self, names: Sequence[str]) -> None:
        self.ring = ordered_ring(tuple(names))
        self.factors: list[fmpq_mpoly] = []
        self._texts: list[str] = []
        self._units: dict[str, int] = {}
        self._guards = 0
        self._expanded = lru_cache(maxsize=20_000)(self._expand)
        self._factored: dict[str, tuple[fmpq, int]] = {}
        self.zero, self.one = self.number(0), self.number(1)

    def __reduce__(self) -> tuple[object, ...]:
        return Field, (self.ring.names,)

    def number(self, value: int | fmpq) -> "Coefficient":
        return Coefficient(self, self.ring.constant(value), 0)

    def variable(self, name: str) -> "Coefficient":
        return Coefficient(self, self.ring.variable(name), 0)

    def polynomial(self, text: str) -> fmpq_mpoly:
        """The inverse of `ring.text`."""
        return fmpq_mpoly(text, self.ring.context)

    def powers(self, denominator: int) -> Iterator[tuple[int, int]]:
        """The number and the power of each factor."""
        while denominator:
            index = (denominator.bit_length() - 1) // _BITS
            power = denominator >> index * _BITS
            denominator -= power << index * _BITS
            yield index, power

    @staticmethod
    def power_of(index: int) -> int:
        """The denominator that is just the factor with this number."""
        return 1 << index * _BITS

    def factored(self, polynomial: fmpq_mpoly) -> tuple[fmpq, int]:
        """A nonzero polynomial as a number and a denominator."""
        if polynomial.is_constant():
            return polynomial.leading_coefficient(), 0
        key = polynomial.str()
        if key not in self._factored:
            number, factors = polynomial.factor()
            denominator = 0
            for factor, power in factors:
                scale = content(factor)
                number *= scale**power
                denominator += self._unit(self.ring.text(factor / scale)) * int(power)
            self._factored[key] = number, denominator
        return self._factored[key]

    def _unit(self, text: str) -> int:
        if text not in self._units:
            self._units[text] = self.power_of(len(self.factors))
            self._guards |= self._units[text] << _BITS - 1
            self.factors.append(self.polynomial(text))
            self._texts.append(text)
        return self._units[text]

    def common_multiple(self, first: int, second: int) -> int:
        """The greater power of each factor, for all factors at once."""
        # The top bit of each 16 is a guard. It survives the subtraction where first >= second.
        first_is_greater = (first | self._guards) - second & self._guards
        mask = first_is_greater - (first_is_greater >> _BITS - 1)
        return second ^ (first ^ second) & mask

    def widened(self, numerator: fmpq_mpoly, factors: int) -> fmpq_mpoly:
        return numerator * self._expanded(factors) if factors else numerator

    def _expand(self, factors: int) -> fmpq_mpoly:
        result = self.ring.constant(1)
        for index, power in self.powers(factors):
            result *= self.factors[index] ** power
        return result

    def cancelled(self, numerator: fmpq_mpoly, denominator: int) -> "Coefficient":
        if not numerator:
            return self.zero
        for index, power in self.powers(denominator):
            for _ in range(power):
                try:
                    numerator = numerator / self.factors[index]
                except DomainError:
                    break
                denominator -= self.power_of(index)
        return Coefficient(self, numerator, denominator)

    def text(self, value: "Coefficient") -> str:
        """`numerator;factor:power;factor:power`. The digests in a database depend on this."""
        return self.ring.text(value.numerator) + self.denominator_text(value.denominator)

    def stored(self, value: "Coefficient") -> str:
        """Like `text`, but the numerator has integer coefficients, so a factor may be a number."""
        divisor = lcm(*(int(number.q) for number in value.numerator.coeffs()))
        numerator = self.ring.text(value.numerator * divisor)
        return numerator + divisor_text(divisor) + self.denominator_text(value.denominator)

    def denominator_text(self, denominator: int) -> str:
        factors = [(self._texts[index], n) for index, n in self.powers(denominator)]
        factors.sort(key=lambda factor: (len(factor[0]), factor[0]))
        return "".join(f";{text}:{n}" for text, n in factors)

    def read(self, text: str) -> "Coefficient":
        """The inverse of `text` and `stored`."""
        numerator, factors = split_text(text)
        divisor = prod(fmpz(factor) ** power for factor, power in factors if factor.isdigit())
        denominator = sum(self._unit(factor) * n for factor, n in factors if not factor.isdigit())
        return Coefficient(self, self.polynomial(numerator) / divisor, denominator)

    def evaluator(
        self, point: Sequence[fmpq], scalar: Callable[[fmpq], Any]
    ) -> Callable[["Coefficient"], Any]:
        """Values at a point, as `scalar`s. A pole raises ZeroDivisionError."""
        coordinates = dict(zip(self.ring.names, point, strict=True))
        value_of = partial(Point(coordinates.__getitem__, scalar).polynomial, self.ring)
        inverse = cache(lambda index: 1 / value_of(self.factors[index]))

        def evaluate(value: Coefficient) -> Any:
            result = value_of(value.numerator)
            for index, power in self.powers(value.denominator):
                result *= inverse(index) ** power
            return result

        return evaluate


def divisor_text(divisor: int) -> str:
    """A whole number as the first factor of a stored denominator."""
    return f";{fmpz(divisor)}:1" if divisor > 1 else ""


def split_text(text: str) -> tuple[str, list[tuple[str, int]]]:
    """The numerator and the powers of factors in a stored coefficient."""
    numerator, *factors = text.split(";")
    pairs = (factor.split(":") for factor in factors)
    return numerator, [(factor, int(power)) for factor, power in pairs]


class Coefficient:
    """A fraction in lowest terms."""

    __slots__ = ("denominator", "field", "numerator")

    def __init__(self, field: Field, numerator: fmpq_mpoly, denominator: int) -> None:
        self.field = field
        self.numerator = numerator
        self.denominator = denominator

    def __reduce__(self) -> tuple[object, ...]:
        return Field.read, (self.field, self.field.text(self))

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Coefficient)
            and self.denominator == other.denominator
            and self.numerator == other.numerator
        )

    def __neg__(self) -> "Coefficient":
        return Coefficient(self.field, -self.numerator, self.denominator)

    def __add__(self, other: "Coefficient") -> "Coefficient":
        if not (self.denominator or other.denominator):
            return Coefficient(self.field, self.numerator + other.numerator, 0)
        field = self.field
        common = field.common_multiple(self.denominator, other.denominator)
        first, second = (field.widened(x.numerator, common - x.denominator) for x in (self, other))
        return field.cancelled(first + second, common)

    def __sub__(self, other: "Coefficient") -> "Coefficient":
        return self + -other

    def __mul__(self, other: "Coefficient | int | fmpq") -> "Coefficient":
        if not isinstance(other, Coefficient):
            return Coefficient(self.field, self.numerator * other, self.denominator if other else 0)
        denominator = self.denominator + other.denominator
        return self.field.cancelled(self.numerator * other.numerator, denominator)

    def __truediv__(self, other: "Coefficient") -> "Coefficient":
        if not other:
            raise DivisionByZeroError("division by zero")
        number, factors = self.field.factored(other.numerator)
        numerator = self.field.widened(self.numerator / number, other.denominator)
        return self.field.cancelled(numerator, self.denominator + factors)


def row_reduce(rows: list[list[Coefficient]], unknowns: int) -> dict[int, list[Coefficient]]:
    """Gauss-Jordan on the first columns of a small matrix: each pivot's row, by its column.

    What remains in `rows` is zero in those columns.
    """
    solved: dict[int, list[Coefficient]] = {}
    for column in range(unknowns):
        found = next((n for n, row in enumerate(rows) if row[column]), None)
        if found is None:
            continue
        pivot = rows.pop(found)
        pivot = [value / pivot[column] for value in pivot]
        for row in (*rows, *solved.values()):
            if scale := row[column]:
                row[:] = [a - scale * b if b else a for a, b in zip(row, pivot, strict=True)]
        solved[column] = pivot
    return solved
