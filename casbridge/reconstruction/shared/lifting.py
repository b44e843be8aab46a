"""From a polynomial modulo some primes to integer coefficients over one common denominator.

The common denominator is small as a rule. Once it is known, the product of the primes needs only
a few more bits than the coefficients, and not twice as many.
"""

from math import gcd, prod
from typing import NamedTuple

import numpy as np

from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.dense import scaled
from casbridge.modular.kernels.grids import add_combination
from casbridge.modular.kernels.rationals import lift_words
from casbridge.reconstruction.failures import MismatchError
from casbridge.reconstruction.finite_field.lifting import simplest_fraction

_COEFFICIENTS_TO_TRY = 12
_LEAST_SPARE_BITS = 10


class Lifted(NamedTuple):
    numerators: list[int]
    denominator: int


class IntegerTerms(NamedTuple):
    """The terms of a polynomial with integer coefficients."""

    exponents: Array
    coefficients: list[int]


class Residues(NamedTuple):
    """The terms of a polynomial, with one array of coefficients for each prime."""

    exponents: Array
    primes: tuple[int, ...]
    values: tuple[Array, ...]

    @staticmethod
    def extended(old: "Residues | None", exponents: Array, values: Array, prime: int) -> "Residues":
        if old is None:
            return Residues(exponents, (prime,), (values,))
        if not np.array_equal(old.exponents, exponents):
            raise MismatchError
        return Residues(old.exponents, (*old.primes, prime), (*old.values, values))

    def lifted(self) -> Lifted | None:
        """A guess, which the caller must test. None if the primes clearly do not suffice."""
        modulus, denominator = prod(self.primes), 1
        # The margin grows, so that a fraction cannot pass for an integer for ever.
        bound = modulus >> 3 + 3 * len(self.primes) + (12 if len(self.exponents) < 8 else 0)
        if len(self.primes) == 1:
            numerators, denominator = lift_words(
                self.values[0], bound, 1 << _LEAST_SPARE_BITS, modulus
            )
            return _reduced(numerators.tolist(), denominator) if denominator else None
        everything = np.arange(len(self.exponents))
        for chosen in (everything[:: 1 + len(everything) // 32], everything):
            while True:
                numerators = self._combined(chosen, denominator)
                large = np.flatnonzero(abs(numerators) > bound)
                if not len(large):
                    break
                # The first and the last terms tend to have the smallest coefficients.
                half = _COEFFICIENTS_TO_TRY // 2
                ends = np.unique(np.concatenate([large[:half], large[-half:]]))
                fractions = (simplest_fraction(int(x) % modulus, modulus) for x in numerators[ends])
                best, spare_bits = max(fractions, key=lambda fraction: fraction.spare_bits)
                denominator *= int(best.q)
                if spare_bits <= _LEAST_SPARE_BITS or best.q == 1 or denominator > modulus:
                    return None
        return _reduced(numerators.tolist(), denominator)

    def _combined(self, chosen: Array, scale: int) -> Array:
        """The coefficients times the scale, nearest to zero, by Garner's algorithm."""
        digits = np.zeros((len(self.primes), len(chosen)), np.int64)
        radices = [prod(self.primes[:place]) for place in range(len(self.primes))]
        for place, (prime, values) in enumerate(zip(self.primes, self.values, strict=True)):
            inverse = pow(radices[place], -1, prime)
            digits[place] = scaled(values[chosen], scale * inverse % prime, prime)
            factors = integers([-radix * inverse % prime for radix in radices[:place]])
            add_combination(digits[place], factors, digits, prime)
        top = self.primes[-1]
        total = np.where(digits[-1] > top // 2, digits[-1] - top, digits[-1])
        for place in reversed(range(len(self.primes) - 1)):
            total = total.astype(object) * self.primes[place] + digits[place].astype(object)
        return np.asarray(total)


def _reduced(numerators: list[int], denominator: int) -> Lifted:
    common = gcd(denominator, *numerators) if denominator > 1 else 1
    return Lifted(
        [x // common for x in numerators] if common > 1 else numerators, denominator // common
    )
