"""Letting the fractions of one coefficient cancel, without a large common denominator."""

from collections.abc import Sequence

from casbridge.algebra.expression import total
from casbridge.algebra.fraction_sum import FractionSum, fraction_expression
from casbridge.algebra.function_sums import holds_functions, is_cheap_to_join, is_zero, joined
from casbridge.algebra.imaginary import imaginary_unit, without_squares
from casbridge.algebra.ordering import Ordering, block_ordering
from casbridge.algebra.rational import RationalFunction
from casbridge.decompose.multivariate.nonlinear import reduce_linear_part
from casbridge.decompose.result import Decomposed
from casbridge.engines.base import EngineSettings
from casbridge.engines.flint.engine import FlintEngine


def compact(fractions: Sequence[RationalFunction]) -> list[RationalFunction]:
    """One cancelled fraction if that is short, or else partial fractions. None for zero."""
    ring = fractions[0].ring
    if not holds_functions(fractions):
        fractions = joined(fractions) if is_cheap_to_join(fractions) else _decomposed(fractions)
    if imaginary_unit(ring):
        fractions = [f._replace(numerator=without_squares(ring, f.numerator)) for f in fractions]
    kept = [fraction for fraction in fractions if fraction.numerator]
    cancels = len(kept) > 1 and is_zero(total([fraction_expression(each) for each in kept]))
    return [] if cancels else kept


def _decomposed(fractions: Sequence[RationalFunction]) -> list[RationalFunction]:
    """The normal form over the linear factors is unique, so all that can cancel there does."""
    ordering = block_ordering({factor for fraction in fractions for factor in fraction.denominator})
    value = FractionSum.of(fractions[0].ring, ordering.factors, fractions)
    return list(linear_normal_form(value, ordering).fractions())


def linear_normal_form(value: FractionSum, ordering: Ordering) -> FractionSum:
    """Nonlinear factors stay as they are."""
    engine = FlintEngine(EngineSettings())
    result = reduce_linear_part(
        value, ordering, lambda part, linear: Decomposed(engine.reduce(part, linear), engine.name)
    )
    return result.value
