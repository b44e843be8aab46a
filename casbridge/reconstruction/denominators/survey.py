"""What both methods learn first: the denominator, the degrees and the homogeneity."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpz_mat, nmod

from casbridge.algebra.factor import Factor
from casbridge.reconstruction.denominators.factor_scan import factors_of, scanned_factors
from casbridge.reconstruction.denominators.shifted_denominator import ShiftedDenominator
from casbridge.reconstruction.failures import LINE_DEGREE
from casbridge.reconstruction.finite_field.exponents import Grading, Monomial
from casbridge.reconstruction.finite_field.lifting import Lifter, primes
from casbridge.reconstruction.probing.answers import Coordinates
from casbridge.reconstruction.probing.modular import (
    Line,
    ModularFunction,
    Slice,
    UnknownFunction,
    modular_factor,
)

_LARGEST_WEIGHT = 12
# One word of slope cannot single out a relation among more variables than this.
_MOST_GRADED_VARIABLES = 32


def anchors(target: UnknownFunction, prime: int) -> Coordinates:
    """The random point whose powers are probed for sparse interpolation."""
    return target.random.numbers(len(target.ring.names), prime, "anchors")


class DenominatorSurvey(NamedTuple):
    """The target times the `multiplier` is a polynomial. `generic` and `axes` have it on lines.

    Factors of the denominator have positive powers, and factors of the numerator negative ones.
    """

    target: UnknownFunction
    prime: int
    multiplier: dict[Factor, int]
    generic: Slice
    axes: list[Slice]

    @property
    def denominator(self) -> dict[Factor, int]:
        return {factor: power for factor, power in sorted(self.multiplier.items()) if power > 0}

    @property
    def degrees(self) -> list[int]:
        return [max(axis.numerator.degree(), 0) for axis in self.axes]

    @property
    def total_degree(self) -> int:
        return self.generic.numerator.degree()

    def describe(self) -> str:
        powers = [f"({factor.text})^{power}" for factor, power in self.denominator.items()]
        if not self.generic.denominator.is_constant():
            powers.append(f"(unknown factors of degree {self.generic.denominator.degree()})")
        degree = self.total_degree - sum(f.degree * n for f, n in self.multiplier.items() if n < 0)
        return f"a numerator of degree {degree} over the denominator {'*'.join(powers) or 1}"

    def absorb(self, proposals: Iterable[Factor]) -> "DenominatorSurvey":
        """Cancel those of the factors that the function has."""
        multiplier, generic, axes = dict(self.multiplier), self.generic, self.axes
        ring = self.target.ring
        for factor in proposals:
            if power := generic.pole_order(factor, ring):
                multiplier[factor] = multiplier.get(factor, 0) + power
                generic = generic.times(factor, ring, power)
                axes = [axis.times(factor, ring, power) for axis in axes]
        multiplier = {factor: power for factor, power in multiplier.items() if power}
        return DenominatorSurvey(self.target, self.prime, multiplier, generic, axes)

    def gradings(self, multiplier: Mapping[Factor, int]) -> list[Grading]:
        """The weights under which the target times this `multiplier` is homogeneous.

        By Euler's theorem they are small integer relations among the logarithmic derivatives,
        which the slices give for free. Lattice reduction finds them, and a probe tests each.
        """
        prime, slopes = self.prime, self._logarithmic_derivatives(multiplier)
        count = len(slopes)
        centred = [(slope + prime // 2) % prime - prime // 2 for slope in slopes]
        alone = [index for index in range(count) if abs(centred[index]) <= LINE_DEGREE.value]
        gradings = [Grading(_spread({index: 1}, count), centred[index]) for index in alone]
        mixed = [index for index in range(count) if index not in alone]
        if not 2 <= len(mixed) <= _MOST_GRADED_VARIABLES:
            return gradings
        rows = [[*_spread({row: 8}, len(mixed)), slopes[index]] for row, index in enumerate(mixed)]
        function = ModularFunction(self.target, prime, multiplier)
        point, scale = anchors(self.target, prime), self.target.random.number(prime, "scale")
        for *row, degree in fmpz_mat([*rows, [*[0] * len(mixed), prime]]).lll().tolist():
            weights = _spread(
                {i: int(entry) // 8 for i, entry in zip(mixed, row, strict=True)}, count
            )
            if 0 < max(map(abs, weights)) <= _LARGEST_WEIGHT:
                moved = (
                    x * pow(scale, w, prime) % prime for x, w in zip(point, weights, strict=True)
                )
                value, scaled = function.values([point, tuple(moved)])
                if scaled == value * pow(scale, int(degree), prime) % prime:
                    gradings.append(Grading(weights, int(degree)))
        return gradings

    def _logarithmic_derivatives(self, multiplier: Mapping[Factor, int]) -> list[int]:
        base, direction = self.generic.line
        slopes = [
            axis.numerator[1] / (axis.numerator[0] * step)
            for axis, step in zip(self.axes, direction, strict=True)
        ]
        for factor in self.multiplier.keys() | multiplier.keys():
            if power := multiplier.get(factor, 0) - self.multiplier.get(factor, 0):
                image = modular_factor(factor, self.target.ring, self.prime)
                scale = power / nmod(image(*base), self.prime)
                slopes = [s + scale * image.derivative(i)(*base) for i, s in enumerate(slopes)]
        return [int(slope * x) for slope, x in zip(slopes, base, strict=True)]


def generic_survey(
    target: UnknownFunction, prime: int, multiplier: Mapping[Factor, int]
) -> DenominatorSurvey:
    """The target on one random line, without the axes."""
    base = target.random.numbers(len(target.ring.names), prime, "base")
    generic = ModularFunction(target, prime, multiplier).slice(Line(base, anchors(target, prime)))
    return DenominatorSurvey(target, prime, dict(multiplier), generic, [])


def survey(
    target: UnknownFunction, candidates: Sequence[Factor], guess: Mapping[Factor, int]
) -> DenominatorSurvey:
    """Find the whole denominator. The candidates and the guess only save probes."""
    ring, multiplier, proposals = target.ring, guess, list(candidates)
    lifters: dict[tuple[int, tuple[Monomial, ...]], Lifter] = {}
    for prime in primes(target.random):
        found = generic_survey(target, prime, multiplier).absorb([*proposals, *multiplier])
        if found.generic.numerator.is_zero():
            break
        target.prober.found = found.describe()
        found = found._replace(axes=_axes(found))
        found = found.absorb(list(scanned_factors(ring, found.generic, found.axes)))
        target.prober.found = found.describe()
        if found.generic.denominator.is_constant():
            break
        # What is left is lifted in parts, and the line modulo the next prime tests their factors.
        multiplier, proposals = found.multiplier, []
        function = ModularFunction(target, prime, multiplier)
        for power, part in ShiftedDenominator(function, found.generic, found.axes).parts().items():
            lifter = lifters.setdefault((power, tuple(part.monoms())), Lifter())
            monic = part / part.leading_coefficient()
            lifter.add({powers: int(value) for powers, value in monic.terms()}, prime)
            if lifter.is_plausible:
                proposals += factors_of(ring, lifter.coefficients())
    return found


def _axes(found: DenominatorSurvey) -> list[Slice]:
    function = ModularFunction(found.target, found.prime, found.multiplier)
    base, direction = found.generic.line
    return [
        function.slice(Line(base, _spread({variable: step}, len(base))))
        for variable, step in enumerate(direction)
    ]


def _spread(entries: Mapping[int, int], length: int) -> tuple[int, ...]:
    return tuple(entries.get(index, 0) for index in range(length))
