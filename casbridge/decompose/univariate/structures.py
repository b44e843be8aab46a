"""Terms that differ only in a coefficient free of the variable have the same structure."""

from collections.abc import Iterator, Mapping
from itertools import permutations
from itertools import product as combinations
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge import limits
from casbridge.algebra.expression import Expression, Power, Product, Sum, children
from casbridge.algebra.factor import Factor
from casbridge.algebra.factored import Factored, pure_power
from casbridge.algebra.imaginary import imaginary_unit
from casbridge.algebra.main_variable import degree, leading_coefficient, pseudo_division
from casbridge.algebra.ring import Ring, content
from casbridge.algebra.root_relations import root_relations
from casbridge.algebra.together import together
from casbridge.decompose.options import Options
from casbridge.decompose.univariate.gaussian import gaussian_factors
from casbridge.formats.parsing.calls import mentions
from casbridge.watch import tick

# A longer numerator is not worth factoring just to see whether it cancels.
_LONGEST_FACTORED = 200
# Distributing more sums than this over each other would give too many terms.
_MOST_SUMS_DISTRIBUTED = 2

_Powers = list[tuple[Expression, int]]


class Structure(NamedTuple):
    """The sum of `coefficients`, times what is `kept` as it is, times the `fraction`.

    The factors of `fraction` all have the variable, and no two have a common root.
    """

    coefficients: list[Factored]
    kept: Factored
    fraction: Factored


def structures(expression: Expression, ring: Ring, options: Options) -> list[Structure]:
    variable = ring.names[0]
    not_rational = {name for name in ring.names if mentions(name, variable)}
    found: dict[object, Structure] = {}
    one = ring.constant(1)
    for powers in _terms(expression):
        tick()
        term = _factored(powers, ring).with_roots_squared()
        if not term.polynomial:
            continue
        term = _with_distinct_roots(term, not_rational, options.gaussian)
        term = _split_by_square_roots(term, not_rational).cancelled()
        free, kept, own = {}, {}, {}
        for factor, power in term.powers.items():
            if not not_rational.isdisjoint(factor.variables):
                kept[factor] = power
            elif variable not in factor.variables:
                free[factor] = power
            elif options.keep_nonlinear and power < 0 and degree(factor.in_ring(ring)) > 1:
                kept[factor] = power
            else:
                own[factor] = power
        if {variable, *not_rational}.isdisjoint(ring.used_names(term.polynomial)):
            constant, numerator = term.polynomial, one
        else:
            constant = ring.constant(content(term.polynomial))
            numerator = term.polynomial / constant
        _check_pole_orders(Factored(ring, numerator, own))
        key = frozenset((own | kept).items()), numerator.str()
        if key not in found:
            found[key] = Structure([], Factored(ring, one, kept), Factored(ring, numerator, own))
        found[key].coefficients.append(Factored(ring, constant, free))
    return list(found.values())


def _check_pole_orders(fraction: Factored) -> None:
    _, polynomial, powers = fraction
    if len(powers) > 1 or degree(polynomial) > 0:
        below = [-power for power in powers.values() if power < 0]
        above = degree(polynomial) + sum(power for power in powers.values() if power > 0)
        limits.POLE_ORDER.check(max(above, *below) if below else 0, "the order of a pole")


def _terms(expression: Expression) -> Iterator[_Powers]:
    """Each term as a product of powers. Sums of fractions are distributed, not added up."""
    pending: list[_Powers] = [[(expression, 1)]]
    while pending:
        plain, sums = [], []
        for base, exponent in _flattened(pending.pop()):
            if exponent == 1 and isinstance(base, Sum) and _has_denominator(base):
                sums.append(base)
            else:
                plain.append((base, exponent))
        if len(sums) > _MOST_SUMS_DISTRIBUTED or not sums:
            yield plain + [(each, 1) for each in sums]
        else:
            choices = list(combinations(*(each.terms for each in sums)))
            pending += [plain + [(term, 1) for term in choice] for choice in reversed(choices)]


def _flattened(powers: _Powers) -> Iterator[tuple[Expression, int]]:
    pending = powers[::-1]
    while pending:
        base, exponent = pending.pop()
        if isinstance(base, Product):
            pending += [(factor, exponent) for factor in reversed(base.factors)]
        elif isinstance(base, Power) and not base.exponent < 0 > exponent:
            limits.EXPONENT.check(abs(base.exponent * exponent), "an exponent")
            pending.append((base.base, base.exponent * exponent))
        elif exponent:
            # An inverse of an inverse stays whole, so that 1/(1/0) is still an error.
            yield base, exponent


def _has_denominator(expression: Expression) -> bool:
    pending = [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, Power) and node.exponent < 0:
            return True
        pending += children(node)
    return False


def _factored(powers: _Powers, ring: Ring) -> Factored:
    parts = []
    for base, exponent in powers:
        _, numerator, denominator = together(base, ring)
        if exponent != 1 or (degree(numerator) <= 1 and len(numerator) <= _LONGEST_FACTORED):
            parts.append(Factored.of(ring, numerator, exponent))
        else:
            parts.append(_without_monomial(ring, numerator))
        parts += [pure_power(ring, factor, -n * exponent) for factor, n in denominator.items()]
    return Factored(ring, ring.constant(1), {}).times(*parts)


def _without_monomial(ring: Ring, polynomial: fmpq_mpoly) -> Factored:
    monomial = polynomial.term_content()
    return Factored.of(ring, monomial).scaled(polynomial / monomial)


def _with_distinct_roots(term: Factored, not_rational: set[str], gaussian: bool) -> Factored:
    """Beside x-I, even x^2+1 must be split, since they have a root in common."""
    ring, unit = term.ring, imaginary_unit(term.ring)
    if unit is None:
        return term
    own: Mapping[Factor, int] = {
        factor: power
        for factor, power in term.powers.items()
        if ring.names[0] in factor.variables and not_rational.isdisjoint(factor.variables)
    }
    if not gaussian and not any(unit in factor.variables for factor in own):
        return term
    others = {factor: power for factor, power in term.powers.items() if factor not in own}
    split = (gaussian_factors(ring, factor, unit).raised(power) for factor, power in own.items())
    return Factored(ring, term.polynomial, others).times(*split)


def _split_by_square_roots(term: Factored, not_rational: set[str]) -> Factored:
    """Beside x-sqrt(y), the factor x^2-y must be split, since they have a root in common."""
    ring, relations = term.ring, root_relations(term.ring)
    if relations is None:
        return term
    own = sorted(
        factor
        for factor in term.powers
        if ring.names[0] in factor.variables and not_rational.isdisjoint(factor.variables)
    )
    for linear, other in permutations(own, 2):
        divisor = linear.in_ring(ring)
        if degree(divisor) == 1 and relations.names.intersection(
            linear.variables + other.variables
        ):
            steps, quotient, remainder = pseudo_division(ring, other.in_ring(ring), divisor)
            if not relations.reduced(remainder).numerator:
                power = term.powers[other]
                split = term.times(
                    pure_power(ring, other, -power),
                    pure_power(ring, linear, power),
                    Factored.of(ring, quotient, power),
                    Factored.of(ring, leading_coefficient(divisor), -steps * power),
                )
                return _split_by_square_roots(split, not_rational)
    return term
