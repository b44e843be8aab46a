"""Expressions as a straight-line program, in which each distinct sum is computed once.

This follows Heller and von Manteuffel, "MultivariateApart", arXiv:2101.08283, section 5.2.
Nothing is expanded: a sum inside a product or a power becomes a step, whose value later steps use
like a variable. Numbers stay exact, and move outwards as far as they can.
"""

from collections.abc import Iterable
from functools import reduce
from math import prod
from typing import NamedTuple

from flint import fmpq

from casbridge.algebra.expression import (
    Expression,
    Leaf,
    Number,
    Polynomial,
    Shared,
    Symbol,
    fold,
    number_power,
)
from casbridge.algebra.expression_text import unknown_name

_MOST_TERMS_FOR_CONTENT = 64

Powers = tuple[tuple[int, int], ...]
"""The numbers of some steps, ascending, with their nonzero and perhaps negative exponents."""


class StepProduct(NamedTuple):
    powers: Powers
    number: fmpq


StepSum = tuple[StepProduct, ...]


class StraightLine:
    """A step is the name of an unknown, or a sum of products of earlier steps.

    A subclass may give leaves other values, and take other numbers out of sums.
    """

    def __init__(self) -> None:
        self.steps: list[str | StepSum] = []
        self._numbers: dict[object, int] = {}
        self._known: dict[Shared, StepProduct] = {}

    def product(self, expression: Expression) -> StepProduct:
        """Add the steps that the expression needs, and return it as a product of them."""
        arithmetic = self.leaf, self._add, _multiply, _raise_to
        return fold(expression, *arithmetic, self._known, self.shared)

    def shared(self, product: StepProduct) -> StepProduct:
        """The value of a definition, which is worked out once for all expressions."""
        return product

    def leaf(self, leaf: Leaf) -> StepProduct:
        if isinstance(leaf, Number):
            return StepProduct((), leaf.value)
        if not isinstance(leaf, Polynomial):
            name = unknown_name(leaf)
            return StepProduct(((self._number_of(name, name), 1),), fmpq(1))
        variables = [self.leaf(Symbol(name)) for name in leaf.ring.names]
        powers: dict[tuple[int, int], StepProduct] = {}
        terms = []
        for exponents, number in leaf.value.terms():
            factors = [StepProduct((), number)]
            for key in enumerate(map(int, exponents)):
                if key[1]:
                    if key not in powers:
                        powers[key] = _raise_to(variables[key[0]], key[1])
                    factors.append(powers[key])
            terms.append(_multiply(factors))
        return self._add(terms)

    def common_number(self, numbers: list[fmpq]) -> fmpq:
        """The positive number to take out of a sum with these coefficients."""
        is_short = len(numbers) <= _MOST_TERMS_FOR_CONTENT
        return abs(reduce(fmpq.gcd, numbers)) if is_short else fmpq(1)

    def _number_of(self, key: object, step: str | StepSum) -> int:
        number = self._numbers.setdefault(key, len(self.steps))
        if number == len(self.steps):
            self.steps.append(step)
        return number

    def _add(self, parts: list[StepProduct]) -> StepProduct:
        """Sums that differ by a number, such as `x-y` and `2*y-2*x`, become one step."""
        if len(parts) == 1:
            return parts[0]
        collected: dict[Powers, fmpq] = {}
        for powers, number in parts:
            collected[powers] = collected[powers] + number if powers in collected else number
        terms = sorted((term for term in collected.items() if term[1]), reverse=True)
        if len(terms) < 2:
            return StepProduct(*terms[0]) if terms else StepProduct((), fmpq(0))
        scale = self.common_number([number for _, number in terms])
        scale = scale if terms[0][1] > 0 else -scale
        step = tuple(StepProduct(powers, number / scale) for powers, number in terms)
        # Hashing the text of a fraction is several times quicker than hashing the fraction.
        key = tuple((powers, str(number)) for powers, number in step)
        return StepProduct(((self._number_of(key, step), 1),), scale)


def _multiply(factors: Iterable[StepProduct]) -> StepProduct:
    exponents: dict[int, int] = {}
    numbers = []
    for powers, number in factors:
        numbers.append(number)
        for step, exponent in powers:
            exponents[step] = exponents.get(step, 0) + exponent
    powers = tuple(sorted(power for power in exponents.items() if power[1]))
    return StepProduct(powers, prod(numbers, start=fmpq(1)))


def _raise_to(base: StepProduct, exponent: int) -> StepProduct:
    powers = tuple((step, power * exponent) for step, power in base.powers if exponent)
    return StepProduct(powers, number_power(base.number, exponent))
