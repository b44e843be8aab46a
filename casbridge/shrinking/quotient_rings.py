"""Polynomials modulo a few denominators, and exact division there.

A quotient ring is given by a Gröbner basis of the denominators themselves, not of their
inverses. It is built by adding one denominator E to a smaller ideal I. Each new basis element g
remembers a cofactor c with g = c*E modulo I. Reducing N by the basis then says whether N is in
I + (E), and if so gives N/E modulo I.
"""

from collections.abc import Sequence
from heapq import heappop, heappush

from flint import fmpq_mpoly
from flint.utils.flint_exceptions import DomainError

from casbridge.algebra.budget import Budget, OverBudgetError

# A basis that needs more than this is not worth having: its divisions would be slow too.
_BASIS_WORK = 15_000
_MOST_ELEMENTS = 25

_Element = tuple[fmpq_mpoly, fmpq_mpoly | None]
"""A basis element, and its cofactor unless that is zero."""


class QuotientRing:
    """The polynomials modulo `generators`. `factors` are all the denominators, by position."""

    def __init__(
        self,
        factors: Sequence[fmpq_mpoly],
        generators: tuple[int, ...] = (),
        elements: Sequence[_Element] = (),
    ) -> None:
        self._factors = factors
        self.generators = generators
        self.basis = [element for element, _ in elements]
        self.is_linear = all(element.total_degree() == 1 for element in self.basis)
        self._images: dict[int, fmpq_mpoly] = {}
        self._bases: dict[str, list[_Element]] = {}
        self._extensions: dict[int, QuotientRing | None] = {}

    def reduced(self, polynomial: fmpq_mpoly, budget: Budget) -> fmpq_mpoly:
        if not self.is_linear:
            return _divided(polynomial, [(g, None) for g in self.basis], budget)[0]
        # Each element is free of the leading variables of those before it.
        for element in self.basis:
            budget.spend(_division_work(polynomial, element))
            polynomial %= element
        return polynomial

    def image(self, index: int) -> fmpq_mpoly:
        """The normal form of a denominator."""
        if index not in self._images:
            self._images[index] = self.reduced(self._factors[index], Budget(float("inf")))
        return self._images[index]

    def extended(self, index: int, budget: Budget) -> "QuotientRing | None":
        """Modulo one more denominator, which is not zero here. None if the basis is too hard."""
        if index not in self._extensions:
            elements = self._basis_with(self.image(index), budget)
            generators = (*self.generators, index)
            self._extensions[index] = (
                QuotientRing(self._factors, generators, elements) if elements else None
            )
        return self._extensions[index]

    def quotient(self, polynomial: fmpq_mpoly, index: int, budget: Budget) -> fmpq_mpoly | None:
        """A normal form divided by a denominator, or None if that is not known to go evenly."""
        divisor = self.image(index)
        return self.quotient_by(polynomial, divisor, budget) if divisor else None

    def quotient_by(
        self, polynomial: fmpq_mpoly, divisor: fmpq_mpoly, budget: Budget
    ) -> fmpq_mpoly | None:
        if self.is_linear:
            budget.spend(_division_work(polynomial, divisor))
            try:
                return polynomial / divisor
            except DomainError:
                return None
        elements = self._basis_with(divisor, budget)
        if not elements:
            return None
        remainder, steps = _divided(polynomial, elements, budget)
        if remainder:
            return None
        return self.reduced(_combined(steps, polynomial * 0, budget), budget)

    def _basis_with(self, added: fmpq_mpoly, budget: Budget) -> list[_Element]:
        """Empty if it is too hard."""
        if self.is_linear and added.total_degree() == 1:
            return [*((element, None) for element in self.basis), (added, None)]
        text = added.str()
        if text not in self._bases:
            own = Budget(min(_BASIS_WORK, budget.left))
            granted = own.left
            try:
                self._bases[text] = _completed(self.basis, self.reduced(added, own), own)
            except OverBudgetError:
                self._bases[text] = []
            budget.spend(granted - own.left)
        return self._bases[text]


