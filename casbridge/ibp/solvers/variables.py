"""The recorded solve as a black box in as few variables, of as low degrees, as will do.

A variable that no equation holds is left out. A mass that occurs only squared is replaced by its
square. If all coefficients are homogeneous, one variable is set to 1 and put back afterwards.
"""

from collections.abc import Sequence
from functools import cache
from random import Random

import numpy as np
from flint import fmpq, fmpq_mpoly

from casbridge.algebra.ring import ordered_ring
from casbridge.ibp.coefficients import Field, divisor_text
from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.dense import inverses, scaled
from casbridge.modular.kernels.polynomial_text import polynomial_text
from casbridge.modular.kernels.replay import Tape
from casbridge.modular.primes import random_prime
from casbridge.reconstruction.shared.driver import Found

_HIGHEST_DIMENSION = 2000


class ReducedBox:
    """`ring` has the variables that remain, and d. It pickles."""

    def __init__(self, tape: Tape, names: Sequence[str], mass_dimensions: Sequence[int]) -> None:
        """`mass_dimensions` are a guess, which is tested."""
        self.tape = tape
        self.strides = tape.deflate(len(names))
        weights = integers(mass_dimensions) * self.strides
        self.weights = weights // max(np.gcd.reduce(weights), 1)
        self.unit = int(np.argmax(self.weights == 1))
        self.dimensions = self._dimensions() if self.weights[self.unit] == 1 else None
        is_kept = self.strides > 0
        is_kept[self.unit] &= self.dimensions is None
        self.kept = np.flatnonzero(is_kept)
        self.ring = ordered_ring(tuple(names[n] for n in self.kept.tolist()))

    def _dimensions(self) -> Array | None:
        """The power of 2 by which each function grows when the variables are scaled by 2."""
        random = Random(4)
        prime = random_prime(random)
        point = [1 if n == self.unit else random.randrange(prime) for n in range(len(self.weights))]
        factors = integers([pow(2, weight, prime) for weight in self.weights.tolist()])
        points = np.stack([integers(point), scaled(integers(point), factors, prime)])
        try:
            before, after = self.tape.replay(points, np.arange(len(self.tape)), prime).T
            ratios = scaled(after, inverses(before, prime), prime).tolist()
        except ZeroDivisionError:
            return None
        exponents = {pow(2, n, prime): n for n in range(-_HIGHEST_DIMENSION, _HIGHEST_DIMENSION)}
        found = [exponents.get(ratio) for ratio in ratios]
        return None if None in found else integers(found)

    def __call__(self, points: Array, functions: Array, prime: int, /) -> Array:
        full = np.ones((len(points), len(self.strides)), np.int64)
        full[:, self.kept] = points
        return self.tape.replay(full, functions, prime)

    def at(self, points: Sequence[Sequence[int]], functions: Array, prime: int) -> Array:
        """At points in the original variables."""
        strides = self.strides.tolist()
        powers = [[pow(x, n, prime) for x, n in zip(one, strides, strict=True)] for one in points]
        return self.tape.replay(integers(powers), functions, prime)


class Restorer:
    """Writes a function of the box in the original variables, in the stored form."""

    def __init__(self, box: ReducedBox, field: Field) -> None:
        self._box = box
        self._field = field
        self._unit = field.factored(field.ring.context.gen(box.unit))[1]
        self._factors: dict[int, fmpq_mpoly] = {}
        self._factor = cache(self._restored_factor)

    def __call__(self, function: int, found: Found) -> str:
        box, field = self._box, self._field
        exponents, missing = self._homogeneous(found.exponents)
        sign, denominator = fmpq(1), 0
        for factor, power in found.factors:
            self._factors[id(factor)] = factor
            number, own, dimension = self._factor(id(factor))
            sign, denominator = sign * number**power, denominator + own * power
            missing -= dimension * power
        if box.dimensions is not None:
            missing = int(box.dimensions[function]) - missing
            exponents[:, box.unit] += max(missing, 0)
            denominator += self._unit * max(-missing, 0) * int(box.strides[box.unit])
        numerators, divisor = found.coefficients
        numerators = numerators if sign == 1 else [-x for x in numerators]
        text = polynomial_text(exponents * box.strides, numerators, field.ring.names)
        return text + divisor_text(divisor) + field.denominator_text(denominator)

    def _restored_factor(self, key: int) -> tuple[fmpq, int, int]:
        factor = self._factors[key]
        exponents, dimension = self._homogeneous(integers(factor.monoms()))
        terms = zip(
            map(tuple, (exponents * self._box.strides).tolist()), factor.coeffs(), strict=True
        )
        return *self._field.factored(self._field.ring.context.from_dict(dict(terms))), dimension

    def _homogeneous(self, reduced: Array) -> tuple[Array, int]:
        """The exponents with the least powers of the unit, and the dimension that they have."""
        box = self._box
        exponents = np.zeros((len(reduced), len(box.strides)), np.int64)
        exponents[:, box.kept] = reduced
        if box.dimensions is None:
            return exponents, 0
        dimensions = exponents @ box.weights
        exponents[:, box.unit] = dimensions.max() - dimensions
        return exponents, int(dimensions.max())
