"""Splitting a coefficient in variables that share no denominator with the others.

The dimension of a reduction table is such a variable, and so are colour factors. A coefficient
is then a sum of simple functions of these variables, each times a piece in the kinematics. Each
piece cancels to few denominators, and the same pieces occur all over a file.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import fsum
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from casbridge.algebra.budget import Budget
from casbridge.algebra.factor import Factor, factorize
from casbridge.algebra.fraction_sum import FractionSum, Terms, add_term
from casbridge.algebra.rational import add_polynomials
from casbridge.algebra.ring import sorted_ring
from casbridge.shrinking.pieces import cancelled, term_count
from casbridge.shrinking.workspace import coefficients_in

Simple = tuple[tuple[Factor, int], ...]
"""A product of powers, of either sign, of factors in the regulators."""


class Split(NamedTuple):
    """`prefactor` times the sum of `parts`."""

    prefactor: Simple
    parts: list[tuple[Simple, FractionSum]]


def find_regulators(values: Iterable[FractionSum]) -> list[str]:
    """The variables that stand alone in the denominators of most of the text that has them."""
    weights: Counter[str] = Counter()
    mixed: Counter[str] = Counter()
    poles: dict[str, set[Factor]] = {}
    for value in values:
        size = term_count(value)
        for name in value.ring.names:
            weights[name] += size
        for name in _mixed_variables(value):
            mixed[name] += size
        for factor in value.factors:
            poles.setdefault(factor.variables[0], set()).add(factor)
    regulators = [name for name in sorted(weights) if 2 * mixed[name] < weights[name]]
    if regulators and len(regulators) == len(weights):
        regulators.remove(max(regulators, key=lambda name: len(poles.get(name, ()))))
    return regulators


def _mixed_variables(value: FractionSum) -> set[str]:
    return {name for own in value.factors if len(own.variables) > 1 for name in own.variables}


def split(value: FractionSum, regulators: Sequence[str], budget: Budget) -> Split:
    """Partial fractions in each regulator that this value does not mix with other variables."""
    mixed = _mixed_variables(value)
    names = [name for name in regulators if name in value.ring.position and name not in mixed]
    prefactor: dict[Factor, int] = {}
    if len(value.terms) == 1:
        for name in names:
            value = _without_prefactor(value, name, prefactor, budget)
    parts: list[tuple[Simple, FractionSum]] = [((), value)]
    for name in names:
        parts = [
            (simple + own, piece)
            for simple, part in parts
            for own, piece in _partial_fractions(part, name, budget)
        ]
    budget.spend(fsum([20 + term_count(piece) * len(piece.factors) / 10 for _, piece in parts]))
    pieces = [(simple, cancelled(piece)) for simple, piece in parts]
    return Split(tuple(prefactor.items()), [part for part in pieces if part[1].terms])


def _without_prefactor(
    value: FractionSum, name: str, prefactor: dict[Factor, int], budget: Budget
) -> FractionSum:
    """Move the numerator's factors in this variable to the `prefactor`, and also those of the
    denominator beyond the numerator's degree, which would only add dependent pieces."""
    ring, position = value.ring, value.ring.position[name]
    ((powers, numerator),) = value.terms.items()
    common = _content(numerator, position)
    if not common.is_constant():
        number, factors = factorize(ring, common)
        numerator = numerator / (common / number)
        prefactor.update(factors)
    room = int(numerator.degrees()[position])
    poles = [index for index, own in enumerate(value.factors) if own.variables == (name,)]
    wanted = sum([powers[index] * value.factors[index].degree for index in poles])
    room += room > 0
    remaining = list(powers)
    if wanted > room:
        if room:
            poles.sort(key=lambda index: _residue_size(value, numerator, index, budget))
        for index in poles:
            degree = value.factors[index].degree
            remaining[index] = min(powers[index], room // degree)
            room -= remaining[index] * degree
            if remaining[index] < powers[index]:
                prefactor[value.factors[index]] = remaining[index] - powers[index]
    return FractionSum(ring, value.factors, {tuple(remaining): numerator})


def _content(polynomial: fmpq_mpoly, position: int) -> fmpq_mpoly:
    """The greatest divisor that has no other variable."""
    one = polynomial.context().constant(1)
    if not polynomial.degrees()[position]:
        return one
    others = [index for index in range(polynomial.context().nvars()) if index != position]
    common = one * 0
    for seed in 3, 5:
        common = common.gcd(polynomial.subs({index: (seed + 2 * index) ** 2 for index in others}))
        if common.is_one():
            return one
    return common.gcd(polynomial) if common else one


def _residue_size(value: FractionSum, numerator: fmpq_mpoly, index: int, budget: Budget) -> int:
    budget.spend(10 + len(numerator) * len(value.factors) / 10)
    residue = numerator % value.factors[index].in_ring(value.ring)
    return term_count(cancelled(value._replace(terms={next(iter(value.terms)): residue})))


def _partial_fractions(
    value: FractionSum, name: str, budget: Budget
) -> list[tuple[Simple, FractionSum]]:
    position = value.ring.position[name]
    poles = {index for index, own in enumerate(value.factors) if own.variables == (name,)}
    parts: dict[Simple, Terms] = {}
    for powers, numerator in value.terms.items():
        own = tuple([(value.factors[index], powers[index]) for index in poles if powers[index]])
        others = tuple([0 if index in poles else n for index, n in enumerate(powers)])
        groups: dict[Simple, list[fmpq_mpoly]] = {}
        degrees = [factor.degree * power for factor, power in own]
        budget.spend((sum(degrees) + int(numerator.degrees()[position])) ** 2)
        for degree, coefficient in enumerate(coefficients_in(numerator, position, budget)):
            if coefficient:
                fractions = _monomial_over(name, degree, own)
                budget.spend(len(fractions) * (3 + len(coefficient) / 20))
                for simple, number in fractions:
                    groups.setdefault(simple, []).append(coefficient * number)
        for simple, group in groups.items():
            add_term(parts.setdefault(simple, {}), others, add_polynomials(group))
    return [(simple, value._replace(terms=terms)) for simple, terms in parts.items() if terms]


@lru_cache(maxsize=4096)
def _monomial_over(name: str, degree: int, poles: Simple) -> list[tuple[Simple, fmpq]]:
    """The partial fractions of x^degree over a product of factors in x."""
    ring = sorted_ring([name])
    variable = Factor(ring, ring.variable(name))

    def monomials(numerator: fmpq_poly, pole: Simple) -> list[tuple[Simple, fmpq]]:
        return [
            (((variable, power),) * (power > 0) + pole, number)
            for power, number in enumerate(numerator.coeffs())
            if number
        ]

    bases = [_univariate(factor) for factor, _ in poles]
    denominator = fmpq_poly(1)
    for base, (_, power) in zip(bases, poles, strict=True):
        denominator *= base**power
    whole, numerator = divmod(fmpq_poly([0, 1]) ** degree, denominator)
    fractions = monomials(whole, ())
    for base, (factor, power) in zip(bases, poles, strict=True):
        own = base**power
        _, inverse, _ = (denominator // own).xgcd(own)
        rest = numerator * inverse % own
        for order in range(power, 0, -1):
            rest, digit = divmod(rest, base)
            fractions += monomials(digit, ((factor, -order),))
    return fractions


def _univariate(factor: Factor) -> fmpq_poly:
    coefficients = [fmpq(0)] * (factor.degree + 1)
    for (power,), number in factor.polynomial.terms():
        coefficients[int(power)] = number
    return fmpq_poly(coefficients)
