"""The engine that runs in process. Linear denominators need no Gröbner basis."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from operator import add
from typing import TYPE_CHECKING

import flint
from flint import fmpq_mpoly

from casbridge.algebra.basis import Basis
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.algebra.ring import Ring
from casbridge.engines.base import EngineSettings
from casbridge.engines.flint.arrangement import Echelon, Support
from casbridge.engines.flint.linear_reduction import LinearReduction
from casbridge.watch import tick

if TYPE_CHECKING:
    from casbridge.engines.basis_cache import BasisCache


class FlintEngine:
    name = "flint"

    def __init__(self, settings: EngineSettings) -> None:
        self._settings = settings

    @cached_property
    def _bases(self) -> "BasisCache":
        from casbridge.algebra.buchberger import groebner_basis
        from casbridge.engines.basis_cache import BasisCache

        return BasisCache(groebner_basis, self._settings)

    def version(self) -> str:
        return f"python-flint {flint.__version__}"

    def basis(self, ordering: Ordering) -> Basis:
        if not ordering.is_linear:
            return self._bases.get(ordering)
        ring = ordering.ring()
        elements = []
        for support, numerator in _leading_monomials(ordering, ring):
            powers = tuple(int(index in support) for index in range(len(ordering.factors)))
            terms = _reduction(ordering, ring).normal_form({powers: -numerator})
            terms[powers] = terms.get(powers, 0) + numerator
            elements.append(FractionSum(ring, ordering.factors, terms))
        return Basis(ordering, elements)

    def reduce(self, value: FractionSum, ordering: Ordering) -> FractionSum:
        if not ordering.is_linear:
            return self.basis(ordering).normal_form(value)
        ring = ordering.ring(value.ring.names)
        reduction = _reduction(ordering, ring)
        parts = _independent_parts(value.in_ring(ring))
        terms, *others = (reduction.normal_form(part.terms) for part in parts)
        for other in others:
            terms = {
                tuple(map(add, powers, other_powers)): numerator * other_numerator
                for powers, numerator in terms.items()
                for other_powers, other_numerator in other.items()
            }
        return FractionSum(ring, value.factors, terms).in_ring(value.ring)


def _independent_parts(value: FractionSum) -> list[FractionSum]:
    """Split one fraction into fractions with no variable in common, which reduce separately."""
    if len(value.terms) != 1:
        return [value]
    ((powers, numerator),) = value.terms.items()
    # A factor with power 0 may still come in, and so it links its variables too.
    groups = [set(value.ring.used_names(numerator))]
    for factor in value.factors:
        linked = [group for group in groups if not group.isdisjoint(factor.variables)]
        if not linked:
            groups.append(set(factor.variables))
            continue
        linked[0].update(factor.variables, *linked[1:])
        groups = [group for group in groups if group is linked[0] or group not in linked]
    parts: list[FractionSum] = []
    for group in groups:
        pairs = zip(value.factors, powers, strict=True)
        own = tuple(power if factor.variables[0] in group else 0 for factor, power in pairs)
        parts.append(value._replace(terms={own: value.ring.constant(1) if parts else numerator}))
    return parts


@lru_cache(maxsize=256)
def _reduction(ordering: Ordering, ring: Ring) -> LinearReduction:
    return LinearReduction([factor.in_ring(ring) for factor in ordering.factors])


def _leading_monomials(ordering: Ordering, ring: Ring) -> Iterator[tuple[Support, fmpq_mpoly]]:
    """The reducible monomials that have no reducible divisor: those of the reduced basis."""
    arrangement = _reduction(ordering, ring).arrangement
    pivots_of: dict[Support, set[int]] = {(): set()}
    while pivots_of:
        smaller, pivots_of = pivots_of, {}
        for start in smaller:
            tick()
            for index in range(start[-1] + 1 if start else 0, len(ordering.factors)):
                support = (*start, index)
                subsets = [support[:at] + support[at + 1 :] for at in range(len(support))]
                if not all(subset in smaller for subset in subsets):
                    continue
                plan = arrangement.plan(support)
                if not isinstance(plan, Echelon):
                    yield support, ring.constant(1)
                    continue
                pivots = {row.polynomial.monomial(0).index(1) for row in plan.rows}
                pivots_of[support] = pivots
                for pivot in pivots.difference(*(smaller[subset] for subset in subsets)):
                    yield support, ring.context.gen(pivot)
