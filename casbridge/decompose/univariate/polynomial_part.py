"""The polynomial part of an improper fraction.

Eq. 12 of arXiv:2405.20130 writes x^l/Q as x^(l-m+1) times the proper fraction x^(m-1)/Q. By
eq. 15, the polynomial part of x^p/(x-a)^q is the sum over i <= p-q of C(p-1-i, q-1) a^(p-q-i) x^i.
"""

from collections.abc import Iterator
from math import comb

from casbridge import limits
from casbridge.algebra.factor import Factor
from casbridge.algebra.factored import Factored
from casbridge.algebra.factored_sum import Bracketed
from casbridge.algebra.main_variable import coefficients, degree, leading_coefficient
from casbridge.algebra.rational import multiply_out
from casbridge.decompose.univariate.residues import LinearPoles, Pole
from casbridge.watch import tick

# Long division gives way to the closed formula once it is this many times longer.
_GROWTH_ALLOWED = 4
_SURELY_SHORT = 256
_BYTES_PER_TERM = 32


def polynomial_part(fraction: Factored, expand: bool) -> Iterator[Bracketed]:
    ring, below = fraction.ring, fraction.denominator()
    degrees = {factor: degree(factor.in_ring(ring)) for factor in fraction.powers}
    excess = degree(fraction.polynomial) + sum(degrees[f] * n for f, n in fraction.powers.items())
    if excess < 0:
        return
    if excess >= sum(degrees[factor] * power for factor, power in below.items()):
        # Most of the numerator goes into the quotient, so little is saved by keeping its factors.
        fraction = fraction.expanded()
    if not below:
        yield Bracketed(fraction)
        return
    longest = None
    if not expand and all(degrees[factor] == 1 for factor in below):
        closed_form = len(fraction.powers) * (excess + len(fraction.polynomial))
        longest = _SURELY_SHORT + _GROWTH_ALLOWED * closed_form
    quotient = _long_division(fraction, excess, longest)
    yield from _from_residues(fraction.expanded()) if quotient is None else map(Bracketed, quotient)


def _long_division(fraction: Factored, excess: int, longest: int | None) -> list[Factored] | None:
    """Expand around infinity, in powers of 1/(scale*x) so that no denominator comes up."""
    ring, zero = fraction.ring, fraction.ring.constant(0)
    leads = {f: Factored.of(ring, leading_coefficient(f.in_ring(ring))) for f in fraction.powers}
    common: dict[Factor, int] = {}
    for lead in leads.values():
        common.update({f: max(n, common.get(f, 0)) for f, n in lead.powers.items()})
    scale = Factored(ring, ring.constant(1), common)
    wide = scale.expanded().polynomial

    highest = degree(fraction.polynomial)
    series = [zero] * (excess + 1)
    for power, coefficient in coefficients(fraction.polynomial).items():
        if (k := highest - power) <= excess:
            if longest is not None and comb(k + len(wide) - 1, k) > longest:
                return None
            series[k] = multiply_out(ring, [(coefficient, 1), (wide, k)])
    for factor, power in fraction.powers.items():
        own = coefficients(factor.in_ring(ring))
        first = own.pop(top := max(own))
        steps = [
            (top - n, c * wide ** (top - n) / first) for n, c in own.items() if top - n <= excess
        ]
        for _ in range(abs(power) if steps else 0):
            length = 0
            # Going up divides by the factor, and going down multiplies.
            for k in range(excess + 1) if power < 0 else range(excess, -1, -1):
                tick()
                change = sum((c * series[k - j] for j, c in steps if j <= k), zero)
                series[k] = series[k] - change if power < 0 else series[k] + change
                length += len(series[k])
                if longest is not None and length > longest:
                    return None
            limits.EXPANSION_BYTES.check(
                length * _BYTES_PER_TERM, "the size in bytes of a quotient"
            )
    leading = scale.raised(0).times(*(leads[f].raised(n) for f, n in fraction.powers.items()))
    variable = ring.context.gen(0)
    return [
        leading.times(scale.raised(-k)).scaled(coefficient * variable ** (excess - k)).cancelled()
        for k, coefficient in enumerate(series)
        if coefficient
    ]


def _from_residues(fraction: Factored) -> Iterator[Bracketed]:
    """Eqs. 12 and 15, for a numerator N over linear factors Q of degree m.

    The quotient is the sum of the residues in t of t^l * (N(x) div x^(l+1)) / Q(t), over l >= m-1.
    """
    ring, variable = fraction.ring, fraction.ring.context.gen(0)
    lowest = -sum(fraction.powers.values()) - 1
    numerator = {
        power: fraction.polynomial // variable ** (power + 1)
        for power in range(lowest, degree(fraction.polynomial))
    }
    poles = LinearPoles(ring, fraction.powers)
    for factor in sorted(fraction.powers):
        pole = Pole(poles, factor, numerator)
        yield from pole.coefficient(1, pole.slope.raised(-1))
