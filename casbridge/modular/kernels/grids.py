"""Interpolation in several variables on a lower set of a tensor grid, modulo a prime.

A lower set holds, with each exponent vector, all that are below it. A polynomial with exponents in
it is fixed by its values at the grid points with those indices. Newton's divided differences find
it one variable at a time, so a term costs about as many operations as its degree.
"""

from functools import cached_property

import numpy as np

from casbridge.modular.kernels.arithmetic import accumulate, plus_product, residue
from casbridge.modular.kernels.compiling import Array, integers, kernel
from casbridge.modular.kernels.hashing import code_steps
from casbridge.modular.kernels.univariate import TO_MONOMIALS


class LowerSet:
    """The exponent vectors a with `subsets @ a <= bounds`, by ascending total degree.

    `subsets` has zeros and ones, and its last row only ones.
    """

    def __init__(self, subsets: Array, bounds: Array) -> None:
        self._subsets = subsets
        exponents = np.empty((count_points(subsets, bounds), subsets.shape[1]), np.int64)
        _walk(subsets, integers(bounds), exponents, _NO_LIMIT)
        self.exponents = exponents[np.argsort(exponents.sum(axis=1), kind="stable")]
        self.degrees = self.exponents.sum(axis=1)

    def __len__(self) -> int:
        return len(self.exponents)

    def within(self, bounds: Array) -> Array:
        """Which of the points also meet other bounds."""
        return _within(self._sums, integers(bounds))

    def places_of(self, other: "LowerSet") -> Array:
        """Where each point of the other set is in this one, or -1."""
        order, codes = other._by_code
        places = np.empty(len(other), np.int64)
        places[order] = self._places(codes)  # Searching in order is several times quicker.
        return places

    def places(self, exponents: Array) -> Array:
        return self._places(exponents @ code_steps(exponents.shape[1]))

    def _places(self, wanted: Array) -> Array:
        order, codes = self._by_code
        found = np.minimum(np.searchsorted(codes, wanted), len(codes) - 1)
        return np.where(codes[found] == wanted, order[found], -1)

    def transform(self, rows: Array, newton: list[Array], which: int, p: int) -> None:
        """Apply one of `univariate.newton_matrices` for each variable, to each row in place."""
        for matrices, (order, starts) in zip(newton, self._fibres, strict=True):
            _along_fibres(rows, order, starts, matrices[which], which >= TO_MONOMIALS, p)

    @cached_property
    def _sums(self) -> Array:
        return np.asarray((self.exponents @ self._subsets.T).astype(np.int16))

    @cached_property
    def _by_code(self) -> tuple[Array, Array]:
        codes = self.exponents @ code_steps(self.exponents.shape[1])
        order = np.argsort(codes)
        return order, codes[order]

    @cached_property
    def _fibres(self) -> list[tuple[Array, Array]]:
        """For each variable, the points in an order in which that one runs fastest from 0."""
        fibres, steps = [], code_steps(self.exponents.shape[1])
        codes = self.exponents @ steps
        for column, step in zip(self.exponents.T, steps, strict=True):
            order = np.argsort(codes - column * step, kind="stable")
            fibres.append((order, np.append(np.flatnonzero(column[order] == 0), len(order))))
        return fibres


_NO_LIMIT = 1 << 62


def count_points(subsets: Array, bounds: Array, limit: int = _NO_LIMIT) -> int:
    """The size of the lower set. Counting stops once it is past the limit."""
    return _walk(subsets, integers(bounds), np.empty((0, subsets.shape[1]), np.int64), limit)


@kernel
def _walk(subsets: Array, bounds: Array, exponents: Array, limit: int) -> int:
    """Count the points, and list them if `exponents` has rows."""
    last = subsets.shape[1] - 1
    if last < 0:
        return 1
    point, slack, count = np.zeros(last + 1, np.int64), bounds.copy(), 0
    while count <= limit:
        highest = _NO_LIMIT
        for subset in range(len(subsets)):
            highest = min(highest, slack[subset]) if subsets[subset, last] else highest
        for exponent in range(highest + 1 if len(exponents) else 0):
            for variable in range(last + 1):
                exponents[count + exponent, variable] = point[variable]
            exponents[count + exponent, last] = exponent
        count += highest + 1
        variable = last - 1
        while variable >= 0:
            has_room = True
            for subset in range(len(subsets)):
                has_room &= slack[subset] >= subsets[subset, variable]
            change = 1 if has_room else -point[variable]
            point[variable] += change
            for subset in range(len(subsets)):
                slack[subset] -= change * subsets[subset, variable]
            if has_room:
                break
            variable -= 1
        if variable < 0:
            break
    return count


@kernel
def _within(sums: Array, bounds: Array) -> Array:
    result = np.ones(len(sums), np.bool_)
    for point in range(len(sums)):
        for subset in range(len(bounds)):
            result[point] &= sums[point, subset] <= bounds[subset]
    return result


@kernel
def _along_fibres(
    rows: Array, order: Array, starts: Array, matrix: Array, is_upper: bool, p: int
) -> None:
    fibre = np.empty(len(matrix), np.int64)
    for row in rows:
        for number in range(len(starts) - 1):
            start, length, used = starts[number], starts[number + 1] - starts[number], 0
            for place in range(length):
                fibre[place] = row[order[start + place]]
                used = place + 1 if fibre[place] else used
            for place in range(length if used else 0):
                high = low = 0
                for other in range(
                    place if is_upper else 0, used if is_upper else min(used, place + 1)
                ):
                    high, low = accumulate(
                        high, low, matrix[place, np.uint64(other)], fibre[np.uint64(other)], p
                    )
                row[order[start + place]] = residue(high, low, p)


@kernel
def add_combination(total: Array, factors: Array, rows: Array, p: int) -> None:
    """Add the rows, each times its factor. Zeros cost nothing."""
    for number in range(len(factors)):
        if factors[number]:
            for place in range(len(total)):
                total[place] = plus_product(total[place], factors[number], rows[number, place], p)
