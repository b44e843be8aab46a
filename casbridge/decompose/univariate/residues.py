"""The pole at a linear factor L = a*x + b, by the closed formula, eq. 11 of arXiv:2405.20130.

For f = x^l / prod_k (x-a_k)^m_k, the pole at a_i is the sum over j + j_0 + sum_k j_k = m_i - 1 of

    C(l, j) a_i^(l-j) / (x-a_i)^(j_0+1)
    * prod_(k != i) C(m_k+j_k-1, j_k) (-1)^j_k / (a_i-a_k)^(m_k+j_k).

Every other part of the fraction is a power series in L. A coefficient of their product is a sum
over the ways to share its order among them, and each way gives one product of root differences.
"""

from collections.abc import Iterator, Mapping
from itertools import islice
from math import comb, prod
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge.algebra.factor import Factor
from casbridge.algebra.factored import Factored, gathered, pure_power
from casbridge.algebra.factored_sum import Bracketed
from casbridge.algebra.main_variable import Coefficients, coefficients
from casbridge.algebra.rational import multiply_out
from casbridge.algebra.ring import Ring
from casbridge.watch import tick

# A numerator at a root is multiplied out if that makes it at most this many times longer.
_GROWTH_ALLOWED = 16
# With fewer products than this, a pole is never worth multiplying out.
_FEW_PRODUCTS = 100
_LONGEST_BRACKET = 1000


class _Series(NamedTuple):
    """The sum of `coefficients[k] * (step*L)^k`, where `step` is a product of factors."""

    step: Mapping[Factor, int]
    coefficients: list[fmpq_mpoly]


class LinearPoles:
    """Powers of factors with distinct roots, and what their poles have in common."""

    def __init__(self, ring: Ring, powers: Mapping[Factor, int]) -> None:
        self.ring = ring
        self.powers = powers
        self.coefficients = {factor: coefficients(factor.in_ring(ring)) for factor in powers}
        self._differences: dict[tuple[Factor, Factor], Factored] = {}

    def slope_and_constant(self, factor: Factor) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        own = self.coefficients[factor]
        return own[1], own.get(0, self.ring.constant(0))

    def difference(self, pole: Factor, other: Factor) -> Factored:
        """The difference of two roots times both slopes, factored once for both its signs."""
        if known := self._differences.pop((other, pole), None):
            return known.scaled(-1)
        (a, b), (c, d) = self.slope_and_constant(pole), self.slope_and_constant(other)
        difference = self._differences[pole, other] = Factored.of(self.ring, a * d - b * c)
        return difference


