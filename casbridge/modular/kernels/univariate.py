"""Many polynomials and fractions in one variable, modulo a prime. Coefficients ascend."""

import numpy as np

from casbridge.modular.kernels.arithmetic import inverse, multiply, plus_product, subtract
from casbridge.modular.kernels.compiling import Array, helper, kernel
from casbridge.modular.kernels.dense import product

TO_NEWTON, FROM_NEWTON, TO_MONOMIALS, FROM_MONOMIALS = range(4)


@kernel
def newton_matrices(nodes: Array, p: int) -> Array:
    """The four triangular matrices between values, Newton's form and monomials.

    Their top left blocks serve for fewer nodes.
    """
    size = len(nodes)
    matrices = np.zeros((4, size, size), np.int64)
    weights = np.ones(size, np.int64)
    for row in range(size):
        matrices[FROM_NEWTON, row, 0] = 1
        for column in range(row):
            difference = subtract(nodes[row], nodes[column], p)
            weights[row] = multiply(weights[row], difference, p)
            matrices[FROM_NEWTON, row, column + 1] = weights[row]
            weights[column] = multiply(weights[column], p - difference, p)
        for column in range(row + 1):
            matrices[TO_NEWTON, row, column] = inverse(weights[column], p)
        matrices[TO_MONOMIALS, row, row] = matrices[FROM_MONOMIALS, row, row] = 1
        for power in range(row):
            lower = matrices[TO_MONOMIALS, power - 1, row - 1] if power else 0
            same = matrices[TO_MONOMIALS, power, row - 1]
            matrices[TO_MONOMIALS, power, row] = plus_product(lower, same, p - nodes[row - 1], p)
            lower = matrices[FROM_MONOMIALS, power - 1, row - 1] if power else 0
            same = matrices[FROM_MONOMIALS, power, row - 1]
            matrices[FROM_MONOMIALS, power, row] = plus_product(lower, same, nodes[power], p)
    return matrices


def interpolation_matrix(newton: Array, size: int, p: int) -> Array:
    """It turns a column of values at the first nodes into coefficients."""
    return product(newton[TO_MONOMIALS, :size, :size], newton[TO_NEWTON, :size, :size], p)


def degrees(polynomials: Array) -> Array:
    """Of each row, in Newton's form or in monomials; -1 for zero."""
    lengths = (polynomials != 0) * np.arange(1, polynomials.shape[-1] + 1)
    return np.asarray(lengths.max(axis=-1) - 1)


@helper
def _degree(polynomial: Array, bound: int) -> int:
    while bound >= 0 and not polynomial[bound]:
        bound -= 1
    return bound


@kernel
def fit_fractions(interpolants: Array, vanishing: Array, p: int) -> tuple[Array, Array]:
    """The numerator and the monic denominator that each row is congruent to.

    A fraction counts if it fits with a value to spare, which shows in Euclid's algorithm as a
    quotient of degree above 1. Otherwise its denominator is given as zero.
    """
    size = interpolants.shape[1]
    tops, bottoms = np.zeros_like(interpolants), np.zeros_like(interpolants)
    remainders, cofactors = np.empty((2, size + 1), np.int64), np.empty((2, size + 1), np.int64)
    for row in range(len(interpolants)):
        for power in range(size + 1):
            remainders[0, power] = vanishing[power]
            remainders[1, power] = interpolants[row, power] if power < size else 0
            cofactors[0, power], cofactors[1, power] = 0, 0 if power else 1
        old, new, high, low = 0, 1, size, _degree(remainders[1], size)
        while low >= 0 and high - low == 1:
            scale = p - inverse(remainders[new, low], p)
            for shift in range(1, -1, -1):
                factor = multiply(remainders[old, low + shift], scale, p)
                for power in range(low + 1):
                    remainders[old, power + shift] = plus_product(
                        remainders[old, power + shift], factor, remainders[new, power], p
                    )
                for power in range(size - high + 1):
                    cofactors[old, power + shift] = plus_product(
                        cofactors[old, power + shift], factor, cofactors[new, power], p
                    )
            old, new, high, low = new, old, low, _degree(remainders[old], low)
        if low >= 0 or high == size:
            scale = inverse(cofactors[new, size - high], p)
            for power in range(low + 1):
                tops[row, power] = multiply(remainders[new, power], scale, p)
            for power in range(size - high + 1):
                bottoms[row, power] = multiply(cofactors[new, power], scale, p)
    return tops, bottoms


@kernel
def divide_out(polynomials: Array, divisor: Array, p: int) -> Array:
    """Divide each row by a monic divisor as often as that is exact, and say how often."""
    orders, degree = np.zeros(len(polynomials), np.int64), len(divisor) - 1
    rest = np.empty(polynomials.shape[1], np.int64)
    for row in range(len(polynomials)):
        top = _degree(polynomials[row], len(rest) - 1)
        while top >= degree > 0:
            for power in range(top + 1):
                rest[power] = polynomials[row, power]
            for shift in range(top - degree, -1, -1):
                factor = subtract(0, rest[shift + degree], p)
                for power in range(degree):
                    rest[shift + power] = plus_product(
                        rest[shift + power], factor, divisor[power], p
                    )
            if _degree(rest, degree - 1) >= 0:
                break
            for power in range(top + 1):
                polynomials[row, power] = rest[power + degree] if power + degree <= top else 0
            orders[row], top = orders[row] + 1, top - degree
    return orders
