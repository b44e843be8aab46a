"""Residues of long numerators at a nonlinear pole, by substitution instead of Gröbner bases.

Most denominators in physics are linear in some variable: D = a*x + b. On D = 0, x is -b/a, and a
fraction becomes a rational function of the other variables, which cancels by plain division. That
shows which denominators drop out, and leaves a short numerator over a power of a. Only this short
numerator has to be divided modulo D.
"""

from collections import Counter
from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.ordering import Powers
from casbridge.shrinking.quotient_rings import QuotientRing
from casbridge.shrinking.workspace import Workspace


class Hypersurface:
    """The zeros of `pole`, which is irreducible and has degree 1 in the `variable`."""

    def __init__(self, space: Workspace, ring: QuotientRing, pole: int, variable: int) -> None:
        self._space = space
        self._ring = ring
        self._variable = variable
        self._root, self._slope = space.coefficients(space.factors[pole], variable)
        self._root = -self._root
        # The irreducible factors of the slope and of the other denominators, by their text.
        self._primes: dict[str, fmpq_mpoly] = {}
        self._slope_factors = self._factored(self._slope)
        self._images: dict[int, tuple[fmpq, Counter[str]]] = {}

    @classmethod
    def of(cls, space: Workspace, ring: QuotientRing, pole: int) -> "Hypersurface | None":
        """`ring` is the one modulo the pole. The variable with the simplest slope is taken."""
        factor = space.factors[pole]
        slopes = {x: factor.derivative(x) for x, n in enumerate(factor.degrees()) if n == 1}
        if not slopes:
            return None
        simplest = min(slopes, key=lambda x: (len(slopes[x]), slopes[x].total_degree()))
        return cls(space, ring, pole, simplest)

    def residue(
        self, powers: Powers, numerator: fmpq_mpoly, order: Sequence[int]
    ) -> tuple[Powers, fmpq_mpoly] | None:
        """The fraction modulo the pole, less those nonlinear denominators in `order` that cancel.

        None if one of them was needed after all, where both a and b vanish.
        """
        number, exponents, value = self._substituted(numerator)
        if not value:
            return None
        images = {index: self._image(index) for index in order if powers[index]}
        for key, prime in sorted(self._primes.items(), key=lambda item: -len(item[1])):
            value, count = self._space.divided_out(value, prime)
            exponents[key] += count
        remaining = list(powers)
        for index, (own_number, own) in images.items():
            visible = [key for key in own if key not in self._slope_factors[1]]
            while remaining[index] and self._space.degrees[index] > 1 and visible:
                if any(exponents[key] < own[key] for key in visible):
                    break
                remaining[index] -= 1
                number /= own_number
                exponents.subtract(own)
        for key, exponent in exponents.items():
            for _ in range(exponent):
                self._space.budget.spend(3 + len(value) * len(self._primes[key]) / 100)
                value *= self._primes[key]
        lifted: fmpq_mpoly | None = self._ring.reduced(value * number, self._space.budget)
        for key, exponent in exponents.items():
            for _ in range(-exponent):
                if lifted is not None:
                    lifted = self._ring.quotient_by(lifted, self._primes[key], self._space.budget)
        return None if lifted is None else (tuple(remaining), lifted)

    def _image(self, index: int) -> tuple[fmpq, Counter[str]]:
        if index not in self._images:
            number, exponents, value = self._substituted(self._space.factors[index])
            own_number, own = self._factored(value)
            exponents.update(own)
            self._images[index] = number * own_number, exponents
        return self._images[index]

    def _substituted(self, polynomial: fmpq_mpoly) -> tuple[fmpq, Counter[str], fmpq_mpoly]:
        """The value at x = -b/a: a number, powers of the factors of a, and a polynomial."""
        *lower, value = self._space.coefficients(polynomial, self._variable)
        scale = self._slope
        for coefficient in reversed(lower):
            work = len(value) * len(self._root) + len(coefficient) * len(scale)
            self._space.budget.spend(5 + work / 100)
            value = value * self._root + coefficient * scale
            scale = scale * self._slope
        number, factors = self._slope_factors
        exponents = Counter({key: -len(lower) * power for key, power in factors.items()})
        return 1 / number ** len(lower), exponents, value

    def _factored(self, polynomial: fmpq_mpoly) -> tuple[fmpq, Counter[str]]:
        number, factors = self._space.factorized(polynomial)
        self._primes |= {factor.str(): factor for factor, _ in factors}
        return number, Counter({factor.str(): power for factor, power in factors})
