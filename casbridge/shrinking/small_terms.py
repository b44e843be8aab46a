"""From a tree to a sum of fractions, which is never put over one denominator."""

from collections.abc import Sequence
from math import comb, prod

from flint import fmpq_mpoly

from casbridge.algebra.budget import Budget, OverBudgetError
from casbridge.algebra.expression import Expression, Number, Polynomial, Power, Product, Sum
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.factor import Factor, factorize
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.rational import add_polynomials
from casbridge.algebra.ring import Ring
from casbridge.algebra.roots import ring_of
from casbridge.algebra.together import together
from casbridge.errors import DivisionByZeroError
from casbridge.shrinking.bounds import check_exact_division, factoring_work
from casbridge.shrinking.graph import Monomial, monomial_product

# FLINT stores every exponent of every term.
_MOST_VARIABLES = 200

_Fractions = dict[Monomial, fmpq_mpoly]
"""Numerators by denominator. A denominator is a monomial in the positions of factors."""


def small_terms(expression: Expression, budget: Budget) -> FractionSum:
    """Products of sums are multiplied out, and terms with equal denominators are added."""
    ring = ring_of(expression)
    if len(ring.names) > _MOST_VARIABLES:
        raise OverBudgetError
    reader = _Reader(ring, budget)
    fractions = reader.value(expression)
    factors = list(reader.factors)
    terms = {}
    for denominator, numerator in fractions.items():
        if denominator:
            check_exact_division(numerator, budget)
        powers = [0] * len(factors)
        for index, power in denominator:
            powers[index] = power
        terms[tuple(powers)] = numerator
    return FractionSum(ring, tuple(factors), terms)


class _Reader:
    def __init__(self, ring: Ring, budget: Budget) -> None:
        self._ring = ring
        self._budget = budget
        self._one = ring.constant(1)
        self.factors: dict[Factor, int] = {}
        # By identity: a definition that is used many times is one subtree.
        self._sums: dict[int, _Fractions] = {}
        self._inverses: dict[int | str, _Fractions] = {}

    def value(self, node: Expression) -> _Fractions:
        if isinstance(node, Product):
            return self._product([self.value(factor) for factor in node.factors])
        if isinstance(node, Power):
            base = self.value(node.base) if node.exponent >= 0 else self._inverse(node.base)
            return self._power(base, abs(node.exponent))
        if isinstance(node, Sum):
            if id(node) not in self._sums:
                self._sums[id(node)] = self._sum([self.value(term) for term in node.terms])
            return self._sums[id(node)]
        if isinstance(node, Number):
            polynomial = self._ring.constant(node.value)
        elif isinstance(node, Polynomial):
            polynomial = self._ring.convert(node.value, node.ring)
        else:
            polynomial = self._ring.variable(unknown_name(node))
        return {(): polynomial} if polynomial else {}

    def _sum(self, terms: Sequence[_Fractions]) -> _Fractions:
        groups: dict[Monomial, list[fmpq_mpoly]] = {}
        for term in terms:
            self._budget.spend(len(term))
            for denominator, numerator in term.items():
                groups.setdefault(denominator, []).append(numerator)
        sums = ((denominator, add_polynomials(group)) for denominator, group in groups.items())
        return {denominator: numerator for denominator, numerator in sums if numerator}

    def _product(self, factors: Sequence[_Fractions]) -> _Fractions:
        denominator: Monomial = ()
        numerator = self._one
        sums = []
        for factor in factors:
            if len(factor) == 1:
                ((own, top),) = factor.items()
                denominator = monomial_product(denominator, own)
                if top is not self._one:
                    numerator = self._times(numerator, top)
            else:
                sums.append(factor)
        product = {denominator: numerator}
        for factor in sums:
            self._budget.spend(5 * len(product) * len(factor))
            product = self._sum(
                [
                    {
                        monomial_product(left, right): self._times(a, b)
                        for right, b in factor.items()
                    }
                    for left, a in product.items()
                ]
            )
        return product

    def _times(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        if first is self._one:
            return second
        work = len(first) * len(second)
        if work > 100:
            self._budget.spend(work / 10)
        return first * second

    def _power(self, base: _Fractions, exponent: int) -> _Fractions:
        if exponent == 1:
            return base
        if len(base) == 1 and exponent:
            ((denominator, numerator),) = base.items()
            if len(numerator) == 1:
                self._budget.spend(exponent * (numerator.leading_coefficient().height_bits() - 1))
                powers = tuple([(index, power * exponent) for index, power in denominator])
                return {powers: numerator if numerator is self._one else numerator**exponent}
        self._budget.spend(exponent * exponent)
        return self._product([base] * exponent)

    def _inverse(self, node: Expression) -> _Fractions:
        if isinstance(node, Product):
            return self._product([self._inverse(factor) for factor in node.factors])
        if isinstance(node, Power):
            base = self._inverse(node.base) if node.exponent >= 0 else self.value(node.base)
            return self._power(base, abs(node.exponent))
        value = self.value(node)
        if not value:
            raise DivisionByZeroError("division by zero")
        if value.keys() != {()}:
            # Adding up multiplies each term by the denominators of all others.
            lengths = {at: len(factor.polynomial) for factor, at in self.factors.items()}
            below_all = {item for denominator in value for item in denominator}
            growth = prod([lengths[at] ** min(power, 64) for at, power in below_all])
            degrees = {at: factor.degree for factor, at in self.factors.items()}
            degree = sum([degrees[at] * power for at, power in dict(sorted(below_all)).items()])
            if min(growth, comb(degree + len(self._ring.names), degree)) > self._budget.left:
                raise OverBudgetError
            self._budget.spend(min(growth, 10**4) * sum(map(factoring_work, value.values())) / 100)
            _, numerator, below = together(Power(node, -1), self._ring)
            return {self._denominator(list(below.items())): numerator}
        text = value[()].str()
        if text not in self._inverses:
            self._budget.spend(factoring_work(value[()]))
            number, factors = factorize(self._ring, value[()])
            numerator = self._one if number == 1 else self._one / number
            self._inverses[text] = {self._denominator(factors): numerator}
        return self._inverses[text]

    def _denominator(self, powers: Sequence[tuple[Factor, int]]) -> Monomial:
        known = self.factors
        return tuple(sorted([(known.setdefault(factor, len(known)), n) for factor, n in powers]))
