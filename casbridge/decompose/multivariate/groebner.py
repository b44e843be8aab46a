"""Partial fractions by polynomial reduction.

This is Algorithm 2 of Heller and von Manteuffel, "MultivariateApart: Generalized Partial
Fractions", arXiv:2101.08283. N/(d_1^a_1*...*d_m^a_m) is written as N*q_1^a_1*...*q_m^a_m, and
reduced by a Gröbner basis of the ideal (q_1*d_1 - 1, ..., q_m*d_m - 1).
"""

from collections.abc import Callable

from casbridge.algebra.amplitudes import amplitude_terms
from casbridge.algebra.basis import Basis
from casbridge.algebra.expression import Expression, total
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering, block_ordering
from casbridge.algebra.roots import ring_of
from casbridge.algebra.summands import summands
from casbridge.algebra.together import with_squares_replaced
from casbridge.decompose.engine_choice import choose_engine, has_budget
from casbridge.decompose.multivariate.nonlinear import reduce_linear_part
from casbridge.decompose.options import Options
from casbridge.decompose.result import Decomposed, joined
from casbridge.decompose.verification import verify
from casbridge.errors import InputError
from casbridge.watch import activity, watching

Reduction = Callable[[FractionSum, Ordering, Options], Decomposed]


def normal_form(value: FractionSum, ordering: Ordering, options: Options) -> Decomposed:
    engine = choose_engine(ordering, options)
    if any(map(any, value.terms)):
        with activity(f"the reduction with {engine.name}"):
            value = engine.reduce(value, ordering)
    return Decomposed(value, engine.name)


def decompose(
    expression: Expression, options: Options, reduce: Reduction = normal_form
) -> Decomposed:
    """Cancel, factor, order and reduce each coefficient of an amplitude. Then verify."""
    with watching(options.timeout):
        parts = [expression] if options.shared else amplitude_terms(expression)
        result = joined([_decomposed(part, options, reduce) for part in parts])
    if options.verify:
        verify(expression, result.value, result.engine)
    return result


def _decomposed(expression: Expression, options: Options, reduce: Reduction) -> Decomposed:
    with activity("cancelling and factoring"):
        value, ordering = abbreviate(expression, options)
    result = _reduced(value, ordering, options, reduce)
    value = with_squares_replaced(result.value)
    if options.shared and value.factors != result.value.factors:
        value = result.value.without_imaginary_squares()  # A radicand is not in the shared set.
    return result._replace(value=value)


def _reduced(
    value: FractionSum, ordering: Ordering, options: Options, reduce: Reduction
) -> Decomposed:
    if ordering.is_linear or not (options.keep_nonlinear or has_budget(options)):
        return reduce(value, ordering, options)
    if not options.keep_nonlinear:
        from casbridge.decompose.multivariate.budgets import normal_form_within_budget

        if (reduced := normal_form_within_budget(value, ordering, options.settings)) is not None:
            return Decomposed(reduced, "flint")
    result = reduce_linear_part(value, ordering, lambda part, own: reduce(part, own, options))
    return result._replace(fell_back=not options.keep_nonlinear)


def abbreviate(expression: Expression, options: Options) -> tuple[FractionSum, Ordering]:
    """Steps 1 to 3 of Algorithm 2: a polynomial in the inverse denominators, and their order."""
    if options.shared is not None:
        return over_shared_factors(expression, options.shared), options.shared
    ring = ring_of(expression)
    # Only the normal form of all denominators is the same for a sum and for its terms.
    is_linear_map = options.method == "groebner" and not options.keep_nonlinear
    fractions = summands(expression, ring, may_be_several=is_linear_map)
    ordering = block_ordering(
        [f for each in fractions for f in each.denominator], options.eliminate
    )
    return FractionSum.of(ring, ordering.factors, fractions), ordering


def over_shared_factors(expression: Expression, ordering: Ordering) -> FractionSum:
    ring = ring_of(expression, ordering.variables)
    fractions = summands(expression, ring)
    if unknown := {f for each in fractions for f in each.denominator}.difference(ordering.factors):
        listed = ", ".join(factor.text for factor in sorted(unknown))
        raise InputError(f"not among the given denominators: {listed}")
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
