"""The normal form of `multivariate/groebner.py`, over the field of the other unknowns.

For linear denominators this is how dependent propagators are split. If sum(c_i*d_i) = c with a
constant c, then 1 = sum(c_i*d_i)/c removes a denominator from each term.
"""

from collections.abc import Iterable
from itertools import chain, compress
from math import inf, prod

from casbridge.algebra.amplitudes import amplitude_terms
from casbridge.algebra.budget import Budget, OverBudgetError, entry_units
from casbridge.algebra.expression import Expression
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum, shifted
from casbridge.algebra.ordering import Ordering, Powers, block_ordering
from casbridge.algebra.rational import RationalFunction, add_fractions
from casbridge.algebra.ring import Ring
from casbridge.algebra.roots import ring_of
from casbridge.algebra.summands import summands
from casbridge.decompose.options import Options
from casbridge.decompose.parametric.constants import Constant, OverConstants
from casbridge.decompose.parametric.rules import BasisRules, LinearRules
from casbridge.decompose.result import Decomposed, joined
from casbridge.decompose.univariate.numerical import refuse_hidden_zero
from casbridge.decompose.verification import verify
from casbridge.formats.parsing.calls import mentions
from casbridge.watch import activity, watching


def decompose(expression: Expression, options: Options) -> Decomposed:
    variables = ", ".join(options.variables)
    with watching(options.timeout), activity(f"the decomposition in {variables}"):
        parts = amplitude_terms(expression, options.variables)
        result = joined([_decomposed(part, options) for part in parts])
        refuse_hidden_zero(result.used_factors(), variables)
    if options.verify:
        verify(expression, result.value, result.engine)
    return result


def _decomposed(expression: Expression, options: Options) -> Decomposed:
    ring = ring_of(expression, options.variables)
    fractions = summands(expression, ring)
    factors = {factor for fraction in fractions for factor in fraction.denominator}
    degrees = {factor: _degree(factor, options.variables) for factor in factors}
    linear = [factor for factor in factors if degrees[factor] == 1]
    is_linear = max(degrees.values(), default=0) <= 1
    if not is_linear and not options.keep_nonlinear:
        units = entry_units() if options.engine == "auto" else inf
        try:
            field = _field(ring, [f for f in factors if degrees[f]], options, Budget(units))
            return Decomposed(_normal_form(fractions, field, BasisRules(field)), "flint")
        except OverBudgetError:
            pass
    field = _field(ring, linear, options, Budget())
    value = _normal_form(fractions, field, LinearRules(field))
    return Decomposed(value, "flint", not is_linear and not options.keep_nonlinear)


def _degree(factor: Factor, variables: tuple[str, ...]) -> int:
    """A factor with a function of the variables, such as x+Log[x], stays as it is: 0."""
    if any(mentions(n, v) for n in factor.variables if n not in variables for v in variables):
        return 0
    own = [name in variables for name in factor.variables]
    return max(int(sum(compress(powers, own))) for powers in factor.polynomial.monoms())


def _field(ring: Ring, factors: list[Factor], options: Options, budget: Budget) -> OverConstants:
    return OverConstants(ring, Ordering(block_ordering(factors).blocks, options.variables), budget)


def _normal_form(
    fractions: list[RationalFunction], field: OverConstants, rules: LinearRules | BasisRules
) -> FractionSum:
    """One fraction for each product of denominators that depend on the variables."""
    ring, factors, variables = field.ring, field.ordering.factors, field.ordering.variables

    def terms(fraction: RationalFunction) -> Iterable[tuple[Powers, Constant]]:
        """One inverse denominator at a time, smallest first, with a reduction after each."""
        others = {f: power for f, power in fraction.denominator.items() if f not in factors}
        split = field.split(fraction.numerator, (0,) * len(factors))
        reduced = {key: value._replace(denominator=others) for key, value in split.items()}
        for index, factor in reversed(list(enumerate(factors))):
            if power := fraction.denominator.get(factor):
                raised = ((shifted(key, index, power), value) for key, value in reduced.items())
                reduced = field.remainder(raised, rules)
        return reduced.items()

    groups: dict[Powers, list[Constant]] = {}
    for monomial, constant in field.collected(chain.from_iterable(map(terms, fractions))).items():
        above = map(pow, map(ring.variable, variables), monomial[len(factors) :])
        term = constant._replace(numerator=prod(above, start=constant.numerator))
        groups.setdefault(monomial[: len(factors)], []).append(term)
    results = []
    for powers, group in groups.items():
        _, numerator, below = add_fractions(group)
        own = {factor: power for factor, power in zip(factors, powers, strict=True) if power}
        results.append(RationalFunction(ring, numerator, {**below, **own}))
    constants = {factor for each in results for factor in each.denominator}.difference(factors)
    return FractionSum.of(ring, (*factors, *sorted(constants)), results)
