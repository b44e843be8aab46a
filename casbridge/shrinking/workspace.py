"""The ring and the denominators of one search, and what its terms would cost to write.

Costs are added with `fsum`, because `sum` rounds differently before and after Python 3.12.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import fsum, inf
from string import ascii_letters
from typing import Self

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from casbridge.algebra.budget import Budget
from casbridge.algebra.factor import Factor, divide_out
from casbridge.algebra.fraction_sum import FractionSum, Terms
from casbridge.algebra.ordering import Powers
from casbridge.shrinking.bounds import Factorization, check_remainder, factorized
from casbridge.shrinking.graph import number_size
from casbridge.shrinking.settings import Prices

# The cost of a longer polynomial is guessed from the number of its terms.
_LONGEST_TO_MEASURE = 3000
_TYPICAL_TERM = 12
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789")
# Nesting takes about this share of the monomials out of a long polynomial.
_NESTED_AWAY = 0.6
# Terms with a denominator in common share its text, so each pays only this share.
_SHARE_OF_DENOMINATOR = 0.7


class Workspace:
    """Variables are renamed so that a polynomial prints about as long as it will be written."""

    def __init__(
        self, names: Sequence[str], factors: Sequence[Factor], prices: Prices, budget: Budget
    ) -> None:
        self.names = names
        self.prices = prices
        self.budget = budget
        widths = [max(1, int(prices.of(len(name)))) for name in names]
        letters = tuple(_letters(index).ljust(width, "_") for index, width in enumerate(widths))
        self._width = sum(widths) / len(widths) if widths else 1
        self.context = fmpq_mpoly_ctx.get(letters, "degrevlex")
        self.zero = self.context.constant(0)
        self._lexicographic = fmpq_mpoly_ctx.get(letters, "lex")
        self._position = {name: index for index, name in enumerate(names)}
        self.factors = [self.converted(own.polynomial, own.variables) for own in factors]
        self.degrees = [factor.degree for factor in factors]
        self.factor_prices = [
            prices.of(self.nested_size(own) + 2 * (len(own) > 1)) for own in self.factors
        ]
        self.known = {
            (own if own.leading_coefficient() > 0 else -own).str(): index
            for index, own in enumerate(self.factors)
        }
        self._costs: dict[str, float] = {}
        self._divisors: dict[tuple[str, int], fmpq_mpoly] = {}

    @classmethod
    def of(cls, value: FractionSum, prices: Prices, budget: Budget) -> Self:
        used = {name for top in value.terms.values() for name in value.ring.used_names(top)}
        names = sorted(used.union(*(factor.variables for factor in value.factors)))
        return cls(names, value.factors, prices, budget)

    def converted(self, polynomial: fmpq_mpoly, names: Sequence[str]) -> fmpq_mpoly:
        """From a ring with these names, of which it uses only ours."""
        if polynomial.is_constant():
            return self.context.constant(polynomial.leading_coefficient())
        source = polynomial.context()
        if source is self.context:
            return polynomial
        mapping: dict[str | int, str | int] = {
            index: self._position[name]
            for index, name in enumerate(names)
            if name in self._position
        }
        return polynomial.project_to_context(self.context, mapping)

    def terms_of(self, value: FractionSum) -> Terms:
        names = value.ring.names
        return {powers: self.converted(top, names) for powers, top in value.terms.items()}

    def factorized(self, polynomial: fmpq_mpoly) -> Factorization:
        number, factors = factorized(polynomial)
        # Lifting true factors takes FLINT much longer than showing that there are none.
        lifted = sum([len(factor) > 1 for factor, _ in factors])
        self.budget.charge((30 + 1.5 * len(polynomial)) * max(lifted, 1))
        return number, factors

    def cost(self, polynomial: fmpq_mpoly) -> float:
        """The estimated size of a numerator, factored and nested, with the sign before it."""
        if len(polynomial) > _LONGEST_TO_MEASURE:
            return _TYPICAL_TERM * len(polynomial)
        text = polynomial.str()
        if len(polynomial) < 2:
            return len(text) + (text[0] != "-")
        self.budget.charge(3 + len(polynomial) / 3)
        cost = self._costs.get(text)
        if cost is None:
            cost = self._costs[text] = self.product_cost(*self.factorized(polynomial))
        return cost

    def product_cost(self, number: fmpq, factors: Iterable[tuple[fmpq_mpoly, int]]) -> float:
        size = fsum([self.factor_cost(factor) + 2 * (power > 1) for factor, power in factors])
        return max(2, size + number_size(int(number.p), int(number.q)))

    def factor_cost(self, factor: fmpq_mpoly) -> float:
        """Of a primitive polynomial in a product."""
        text = factor.str()
        if len(factor) == 1:
            return len(text) + 1
        if text in self.known:
            return self.factor_prices[self.known[text]] + 1
        return self.nested_size(factor, text) + 3

    def nested_size(self, polynomial: fmpq_mpoly, text: str = "") -> float:
        text, count = text or polynomial.str(), len(polynomial)
        size = len(text) - 2 * (count - 1)
        if count < 3:
            return size
        others = len(text.translate(_WITHOUT_DIGITS)) + text.count("^") - 2 * (count - 1)
        return size - _NESTED_AWAY * max(0, others - (2 + self._width) * count)

    def denominator_cost(self, powers: Sequence[int]) -> float:
        pairs = zip(self.factor_prices, powers, strict=True)
        size = fsum([price + (3 if power > 1 else 1) for price, power in pairs if power])
        return _SHARE_OF_DENOMINATOR * size

    def term_cost(self, powers: Powers, numerator: fmpq_mpoly) -> float:
        return self.cost(numerator) + self.denominator_cost(powers) if numerator else 0

    def sum_cost(self, terms: Mapping[Powers, fmpq_mpoly]) -> float:
        return fsum([self.term_cost(powers, numerator) for powers, numerator in terms.items()])

    def widened(
        self, numerator: fmpq_mpoly, powers: Sequence[int], to: Sequence[int]
    ) -> fmpq_mpoly:
        """The numerator of the same fraction over a larger denominator."""
        for factor, own, wanted in zip(self.factors, powers, to, strict=True):
            for _ in range(wanted - own):
                self.budget.spend(2 + 0.008 * len(numerator) * len(factor))
                numerator = numerator * factor
        return numerator

    def cancelled(
        self, numerator: fmpq_mpoly, powers: Sequence[int], indices: Iterable[int]
    ) -> tuple[Powers, fmpq_mpoly]:
        """In lowest terms, if only the factors at `indices` can cancel."""
        remaining = list(powers)
        for index in indices:
            numerator, count = self.divided_out(numerator, self.factors[index], remaining[index])
            remaining[index] -= count
        return tuple(remaining), numerator

    def divided_out(
        self, polynomial: fmpq_mpoly, divisor: fmpq_mpoly, most: float = inf
    ) -> tuple[fmpq_mpoly, int]:
        self.budget.spend(3 + 0.02 * len(polynomial))
        quotient, count = divide_out(polynomial, divisor, most)
        self.budget.charge(0.01 * count * len(polynomial) * len(divisor))
        return quotient, count

    def coefficients(self, polynomial: fmpq_mpoly, variable: int) -> list[fmpq_mpoly]:
        return coefficients_in(polynomial, variable, self.budget)

    def eliminated(
        self, polynomial: fmpq_mpoly, divisor: fmpq_mpoly, variable: int
    ) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """Quotient and remainder, where the remainder has as little of the variable as can be."""
        self.budget.spend(30 + 0.2 * len(polynomial))
        check_remainder(polynomial, divisor, self.budget)
        swap: dict[str | int, str | int] = {index: index for index in range(len(self.names))}
        swap[0], swap[variable] = variable, 0
        key = divisor.str(), variable
        if key not in self._divisors:
            self._divisors[key] = divisor.project_to_context(self._lexicographic, swap)
        dividend = polynomial.project_to_context(self._lexicographic, swap)
        quotient, remainder = divmod(dividend, self._divisors[key])
        if not quotient:
            return self.context.constant(0), polynomial
        self.budget.charge(0.1 * (len(quotient) + len(remainder)))
        quotient = quotient.project_to_context(self.context, swap)
        return quotient, polynomial - quotient * divisor


def coefficients_in(polynomial: fmpq_mpoly, variable: int, budget: Budget) -> list[fmpq_mpoly]:
    """Of each power of one variable, lowest first."""
    generator, found = polynomial.context().gen(variable), []
    budget.charge(int(polynomial.degrees()[variable]) * (3 + len(polynomial) / 50))
    while polynomial:
        polynomial, lowest = divmod(polynomial, generator)
        found.append(lowest)
    return found


def shared_variables(first: fmpq_mpoly, second: fmpq_mpoly) -> list[int]:
    pairs = zip(first.degrees(), second.degrees(), strict=True)
    return [index for index, (a, b) in enumerate(pairs) if b and a >= b]


def _letters(index: int) -> str:
    """Names without digits, so that all digits in a text belong to numbers."""
    rest, last = divmod(index, len(ascii_letters))
    return (_letters(rest - 1) if rest else "") + ascii_letters[last]