class Pole:
    def __init__(self, poles: LinearPoles, factor: Factor, numerator: Coefficients) -> None:
        self._ring = ring = poles.ring
        self._factor = factor
        self.order = -poles.powers[factor]
        self._a, self._b = poles.slope_and_constant(factor)
        self.slope = Factored.of(ring, self._a)
        values, slopes = [], 0
        self._series: dict[frozenset[tuple[Factor, int]], _Series] = {}
        for other, power in poles.powers.items():
            if other != factor:
                tick()
                values.append(self._add_factor(poles, other, power).raised(power))
                slopes -= power * max(poles.coefficients[other])
        self._common = self.slope.raised(slopes).times(*values)
        self._numerator = [
            self._at_root(numerator, k) for k in range(min(self.order, max(numerator) + 1))
        ]

    def terms(self) -> Iterator[Bracketed]:
        for power in range(1, self.order + 1):
            yield from self.coefficient(power, pure_power(self._ring, self._factor, -power))

    def coefficient(self, power: int, multiplier: Factored) -> Iterator[Bracketed]:
        """The terms of the coefficient of 1/L^power, times `multiplier`."""
        order, series = self.order - power, list(self._series.values())
        one = pure_power(self._ring, self._factor, 0)
        for k, (common, brackets) in enumerate(self._numerator[: order + 1]):
            products = self._shared_out(one, series, order - k)
            while bracket := list(islice(products, _LONGEST_BRACKET)):
                yield Bracketed(common.times(multiplier), [*brackets, gathered(bracket)])

    def is_shorter_expanded(self) -> bool:
        """With few parameters and many factors, one polynomial replaces countless products."""
        products = comb(len(self._series) + self.order - 1, self.order - 1)
        if products < _FEW_PRODUCTS:
            return False
        numerator = self._numerator[0].common.polynomial
        degrees = dict(
            zip(self._ring.names, [max(int(n), 0) for n in numerator.degrees()], strict=True)
        )
        for factor in {factor for series in self._series.values() for factor in series.step}:
            for name, degree in zip(factor.variables, factor.polynomial.degrees(), strict=True):
                degrees[name] += int(degree) * (self.order - 1)
        return self.order * prod(degree + 1 for degree in degrees.values()) < products

    def _shared_out(self, term: Factored, series: list[_Series], order: int) -> Iterator[Factored]:
        if not order:
            tick()
            yield term
            return
        for index, (step, own) in enumerate(series, 1):
            for share in range(1 if index < len(series) else order, order + 1):
                if own[share]:
                    powers = {factor: power * share for factor, power in step.items()}
                    part = term.times(Factored(self._ring, own[share], powers))
                    yield from self._shared_out(part, series[index:], order - share)

    def _add_factor(self, poles: LinearPoles, other: Factor, power: int) -> Factored:
        """Record the series of a power of another factor, and return that factor at the root."""
        ring, own = self._ring, poles.coefficients[other]
        if max(own) == 1:
            value = poles.difference(self._factor, other)
            if self.order > 1:
                step = Factored.of(ring, own[1]).times(value.raised(-1))
                self._add_series(step.powers, [step.polynomial], power)
            return value
        taylor = [self._taylor(own, k) for k in range(min(self.order, max(own) + 1))]
        first, *higher = (each for each in taylor if each is not None)
        value = Factored.of(ring, first)
        if higher:
            step = value.raised(-1)
            scaled = [c * first**k * step.polynomial ** (k + 1) for k, c in enumerate(higher)]
            self._add_series(step.powers, scaled, power)
        return value

    def _add_series(self, step: Mapping[Factor, int], tail: list[fmpq_mpoly], power: int) -> None:
        """Multiply in (1 + tail[0]*s + tail[1]*s^2 + ...)^power, where s is step*L."""
        zero = self._ring.constant(0)
        own = [self._ring.constant(1)]
        for k in range(1, self.order):
            tick()
            parts = (((power + 1) * j - k) * c * own[k - j] for j, c in enumerate(tail[:k], 1))
            own.append(sum(parts, zero) / k)
        key = frozenset(step.items())
        if key in self._series:
            known, factor, own = self._series[key].coefficients, own, []
            for k in range(self.order):
                tick()
                own.append(sum((known[j] * factor[k - j] for j in range(k + 1)), zero))
        self._series[key] = _Series(step, own)

    def _at_root(self, numerator: Coefficients, k: int) -> Bracketed:
        """The numerator's coefficient of L^k, as one polynomial or else in powers of the root."""
        longest = _GROWTH_ALLOWED * sum(map(len, numerator.values()))
        expanded = self._taylor(numerator, k, longest)
        if expanded is not None:
            value = self.slope.raised(-max(numerator)).scaled(expanded)
            return Bracketed(self._common.times(value).cancelled())
        constant = Factored.of(self._ring, -self._b)
        bracket = [
            self.slope.raised(-power).times(constant.raised(power - k)).scaled(comb(power, k) * c)
            for power, c in sorted(numerator.items())
            if power >= k
        ]
        return Bracketed(self._common, [[part for part in bracket if part.polynomial]])

    def _taylor(
        self, polynomial: Coefficients, k: int, longest: int | None = None
    ) -> fmpq_mpoly | None:
        """The coefficient of L^k in a^degree times the polynomial; None if it grows too long."""
        ring = self._ring
        value, scale = ring.constant(0), ring.constant(1)
        reached = max(polynomial)
        for power in sorted({k, *(power for power in polynomial if power > k)}, reverse=True):
            tick()
            gap, reached = reached - power, power
            if longest is not None:
                widest = max(len(self._a), len(self._b))
                if max(len(value), len(scale), comb(gap + widest - 1, gap)) > longest:
                    return None
            value = multiply_out(ring, [(value, 1), (-self._b, gap)])
            if power in polynomial:
                scale = multiply_out(ring, [(scale, 1), (self._a, gap)])
                value += comb(power, k) * polynomial[power] * scale
        return value
