"""Random primes, points and lines, which depend only on their purpose."""

from collections.abc import Callable
from functools import lru_cache
from random import Random
from typing import NamedTuple

import numpy as np
from flint import fmpq_mpoly, nmod_poly

from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.dense import product
from casbridge.modular.kernels.univariate import (
    FROM_MONOMIALS,
    FROM_NEWTON,
    TO_MONOMIALS,
    TO_NEWTON,
    degrees,
    fit_fractions,
    interpolation_matrix,
    newton_matrices,
)
from casbridge.modular.primes import random_prime
from casbridge.reconstruction.failures import LINE_DEGREE, past_limit
from casbridge.reconstruction.probing.modular import Line, modular_context
from casbridge.reconstruction.probing.seeded_random import SeededRandom

# Coordinates are below every prime, so that the same points serve for all.
_BOUND = 1 << 62
_FIRST_LINE_POINTS = 16


def prime_for(random: SeededRandom, *purpose: object) -> int:
    return random_prime(Random(random.number(_BOUND, "prime", *purpose)))


def coordinates(random: SeededRandom, count: int, *purpose: object) -> Array:
    """Asking for more gives the same ones first."""
    return integers(random.numbers(count, _BOUND, *purpose))


class Nodes(NamedTuple):
    """An endless list of values for one variable."""

    random: SeededRandom
    purpose: object

    def first(self, count: int) -> Array:
        return coordinates(self.random, count, "nodes", self.purpose)

    def newton(self, count: int, prime: int) -> Array:
        """`newton_matrices` for at least so many nodes."""
        return _newton(self, -(-count // 32) * 32, prime)

    def coefficients(self, values: Array, prime: int) -> Array:
        """Of the polynomials that have these rows of values at the first nodes."""
        return product(values, self.interpolation(values.shape[1], prime).T, prime)

    def interpolation(self, count: int, prime: int) -> Array:
        return _interpolation(self, count, prime)

    def powers(self, count: int, prime: int) -> Array:
        """The inverse of `interpolation`."""
        newton = self.newton(count, prime)[:, :count, :count]
        return product(newton[FROM_NEWTON], newton[FROM_MONOMIALS], prime)

    def extrapolation(self, known: int, wanted: int, prime: int) -> Array:
        """It turns a polynomial's values at the first `known` nodes into those at `wanted`."""
        newton = self.newton(max(known, wanted), prime)
        return product(
            newton[FROM_NEWTON, :wanted, :known], newton[TO_NEWTON, :known, :known], prime
        )

    def fractions(self, values: Array, prime: int) -> tuple[Array, Array]:
        """What `fit_fractions` makes of these rows of values at the first nodes."""
        count = values.shape[1]
        vanishing = integers(self.newton(count + 1, prime)[TO_MONOMIALS, : count + 1, count])
        return fit_fractions(self.coefficients(values, prime), vanishing, prime)


def fractions_on_line(
    probe: Callable[[Array, Array], Array], functions: int, nodes: Nodes, prime: int
) -> tuple[Array, Array]:
    """The numerators and the monic denominators of functions of one variable, as rows.

    `probe(steps, rows)` gives the values of some of the functions.
    """
    rows, size = np.arange(functions), _FIRST_LINE_POINTS
    values, found = np.zeros((functions, 0), np.int64), []
    while len(rows):
        if values.shape[1] > LINE_DEGREE.value + 1:
            raise past_limit(LINE_DEGREE, "the degree of numerator plus denominator")
        values = np.hstack([values, probe(nodes.first(size)[values.shape[1] :], rows)])
        fitted = nodes.fractions(values, prime)
        is_done = fitted[1].any(axis=1)
        found.append((rows[is_done], [part[is_done] for part in fitted]))
        rows, values, size = rows[~is_done], values[~is_done], size + 16 * (1 + size // 48)
    result = []
    for which in range(2):
        width = 1 + max((degrees(parts[which]).max(initial=0) for _, parts in found), default=0)
        result.append(np.zeros((functions, width), np.int64))
        for rows, parts in found:
            result[which][rows, : parts[which].shape[1]] = parts[which][:, :width]
    return result[0], result[1]


@lru_cache(maxsize=64)
def _newton(nodes: Nodes, count: int, prime: int) -> Array:
    return newton_matrices(nodes.first(count), prime)


@lru_cache(maxsize=512)
def _interpolation(nodes: Nodes, count: int, prime: int) -> Array:
    return interpolation_matrix(nodes.newton(count, prime), count, prime)


def points_on(line: Line, steps: Array, prime: int) -> Array:
    return product(np.column_stack([np.ones_like(steps), steps]), integers(line), prime)


def random_line(random: SeededRandom, is_moving: Array, *purpose: object) -> Line:
    base, direction = (coordinates(random, len(is_moving), end, *purpose) for end in ("at", "to"))
    return Line(tuple(base.tolist()), tuple((direction * is_moving).tolist()))


def restricted(polynomial: fmpq_mpoly, line: Line, prime: int) -> Array:
    """A polynomial with integer coefficients on the line, made monic."""
    terms = {powers: int(number.p) % prime for powers, number in polynomial.terms()}
    return monic(line.restrict(modular_context(len(line.base), prime).from_dict(terms)))


def monic(polynomial: nmod_poly) -> Array:
    return integers([int(x / polynomial[polynomial.degree()]) for x in polynomial.coeffs()])
