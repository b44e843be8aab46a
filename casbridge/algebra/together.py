"""From an expression tree to one cancelled fraction with a factored denominator.

These are steps 1 and 2 of Algorithm 2 in Heller and von Manteuffel, "MultivariateApart",
arXiv:2101.08283.
"""

from collections import Counter
from collections.abc import Iterable

from casbridge.algebra.expression import Expression, integer_power
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_arithmetic import FractionArithmetic, Unexpanded
from casbridge.algebra.fraction_sum import FractionSum, fraction_expression
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES, without_squares
from casbridge.algebra.rational import RationalFunction, cancel_powers, cancelled, multiply_out
from casbridge.algebra.ring import Ring
from casbridge.algebra.root_relations import RootRelations, root_relations
from casbridge.algebra.roots import ring_of
from casbridge.errors import DivisionByZeroError


def together(expression: Expression, ring: Ring | None = None) -> RationalFunction:
    """The expression as one fraction in lowest terms. A factored denominator is never expanded.

    Square roots square to their argument. For that, a given `ring` must hold those of `ring_of`.
    """
    ring = ring or ring_of(expression)
    relations = root_relations(ring)
    arithmetic = FractionArithmetic(ring, relations.reduced if relations else None)
    fraction = arithmetic.fraction(arithmetic.of(expression))
    if relations:
        replaced = with_roots_squared(fraction, relations)
    elif arithmetic.unit:
        replaced = cancelled(fraction._replace(numerator=without_squares(ring, fraction.numerator)))
    else:
        return fraction
    # The methods take I and roots for variables. They undo a/(x+I) + b/(x-I) only if the squares
    # that came from adding the two are still there.
    poles = _algebraic(fraction.denominator, relations)
    return fraction if replaced.denominator == fraction.denominator and len(poles) > 1 else replaced


def _algebraic(factors: Iterable[Factor], relations: RootRelations | None) -> list[Factor]:
    """Those that hold the imaginary unit or a root."""
    names = {*IMAGINARY_UNIT_NAMES, *(relations.names if relations else ())}
    return [factor for factor in factors if names.intersection(factor.variables)]


def with_roots_squared(fraction: RationalFunction, relations: RootRelations) -> RationalFunction:
    """Leave no square of a root above or below, and cancel what the relations allow."""
    ring, numerator, denominator = fraction
    poles: Counter[Factor] = Counter(denominator)
    for factor, power in denominator.items():
        if power > 1 and (square := relations.square_of(factor)):
            inverse = fraction_expression(square)
            _, above, below = together(integer_power(inverse, -(power // 2)), ring)
            numerator = multiply_out(ring, [(numerator, 1), (above, 1)])
            poles.update({factor: power % 2 - power})
            poles.update(below)
    _, numerator, below = relations.reduced(numerator)
    result = cancelled(RationalFunction(ring, numerator, poles + Counter(below)))
    for factor, power in result.denominator.items():
        for _ in range(power):
            if factor not in result.denominator:
                break
            if (quotient := relations.quotient(result.numerator, factor)) is None:
                break
            poles = Counter(result.denominator) + Counter(quotient.denominator) - Counter([factor])
            result = cancelled(quotient._replace(denominator=poles))
    return result


def with_squares_replaced(value: FractionSum) -> FractionSum:
    """Engines take I and square roots for variables, and may bring their squares back."""
    relations = root_relations(value.ring)
    if relations is None:
        return value.without_imaginary_squares()
    if not _algebraic(value.factors, relations):
        return value.without_imaginary_squares()  # Then no step has multiplied by a root.
    fractions = [with_roots_squared(fraction, relations) for fraction in value.fractions()]
    new = {factor for each in fractions for factor in each.denominator}.difference(value.factors)
    return FractionSum.of(value.ring, (*value.factors, *sorted(new)), fractions)


def irreducible_factors(expression: Expression) -> list[Factor] | None:
    """The distinct factors of a polynomial, or None if the expression is zero or no polynomial."""
    ring = ring_of(expression)
    relations = root_relations(ring)
    arithmetic = FractionArithmetic(ring, relations.reduced if relations else None)
    powers, poles = cancel_powers(ring, *arithmetic.of(expression))
    if poles:
        return None
    try:
        return sorted(arithmetic.invert(Unexpanded(powers, {})).denominator)
    except DivisionByZeroError:
        return None
