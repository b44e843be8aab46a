"""A single fraction with a factored denominator."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from math import comb, inf, log2, prod
from operator import mul
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge import limits
from casbridge.algebra.divisibility import possible_divisors
from casbridge.algebra.factor import Factor, divide_out
from casbridge.algebra.ring import Ring, degree_bound
from casbridge.watch import tick

PolynomialPower = tuple[fmpq_mpoly, int]

# Products and powers with fewer terms than this are not worth a closer look at their size.
_SURELY_SMALL = 10_000
_ORDINARY_DEGREE = 500


class RationalFunction(NamedTuple):
    ring: Ring
    numerator: fmpq_mpoly
    denominator: Mapping[Factor, int]


def cancel_powers(
    ring: Ring, numerator: Iterable[PolynomialPower], denominator: Mapping[Factor, int]
) -> tuple[list[PolynomialPower], dict[Factor, int]]:
    """Cancel a product of powers against a denominator, without expanding either."""
    remaining = dict(denominator)
    kept = []
    for polynomial, exponent in numerator:
        if polynomial.is_zero():
            return [(polynomial, 1)], {}
        if remaining and not polynomial.is_constant():
            check_quotients(RationalFunction(ring, polynomial, remaining))
            poles = [factor for factor, power in remaining.items() if power > 0]
            for factor in possible_divisors(ring, polynomial, poles):
                most = remaining[factor] / exponent
                polynomial, count = divide_out(polynomial, factor.in_ring(ring), most)
                remaining[factor] -= count * exponent
        kept.append((polynomial, exponent))
    kept += [(factor.in_ring(ring), -n) for factor, n in remaining.items() if n < 0]
    return kept, {factor: n for factor, n in remaining.items() if n > 0}


def cancelled(fraction: RationalFunction) -> RationalFunction:
    ring, numerator, denominator = fraction
    powers, poles = cancel_powers(ring, [(numerator, 1)], denominator)
    return RationalFunction(ring, multiply_out(ring, powers), poles)


def check_quotients(fraction: RationalFunction) -> None:
    """Refuse the likes of x^n/(x+y+z) for huge n, which brings in every power of y+z up to n."""
    if fraction.denominator and degree_bound(fraction.numerator) > _ORDINARY_DEGREE:
        for factor in fraction.denominator:
            _check_quotient(fraction.numerator, factor.in_ring(fraction.ring))


def check_pole_orders(fraction: RationalFunction) -> None:
    """Refuse x^n/(x+1) and 1/(x^n*(x+1)) for huge n, whose partial fractions have n terms.

    The first has a pole of order n at infinity.
    """
    ring, numerator, denominator = fraction
    degrees = numerator.degrees()
    if max([*degrees, *denominator.values()], default=0) <= _ORDINARY_DEGREE:
        return
    for factor, power in denominator.items():
        if len(factor.polynomial) > 1:
            others = (n for f, n in denominator.items() if f is not factor and _meet(f, factor))
            at_infinity = (degrees[ring.position[name]] for name in factor.variables)
            own = power * any(_meet(f, factor) for f in denominator if f is not factor)
            limits.POLE_ORDER.check(int(max(own, *others, *at_infinity)), "the order of a pole")


def _meet(first: Factor, second: Factor) -> bool:
    return not set(first.variables).isdisjoint(second.variables)


def _check_quotient(dividend: fmpq_mpoly, divisor: fmpq_mpoly) -> None:
    pairs = zip(dividend.degrees(), divisor.monomial(0), strict=True)
    steps = min(int(degree) // int(leading) for degree, leading in pairs if leading)
    tail = divisor - divisor.context().term(divisor.leading_coefficient(), divisor.monomial(0))
    if tail:
        size = steps * _expanded_bytes([(tail, steps)]) // len(divisor)
        limits.EXPANSION_BYTES.check(size, "the size in bytes of a quotient")


def multiply_out(ring: Ring, powers: Sequence[PolynomialPower]) -> fmpq_mpoly:
    """Expand a product of powers, unless the result would be absurdly large."""
    if len(powers) == 1 and powers[0][1] == 1:
        return powers[0][0]
    is_monomial = all(len(base) == 1 and n < _ORDINARY_DEGREE for base, n in powers)
    if not is_monomial and prod(len(b) ** n if n < 16 else inf for b, n in powers) >= _SURELY_SMALL:
        size = _expanded_bytes(powers)
        limits.EXPANSION_BYTES.check(size, "the size in bytes of an expanded product")
        powers = sorted(powers, key=lambda power: len(power[0]))
    factors = [base if exponent == 1 else base**exponent for base, exponent in powers]
    return reduce(mul, factors) if factors else ring.constant(1)


def _expanded_bytes(powers: Sequence[PolynomialPower]) -> int:
    """An upper bound: the least of three counts of terms, times the size of a term."""
    if any(base.is_zero() for base, _ in powers):
        return 0
    by_choice = prod(comb(len(base) - 1 + n, len(base) - 1) for base, n in powers)
    by_power = ([n * int(degree) for degree in base.degrees()] for base, n in powers)
    degrees = [degree for degree in map(sum, zip(*by_power, strict=True)) if degree]
    total_degree = sum(n * int(base.total_degree()) for base, n in powers)
    by_degree = comb(total_degree + len(degrees), len(degrees))
    terms = min(by_choice, by_degree, prod(degree + 1 for degree in degrees))
    bits = sum(
        n * (log2(len(base)) + base.leading_coefficient().height_bits() - 1) for base, n in powers
    )
    return terms * (16 + int(bits) // 8)


def add_polynomials(polynomials: list[fmpq_mpoly]) -> fmpq_mpoly:
    """Add in pairs: one running total would take quadratic time."""
    while len(polynomials) > 1:
        pairs = [a + b for a, b in zip(polynomials[::2], polynomials[1::2], strict=False)]
        polynomials = pairs + polynomials[2 * len(pairs) :]
    return polynomials[0]


def add_fractions(fractions: Sequence[RationalFunction]) -> RationalFunction:
    """Bring a sum over its least common denominator. Nothing is cancelled."""
    ring = fractions[0].ring
    factors = sorted({factor for fraction in fractions for factor in fraction.denominator})
    numerators: dict[tuple[int, ...], list[fmpq_mpoly]] = {}
    for fraction in fractions:
        powers = tuple(fraction.denominator.get(factor, 0) for factor in factors)
        numerators.setdefault(powers, []).append(fraction.numerator)
    # Horner's scheme in the factors: each is multiplied in as late, and so as rarely, as possible.
    level = {powers: add_polynomials(group) for powers, group in numerators.items()}
    level = {powers: numerator for powers, numerator in level.items() if numerator}
    highest = [max(column) for column in zip(*level, strict=True)]
    if not level:
        return RationalFunction(ring, ring.constant(0), {})
    for index in reversed(range(len(factors))):
        base = factors[index].in_ring(ring)
        merged: dict[tuple[int, ...], list[fmpq_mpoly]] = {}
        for powers, numerator in level.items():
            tick()
            missing = highest[index] - powers[index]
            widened = (
                multiply_out(ring, [(numerator, 1), (base, missing)]) if missing else numerator
            )
            merged.setdefault(powers[:index], []).append(widened)
        level = {powers: add_polynomials(group) for powers, group in merged.items()}
    denominator = {factor: n for factor, n in zip(factors, highest, strict=True) if n}
    return RationalFunction(ring, level[()], denominator)
