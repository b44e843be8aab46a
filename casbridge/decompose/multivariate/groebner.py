"""Partial fractions by polynomial reduction: Heller and von Manteuffel, "MultivariateApart"."""

from collections.abc import Callable

from casbridge.algebra.basis import Basis
from casbridge.algebra.expression import Expression, Sum, total
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering, block_ordering
from casbridge.algebra.ring import sorted_ring
from casbridge.algebra.together import together
from casbridge.decompose.engine_choice import choose_engine
from casbridge.decompose.multivariate.like_terms import by_denominator
from casbridge.decompose.multivariate.nonlinear import keeps_nonlinear, reduce_linear_part
from casbridge.decompose.options import Options
from casbridge.decompose.result import Decomposed
from casbridge.decompose.verification import verify
from casbridge.errors import InputError
from casbridge.watch import activity, watching


def normal_form(value: FractionSum, ordering: Ordering, options: Options) -> Decomposed:
    engine = choose_engine(ordering, options)
    if any(map(any, value.terms)):
        with activity(f"the reduction with {engine.name}"):
            value = engine.reduce(value, ordering)
    return Decomposed(value, engine.name)


def decompose(
    expression: Expression,
    options: Options,
    reduce: Callable[[FractionSum, Ordering, Options], Decomposed] = normal_form,
) -> Decomposed:
    """Algorithm 2: cancel, factor, order and reduce. Then verify."""
    with watching(options.timeout):
        with activity("cancelling and factoring"):
            value, ordering = abbreviate(expression, options)
        if keeps_nonlinear(ordering, options):
            value, engine, _ = reduce_linear_part(
                value, ordering, lambda part, linear: reduce(part, linear, options)
            )
        else:
            value, engine, _ = reduce(value, ordering, options)
    value = value.without_imaginary_squares()
    if options.verify:
        verify(expression, value, engine)
    return Decomposed(value, engine)


def abbreviate(expression: Expression, options: Options) -> tuple[FractionSum, Ordering]:
    """Steps 1 to 3 of Algorithm 2: a polynomial in the inverse denominators, and their order."""
    if options.shared is not None:
        return over_shared_factors(expression, options.shared), options.shared
    fraction = together(expression)
    ordering = block_ordering(fraction.denominator, options.eliminate)
    return FractionSum.of(fraction.ring, ordering.factors, [fraction]), ordering


def over_shared_factors(expression: Expression, ordering: Ordering) -> FractionSum:
    """The normal form is linear, so the terms of a sum need no common denominator."""
    ring = sorted_ring([*unknown_names(expression), *ordering.variables])
    known = set(ordering.factors)
    fractions, strays = [], []
    for term in by_denominator(expression.terms) if isinstance(expression, Sum) else [expression]:
        fraction = together(term, ring)
        if known.issuperset(fraction.denominator):
            fractions.append(fraction)
        else:
            strays.append(term)
    if strays:
        fraction = together(total(strays), ring)
        if unknown := sorted(fraction.denominator.keys() - known):
            listed = ", ".join(factor.text for factor in unknown)
            raise InputError(f"not among the given denominators: {listed}")
        fractions.append(fraction)
    return FractionSum.of(ring, ordering.factors, fractions)


def groebner_basis(ordering: Ordering, options: Options) -> Basis:
    if not ordering.factors:
        return Basis(ordering, [])
    engine = choose_engine(ordering, options)
    with watching(options.timeout):
        basis = engine.basis(ordering)
    if options.verify:
        for element in basis.elements:
            verify(total([]), element, engine.name)
    return basis
