"""Terms N/(d_1^a_1*...*d_m^a_m) whose d_i have a common zero and are algebraically independent.

That is Theorem 3.5 of Boehm et al., "IBP reduction coefficients made simple", arXiv:2008.13194.
There are two routes. One is the paper's steps, in Singular. The other is the normal form for a
lexicographic order of the inverse denominators, which any engine finds; see appendix B of Heller
and von Manteuffel, "MultivariateApart", arXiv:2101.08283.
"""

from casbridge.algebra.expression import Expression
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.decompose.engine_choice import engine_name
from casbridge.decompose.multivariate import groebner
from casbridge.decompose.multivariate.groebner import normal_form
from casbridge.decompose.options import Options
from casbridge.decompose.result import Decomposed
from casbridge.engines.registry import get_singular
from casbridge.watch import activity

# The normal form measures up to ten times faster than the steps, until its basis grows too large.
_MOST_NONLINEAR_FOR_A_BASIS = 12


def decompose(expression: Expression, options: Options) -> Decomposed:
    return groebner.decompose(expression, options, _leinartas_form)


def lexicographic(ordering: Ordering) -> Ordering:
    return Ordering([[factor] for factor in ordering.factors], ordering.variables)


def _leinartas_form(value: FractionSum, ordering: Ordering, options: Options) -> Decomposed:
    # Only a normal form is linear, as results over shared denominators must be.
    if options.shared is not None or not any(map(any, value.terms)):
        return normal_form(value, lexicographic(ordering), options)
    if _takes_the_steps(ordering, options):
        from casbridge.engines.singular.leinartas import leinartas_steps

        advice = "" if ordering.is_linear else "--keep-nonlinear is much cheaper"
        with activity("the Leinartas decomposition with singular", advice):
            return Decomposed(
                leinartas_steps(value, ordering, get_singular(options.settings)), "singular"
            )
    first = normal_form(value, lexicographic(ordering), options)
    other = _high_powers_last(value, ordering)
    if not ordering.is_linear or options.eliminate or other.factors == ordering.factors:
        return first
    # Starting from the first result, which is small, a second order costs little.
    again = FractionSum.of(value.ring, other.factors, first.value.fractions())
    return min(first, normal_form(again, other, options), key=lambda each: len(each.value.terms))


def _takes_the_steps(ordering: Ordering, options: Options) -> bool:
    if options.engine != "auto":
        return options.engine == "singular"
    nonlinear = sum(factor.degree > 1 for factor in ordering.factors)
    return nonlinear > _MOST_NONLINEAR_FOR_A_BASIS and engine_name(ordering, options) == "singular"


def _high_powers_last(value: FractionSum, ordering: Ordering) -> Ordering:
    """Greater factors get removed, and each power of a removed factor adds terms."""
    powers = dict(zip(value.factors, map(max, zip(*value.terms, strict=True)), strict=True))
    ranked = sorted(ordering.factors, key=lambda factor: (-len(factor.variables), powers[factor]))
    return lexicographic(Ordering([ranked], ordering.variables))
