"""The engine that runs in process. Linear denominators need no Gröbner basis."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, lru_cache, partial
from math import inf
from operator import add, sub
from typing import TYPE_CHECKING

import flint
from flint import fmpq_mpoly

from casbridge.algebra.basis import Basis
from casbridge.algebra.budget import Budget
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering, Powers, components
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.ring import Ring, ordered_ring
from casbridge.engines.base import EngineSettings
from casbridge.engines.flint.arrangement import IndependentSet, Support
from casbridge.engines.flint.linear_reduction import LinearReduction
from casbridge.watch import tick

if TYPE_CHECKING:
    from casbridge.engines.common.basis_cache import BasisCache

_MANY_COMPONENTS = 32


class FlintEngine:
    name = "flint"

    def __init__(self, settings: EngineSettings) -> None:
        self._settings = settings

    @cached_property
    def _bases(self) -> "BasisCache":
        from casbridge.algebra.buchberger import groebner_basis
        from casbridge.engines.common.basis_cache import BasisCache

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
        if ordering.is_linear:
            return _linear_normal_form(value, ordering)
        if self._settings.shared:
            return self.basis(ordering).normal_form(value)
        from casbridge.engines.flint.small_reduction import small_normal_form

        small = small_normal_form(value, ordering, inf)
        return small or normal_form(value, ordering, self.basis, Budget())


def normal_form(
    value: FractionSum, ordering: Ordering, basis_of: Callable[[Ordering], Basis], budget: Budget
) -> FractionSum:
    """Reduce over each group of factors that has no variable in common with the others.

    So entries that differ only in their poles in d, say, share a basis.
    """
    bases = [basis_of(group) for group in components(ordering) if not group.is_linear]
    ring = value.ring
    for basis in bases:
        graded = _working_ring(basis.ordering, ring, graded=True)
        reduce = partial(basis.division(graded).remainder, budget=budget)
        value = value.in_ring(graded).reduced_over(basis.ordering.factors, reduce)
    for group in components(ordering):
        if group.is_linear:
            own = _working_ring(group, ring)
            value = value.in_ring(own).reduced_over(
                group.factors, _reduction(group, own).normal_form
            )
    return value.in_ring(ring)


def _linear_normal_form(value: FractionSum, ordering: Ordering) -> FractionSum:
    if len(components(ordering)) > _MANY_COMPONENTS:
        return _term_by_term(value, ordering)
    return _all_terms_at_once(value, ordering)


def _all_terms_at_once(value: FractionSum, ordering: Ordering) -> FractionSum:
    ring = _working_ring(ordering, value.ring)
    reduction = _reduction(ordering, ring)
    linked, *apart = _independent_parts(value.in_ring(ring), ordering)
    terms = reduction.normal_form(linked)
    for other in map(reduction.normal_form, apart):
        terms = {
            tuple(map(add, powers, other_powers)): numerator * other_numerator
            for powers, numerator in terms.items()
            for other_powers, other_numerator in other.items()
        }
    return FractionSum(ring, value.factors, terms).in_ring(value.ring)


def _term_by_term(value: FractionSum, ordering: Ordering) -> FractionSum:
    """For sums such as 1/a1 + 1/a2 + ..., where a term has nothing to do with most factors."""
    group_of = {factor: group for group in components(ordering) for factor in group.factors}
    fractions: list[RationalFunction] = []
    for ring, numerator, poles in value.fractions():
        used = set(ring.used_names(numerator))
        groups = {group_of[pole] for pole in poles}
        # A lone factor stays as it is, unless the numerator has its variables.
        busy = [g for g in groups if len(g.factors) > 1 or not used.isdisjoint(g.variables)]
        if not busy:
            fractions.append(RationalFunction(ring, numerator, poles))
            continue
        own = ordering.restricted(factor for group in busy for factor in group.factors)
        idle = {pole: power for pole, power in poles.items() if pole not in own.factors}
        term = FractionSum.of(ring, own.factors, [RationalFunction(ring, numerator, poles)])
        for fraction in _all_terms_at_once(term, own).fractions():
            fractions.append(fraction._replace(denominator={**fraction.denominator, **idle}))
    return FractionSum.of(value.ring, value.factors, fractions)


def _independent_parts(value: FractionSum, ordering: Ordering) -> list[Mapping[Powers, fmpq_mpoly]]:
    """Split one fraction into a product of fractions with no variable in common."""
    if len(value.terms) != 1 or len(components(ordering)) < 2:
        return [value.terms]
    ((powers, numerator),) = value.terms.items()
    used = set(value.ring.used_names(numerator))
    parts: list[Mapping[Powers, fmpq_mpoly]] = []
    for group in components(ordering):
        if used.isdisjoint(group.variables):
            own = tuple(
                [n * (f in group.factors) for f, n in zip(value.factors, powers, strict=True)]
            )
            powers = tuple(map(sub, powers, own))
            parts.append({own: value.ring.constant(1)})
    return [{powers: numerator}, *parts]


@lru_cache(maxsize=4096)
def _working_ring(ordering: Ordering, ring: Ring, graded: bool = False) -> Ring:
    """Only the order among the factors' own variables matters, and a conversion is slow."""
    positions = [ring.position.get(name, -1) for name in ordering.variables]
    if -1 not in positions and positions == sorted(positions):
        return ordered_ring(ring.names, graded)
    return ordering.ring(ring.names, graded)


@lru_cache(maxsize=1024)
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
                if not isinstance(plan, IndependentSet):
                    yield support, ring.constant(1)
                    continue
                pivots = {row.polynomial.monomial(0).index(1) for row in plan.rows}
                pivots_of[support] = pivots
                for pivot in pivots.difference(*(smaller[subset] for subset in subsets)):
                    yield support, ring.context.gen(pivot)
