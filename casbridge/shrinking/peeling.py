"""Partial fractions by taking off one pole at a time, for denominators of any degree.

Let D^k be in the denominator of N/L. Modulo D, many other factors of L divide N, so the residue
is a short fraction n/M. Subtracting n/(M*D^k) lowers the power of D. The residue is decomposed
in the same way modulo D, and so on. This needs Gröbner bases only of a few denominators.

Every step is an identity between polynomials, so the choices below affect only the size.
"""

from collections.abc import Sequence
from enum import Enum, auto
from math import inf
from random import Random
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge.algebra.budget import OverBudgetError
from casbridge.algebra.fraction_sum import Terms, add_term, shifted
from casbridge.algebra.ordering import Powers
from casbridge.shrinking.bounds import check_remainder
from casbridge.shrinking.hypersurfaces import Hypersurface
from casbridge.shrinking.quotient_rings import QuotientRing
from casbridge.shrinking.representatives import shortest_representative
from casbridge.shrinking.workspace import Workspace

# Two terms are never shorter than this.
_SHORTEST_SUM = 12
_DEEPEST = 12
_LONG_NUMERATOR = 300
_BULK = 3
_LONGEST_TO_EXCHANGE = 400


class Pick(Enum):
    """Which pole is taken off next."""

    IN_ORDER = auto()
    FEWEST_DENOMINATORS_LEFT = auto()
    SHORT_RESIDUE_AT_LONG_POLE = auto()


class Strategy(NamedTuple):
    """Denominators are cancelled in the `order`. Only those in `poles` are taken off."""

    order: Sequence[int]
    poles: frozenset[int]
    pick: Pick

    def changed(self, random: Random) -> "Strategy":
        """With one denominator moved. Only `random()` is the same in every version of Python."""
        order = list(self.order)
        moved = order.pop(int(random.random() * len(order)))
        order.insert(int(random.random() * (len(order) + 1)), moved)
        return self._replace(order=order)

    def shuffled(self, random: Random) -> "Strategy":
        return self._replace(order=sorted(self.order, key=lambda _: random.random()))


class _Residue(NamedTuple):
    ring: QuotientRing
    numerator: fmpq_mpoly
    powers: Powers
    # The pole, and any other denominators that vanish with it.
    vanishing: list[int]


_Fraction = tuple[Powers, fmpq_mpoly]


def peeled(
    space: Workspace,
    ring: QuotientRing,
    powers: Powers,
    numerator: fmpq_mpoly,
    how: Strategy,
    limit: float = inf,
) -> Terms:
    """The shortest sum that is found for a cancelled fraction before the budget ends."""
    terms: Terms = {}
    _, fractions = _Peeler(space, how).decomposed(ring, powers, numerator, limit)
    for own, top in fractions:
        add_term(terms, own, top)
    return terms


