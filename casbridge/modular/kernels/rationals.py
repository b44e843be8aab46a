"""From residues modulo one prime to integers over a common denominator."""

import numpy as np

from casbridge.modular.kernels.arithmetic import multiply
from casbridge.modular.kernels.compiling import Array, kernel

_COEFFICIENTS_TO_TRY = 6


@kernel
def lift_words(values: Array, bound: int, least_quotient: int, p: int) -> tuple[Array, int]:
    """Numerators within the bound, and their denominator, or 0 if none is found.

    This is `Residues.lifted` of the reconstruction for its most common case, a single prime.
    """
    numerators, denominator = np.empty_like(values), 1
    while True:
        for place in range(len(values)):
            residue = multiply(values[place], denominator, p)
            numerators[place] = residue - p if residue > p // 2 else residue
        best, factor, is_small = 0, 1, True
        for direction in range(2):
            tried = 0
            for step in range(len(values)):
                remainder = abs(numerators[len(values) - 1 - step if direction else step])
                if remainder > bound and tried < _COEFFICIENTS_TO_TRY:
                    tried, is_small = tried + 1, False
                    previous, previous_cofactor, cofactor = p, 0, 1
                    while remainder and previous > best:
                        quotient = previous // remainder
                        if quotient > best:
                            best, factor = quotient, cofactor
                        previous, remainder = remainder, previous - quotient * remainder
                        previous_cofactor, cofactor = (
                            cofactor,
                            previous_cofactor + quotient * cofactor,
                        )
        if is_small:
            return numerators, denominator
        if best < least_quotient or factor == 1 or factor > p // denominator:
            return numerators, 0
        denominator *= factor
