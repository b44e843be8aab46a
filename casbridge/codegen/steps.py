"""Expressions as steps that compute each sum, inverse and power once.

This follows Heller and von Manteuffel, "MultivariateApart", section 5.2. Numbers stay exact and
move outwards as far as they can, so that integers beyond the range of floating point cancel.
"""

from collections import Counter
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
    Symbol,
    fold,
    number_power,
)
from casbridge.algebra.expression_text import unknown_name
from casbridge.codegen.constants import constant_value

_LONGEST_PRODUCT = 16
_MOST_TERMS_FOR_CONTENT = 64
_LARGEST_UNSCALED_BITS = 24

Term = tuple[tuple[int, ...], fmpq]
"""The numbers of the steps to multiply, and a coefficient."""


class Step(NamedTuple):
    """An unknown's value, or else the sum of the terms or its inverse."""

    terms: tuple[Term, ...] = ()
    inverted: bool = False
    unknown: str | None = None

    def operands(self) -> set[int]:
        return {step for factors, _ in self.terms for step in factors}


class _Monomial(NamedTuple):
    number: fmpq
    powers: dict[int, int]


class Steps:
    def __init__(self) -> None:
        self.numbers: dict[Step, int] = {}
        self._powers: dict[tuple[int, int], int] = {}

    def term(self, expression: Expression) -> Term:
        """Add the steps that the expression needs, and return it as a product of them."""
        return self._term(self._monomial(expression))

    def _monomial(self, expression: Expression) -> _Monomial:
        return fold(expression, self._leaf, self._add, _multiply, _raise_to)

    def _number_of(self, step: Step) -> int:
        return self.numbers.setdefault(step, len(self.numbers))

    def _product(self, factors: Iterable[int], inverted: bool = False) -> int:
        return self._number_of(Step(((tuple(factors), fmpq(1)),), inverted))

    def _power(self, base: int, exponent: int) -> int:
        if exponent == 1:
            return base
        if (base, exponent) not in self._powers:
            if exponent == -1:
                step = self._product([base], inverted=True)
            else:
                half = exponent // 2
                step = self._product(self._power(base, n) for n in (half, exponent - half))
            self._powers[base, exponent] = step
        return self._powers[base, exponent]

    def _term(self, monomial: _Monomial) -> Term:
        factors = sorted(self._power(*power) for power in monomial.powers.items() if power[1])
        while len(factors) > _LONGEST_PRODUCT:
            starts = range(0, len(factors), _LONGEST_PRODUCT)
            factors = [self._product(factors[at : at + _LONGEST_PRODUCT]) for at in starts]
        return tuple(factors), monomial.number

    def _leaf(self, leaf: Leaf) -> _Monomial:
        if isinstance(leaf, Number):
            return _Monomial(leaf.value, {})
        if not isinstance(leaf, Polynomial):
            if constant := constant_value(leaf):
                return self._monomial(constant)
            return _Monomial(fmpq(1), {self._number_of(Step(unknown=unknown_name(leaf))): 1})
        variables = [self._leaf(Symbol(name)) for name in leaf.ring.names]
        terms = []
        for powers, number in leaf.value.terms():
            factors = (_raise_to(x, int(n)) for x, n in zip(variables, powers, strict=True) if n)
            terms.append(_multiply([_Monomial(number, {}), *factors]))
        return self._add(terms)

    def _add(self, monomials: list[_Monomial]) -> _Monomial:
        """Sums that differ by a number, such as `x-y` and `2*y-2*x`, become one step."""
        if len(monomials) == 1:
            return monomials[0]
        collected: dict[tuple[int, ...], fmpq] = {}
        for factors, number in map(self._term, monomials):
            collected[factors] = collected.get(factors, 0) + number
        terms = sorted((term for term in collected.items() if term[1]), reverse=True)
        if len(terms) < 2:
            factors, number = terms[0] if terms else ((), fmpq(0))
            return _Monomial(number, Counter(factors))
        scale = _common_number([number for _, number in terms])
        step = Step(tuple((factors, number / scale) for factors, number in terms))
        return _Monomial(scale, {self._number_of(step): 1})


def _common_number(numbers: list[fmpq]) -> fmpq:
    """What to take out of a sum. A power of two, which rounds nothing, keeps the rest in range."""
    scale = reduce(fmpq.gcd, numbers) if len(numbers) <= _MOST_TERMS_FOR_CONTENT else fmpq(1)
    largest = max(map(abs, numbers)) / abs(scale)
    bits = largest.p.bit_length() - largest.q.bit_length()
    scale = abs(scale) * fmpq(2) ** (bits if abs(bits) > _LARGEST_UNSCALED_BITS else 0)
    return scale if numbers[0] > 0 else -scale


def _multiply(factors: list[_Monomial]) -> _Monomial:
    powers: dict[int, int] = {}
    for factor in factors:
        for step, power in factor.powers.items():
            powers[step] = powers.get(step, 0) + power
    return _Monomial(prod((factor.number for factor in factors), start=fmpq(1)), powers)


def _raise_to(base: _Monomial, exponent: int) -> _Monomial:
    powers = {step: power * exponent for step, power in base.powers.items()}
    return _Monomial(number_power(base.number, exponent), powers)
