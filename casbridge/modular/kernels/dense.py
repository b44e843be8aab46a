"""Dense matrices modulo a prime."""

import numpy as np

from casbridge.modular.kernels.arithmetic import (
    accumulate,
    inverse,
    multiply,
    plus_product,
    residue,
)
from casbridge.modular.kernels.compiling import Array, helper, integers, kernel


def product(a: Array, b: Array, p: int) -> Array:
    return _times_transpose(integers(a), integers(b.T), p)


@kernel
def _times_transpose(a: Array, b: Array, p: int) -> Array:
    result = np.empty((len(a), len(b)), np.int64)
    for row in range(len(a)):
        for column in range(len(b)):
            high = low = 0
            for inner in range(a.shape[1]):
                high, low = accumulate(high, low, a[row, inner], b[column, inner], p)
            result[row, column] = residue(high, low, p)
    return result


def scaled(rows: Array, factors: Array | int, p: int) -> Array:
    """Each row times a number, or times the factors element by element."""
    table = integers(rows).reshape(-1, rows.shape[-1])
    total = np.zeros_like(table)
    each = np.full(rows.shape[-1], factors) if isinstance(factors, int) else integers(factors)
    add_products(total, table, each, p)
    return total.reshape(rows.shape)


@kernel
def add_products(total: Array, rows: Array, factors: Array, p: int) -> None:
    """Add each row, times the factors element by element, to that of `total`."""
    for row in range(len(total)):
        for place in range(len(factors)):
            total[row, place] = plus_product(total[row, place], rows[row, place], factors[place], p)


def inverses(values: Array, p: int) -> Array:
    """Element by element. A zero raises ZeroDivisionError."""
    if not values.all():
        raise ZeroDivisionError("a denominator vanishes at this point")
    return _inverses(integers(values).reshape(-1), p).reshape(values.shape)


@kernel
def _inverses(values: Array, p: int) -> Array:
    result, running = np.empty_like(values), 1
    for place in range(len(values)):
        result[place], running = running, multiply(running, values[place], p)
    running = inverse(running, p)
    for place in range(len(values) - 1, -1, -1):
        result[place] = multiply(result[place], running, p)
        running = multiply(running, values[place], p)
    return result


def row_reduced(matrix: Array, p: int) -> tuple[Array, Array]:
    """The nonzero rows of the reduced echelon form, and their pivot columns."""
    reduced = np.array(matrix, np.int64, order="C")
    pivots = _row_reduce(reduced, p)
    return reduced[: len(pivots)], pivots


def matrix_inverse(matrix: Array, p: int) -> Array:
    size = len(matrix)
    reduced, pivots = row_reduced(np.hstack([matrix, np.eye(size, dtype=np.int64)]), p)
    if size and pivots[-1] >= size:
        raise ZeroDivisionError("the matrix is singular")
    return reduced[:, size:]


@helper
def _clear(matrix: Array, row: int, pivot_row: int, column: int, p: int) -> None:
    if matrix[row, column]:
        factor = p - matrix[row, column]
        for other in range(column, matrix.shape[1]):
            matrix[row, other] = plus_product(
                matrix[row, other], factor, matrix[pivot_row, other], p
            )


@helper
def _normalise(matrix: Array, row: int, column: int, p: int) -> None:
    scale = inverse(matrix[row, column], p)
    for other in range(column, matrix.shape[1]):
        matrix[row, other] = multiply(matrix[row, other], scale, p)


@kernel
def _row_reduce(matrix: Array, p: int) -> Array:
    pivots, rank = np.empty(len(matrix), np.int64), 0
    for column in range(matrix.shape[1]):
        found = rank
        while found < len(matrix) and not matrix[found, column]:
            found += 1
        if found < len(matrix):
            for other in range(column, matrix.shape[1]):
                matrix[rank, other], matrix[found, other] = (
                    matrix[found, other],
                    matrix[rank, other],
                )
            _normalise(matrix, rank, column, p)
            for row in range(len(matrix)):
                if row != rank:
                    _clear(matrix, row, rank, column, p)
            pivots[rank] = column
            rank += 1
    return pivots[:rank]


@kernel
def triangulate(matrix: Array, p: int) -> Array:
    """For each column in turn, the first row that can be its pivot.

    The columns must be independent. Those rows then hold a triangular matrix with unit diagonal.
    """
    chosen, is_used = np.empty(matrix.shape[1], np.int64), np.zeros(len(matrix), np.bool_)
    for column in range(matrix.shape[1]):
        found = 0
        while found < len(matrix) - 1 and (is_used[found] or not matrix[found, column]):
            found += 1
        chosen[column], is_used[found] = found, True
        _normalise(matrix, found, column, p)
        for row in range(len(matrix)):
            if not is_used[row]:
                _clear(matrix, row, found, column, p)
    return chosen


@kernel
def last_unknowns(basis: Array, chosen: Array, sides: Array, count: int, p: int) -> Array:
    """The last x in each of `count` generic systems, which are numbered by the last index.

    Equation e says that the sum over n of `basis[chosen[n], e]` x[n] is `sides[e]`.
    """
    size = len(chosen)
    result, matrix = np.empty(count, np.int64), np.empty((size, size + 1), np.int64)
    for system in range(count):
        for row in range(size):
            for column in range(size):
                matrix[row, column] = basis[chosen[column], row, system]
            matrix[row, size] = sides[row, system]
        for column in range(size):
            _normalise(matrix, column, column, p)
            for row in range(column + 1, size):
                _clear(matrix, row, column, column, p)
        result[system] = matrix[size - 1, size]
    return result
