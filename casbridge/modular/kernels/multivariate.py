"""Values of sparse polynomials in several variables, modulo a prime."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq_mpoly

from casbridge.modular.kernels.arithmetic import accumulate, multiply, residue
from casbridge.modular.kernels.compiling import Array, integers, kernel
from casbridge.modular.kernels.dense import inverses


class Polynomials:
    """Some polynomials with integer coefficients, in a form that pickles."""

    def __init__(self, polynomials: Sequence[fmpq_mpoly]) -> None:
        self._exponents = [np.array(one.monoms(), np.int16) for one in polynomials]
        self._coefficients = [[int(number.p) for number in one.coeffs()] for one in polynomials]

    def values(self, points: Array, p: int, is_wanted: Any = None) -> Array:
        """One row for each polynomial. Those that are not wanted get the value 1."""
        result = np.ones((len(self._exponents), len(points)), np.int64)
        for row in range(len(result)) if is_wanted is None else np.flatnonzero(is_wanted):
            residues = integers([number % p for number in self._coefficients[row]])
            result[row] = evaluate(self._exponents[row], residues, integers(points), p)
        return result


@kernel
def evaluate(exponents: Array, coefficients: Array, points: Array, p: int) -> Array:
    highest = 0
    for exponent in exponents.flat:
        highest = max(highest, exponent)
    variables = exponents.shape[1]
    values, powers = np.empty(len(points), np.int64), np.ones((variables, highest + 1), np.int64)
    for point in range(len(points)):
        for variable in range(variables):
            for exponent in range(highest):
                below = powers[variable, exponent]
                powers[variable, exponent + 1] = multiply(below, points[point, variable], p)
        high = low = 0
        for term in range(len(exponents)):
            monomial = 1
            for variable in range(variables):
                if exponents[term, variable]:
                    monomial = multiply(monomial, powers[variable, exponents[term, variable]], p)
            high, low = accumulate(high, low, monomial, coefficients[term], p)
        values[point] = residue(high, low, p)
    return values


def times_powers(values: Array, exponents: Array, bases: Array, p: int) -> Array:
    """Row r times the product over k of `bases[k]` ^ `exponents[r, k]`. It may change `values`."""
    values = integers(values)
    if (is_below := (exponents < 0).any(axis=0)).any():
        _multiply(values, integers(-exponents[:, is_below]), inverses(bases[is_below], p), p)
    _multiply(values, integers(exponents), integers(bases), p)
    return values


def products_of_powers(exponents: Array, bases: Array, p: int) -> Array:
    return times_powers(np.ones((len(exponents), bases.shape[1]), np.int64), exponents, bases, p)


@kernel
def _multiply(values: Array, exponents: Array, bases: Array, p: int) -> None:
    """Exponents below 1 are passed over."""
    raised = np.empty(values.shape[1], np.int64)
    for base in range(len(bases)):
        exponent, is_left = 0, True
        while is_left:
            exponent, is_left = exponent + 1, False
            for row in range(len(values)):
                is_left |= exponents[row, base] >= exponent
            for point in range(len(raised) if is_left else 0):
                lower = raised[point] if exponent > 1 else 1
                raised[point] = multiply(lower, bases[base, point], p)
            for row in range(len(values)):
                if exponents[row, base] == exponent:
                    for point in range(len(raised)):
                        values[row, point] = multiply(values[row, point], raised[point], p)
