"""Gröbner bases of the relations q*d = 1."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from flint import fmpq

from casbridge.algebra.budget import Budget
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering, Powers
from casbridge.algebra.ring import Ring, content, sorted_ring

if TYPE_CHECKING:
    from casbridge.algebra.division import Division

_MOST_RINGS = 8


class Basis:
    """A reduced Gröbner basis: primitive elements in ascending order, whoever computed it."""

    def __init__(self, ordering: Ordering, elements: Iterable[FractionSum]) -> None:
        self.ordering = ordering
        ranked = sorted(map(self._ranked, elements), key=lambda pair: pair[0], reverse=True)
        self.elements = tuple(element for _, element in ranked)
        self._divisions: dict[Ring, Division] = {}

    def _ranked(self, element: FractionSum) -> tuple[Powers, FractionSum]:
        ordering = self.ordering
        powers = self.leading_powers(element)
        lead = ordering.ring(graded=True).convert(element.terms[powers], element.ring)
        monomial = [int(exponent) for exponent in lead.monomial(0)]
        scale = fmpq(0)
        for numerator in element.terms.values():
            scale = scale.gcd(content(numerator))
        if lead.leading_coefficient() < 0:
            scale = -scale
        primitive = element.scaled(1 / scale).in_ring(sorted_ring(ordering.variables))
        return (*ordering.descending_key(powers), -sum(monomial), *reversed(monomial)), primitive

    def leading_powers(self, element: FractionSum) -> Powers:
        return min(element.terms, key=self.ordering.descending_key)

    def normal_form(self, value: FractionSum, budget: Budget | None = None) -> FractionSum:
        ring = self.ordering.ring(value.ring.names, graded=True)
        reduced = self.division(ring).remainder(dict(value.in_ring(ring).terms), budget or Budget())
        return FractionSum(ring, value.factors, reduced).in_ring(value.ring)

    def division(self, ring: Ring) -> "Division":
        """The ring must be graded, and have the ordering's variables in their order."""
        if ring not in self._divisions:
            from casbridge.algebra.division import Division

            if len(self._divisions) >= _MOST_RINGS:
                self._divisions.clear()
            self._divisions[ring] = Division(self.ordering, self.elements, ring)
        return self._divisions[ring]
