"""Partial fractions by taking off one pole at a time, for denominators of any degree.

Let D^k be in the denominator of N/L. Modulo D, many other factors of L divide N, so the residue
is a short fraction n/M. Subtracting n/(M*D^k) lowers the power of D. The residue is decomposed
in the same way modulo D, and so on. This needs Gröbner bases only of a few denominators.

Every step is an identity between polynomials, so the choices below affect only the size.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge.algebra.fraction_sum import Terms, add_term
from casbridge.algebra.ordering import Powers
from casbridge.shrinking.budget import OutOfBudgetError
from casbridge.shrinking.quotient_rings import QuotientRing
from casbridge.shrinking.representatives import shortest_representative
from casbridge.shrinking.workspace import Workspace

# Two terms are never shorter than this.
_SHORTEST_SUM = 12
_DEEPEST = 12


class Strategy(NamedTuple):
    """`order` lists the denominators in the order in which to cancel them. Only `poles` are
    taken off. `pick` is how the next one is chosen: see `_Peeler._rank`."""

    order: Sequence[int]
    poles: Sequence[int]
    pick: str


class _Residue(NamedTuple):
    ring: QuotientRing
    numerator: fmpq_mpoly
    powers: Powers
    # The pole, and any other denominators that vanish with it.
    vanishing: list[int]


_Fraction = tuple[Powers, fmpq_mpoly]


def peeled(
    space: Workspace, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly, how: Strategy
) -> Terms:
    """The shortest sum that is found for a cancelled fraction before the budget ends."""
    terms: Terms = {}
    _, fractions = _Peeler(space, how).decomposed(ring, powers, numerator, float("inf"))
    for own, top in fractions:
        add_term(terms, own, top)
    return terms


class _Peeler:
    def __init__(self, space: Workspace, how: Strategy) -> None:
        self._space = space
        self._budget = space.budget
        self._how = how
        self._position = {index: place for place, index in enumerate(how.order)}

    def decomposed(
        self, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly, limit: float
    ) -> tuple[float, list[_Fraction]]:
        """A cost and terms that equal the fraction in the ring. Sums over `limit` are no use."""
        best_cost, whole = self._single(ring, powers, numerator)
        best, spent = [whole], 0.0
        taken: list[_Fraction] = []
        ranks: dict[int, float] = {}
        try:
            while min(best_cost, limit) - spent > _SHORTEST_SUM and len(ring.generators) < _DEEPEST:
                residue = self._next_residue(ring, powers, numerator, ranks)
                if residue is None:
                    break
                cost, fractions = self._lifted(residue, powers, min(best_cost, limit) - spent)
                spent += cost
                if spent >= min(best_cost, limit):
                    break
                taken += fractions
                for own, _ in fractions:
                    for index, power in enumerate(own):
                        if power == powers[index]:
                            ranks.pop(index, None)
                powers, numerator = self._rest(ring, powers, numerator, residue, fractions)
                cost, rest = self._single(ring, powers, numerator)
                if spent + cost < best_cost:
                    best_cost, best = spent + cost, [*taken, rest]
        except OutOfBudgetError:
            pass
        return best_cost, [fraction for fraction in best if fraction[1]]

    def _single(
        self, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly
    ) -> tuple[float, _Fraction]:
        if not numerator:
            return 0, (powers, numerator)
        cost, numerator = shortest_representative(self._space, ring, numerator)
        return cost + self._space.denominator_cost(powers), (powers, numerator)

    def _next_residue(
        self, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly, ranks: dict[int, float]
    ) -> _Residue | None:
        """`ranks` are from earlier steps. They hold for poles that no term has touched since."""
        poles = [index for index in self._how.poles if powers[index]] if numerator else []
        if self._how.pick == "in order":
            found = (self._residue(ring, powers, numerator, index) for index in poles)
            return next(filter(None, found), None)
        fresh: dict[int, _Residue | None] = {}
        while poles:
            pole = min(poles, key=lambda index: ranks.get(index, -1))
            if pole in fresh:
                return fresh[pole]
            fresh[pole] = residue = self._residue(ring, powers, numerator, pole)
            ranks[pole] = float("inf") if residue is None else self._rank(residue)
        return None

    def _rank(self, residue: _Residue) -> float:
        size, pole = len(residue.numerator), residue.vanishing[0]
        degree = sum(map(int.__mul__, residue.powers, self._space.degrees))
        if self._how.pick == "fewest poles":
            return degree + size / (size + 1)
        rank = size + degree
        if self._how.pick == "small residue":
            return rank
        return rank / len(self._space.factors[pole]) ** 2

    def _residue(
        self, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly, pole: int
    ) -> _Residue | None:
        self._budget.spend(15)
        inner = ring.extended(pole)
        if inner is None or inner.basis[-1].is_constant():
            return None
        others = [index for index, power in enumerate(powers) if power and index != pole]
        vanishing = [pole, *(index for index in others if not inner.image(index))]
        own = tuple(0 if index in vanishing else power for index, power in enumerate(powers))
        own, top = self._cancelled(inner, own, inner.reduced(numerator, self._budget))
        return _Residue(inner, top, own, vanishing)

    def _cancelled(self, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly) -> _Fraction:
        remaining = list(powers)
        for index in self._how.order:
            while remaining[index] and numerator:
                quotient = ring.quotient(numerator, index, self._budget)
                if quotient is None:
                    break
                numerator = quotient
                remaining[index] -= 1
        return tuple(remaining), numerator

    def _lifted(
        self, residue: _Residue, powers: Powers, limit: float
    ) -> tuple[float, list[_Fraction]]:
        """The residue's terms over the pole."""
        pole = tuple(n if index in residue.vanishing else 0 for index, n in enumerate(powers))
        cost = self._space.denominator_cost(pole)
        inner_cost, fractions = self.decomposed(
            residue.ring, residue.powers, residue.numerator, limit - cost
        )
        cost += inner_cost + 2 * (len(fractions) > 1)
        return cost, [(tuple(map(int.__add__, own, pole)), top) for own, top in fractions]

    def _rest(
        self,
        ring: QuotientRing,
        powers: Powers,
        numerator: fmpq_mpoly,
        residue: _Residue,
        fractions: list[_Fraction],
    ) -> _Fraction:
        # Over their own common denominator first, which is much smaller.
        common = tuple(map(max, *(own for own, _ in fractions), [0] * len(powers)))
        part = numerator * 0
        for own, top in fractions:
            part += self._space.widened(top, own, common)
        difference = numerator - self._space.widened(part, common, powers)
        before = powers
        powers, rest = self._cancelled(ring, powers, ring.reduced(difference, self._budget))
        if rest and all(powers[index] == before[index] for index in residue.vanishing):
            raise OutOfBudgetError  # The pole divides it, but the basis to show that is too hard.
        return powers, rest
