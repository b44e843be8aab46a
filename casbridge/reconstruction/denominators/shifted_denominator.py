"""The part of a denominator that no candidate and no scan explains, modulo a prime.

After Cuyt and Lee, "Sparse interpolation of multivariate rational functions": on the lines
through one point, the denominator is known up to a constant that is the same for all. Its
coefficient of t^k is a homogeneous polynomial in the direction. Only the denominator is found
this way, because every value costs a whole line.
"""

from collections.abc import Sequence
from functools import partial

from flint import nmod_mpoly, nmod_poly

from casbridge.reconstruction.failures import MismatchError
from casbridge.reconstruction.finite_field.exponents import Exponents, Grading
from casbridge.reconstruction.finite_field.zippel import interpolate
from casbridge.reconstruction.probing.answers import Coordinates
from casbridge.reconstruction.probing.modular import Line, ModularFunction, Slice, modular_context


class ShiftedDenominator:
    def __init__(self, function: ModularFunction, generic: Slice, axes: Sequence[Slice]) -> None:
        self._function = function
        self._generic = generic
        self._axes = [_by_multiplicity(axis.denominator) for axis in axes]
        self._lines = {generic.line.direction: _by_multiplicity(generic.denominator)}

    def parts(self) -> dict[int, nmod_mpoly]:
        """For each power, the product of the factors that have it."""
        on_line = self._lines[self._generic.line.direction]
        return {power: self._part(power, part.degree()) for power, part in on_line.items()}

    def _part(self, power: int, total_degree: int) -> nmod_mpoly:
        """One degree at a time from the top, as the shift adds higher degrees to lower ones."""
        prime, anchors = self._function.prime, self._generic.line.direction
        degrees = [axis[power].degree() if power in axis else 0 for axis in self._axes]
        order = sorted(range(len(degrees)), key=degrees.__getitem__)
        context = modular_context(len(degrees), prime)
        components: list[nmod_mpoly] = []
        remainders: dict[Coordinates, tuple[int, nmod_poly]] = {}

        def coefficients(degree: int, directions: list[Coordinates]) -> list[int]:
            values = []
            for direction in directions:
                done, rest = remainders.get(direction) or (0, self._on_line(direction, power))
                for component in components[done:]:
                    rest -= Line(self._generic.line.base, direction).restrict(component)
                remainders[direction] = len(components), rest
                values.append(int(rest[degree]))
            return values

        for degree in range(total_degree, -1, -1):
            exponents = Exponents(order, degrees, degree, [Grading((1,) * len(degrees), degree)])
            image = interpolate(partial(coefficients, degree), anchors, exponents, prime)
            components.append(context.from_dict(image))
        return sum(components, context.constant(0))

    def _on_line(self, direction: Coordinates, power: int) -> nmod_poly:
        line, numerator, denominator = self._generic
        if direction not in self._lines:
            expected = numerator.degree() + denominator.degree()
            found = self._function.slice(Line(line.base, direction), expected)
            self._lines[direction] = _by_multiplicity(found.denominator)
        if power not in self._lines[direction]:
            raise MismatchError
        return self._lines[direction][power]


def _by_multiplicity(polynomial: nmod_poly) -> dict[int, nmod_poly]:
    """The squarefree parts, scaled to 1 at the base point."""
    if not polynomial(0):
        raise MismatchError
    return {power: part * (1 / part(0)) for part, power in polynomial.factor_squarefree()[1]}
