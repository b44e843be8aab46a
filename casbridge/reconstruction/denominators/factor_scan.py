"""Likely factors of a function, read off its slices along the axes and along one random line.

All slices start at the same point, and axis i moves by the random direction's i-th part.
"""

from collections.abc import Iterator, Mapping, Sequence

from flint import fmpq, nmod, nmod_poly

from casbridge.algebra.factor import Factor, factorize
from casbridge.algebra.ring import Ring
from casbridge.reconstruction.finite_field.exponents import Monomial
from casbridge.reconstruction.finite_field.lifting import LIKELY_SPARE_BITS, simplest_fraction
from casbridge.reconstruction.probing.modular import Line, Slice


def scanned_factors(ring: Ring, generic: Slice, axes: Sequence[Slice]) -> Iterator[Factor]:
    """Factors in one variable, and linear ones, of the numerator and of the denominator."""
    base, direction = generic.line
    for on_line, on_axes in (
        (generic.numerator, [axis.numerator for axis in axes]),
        (generic.denominator, [axis.denominator for axis in axes]),
    ):
        mixed = []
        for variable, on_axis in enumerate(on_axes):
            # A factor in this variable alone is the same polynomial on both lines.
            alone = on_axis.gcd(on_line)
            mixed.append(on_axis // alone)
            if alone.degree() > 0:
                prime = alone.modulus()
                t = nmod_poly([prime - base[variable], 1], prime) / direction[variable]
                yield from _factors_in(ring, variable, alone.compose(t))
        yield from _linear_factors(ring, mixed, generic.line)


def factors_of(ring: Ring, coefficients: Mapping[Monomial, fmpq]) -> list[Factor]:
    return [factor for factor, _ in factorize(ring, ring.context.from_dict(coefficients))[1]]


def _factors_in(ring: Ring, variable: int, polynomial: nmod_poly) -> Iterator[Factor]:
    """Those that one prime reveals. Factors that split modulo the prime are lifted together."""
    rest = polynomial**0
    for irreducible, _ in polynomial.factor()[1]:
        if found := _lifted(ring, variable, irreducible):
            yield from found
        else:
            rest *= irreducible
    yield from _lifted(ring, variable, rest)


def _lifted(ring: Ring, variable: int, monic: nmod_poly) -> list[Factor]:
    coefficients = {}
    for power, residue in enumerate(monic.coeffs()):
        if (value := _simple(residue)) is None:
            return []
        coefficients[tuple(power * (i == variable) for i in range(len(ring.names)))] = value
    return factors_of(ring, coefficients)


def _linear_factors(ring: Ring, on_axes: Sequence[nmod_poly], line: Line) -> Iterator[Factor]:
    """A linear factor's root on an axis gives that variable's coefficient over the factor's
    value at the base. So the roots of one factor are those with simple ratios."""
    shares = [
        [-1 / (root * step) for root, _ in on_axis.roots() if root]
        for on_axis, step in zip(on_axes, line.direction, strict=True)
    ]
    for first, own in enumerate(shares):
        for share in own:
            polynomial = ring.context.gen(first)
            constant = 1 / share - line.base[first]
            for other in range(first + 1, len(shares)):
                for partner in shares[other]:
                    if (ratio := _simple(partner / share)) is not None:
                        polynomial += ratio * ring.context.gen(other)
                        constant -= partner / share * line.base[other]
                        shares[other].remove(partner)
                        break
            if (offset := _simple(constant)) is not None:
                yield factorize(ring, polynomial + offset)[1][0][0]


def _simple(residue: nmod) -> fmpq | None:
    guess = simplest_fraction(int(residue), residue.modulus())
    return guess.value if guess.spare_bits >= LIKELY_SPARE_BITS else None