def _division_work(dividend: fmpq_mpoly, divisor: fmpq_mpoly) -> float:
    return 3 + len(dividend) * (0.015 + 0.004 * len(divisor))


def _divided(
    polynomial: fmpq_mpoly, elements: Sequence[_Element], budget: Budget
) -> tuple[fmpq_mpoly, list[tuple[fmpq_mpoly, fmpq_mpoly]]]:
    """The remainder, and each quotient with the cofactor of its divisor."""
    steps = []
    position, unchanged = len(elements), 0
    while polynomial and unchanged < len(elements):
        position = (position - 1) % len(elements)
        element, cofactor = elements[position]
        budget.spend(_division_work(polynomial, element))
        quotient, polynomial = divmod(polynomial, element)
        unchanged = 1 if quotient else unchanged + 1
        if quotient:
            budget.charge(_division_work(quotient, element))
            if cofactor is not None:
                steps.append((quotient, cofactor))
    return polynomial, steps


def _combined(
    steps: list[tuple[fmpq_mpoly, fmpq_mpoly]], total: fmpq_mpoly, budget: Budget
) -> fmpq_mpoly:
    for quotient, cofactor in steps:
        budget.spend(_division_work(quotient, cofactor) + 0.02 * len(total))
        total += quotient * cofactor
    return total


def _completed(basis: list[fmpq_mpoly], added: fmpq_mpoly, budget: Budget) -> list[_Element]:
    """Buchberger's algorithm, on a Gröbner basis and one more polynomial."""
    context = added.context()
    zero, one = context.constant(0), context.constant(1)
    old: list[_Element] = [(element, None) for element in basis]
    elements = list(old)
    leads = [tuple(map(int, element.monomial(0))) for element in basis]
    pairs: list[tuple[int, tuple[int, ...], int, int]] = []
    waiting: set[tuple[int, int]] = set()

    def add(element: fmpq_mpoly, cofactor: fmpq_mpoly) -> None:
        if len(elements) >= _MOST_ELEMENTS:
            raise OverBudgetError
        lead, new = tuple(map(int, element.monomial(0))), len(elements)
        for other, other_lead in enumerate(leads):
            if any(map(min, lead, other_lead)):
                multiple = tuple(map(max, lead, other_lead))
                heappush(pairs, (sum(multiple), multiple, other, new))
                waiting.add((other, new))
        scale = element.leading_coefficient()
        elements.append((element / scale, cofactor / scale))
        leads.append(lead)

    def is_redundant(multiple: tuple[int, ...], first: int, second: int) -> bool:
        """Buchberger's chain criterion."""
        return any(
            third not in (first, second)
            and _divides(lead, multiple)
            and (min(first, third), max(first, third)) not in waiting
            and (min(second, third), max(second, third)) not in waiting
            for third, lead in enumerate(leads)
        )

    add(added, one)
    while pairs and any(leads[-1]):
        _, multiple, first, second = heappop(pairs)
        waiting.remove((first, second))
        budget.spend(30 + 2 * len(leads))
        if is_redundant(multiple, first, second):
            continue
        polynomial, cofactor = zero, zero
        for index, sign in (first, 1), (second, -1):
            element, own = elements[index]
            powers = tuple(map(int.__sub__, multiple, leads[index]))
            multiplier = context.term(sign / element.leading_coefficient(), powers)
            polynomial += multiplier * element
            cofactor += zero if own is None else multiplier * own
        remainder, steps = _divided(polynomial, elements, budget)
        if remainder:
            add(remainder, _divided(-_combined(steps, -cofactor, budget), old, budget)[0])
    return [
        element
        for index, element in enumerate(elements)
        if not any(_divides(lead, leads[index]) for lead in leads[index + 1 :])
    ]


def _divides(first: tuple[int, ...], second: tuple[int, ...]) -> bool:
    return all(map(int.__le__, first, second))