class _Peeler:
    def __init__(self, space: Workspace, how: Strategy) -> None:
        self._space = space
        self._budget = space.budget
        self._how = how
        self._poles = [index for index in how.order if index in how.poles]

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
        except OverBudgetError:
            pass
        return best_cost, [fraction for fraction in best if fraction[1]]

    def _single(
        self, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly
    ) -> tuple[float, _Fraction]:
        self._budget.charge(15)
        if not numerator:
            return 0, (powers, numerator)
        cost, numerator = shortest_representative(self._space, ring, numerator)
        return cost + self._space.denominator_cost(powers), (powers, numerator)

    def _next_residue(
        self, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly, ranks: dict[int, float]
    ) -> _Residue | None:
        """`ranks` are from earlier steps. They hold for poles that no term has touched since."""
        poles = [index for index in self._poles if powers[index]] if numerator else []
        if self._how.pick is Pick.IN_ORDER:
            found = (self._residue(ring, powers, numerator, index) for index in poles)
            return next(filter(None, found), None)
        fresh: dict[int, _Residue | None] = {}
        while poles:
            pole = min(poles, key=lambda index: ranks.get(index, -1))
            if pole in fresh:
                return fresh[pole]
            fresh[pole] = residue = self._residue(ring, powers, numerator, pole)
            ranks[pole] = inf if residue is None else self._rank(residue)
        return None

    def _rank(self, residue: _Residue) -> float:
        size, pole = len(residue.numerator), residue.vanishing[0]
        degree = sum(map(int.__mul__, residue.powers, self._space.degrees))
        if self._how.pick is Pick.FEWEST_DENOMINATORS_LEFT:
            return degree + size / (size + 1)
        return (size + degree) / len(self._space.factors[pole]) ** 2

    def _residue(
        self, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly, pole: int
    ) -> _Residue | None:
        self._budget.spend(25)
        inner = ring.extended(pole, self._budget)
        if inner is None or inner.basis[-1].is_constant():
            return None
        others = [index for index, power in enumerate(powers) if power and index != pole]
        vanishing = [pole, *(index for index in others if not inner.image(index))]
        own = tuple(0 if index in vanishing else power for index, power in enumerate(powers))
        check_remainder(numerator, ring.image(pole), self._budget)
        found = None
        if not ring.generators and not inner.is_linear and len(numerator) > _LONG_NUMERATOR:
            surface = Hypersurface.of(self._space, inner, pole)
            found = surface and surface.residue(own, numerator, self._how.order)
        own, top = self._cancelled(inner, *(found or (own, inner.reduced(numerator, self._budget))))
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
        own, numerator = residue.powers, residue.numerator
        if not residue.ring.is_linear and len(numerator) <= _LONGEST_TO_EXCHANGE:
            most = tuple(map(int.__sub__, powers, pole))
            own, numerator = self._exchanged(residue.ring, own, numerator, most)
        inner_cost, fractions = self.decomposed(residue.ring, own, numerator, limit - cost)
        cost += inner_cost + 2 * (len(fractions) > 1)
        return cost, [(tuple(map(int.__add__, own, pole)), top) for own, top in fractions]

    def _exchanged(
        self, ring: QuotientRing, powers: Powers, numerator: fmpq_mpoly, most: Powers
    ) -> _Fraction:
        """Modulo the poles, different denominators give the same fraction. Put cancelled factors
        back, up to the powers `most`, wherever others then cancel and leave it shorter."""

        def weighed(own: Powers, top: fmpq_mpoly) -> float:
            bulk = sum(
                [n * len(factor) for n, factor in zip(own, self._space.factors, strict=True)]
            )
            return self._single(ring, own, top)[0] + _BULK * bulk

        cost = weighed(powers, numerator)
        improved = True
        while improved:
            improved = False
            for index in reversed(self._how.order):
                widened = numerator
                for power in range(powers[index] + 1, most[index] + 1):
                    if ring.image(index).is_constant():
                        break
                    widened = ring.reduced(widened * ring.image(index), self._budget)
                    others, top = self._cancelled(
                        ring, shifted(powers, index, -powers[index]), widened
                    )
                    own = shifted(others, index, power)
                    if sum(own) < sum(powers) + power - powers[index]:
                        own_cost = weighed(own, top)
                        if own_cost < cost:
                            cost, powers, numerator, improved = own_cost, own, top, True
                            break
        return powers, numerator

    def _rest(
        self,
        ring: QuotientRing,
        powers: Powers,
        numerator: fmpq_mpoly,
        residue: _Residue,
        fractions: list[_Fraction],
    ) -> _Fraction:
        # Over their own common denominator first, which is much smaller.
        common = tuple(
            map(max, zip([0] * len(powers), *(own for own, _ in fractions), strict=True))
        )
        part = numerator * 0
        for own, top in fractions:
            part += self._space.widened(top, own, common)
        difference = numerator - self._space.widened(part, common, powers)
        before = powers
        powers, rest = self._cancelled(ring, powers, ring.reduced(difference, self._budget))
        if rest and all(powers[index] == before[index] for index in residue.vanishing):
            raise OverBudgetError  # The pole divides it, but the basis to show that is too hard.
        return powers, rest
