"""Shortening a sum of fractions as it stands, by changes to one or two terms at a time."""

from contextlib import suppress
from heapq import heappop, heappush
from math import fsum

from flint import fmpq_mpoly

from casbridge.algebra.budget import OverBudgetError
from casbridge.algebra.fraction_sum import Terms
from casbridge.algebra.ordering import Powers
from casbridge.shrinking.workspace import Workspace, shared_variables

_Change = dict[Powers, fmpq_mpoly]
"""New numerators, which may be zero, for some denominators."""


def recombined(space: Workspace, terms: Terms, reach: int, divide: bool = True) -> Terms:
    """Add terms whose denominators differ in at most `reach` factors, and, with `divide`, move
    multiples of a factor out of a numerator, for as long as the sum gets shorter."""
    search = _Search(space, terms, reach, divide)
    with suppress(OverBudgetError):
        search.run()
    return search.terms


class _Search:
    def __init__(self, space: Workspace, terms: Terms, reach: int, divide: bool) -> None:
        self._space = space
        self._reach = reach
        self._divide = divide
        self.terms = dict(terms)
        self._costs: dict[Powers, float] = {}
        # One bit for each power of each factor, so that XOR shows how two denominators differ.
        self._field = max(max(powers, default=0) for powers in terms)
        self._bits: dict[Powers, int] = {}
        self._queue: list[tuple[float, int, _Change, list[fmpq_mpoly | None]]] = []
        self._offers = 0

    def run(self) -> None:
        for powers, numerator in self.terms.items():
            self._space.budget.spend(10)
            self._costs[powers] = self._space.term_cost(powers, numerator)
        with suppress(OverBudgetError):
            for powers in self.terms:
                self._consider(powers)
        while self._queue:
            _, _, change, before = heappop(self._queue)
            if all(self.terms.get(key) is old for key, old in zip(change, before, strict=True)):
                self._apply(change)

    def _apply(self, change: _Change) -> None:
        for powers, numerator in change.items():
            self.terms.pop(powers, None)
            self._bits.pop(powers, None)
            self._costs[powers] = self._space.term_cost(powers, numerator)
            if numerator:
                self.terms[powers] = numerator
        with suppress(OverBudgetError):
            for powers, numerator in change.items():
                if numerator:
                    self._consider(powers)

    def _consider(self, powers: Powers) -> None:
        """Offer the changes that involve this term and those that were considered before."""
        self._space.budget.spend(5 + len(self._bits) / 10)
        bits = sum([((1 << n) - 1) << (self._field * index) for index, n in enumerate(powers)])
        for other, own in self._bits.items():
            distance = (own ^ bits).bit_count()
            if distance <= self._reach:
                self._offer_sum(powers, other)
                if distance == 1 and self._divide:
                    self._offer_division(*((powers, other) if bits > own else (other, powers)))
        self._bits[powers] = bits

    def _offer_sum(self, first: Powers, second: Powers) -> None:
        space = self._space
        space.budget.spend(15)
        common = tuple(map(max, first, second))
        numerator = space.widened(self.terms[first], first, common)
        numerator = numerator + space.widened(self.terms[second], second, common)
        equal = [index for index, n in enumerate(first) if n and n == second[index]]
        common, numerator = space.cancelled(numerator, common, equal)
        change = dict.fromkeys((first, second), numerator * 0)
        if common not in change and common in self.terms:
            numerator = numerator + self.terms[common]
        self._offer(change | {common: numerator})

    def _offer_division(self, upper: Powers, lower: Powers) -> None:
        """The denominator `upper` is `lower` times one factor."""
        index = next(index for index, n in enumerate(upper) if n != lower[index])
        factor, numerator = self._space.factors[index], self.terms[upper]
        for variable in shared_variables(numerator, factor):
            quotient, remainder = self._space.eliminated(numerator, factor, variable)
            if quotient:
                self._offer({upper: remainder, lower: self.terms[lower] + quotient})

    def _offer(self, change: _Change) -> None:
        gain = fsum([self._costs.get(powers, 0) for powers in change])
        gain -= self._space.sum_cost(change)
        if gain > 0.01:
            self._offers += 1
            before = [self.terms.get(powers) for powers in change]
            heappush(self._queue, (-gain, self._offers, change, before))
