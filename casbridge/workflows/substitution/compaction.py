"""Adding the fractions of one coefficient, without a large common denominator."""

from collections.abc import Sequence

from casbridge.algebra.expression import total
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum, fraction_expression
from casbridge.algebra.function_sums import holds_functions, is_cheap_to_join, is_zero, joined
from casbridge.algebra.imaginary import imaginary_unit, without_squares
from casbridge.algebra.ordering import Ordering, block_ordering
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.summands import without_spurious_poles
from casbridge.decompose.multivariate.nonlinear import reduce_linear_part
from casbridge.decompose.result import Decomposed
from casbridge.engines.base import EngineSettings
from casbridge.engines.flint.engine import FlintEngine

_SHORT_ENOUGH = 50


def compact(fractions: Sequence[RationalFunction]) -> list[RationalFunction]:
    """One cancelled fraction or partial fractions, whichever is shorter. None for zero."""
    ring = fractions[0].ring
    if not holds_functions(fractions):
        fractions = _shortest(fractions)
    if imaginary_unit(ring):
        fractions = [f._replace(numerator=without_squares(ring, f.numerator)) for f in fractions]
    kept = [fraction for fraction in fractions if fraction.numerator]
    cancels = len(kept) > 1 and is_zero(total([fraction_expression(each) for each in kept]))
    return [] if cancels else kept


def _shortest(fractions: Sequence[RationalFunction]) -> list[RationalFunction]:
    whole = joined(fractions) if is_cheap_to_join(fractions) else None
    if whole is not None and (len(fractions) == 1 or _size(whole) <= _SHORT_ENOUGH):
        return whole
    parts = _decomposed(whole or fractions)
    return whole if whole is not None and _size(whole) <= _size(parts) else parts


def _size(fractions: Sequence[RationalFunction]) -> int:
    return sum(len(fraction.numerator) + len(fraction.denominator) for fraction in fractions)


def _decomposed(fractions: Sequence[RationalFunction]) -> list[RationalFunction]:
    """The normal form may keep a denominator that is no pole of the sum, unless it is left out."""
    parts = _normal_form(fractions)
    true_parts = parts and without_spurious_poles(parts)
    return parts if _factors(true_parts) == _factors(parts) else _normal_form(true_parts)


def _normal_form(fractions: Sequence[RationalFunction]) -> list[RationalFunction]:
    ordering = block_ordering(_factors(fractions))
    value = FractionSum.of(fractions[0].ring, ordering.factors, fractions)
    return list(linear_normal_form(value, ordering).fractions())


def _factors(fractions: Sequence[RationalFunction]) -> set[Factor]:
    return {factor for fraction in fractions for factor in fraction.denominator}


def linear_normal_form(value: FractionSum, ordering: Ordering) -> FractionSum:
    """Nonlinear factors stay as they are."""
    engine = FlintEngine(EngineSettings())
    result = reduce_linear_part(
        value, ordering, lambda part, linear: Decomposed(engine.reduce(part, linear), engine.name)
    )
    return result.value
